// Asks Debian's tools where a packed library came from, and fetches the source that it was built from.
import { existsSync } from "node:fs";
import { Failure } from "../../src/base/failure.ts";
import { runTool } from "../packing/tools.ts";

export interface Origin {
  /** The source package, such as glibc or gcc-12. */
  source: string;
  version: string;
  copyrightFile: string;
}

export async function originOf(library: string): Promise<Origin> {
  // The package may list the file under /lib, which is now a link to /usr/lib.
  const search = (path: string): Promise<string> => runTool(["dpkg-query", "--search", path]);
  const [owner = ""] = (await search(library).catch(() => search(library.replace(/^\/usr/, "")))).split(": ");
  const format = "${Built-Using}, ${source:Package} (= ${source:Version})";
  const sources = await runTool(["dpkg-query", "--show", `--showformat=${format}`, owner]);
  // A cross package is only a wrapping: its Built-Using field names the real source.
  const wanted = library.includes("libgcc") ? /\b(gcc-\d+) \(= (.*?)\)/ : /\b(glibc) \(= (.*?)\)/;
  const [, source, version] = wanted.exec(sources) ?? [];
  if (!source || !version) throw new Failure(`cannot tell which source ${library} of ${owner} was built from`);
  return { source, version, copyrightFile: `/usr/share/doc/${owner.split(":")[0]}/copyright` };
}

/**
 * Gives a line for each source that apt could not fetch.
 * Uses the machine's package sources with lists of its own, so it needs no root and changes nothing.
 */
export async function fetchSources(origins: Origin[], work: string, out: string): Promise<string[]> {
  for (const name of ["parts", "lists/partial"]) Deno.mkdirSync(`${work}/${name}`, { recursive: true });
  const parts = [...Deno.readDirSync("/etc/apt/sources.list.d")].map(({ name }) => `sources.list.d/${name}`);
  for (const name of ["sources.list", ...parts].filter((name) => existsSync(`/etc/apt/${name}`))) {
    const text = Deno.readTextFileSync(`/etc/apt/${name}`)
      .replace(/^Types:.*/gm, "Types: deb-src")
      .replace(/^deb /gm, "deb-src ");
    Deno.writeTextFileSync(`${work}/parts/${name.replace("/", "-")}`, text);
  }
  const folders = ["Etc::SourceList=/dev/null", `Etc::SourceParts=${work}/parts`, `State::Lists=${work}/lists`];
  const apt = ["apt-get", ...[...folders, `Cache=${work}`].flatMap((setting) => ["-o", `Dir::${setting}`])];
  // A source of other packages may fail the update, yet Debian's has all that we need.
  await runTool([...apt, "update"]).catch(() => {});

  const missing: string[] = [];
  for (const wanted of new Set(origins.map(({ source, version }) => `${source}=${version}`))) {
    // Half a source package must not pass for a whole one.
    const download = Deno.makeTempDirSync({ dir: work });
    try {
      await runTool(["env", `--chdir=${download}`, ...apt, "source", "--download-only", "--only-source", wanted]);
    } catch {
      missing.push(
        `apt cannot fetch the source ${wanted}: add it from an archive of old Debian packages before you publish`,
      );
      continue;
    }
    for (const { name } of Deno.readDirSync(download)) Deno.renameSync(`${download}/${name}`, `${out}/${name}`);
  }
  return missing;
}
