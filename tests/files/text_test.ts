import assert from "node:assert/strict";
import { readBytes } from "../../src/files/read.ts";
import { decodeText } from "../../src/files/text.ts";
import { scratchFolder } from "../support/scratch.ts";

const TEXT = "A=café\nB=2\n";
const utf16 = (text) => Buffer.from(text, "utf16le");

Deno.test("text reads the same however it was saved", () => {
  const forms = {
    "UTF-8 with a mark": Buffer.from(`\ufeff${TEXT}`),
    "CRLF": Buffer.from(TEXT.replaceAll("\n", "\r\n")),
    "CRLF converted twice": Buffer.from(TEXT.replaceAll("\n", "\r\r\n")),
    "CR": Buffer.from(TEXT.replaceAll("\n", "\r")),
    "two marked files joined": Buffer.from("\ufeffA=café\n\ufeffB=2\n"),
    "a DOS end mark": Buffer.from(`${TEXT}\x1a`),
    "UTF-16LE": utf16(`\ufeff${TEXT}`),
    "UTF-16BE": utf16(`\ufeff${TEXT}`).swap16(),
    "UTF-16LE without a mark": utf16(TEXT),
    "UTF-16BE without a mark": utf16(TEXT).swap16(),
    "Windows-1252": Buffer.from(TEXT, "latin1"),
  };
  for (const [form, bytes] of Object.entries(forms)) assert.equal(decodeText(bytes), TEXT, form);
});

Deno.test("text that cannot be read for sure is refused with the cause", () => {
  assert.throws(() => decodeText(Buffer.from("ab\0c")), /NUL bytes/);
  assert.throws(() => decodeText(utf16(`\ufeff${TEXT}`).subarray(0, -1)), /UTF-16/);
  assert.throws(() => decodeText(Buffer.concat([Buffer.from(TEXT), Buffer.from(TEXT, "latin1")])), /line 3 is not/);
});

Deno.test("a file is read up to its limit and no further", () => {
  using folder = scratchFolder({ full: "x".repeat(100 * 1024) });
  const role = { what: "list", maxBytes: 100 * 1024 };
  assert.equal(readBytes(`${folder.path}/full`, role).length, role.maxBytes);
  assert.throws(() => readBytes("/dev/zero", role), /cannot read list "\/dev\/zero": .* limit of 100 KiB/);
  assert.throws(() => readBytes(`${folder.path}/absent`, role), /absent": no such file/);
});
