import assert from "node:assert/strict";
import { createDecipheriv } from "node:crypto";
import { compareSync } from "bcryptjs";
import { render } from "../../render.ts";
import { testRows } from "./rows.ts";

Deno.test("random text uses its whole alphabet, and nothing else", async () => {
  for (
    const [name, pattern, size] of [
      ["randAlpha", /^[A-Za-z]+$/, 52],
      ["randAlphaNum", /^[A-Za-z\d]+$/, 62],
      ["randNumeric", /^\d+$/, 10],
      ["randAscii", /^[ -~]+$/, 95],
    ]
  ) {
    const text = await render(`{{ ${name} 70000 }}`);
    assert.equal(text.length, 70_000);
    assert.match(text, pattern);
    assert.equal(new Set(text).size, size);
  }
});

Deno.test("randInt and shuffle reach every outcome", async () => {
  const outcomes = async (call) => new Set((await render(`{{ range 500 }}{{ ${call} }} {{ end }}`)).trim().split(" "));
  assert.deepEqual(await outcomes("randInt -1 2"), new Set(["-1", "0", "1"]));
  assert.deepEqual(await outcomes('shuffle "aé1"'), new Set(["aé1", "a1é", "éa1", "é1a", "1aé", "1éa"]));
});

Deno.test("htpasswd gives a hash of the password", async () => {
  const [user, hash] = (await render('{{ htpasswd "ops" "pässword" }}')).split(":");
  assert.equal(user, "ops");
  assert.ok(hash.startsWith("$2a$10$") && compareSync("pässword", hash));
});

Deno.test("encryptAES is AES-256-CBC under the password filled with zeros", async () => {
  const bytes = Uint8Array.fromBase64(await render('{{ encryptAES "key" "Zürich" }}'));
  const decipher = createDecipheriv("aes-256-cbc", "key".padEnd(32, "\0"), bytes.subarray(0, 16));
  assert.equal(decipher.update(bytes.subarray(16), undefined, "utf8") + decipher.final("utf8"), "Zürich");
});

testRows("what Go encrypted or derived", [
  ['{{ decryptAES "key" "Swzy41jDq38M9mIjbBYRwgHBgcuXu2Id6d22qwLq2QU=" }}', "Zürich"],
  ['{{ derivePassword 4294967295 "medium" "pw" "é" "a.test" }}', "MemZor2?"],
  ['{{ derivePassword 0 "short" "pw" "é" "a.test" }}', "Mow3"],
  ['{{ derivePassword 7 "basic" "pw" "é" "a.test" }}', "Dke5uSa7"],
]);

testRows("refusals", [
  ["{{ randInt 3 3 }}", /must be greater/],
  ['{{ decryptAES "key" "YQ==" }}', /not a result of encryptAES/],
  [String.raw`{{ bcrypt "\xff" }}`, /not UTF-8/],
]);
