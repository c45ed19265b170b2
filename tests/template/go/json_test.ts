import assert from "node:assert/strict";
import * as fc from "fast-check";
import { decodeJson } from "../../../src/template/go/json_decode.ts";
import { encodeJson } from "../../../src/template/go/json_encode.ts";
import { fromText, toText } from "../../../src/template/values/byte_string.ts";
import { FunctionError } from "../../../src/template/values/function_error.ts";
import { INT, Pointer, pointerType, STRINGS, Struct, structType, zeroOf } from "../../../src/template/values/value.ts";
import { testRows } from "../functions/sprig/rows.ts";

testRows("reading and writing JSON", [
  [String.raw`{{ fromJson "\"\xff\\ud83c\\u0041\\udf52é\"" }}`, "\ufffd\ufffdA\ufffdé"],
  ['{{ fromJson `{"a":1,"a":[1e999,-0]}` }}', "map[a:[<nil> -0]]"],
  ['{{ mustFromJson "[1e999]" }}', /fits a float64/],
  ['{{ mustFromJson "[1 2]" }}', /expected a comma or \] at byte 4/],
  [String.raw`{{ mustFromJson "\"a\nb\"" }}`, /closing quote at byte 3/],
  ['{{ mustFromJson "\\ufeff{}" }}', /byte-order mark/],
  ['{{ mustFromJson "{" }}', /at its end/],
  ['{{ toJson 1i }}|{{ toJson (semver "1").MarshalText }}', '|"MS4wLjA="'],
  ["{{ mustToJson (list 1i) }}", /type complex128/],
]);

Deno.test("a struct gives its exported fields in their order", () => {
  const type = structType("test.Row", { Z: INT, hidden: INT, A: STRINGS });
  const row = new Struct(type, { A: zeroOf(STRINGS), hidden: 2, Z: 1 });
  assert.equal(encodeJson(new Pointer(pointerType(type), row)), '{"Z":1,"A":null}');
  assert.equal(encodeJson(zeroOf(pointerType(type))), "null");
});

Deno.test("trailing commas pass only when asked for", () => {
  const text = '{"a":[1, ], }';
  assert.equal(encodeJson(decodeJson(text, { trailingCommas: true })), '{"a":[1]}');
  assert.throws(() => decodeJson(text), FunctionError);
  assert.throws(() => decodeJson("[,]", { trailingCommas: true }), FunctionError);
});

Deno.test("a long run of escapes keeps its surrogate pairs whole", () => {
  assert.equal(toText(decodeJson(`"\\n${"\\ud83c\\udf52".repeat(5000)}"`)), `\n${"🍒".repeat(5000)}`);
});

Deno.test("any document comes back the same, indented or not", async () => {
  await fc.assert(
    fc.property(fc.json({ stringUnit: "binary" }), fc.constantFrom("", "  "), (text, indent) => {
      assert.deepEqual(JSON.parse(toText(encodeJson(decodeJson(fromText(text)), { indent }))), JSON.parse(text));
    }),
    { seed: 1, numRuns: 300 },
  );
});

Deno.test("the same texts are JSON as for JavaScript", async () => {
  const pieces = fc.constantFrom(...'[]{},:"\\ \n01-.eu', "null", "true", '"a"', "00e9");
  const accepts = (parse, text, refusal) => {
    try {
      parse(text);
      return true;
    } catch (error) {
      assert.ok(error instanceof refusal);
      return false;
    }
  };
  await fc.assert(
    fc.property(fc.string({ unit: pieces, maxLength: 6 }), (text) => {
      const read = (text) => decodeJson(text, { hugeAsNil: true });
      assert.equal(accepts(read, text, FunctionError), accepts(JSON.parse, text, SyntaxError));
    }),
    { seed: 1, numRuns: 3000 },
  );
});
