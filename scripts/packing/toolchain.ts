import { Failure } from "../../src/base/failure.ts";
import { runTool } from "./tools.ts";

export const TARGETS = {
  x86_64: { loader: "ld-linux-x86-64.so.2", packages: "gcc-x86-64-linux-gnu and libc6-dev-amd64-cross" },
  aarch64: { loader: "ld-linux-aarch64.so.1", packages: "gcc-aarch64-linux-gnu and libc6-dev-arm64-cross" },
} as const;

export type Target = keyof typeof TARGETS;

/** What the runtime is linked against. */
const LIBRARIES = ["libc.so.6", "libm.so.6", "libgcc_s.so.1", "libdl.so.2", "librt.so.1", "libpthread.so.0"];

export interface Toolchain {
  compiler: string;
  loader: string;
  libraries: string[];
}

/** The C compiler for the target, and the glibc and libgcc that come with it. */
export async function findToolchain(target: Target): Promise<Toolchain> {
  const isNative = target === Deno.build.arch;
  const compiler = isNative ? "gcc" : `${target}-linux-gnu-gcc`;
  async function find(name: string): Promise<string> {
    try {
      return Deno.realPathSync(await runTool([compiler, `-print-file-name=${name}`]));
    } catch (cause) {
      const packages = isNative ? "gcc and libc6-dev" : TARGETS[target].packages;
      throw new Failure(`cannot find ${compiler} with its ${name}: install ${packages}`, { cause });
    }
  }
  return { compiler, loader: await find(TARGETS[target].loader), libraries: await Promise.all(LIBRARIES.map(find)) };
}
