// The line of a key in a valid TOML document, which the parser does not tell.

/** Whatever could hide or fake a key is matched whole: comments and the four kinds of string. */
const TOKEN = /#.*|"""(?:\\[^]|[^\\])*?"{3,5}|'''[^]*?'{3,5}|"(?:\\.|[^"\\])*"|'[^']*'|[\w-]+|[^ \t\r]/g;

export class KeyLines {
  /** By path, in which a block's number follows its table's name. */
  readonly #lines = new Map<string, number>();

  constructor(source: string) {
    const blockCounts = new Map<string, number>();
    let table: string[] = [];
    for (const { line, tokens } of statementsOf(source)) {
      const isHeader = tokens[0] === "[";
      const keys = (isHeader ? tokens : tokens.slice(0, tokens.indexOf("=")))
        .filter((token) => !/^[[\].]$/.test(token)).map((token) => token.replace(/^["']|["']$/g, ""));
      if (isHeader) {
        const [name = "", ...inner] = keys;
        if (tokens[1] === "[" && inner.length === 0) blockCounts.set(name, (blockCounts.get(name) ?? -1) + 1);
        table = [name, String(blockCounts.get(name)), ...inner];
      }
      const path = isHeader ? table : [...table.slice(0, 3), ...keys];
      for (const length of [1, 2, 3]) {
        const name = path.slice(0, length).join("\n");
        if (!this.#lines.has(name)) this.#lines.set(name, line);
      }
    }
  }

  ofTopKey(name: string): number {
    return this.#lines.get(name) ?? 1;
  }

  /** Without a key, or in an inline table, it is the line on which the block starts. */
  inBlock(name: string, index: number, key?: string): number {
    return this.#lines.get(`${name}\n${index}\n${key}`) ?? this.#lines.get(`${name}\n${index}`) ?? this.ofTopKey(name);
  }
}

/** Headers and assignments. One may span lines, within brackets or a string. */
function* statementsOf(source: string): Generator<{ line: number; tokens: string[] }> {
  let [line, start, depth] = [1, 1, 0];
  let tokens: string[] = [];
  for (const [token] of `${source}\n`.matchAll(TOKEN)) {
    line += token.split("\n").length - 1;
    if (token === "[" || token === "{") depth++;
    else if (token === "]" || token === "}") depth--;
    if (token === "\n" && depth === 0) {
      if (tokens.length > 0) yield { line: start, tokens };
      [start, tokens] = [line, []];
    } else if (!token.startsWith("#")) tokens.push(token);
  }
}
