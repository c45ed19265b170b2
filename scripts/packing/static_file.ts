// Lays the parts out behind the launcher, which is compiled with their places.
import { Buffer } from "node:buffer";
import { Failure } from "../../src/base/failure.ts";
import type { Program } from "./program.ts";
import { type Runtime, RUNTIME_VARIABLES } from "./runtime.ts";
import type { Toolchain } from "./toolchain.ts";
import { runTool } from "./tools.ts";

/** The largest page size of either architecture. The launcher has the first page. */
const ALIGNMENT = 65536;
const COMPILER_FLAGS = [
  "-std=gnu11 -Os -Wall -Wextra -Werror -Wno-maybe-uninitialized -ffreestanding -fno-stack-protector",
  "-fno-asynchronous-unwind-tables -fno-ident -fno-pie -no-pie -static -nostdlib -s",
  "-Wl,--build-id=none -Wl,-z,noexecstack -Wl,-z,norelro",
].flatMap((line) => line.split(" "));

export interface Parts {
  toolchain: Toolchain;
  runtime: Runtime;
  program: Program;
}

export async function packStaticFile({ toolchain, runtime, program }: Parts, folder: string): Promise<Uint8Array> {
  const placed: { offset: number; bytes: Uint8Array }[] = [];
  let size = ALIGNMENT;
  function place(bytes: Uint8Array, statedSize = bytes.length): string {
    const offset = Math.ceil(size / ALIGNMENT) * ALIGNMENT;
    placed.push({ offset, bytes });
    size = offset + bytes.length;
    return `{${offset}, ${statedSize}}`;
  }

  const loader = Deno.readFileSync(toolchain.loader);
  const preloadPath = locate(loader, "/etc/ld.so.preload\0");
  const libraries = toolchain.libraries.map((path) => place(Deno.readFileSync(path)));
  const layout = `
    static const struct part LIBRARIES[] = {${libraries.join(", ")}};
    static const struct part LOADER = ${place(loader)};
    static const struct part RUNTIME = ${place(Deno.readFileSync(runtime.path))};
    static const struct part PROGRAM = ${place(program.bytes, program.loaderSize)};
    #define FILE_SIZE ${size}
    #define PRELOAD_PATH_ADDRESS ${preloadPath.address}
    #define PRELOAD_PATH_ACCESS (PROT_READ ${preloadPath.isExecutable ? "| PROT_EXEC" : ""})
    #define RUNTIME_ARGUMENTS ${JSON.stringify(runtime.args).slice(1, -1)}
    #define RUNTIME_VARIABLES ${JSON.stringify(RUNTIME_VARIABLES).slice(1, -1)}
  `;
  Deno.writeTextFileSync(`${folder}/layout.h`, layout);
  const output = `${folder}/launcher`;
  await runTool([toolchain.compiler, ...COMPILER_FLAGS, "-I", folder, "-o", output, "scripts/launcher/launcher.c"]);
  const launcher = Deno.readFileSync(output);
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
