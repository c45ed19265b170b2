import { dirname } from "node:path";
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
  target: Target;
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
  const [loader, ...libraries] = await Promise.all([TARGETS[target].loader, ...LIBRARIES].map(find));
  return { target, compiler, loader: loader!, libraries };
}

/** What runs a static program of the target on this machine. */
export function staticCommand(target: Target, path: string): string[] {
  return target === Deno.build.arch ? [path] : [`qemu-${target}-static`, path];
}

/** What runs a program of the target that needs the toolchain's libraries. */
export function dynamicCommand({ target, loader, libraries }: Toolchain, path: string): string[] {
  return [...staticCommand(target, loader), "--library-path", libraries.map(dirname).join(":"), path];
}
