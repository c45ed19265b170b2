import assert from "node:assert/strict";
import * as fc from "fast-check";
import { decodeBase32, encodeBase32 } from "../../../../src/template/functions/sprig/base32.ts";
import { decodeBase64, encodeBase64 } from "../../../../src/template/functions/sprig/base64.ts";
import { fromBytes } from "../../../../src/template/values/byte_string.ts";
import { testRows } from "./rows.ts";

testRows("a fault in base64 or base32 is the result, with Go's offset", [
  [
    String
      .raw`{{ range list "YQ=\n=\n" "YR==" }}{{ b64dec . }}{{ end }}{{ b32dec "M\nE======" }}{{ b32dec "ME======x" }}`,
    "aaaa",
  ],
  [
    String
      .raw`{{ range list "YQ=" "YQ=a" "Y===" "YWJjZA\n" "YWI=\nx" "YQ=\n\na" "=" }}{{ b64dec . | trimPrefix "illegal base64 data at input byte" }}{{ end }}`,
    " 3 2 1 5 5 4 0",
  ],
  [
    '{{ range list "ME=====" "ME======ME======" "M=======" "MEA=====" "ME==A===" "MFRGGZDFME" }}{{ b32dec . | trimPrefix "illegal base32 data at input byte" }}{{ end }}',
    " 7 2 1 3 3 8",
  ],
]);

testRows("checksums", [
  [String.raw`{{ sha1sum "é\xff" }}`, "bc6b49e55c6a0e188db0a75ccf9b4209875da7ce"],
  [
    String.raw`{{ sha512sum "" | trunc 32 }} {{ repeat 70000 "\xff" | adler32sum }}`,
    "cf83e1357eefb8bdf1542850d66d8007 707292801",
  ],
]);

Deno.test("any bytes come back from base32 and base64", async () => {
  await fc.assert(
    fc.property(fc.uint8Array({ maxLength: 40 }).map(fromBytes), (bytes) => {
      assert.equal(decodeBase32(encodeBase32(bytes)), bytes);
      assert.equal(decodeBase64(encodeBase64(bytes)), bytes);
    }),
    { seed: 1 },
  );
});
