// Gathers the licences of all that a built file holds, from the packages that it was made of.
import { existsSync } from "node:fs";
import { basename, dirname } from "node:path";
import { Failure } from "../../src/base/failure.ts";
import { VERSION } from "../../src/base/version.ts";
import type { Target } from "../packing/toolchain.ts";
import { ROOT, runTool } from "../packing/tools.ts";
import { type Origin, originOf } from "./debian.ts";

/** What scripts/build writes beside the file. */
export interface Contents {
  packages: { name: string; version: string; folder: string }[];
  libraries: string[];
}

export interface Notices {
  /** Path in the archive → text. */
  files: Record<string, string>;
  origins: Origin[];
}

const COMMON_LICENCES = ["LGPL-2.1", "GPL-2", "GPL-3", "Apache-2.0", "MPL-2.0"];

export async function gatherNotices(contents: Contents, target: Target): Promise<Notices> {
  const gccLibraries = contents.libraries.filter((path) => basename(path).startsWith("libgcc"));
  const glibcLibraries = contents.libraries.filter((path) => !gccLibraries.includes(path));
  const glibc = await originOf(glibcLibraries[0]!);
  const gcc = await originOf(gccLibraries[0]!);
  const deno = await runTool([`${ROOT}/scripts/deno`, "--path", target]);
  const packages = contents.packages.map(describePackage).sort((a, b) => a.line < b.line ? -1 : 1);

  const notices = `aep ${VERSION} for Linux on ${target} is under the MIT licence (LICENSE).
The file also holds the works below, each under its own licence.

THE GNU C LIBRARY (glibc), Debian's ${glibc.source} ${glibc.version}
  ${glibcLibraries.map((path) => basename(path)).join(", ")}
  aep uses this library. The library and its use are covered by the GNU Lesser General Public License, version 2.1 or
  later (licenses/LGPL-2.1.txt). Its copyright notices are in licenses/glibc.txt.
  The files are stored unchanged and linked when aep starts. In memory, aep blanks the path /etc/ld.so.preload in the loader.
  You may modify the library, modify aep, and reverse engineer aep to debug your modifications. To pack your own
  build of the library, unpack aep-${VERSION}-source.tar.gz and run scripts/build on an ${target} machine, with
  LIBRARY_PATH naming the folder, called lib, that holds your files.

GCC'S RUNTIME LIBRARY, Debian's ${gcc.source} ${gcc.version}
  ${gccLibraries.map((path) => basename(path)).join(", ")}
  GNU General Public License, version 3 or later (licenses/GPL-3.txt), with the GCC Runtime Library Exception.
  The exception and the copyright notices are in licenses/gcc.txt.

The source of both is published beside this archive: ${sourceName(glibc)}, ${sourceName(gcc)}
and the files that those name. Whoever passes aep on must pass that source on too, or offer it as the licences say.

DENO ${Deno.version.deno}, its official executable, unchanged
  MIT licence (licenses/deno.txt). Its source is the tag v${Deno.version.deno} of the project denoland/deno.
  It holds other works in turn: V8 ${Deno.version.v8} (BSD 3-clause) with ICU (Unicode licence), TypeScript
  ${Deno.version.typescript} (Apache 2.0), parts of Node.js (MIT), SQLite (public domain), Rust's standard library (MIT or Apache 2.0)
  and some hundreds of Rust crates, each under its own licence.
  Deno ships no notices for these, so their copyright lines are NOT reproduced here, and this list is not complete.
  licenses/deno-crates.txt lists the crates whose names can be read in the executable; Cargo.lock in Deno's source has all.

NPM PACKAGES, bundled and minified (licenses/npm/)
${packages.map(({ line }) => `  ${line}`).join("\n")}
`;

  const files = {
    "NOTICES.txt": notices,
    "licenses/glibc.txt": Deno.readTextFileSync(glibc.copyrightFile),
    "licenses/gcc.txt": Deno.readTextFileSync(gcc.copyrightFile),
    "licenses/deno.txt": await denoLicence(dirname(deno)),
    "licenses/deno-crates.txt": await cratesIn(deno),
    ...Object.fromEntries(COMMON_LICENCES.map(
      (name) => [`licenses/${name}.txt`, Deno.readTextFileSync(`/usr/share/common-licenses/${name}`)],
    )),
    ...Object.fromEntries(packages.map(({ file, text }) => [`licenses/npm/${file}`, text])),
  };
  return { files, origins: [glibc, gcc] };
}

function sourceName({ source, version }: Origin): string {
  return `${source}_${version}.dsc`;
}

function describePackage({ name, version, folder }: Contents["packages"][number]): {
  line: string;
  file: string;
  text: string;
} {
  const { license, author } = JSON.parse(Deno.readTextFileSync(`${folder}/package.json`));
  const names = [...Deno.readDirSync(folder)].filter(({ isFile }) => isFile).map((entry) => entry.name).sort();
  const read = (file: string): string => Deno.readTextFileSync(`${folder}/${file}`);
  const texts = names.filter((file) => /^(licen[cs]e|copying|notice|copyrightnotice)/i.test(file)).map(read);
  if (typeof license !== "string" && texts.length === 0) throw new Failure(`${name} ${version} states no licence`);

  // Some packages keep their licence at the end of the README, and some only name it.
  const inReadme = names.filter((file) => /^readme/i.test(file)).map(read).join("").match(/^#* *licen[cs]e\b[^]*/im);
  const stated = `${name} ships no licence file. Its package.json states the licence ${license}` +
    (author ? ` and the author ${author.name ?? author}.\n` : ".\n");
  return {
    line: `${name} ${version}: ${license ?? "see its file"}`,
    file: `${name.replace("/", "+")}-${version}.txt`,
    text: (texts.length > 0 ? texts : [stated, ...inReadme ?? []]).join("\n"),
  };
}

/** The package with the executable has no licence file; the package `deno` has. */
async function denoLicence(cache: string): Promise<string> {
  const archive = `${cache}/deno-${Deno.version.deno}.tgz`;
  if (!existsSync(archive)) await runTool(["npm", "pack", "--pack-destination", cache, `deno@${Deno.version.deno}`]);
  return `${await runTool(["tar", "-xzOf", archive, "package/LICENSE"])}\n`;
}

/** Rust keeps the path of each source file that can panic. */
async function cratesIn(executable: string): Promise<string> {
  const pattern = "registry/src/[!-.0-~]+/[!-.0-~]+-[0-9]+[.][!-.0-~]+/";
  const paths = await runTool(["env", "LC_ALL=C", "grep", "--text", "--only-matching", "-E", pattern, executable]);
  return [...new Set(paths.split("\n").map((path) => `${basename(path)}\n`))].sort().join("");
}
