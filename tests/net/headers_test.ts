import assert from "node:assert/strict";
import { BadValue } from "../../src/base/failure.ts";
import { parseHeaderOption } from "../../src/net/header_option.ts";
import { scratchFolder } from "../support/scratch.ts";

Deno.test("a header is split at its first colon and trimmed", () => {
  assert.deepEqual(parseHeaderOption(" X-Url : http://a:1/ "), ["X-Url", "http://a:1/"]);
  assert.deepEqual(parseHeaderOption("X-Empty:"), ["X-Empty", ""]);
});

Deno.test("a header file reads the same however it was saved", () => {
  using folder = scratchFolder();
  for (const contents of ["A: b", "\ufeffA: b\r\n\r\n", Buffer.from("\ufeffA: b\r\n", "utf16le")]) {
    assert.deepEqual(parseHeaderOption(folder.write("header", contents)), ["A", "b"]);
  }
});

Deno.test("a bad header is refused without showing it", () => {
  using folder = scratchFolder({ two: "A: secret\nB: secret\n", bare: "secret" });
  const files = ["two", "bare", "", "absent"].map((name) => `${folder.path}/${name}`);
  for (const text of ["secret", ":secret", "A B: secret", "A: secret\r\nB: c", ...files]) {
    assert.throws(() => parseHeaderOption(text), (error) => error instanceof BadValue && !/secret/.test(error.message));
  }
});
