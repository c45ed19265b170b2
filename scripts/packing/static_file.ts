// Lays the parts out behind the launcher, which is compiled with their places.
import { Buffer } from "node:buffer";
import { Failure } from "../../src/base/failure.ts";
import type { Program } from "./program.ts";
import type { Runtime } from "./runtime.ts";
import { CACHE_PATH, runtimeVariables } from "./runtime_variables.ts";
import type { Toolchain } from "./toolchain.ts";
import { runTool } from "./tools.ts";

/** The largest page size of either architecture. The launcher has the first page. */
const ALIGNMENT = 65536;
const COMMON_FLAGS = "-std=gnu11 -Os -Wall -Wextra -Werror -fno-stack-protector -fno-asynchronous-unwind-tables " +
  "-fno-ident -nostdlib -s -Wl,--build-id=none -Wl,-z,noexecstack -Wl,-z,norelro";
const OWN_FLAGS = {
  launcher: "-Wno-maybe-uninitialized -ffreestanding -fno-pie -no-pie -static",
  code_cache: "-U_FORTIFY_SOURCE -fPIC -shared -Wl,-z,noseparate-code",
};

export interface Parts {
  toolchain: Toolchain;
  runtime: Runtime;
  program: Program;
}

export async function packStaticFile({ toolchain, runtime, program }: Parts, folder: string): Promise<Uint8Array> {
  const placed: { offset: number; bytes: Uint8Array }[] = [];
  let size = ALIGNMENT;
  function place(bytes: Uint8Array): number {
    const offset = Math.ceil(size / ALIGNMENT) * ALIGNMENT;
    placed.push({ offset, bytes });
    size = offset + bytes.length;
    return offset;
  }
  const part = (bytes: Uint8Array, statedSize = bytes.length): string => `{${place(bytes)}, ${statedSize}}`;
  async function compile(name: keyof typeof OWN_FLAGS, layout: string): Promise<Uint8Array> {
    Deno.writeTextFileSync(`${folder}/layout.h`, layout);
    const flags = [...`${COMMON_FLAGS} ${OWN_FLAGS[name]}`.split(" "), "-I", folder, "-o", `${folder}/${name}`];
    await runTool([toolchain.compiler, ...flags, `scripts/launcher/${name}.c`]);
    return Deno.readFileSync(`${folder}/${name}`);
  }

  const libraries: Uint8Array[] = toolchain.libraries.map((path) => Deno.readFileSync(path));
  if (runtime.codeCache) {
    const layout = `#define CACHE_PATH "${CACHE_PATH}"\n#define CACHE_OFFSET ${place(runtime.codeCache)}\n`;
    libraries.unshift(await compile("code_cache", layout));
  }
  const loader = Deno.readFileSync(toolchain.loader);
  const preloadPath = locate(loader, "/etc/ld.so.preload\0");
  const scripts = program.scripts.map(({ text }) => Buffer.from(text));
  const layout = `
    static const struct part LIBRARIES[] = {${libraries.map((bytes) => part(bytes))}};
    static const struct part LOADER = ${part(loader)};
    static const struct part RUNTIME = ${part(Deno.readFileSync(runtime.path))};
    static const struct part PROGRAM = ${part(Buffer.concat(scripts), scripts[0]!.length)};
    #define FILE_SIZE ${size}
    #define PRELOAD_PATH_ADDRESS ${preloadPath.address}
    #define PRELOAD_PATH_ACCESS (PROT_READ ${preloadPath.isExecutable ? "| PROT_EXEC" : ""})
    #define RUNTIME_ARGUMENTS ${JSON.stringify(runtime.args).slice(1, -1)}
    #define RUNTIME_VARIABLES ${JSON.stringify(runtimeVariables()).slice(1, -1)}
  `;
  const launcher = await compile("launcher", layout);
  if (launcher.length > ALIGNMENT) throw new Failure(`the launcher has outgrown its ${ALIGNMENT} bytes`);

  const file = new Uint8Array(size);
  file.set(launcher);
  for (const { offset, bytes } of placed) file.set(bytes, offset);
  return file;
}

/** Where `text` lies once a 64-bit ELF file is mapped. */
function locate(elf: Uint8Array, text: string): { address: number; isExecutable: boolean } {
  const file = Buffer.from(elf.buffer, elf.byteOffset, elf.length);
  const long = (at: number): number => Number(file.readBigUInt64LE(at));
  const position = file.indexOf(text);
  for (let index = 0; index < file.readUInt16LE(56); index++) {
    const header = long(32) + index * file.readUInt16LE(54);
    const within = position - long(header + 8);
    const isLoaded = file.readUInt32LE(header) === 1;
    if (isLoaded && within >= 0 && within < long(header + 32)) {
      return { address: long(header + 16) + within, isExecutable: (file.readUInt32LE(header + 4) & 1) === 1 };
    }
  }
  throw new Failure(`glibc's loader does not hold the text ${JSON.stringify(text)}`);
}
