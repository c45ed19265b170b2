import { dirname } from "node:path";

/** A temporary folder that holds `files`. Declare it with `using`. */
export function scratchFolder(files: Record<string, string | Uint8Array> = {}) {
  const path = Deno.makeTempDirSync({ prefix: "aep-test-" });
  Deno.chmodSync(path, 0o755);
  const folder = {
    path,
    write(name: string, contents: string | Uint8Array, mode = 0o644) {
      const file = `${path}/${name}`;
      Deno.mkdirSync(dirname(file), { recursive: true });
      Deno.writeFileSync(file, typeof contents === "string" ? new TextEncoder().encode(contents) : contents, { mode });
      return file;
    },
    read: (name: string) => Deno.readTextFileSync(`${path}/${name}`),
    [Symbol.dispose]: () => Deno.removeSync(path, { recursive: true }),
  };
  for (const [name, contents] of Object.entries(files)) folder.write(name, contents);
  return folder;
}

// Below the range that the kernel hands out, so that no outgoing connection takes a port before its test does.
let nextPort = 10_000 + Math.floor(Math.random() * 20_000);

/** A loopback port that nothing listens on. */
export function freePort() {
  for (;;) {
    const port = nextPort++;
    try {
      Deno.listen({ hostname: "127.0.0.1", port }).close();
      return port;
    } catch {
      // Taken: try the next.
    }
  }
}
