/**
 * The variables that aep was given, which are the app's. `Deno.env` holds only the runtime's own few.
 * Entries keep their order, and odd ones (no `=`, a repeated name) reach the app as they came.
 */
export class Environment {
  /** `NAME=value`, in the lossless form of bytes.ts. */
  readonly entries: readonly string[];

  constructor(entries: readonly string[]) {
    this.entries = entries;
  }

  /** The first entry of that name counts, as with `getenv`. */
  get(name: string): string | undefined {
    const start = `${name}=`;
    return this.entries.find((entry) => entry.startsWith(start))?.slice(start.length);
  }

  /** A copy in which these variables are set. */
  with(variables: Iterable<readonly [name: string, value: string]>): Environment {
    const changes = new Map(variables);
    const kept = this.entries.filter((entry) => !changes.has(entry.split("=", 1)[0]!));
    return new Environment([...kept, ...Array.from(changes, ([name, value]) => `${name}=${value}`)]);
  }

  toMap(): Map<string, string> {
    const variables = new Map<string, string>();
    for (const entry of this.entries) {
      const split = entry.indexOf("=");
      const name = entry.slice(0, split);
      if (split > 0 && !variables.has(name)) variables.set(name, entry.slice(split + 1));
    }
    return variables;
  }
}
