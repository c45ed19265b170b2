import assert from "node:assert/strict";
import * as fc from "fast-check";
import { parseZoneFile } from "../../../src/template/go/time_zone.ts";
import { parseZoneRule } from "../../../src/template/go/time_zone_rule.ts";
import { fromBytes } from "../../../src/template/values/byte_string.ts";
import { testWith } from "../../support/needs.ts";
import { checkRows, render } from "../render.ts";

const FOLDER = "/usr/share/zoneinfo";
const BERLIN = `${FOLDER}/Europe/Berlin`;

testWith([BERLIN], "Local comes from the app's TZ, and is UTC when that names no zone file", async () => {
  const summer = '{{ date "15 MST" 1720000000 }}';
  for (const TZ of ["Europe/Berlin", ":Europe/Berlin", BERLIN]) {
    assert.equal(await render(summer, { env: { TZ } }), "11 CEST");
  }
  for (const TZ of ["", "Europe", "CET-1CEST", "/dev/null"]) {
    assert.equal(await render(summer, { env: { TZ } }), "09 UTC");
  }
});

testWith([BERLIN], "times around a change of the clocks, and zones in the text", () =>
  checkRows([
    ['{{ toDate "2006-01-02 15:04" "2024-03-31 02:30" }}', "2024-03-31 03:30:00 +0200 CEST"],
    ['{{ toDate "2006-01-02 15:04" "2024-10-27 02:30" }}', "2024-10-27 02:30:00 +0100 CET"],
    ['{{ toDate "2006 MST" "2024 CEST" }}', "2023-12-31 23:00:00 +0100 CET"],
    ['{{ toDate "2006 -07" "2024 +01" }}', "2024-01-01 00:00:00 +0100 CET"],
    ['{{ toDate "2006 -07" "2024 +02" }}', "2024-01-01 00:00:00 +0200 +0200"],
    ['{{ toDate "2006" "1800" }}', "1800-01-01 00:00:00 +0053 LMT"],
    ['{{ (toDate "2006-01" "2300-07").IsDST }} {{ now.Location }}', "true Europe/Berlin"],
  ], { env: { TZ: "Europe/Berlin" } }));

testWith([BERLIN], "ZONEINFO is searched first, and a name cannot leave its folder", () =>
  checkRows([
    ['{{ dateInZone "MST" 0 "Berlin" }}', "CET"],
    [`{{ dateInZone "MST" 0 "../Europe/Berlin" }} {{ dateInZone "MST" 0 "${BERLIN}" }}`, "UTC UTC"],
  ], { env: { ZONEINFO: `${FOLDER}/Europe` } }));

testWith([BERLIN], "a zone file that is cut short or damaged never throws", async () => {
  const file = fromBytes(Deno.readFileSync(BERLIN));
  const damages = fc.tuple(fc.nat(file.length), fc.nat(255), fc.boolean());
  await fc.assert(
    fc.property(damages, ([at, byte, isCut]) => {
      const damaged = file.slice(0, at) + (isCut ? "" : String.fromCharCode(byte) + file.slice(at + 1));
      assert.ok(Number.isInteger(parseZoneFile("Berlin", damaged)?.at(4e9).offset ?? 0));
    }),
    { seed: 1 },
  );
});

Deno.test("a zone's rule gives the moment of each change", () => {
  const rows = [
    ["CET-1CEST,M3.5.0,M10.5.0/3", "2100-03-28T01:00Z", "CET", "CEST"],
    ["CET-1CEST,M3.5.0,M10.5.0/3", "2100-10-31T01:00Z", "CEST", "CET"],
    ["<+1030>-10:30<+11>-11,M10.1.0,M4.1.0", "2040-03-31T15:00Z", "+11", "+1030"],
    ["<-02>2<-01>,M3.5.0/-1,M10.5.0/0", "2040-03-25T01:00Z", "-02", "-01"],
    ["AAA0BBB,J60/0,300", "2040-03-01T00:00Z", "AAA", "BBB"],
    ["AAA0BBB,59/0,300", "2040-02-29T00:00Z", "AAA", "BBB"],
  ];
  for (const [text, moment, before, after] of rows) {
    const rule = parseZoneRule(text);
    const seconds = Date.parse(moment) / 1000;
    assert.deepEqual([rule(seconds - 1).abbreviation, rule(seconds).abbreviation], [before, after], text);
  }
});
