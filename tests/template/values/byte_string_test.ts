import assert from "node:assert/strict";
import * as fc from "fast-check";
import {
  countRunes,
  decodeRune,
  encodeRune,
  fromBytes,
  fromText,
  mapRunes,
  splitRunes,
  toBytes,
  toText,
} from "../../../src/template/values/byte_string.ts";

const RUNS = { seed: 3, numRuns: 500 };

Deno.test("no byte is lost on the way to text and back", async () => {
  await fc.assert(
    fc.property(fc.uint8Array(), (bytes) => assert.deepEqual(toBytes(fromText(toText(fromBytes(bytes)))), bytes)),
    RUNS,
  );
});

Deno.test("characters are those of the text", async () => {
  const property = fc.property(fc.string({ unit: "binary" }), (text) => {
    const runes = Array.from(text, (character) => character.codePointAt(0));
    assert.deepEqual(splitRunes(fromText(text)).map(decodeRune), runes);
    assert.equal(runes.map(encodeRune).join(""), fromText(text));
    assert.equal(countRunes(fromText(text)), runes.length);
  });
  await fc.assert(property, RUNS);
});

Deno.test("a long text is not cut inside a character", () => {
  for (const start of ["", "a", "aa", "aaa"]) {
    const lengths = mapRunes(fromText(start + "🍒".repeat(5000)), /[^a]/, (character) => String(character.length));
    assert.equal(lengths, start + "4".repeat(5000));
  }
});
