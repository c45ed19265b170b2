// Lets esbuild find npm packages in Deno's cache, at the versions that deno.lock pins.
import { isBuiltin } from "node:module";
import type { Plugin } from "esbuild";
import { ROOT, runTool } from "./tools.ts";

export interface NpmPackage {
  name: string;
  version: string;
  localPath: string;
  dependencies: string[];
}

export type NpmPackages = ReadonlyMap<string, NpmPackage>;

/** Builds of the same code that do without Deno's Node.js layer, whose loading would double a start. */
const PORTABLE_BUILDS: Readonly<Record<string, string>> = { yaml: "./browser/index.js" };

export async function findNpmPackages(entry: string): Promise<NpmPackages> {
  const graph = JSON.parse(await runTool([Deno.execPath(), "info", "--json", entry]));
  return new Map(Object.entries<NpmPackage>(graph.npmPackages ?? {}));
}

export function packageHolding(path: string, packages: NpmPackages): NpmPackage | undefined {
  return packages.values().find(({ localPath }) => path.startsWith(`${localPath}/`));
}

export function npmPlugin(packages: NpmPackages): Plugin {
  const pinned: Record<string, string> = JSON.parse(Deno.readTextFileSync(`${ROOT}/deno.json`)).imports;

  function choose(name: string, version: string | undefined, importer: string): NpmPackage | undefined {
    const owner = packageHolding(importer, packages);
    if (owner) return [owner, ...owner.dependencies.map((id) => packages.get(id))].find((each) => each?.name === name);
    const wanted = version ?? pinned[name]?.split("@").at(-1);
    return packages.values().find((each) => each.name === name && each.version === wanted);
  }

  return {
    name: "npm",
    setup(build): void {
      build.onResolve({ filter: /^[^./]/ }, async ({ path, importer, kind, pluginData }) => {
        if (pluginData === "inside package") return undefined;
        if (isBuiltin(path)) return { path: path.replace(/^(node:)?/, "node:"), namespace: "builtin" };
        const [, name, version, subpath] = /^(?:npm:)?((?:@[^/]+\/)?[^/@]+)(?:@([^/]+))?(.*)$/.exec(path)!;
        const found = choose(name!, version, importer);
        if (!found) return packageHolding(importer, packages) ? { path, namespace: "absent" } : undefined;
        // A package with an export map can name itself; any other is a plain folder.
        const hasExportMap = "exports" in JSON.parse(Deno.readTextFileSync(`${found.localPath}/package.json`));
        const request = PORTABLE_BUILDS[path] ?? (hasExportMap ? name : ".") + subpath!;
        return await build.resolve(request, { kind, resolveDir: found.localPath, pluginData: "inside package" });
      });
      build.onLoad({ filter: /./, namespace: "builtin" }, ({ path }) => ({
        contents: `module.exports = process.getBuiltinModule(${JSON.stringify(path)});`,
      }));
      // Packages try their optional dependencies and expect the failure that Node.js gives.
      build.onLoad({ filter: /./, namespace: "absent" }, ({ path }) => ({
        contents: `module.exports = null; throw Object.assign(new Error(${
          JSON.stringify(`Cannot find module '${path}'`)
        }), { code: "MODULE_NOT_FOUND" });`,
      }));
    },
  };
}
