import { existsSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { Failure } from "../../src/base/failure.ts";
import { print, writeFully } from "../../src/base/output.ts";
import { VERSION } from "../../src/base/version.ts";
import { type CommandSpec, group, option, toggle } from "../../src/options/option.ts";
import type { Settings } from "../../src/options/settings.ts";
import { ABOUT } from "../../src/options/table/general.ts";
import { oneOf, PATH } from "../../src/options/value_types.ts";
import type { Target } from "../packing/toolchain.ts";
import { ROOT, runTool } from "../packing/tools.ts";
import { runScript } from "../script.ts";
import { fetchSources, type Origin } from "./debian.ts";
import { gatherNotices } from "./notices.ts";

const OPTIONS = {
  target: option("target", oneOf("x86_64", "aarch64"), { help: "Only this architecture, instead of both." }),
  out: option("out", PATH, { help: "An empty or new folder to write to, instead of dist/aep-VERSION." }),
  noSources: toggle("no-library-sources", "Leave out the source of glibc and GCC, which a published release needs."),
  help: ABOUT.help,
};

const RELEASE: CommandSpec = {
  name: "scripts/release",
  usage: "[options]",
  summary: "Writes an archive for each architecture, the sources that the licences ask for, and checksums.",
  groups: [group("Options", OPTIONS)],
};

/** All that scripts/build reads. */
const SOURCE = ["LICENSE", "deno.json", "deno.lock", "main.ts", "scripts", "src"];

/** Nothing of the machine, the user or the hour gets into an archive. */
const TAR = [
  "tar --create --format=gnu --sort=name --mtime=@946684800 --owner=0 --group=0 --numeric-owner",
  "--mode=u=rwX,go=rX,a-s",
].flatMap((line) => line.split(" "));

async function writeArchive(out: string, name: string, from: string, members: string[]): Promise<void> {
  const rename = `--transform=s,^,${name}/,`;
  await runTool([...TAR, "-I", "gzip --no-name", rename, "-f", `${out}/${name}.tar.gz`, "-C", from, ...members]);
}

function completions(shell: string): Promise<string> {
  return runTool([Deno.execPath(), "run", "--allow-all", "main.ts", "--completions", shell]).then((text) =>
    `${text}\n`
  );
}

async function packTarget(target: Target, folder: string, out: string): Promise<Origin[]> {
  await runTool([`${ROOT}/scripts/build`, "--runtime", "bundle", "--target", target, "--out", `${folder}/aep`]);
  const notices = await gatherNotices(JSON.parse(Deno.readTextFileSync(`${folder}/aep.contents.json`)), target);
  const files = {
    ...notices.files,
    "LICENSE": Deno.readTextFileSync(`${ROOT}/LICENSE`),
    "completions/aep.bash": await completions("bash"),
    "completions/_aep": await completions("zsh"),
  };
  for (const [name, text] of Object.entries(files)) {
    Deno.mkdirSync(dirname(`${folder}/${name}`), { recursive: true });
    Deno.writeTextFileSync(`${folder}/${name}`, text);
  }
  const members = ["LICENSE", "NOTICES.txt", "aep", "completions", "licenses"];
  await writeArchive(out, `aep-${VERSION}-linux-${target}`, folder, members);
  return notices.origins;
}

async function release(settings: Settings, folder: string): Promise<void> {
  const chosen = settings.get(OPTIONS.out);
  const out = resolve(chosen ?? `${ROOT}/dist/aep-${VERSION}`);
  if (chosen !== undefined && existsSync(out) && [...Deno.readDirSync(out)].length > 0) {
    throw new Failure(`${out} is not empty: name another folder`);
  }
  const draft = `${folder}/release`;
  Deno.mkdirSync(draft);

  const only = settings.get(OPTIONS.target);
  const origins: Origin[] = [];
  for (const target of only ? [only] : ["x86_64", "aarch64"] as const) {
    origins.push(...await packTarget(target, `${folder}/${target}`, draft));
  }
  await writeArchive(draft, `aep-${VERSION}-source`, ROOT, SOURCE);
  const missing = settings.get(OPTIONS.noSources) ? [] : await fetchSources(origins, `${folder}/apt`, draft);
  if (missing.length > 0) Deno.writeTextFileSync(`${draft}/MISSING-SOURCES.txt`, `${missing.join("\n")}\n`);

  const names = [...Deno.readDirSync(draft)].map(({ name }) => name).sort();
  const sums = await runTool(["env", `--chdir=${draft}`, "sha256sum", ...names]);
  Deno.writeTextFileSync(`${draft}/SHA256SUMS`, `${sums}\n`);
  if (chosen === undefined && existsSync(out)) Deno.removeSync(out, { recursive: true });
  Deno.mkdirSync(out, { recursive: true });
  await runTool(["cp", "--recursive", `${draft}/.`, out]);
  print([...names, "SHA256SUMS"].map((name) => `${out}/${name}\n`).join(""));
  for (const line of missing) writeFully(Deno.stderr, `${RELEASE.name}: warning: ${line}\n`);
}

await runScript(RELEASE, release);
