// Has Deno compile the program ahead of time, since compiling would be half of what aep adds to a start.
import { DatabaseSync } from "node:sqlite";
import { Failure } from "../../src/base/failure.ts";
import type { Program, Script } from "./program.ts";
import { CACHE_FILE, runtimeVariables } from "./runtime_variables.ts";
import { runTool } from "./tools.ts";

/** Larger scripts are mostly libraries, of which a run calls too little to pay for loading all of their code. */
const MAX_WHOLE_LENGTH = 64 * 1024;
/** Where cached code notes the flags that it was made under. V8 refuses it under any others. */
const FLAGS_HASH = { start: 12, end: 16 };

/** Evaluating a script runs none of its pieces. The built-in modules are Deno's, and it caches them alike. */
const COMPILER = `data:text/javascript,${
  encodeURIComponent(`
    const { scripts, builtins } = JSON.parse(Deno.readTextFileSync(Deno.args[0]));
    for (const { name, text } of scripts) Deno[Deno.internal].core.evalContext(text, name);
    for (const name of builtins) process.getBuiltinModule(name);
  `)
}`;

/** Gives the bytes of Deno's cache file. `deno` is the command that runs the Deno which will read it. */
export async function makeCodeCache(program: Program, deno: readonly string[], folder: string): Promise<Uint8Array> {
  async function compile(
    into: string,
    work: Pick<Program, "scripts" | "builtins">,
    v8Flags: string[],
  ): Promise<string> {
    const [denoDir, list] = [`${folder}/${into}`, `${folder}/${into}.json`];
    Deno.writeTextFileSync(list, JSON.stringify(work));
    const run = ["run", "--allow-all", "--no-config", COMPILER, list];
    await runTool([
      "env",
      "-i",
      `PATH=${Deno.env.get("PATH")}`,
      ...runtimeVariables(denoDir, v8Flags),
      ...deno,
      ...run,
    ]);
    return `${denoDir}/${CACHE_FILE}`;
  }
  const { scripts, builtins } = program;
  const small = scripts.filter(({ text }) => text.length <= MAX_WHOLE_LENGTH);
  // As it will run, V8 compiles a function only at its first call, and so caches just the outermost ones.
  const [path, wholePath] = await Promise.all([
    compile("as-run", { scripts, builtins }, []),
    compile("whole", { scripts: small, builtins: [] }, ["--no-lazy"]),
  ]);
  merge(path, wholePath, small);
  return Deno.readFileSync(path);
}

function merge(path: string, wholePath: string, scripts: readonly Script[]): void {
  using cache = new DatabaseSync(path);
  using whole = new DatabaseSync(wholePath);
  for (const { name } of scripts) {
    const code = codeOf(name, whole);
    code.set(codeOf(name, cache).subarray(FLAGS_HASH.start, FLAGS_HASH.end), FLAGS_HASH.start);
    cache.prepare("UPDATE codecache SET data = ? WHERE specifier = ?").run(code, name);
  }
  // Sorted, so that each build gives the same bytes. Without statistics, Deno would try to write them, and give up.
  cache.exec(`
    CREATE TEMP TABLE kept AS SELECT * FROM codecache WHERE specifier NOT LIKE 'data:%';
    DELETE FROM codecache;
    INSERT INTO codecache SELECT * FROM kept ORDER BY specifier, type;
    ANALYZE main;
    VACUUM;
  `);
}

function codeOf(name: string, cache: DatabaseSync): Uint8Array {
  const data = cache.prepare("SELECT data FROM codecache WHERE specifier = ?").get(name)?.data;
  if (!(data instanceof Uint8Array)) throw new Failure(`Deno did not cache the code of ${name}`);
  return data;
}
