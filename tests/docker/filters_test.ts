import assert from "node:assert/strict";
import { filtersOf, localTest, parseFilters } from "../../src/docker/filters.ts";

Deno.test("switches fill in what the filters leave open", () => {
  const running = { status: ["running"] };
  const rows = [
    [[], {}, running],
    [[], { onlyExposed: true }, { ...running, expose: ["1-65535"] }],
    [[], { onlyExposed: true, onlyPublished: true }, { ...running, publish: ["1-65535"] }],
    [["expose=53/udp"], { onlyExposed: true }, { ...running, expose: ["53/udp"] }],
    [["publish=80"], { onlyExposed: true, onlyPublished: true }, { ...running, publish: ["80"], expose: ["1-65535"] }],
    [["status=exited", "label=a=b", "label=c"], { includeStopped: true }, { status: ["exited"], label: ["a=b", "c"] }],
  ];
  for (const [texts, switches, expected] of rows) {
    assert.deepEqual(Object.fromEntries(filtersOf({ filters: parseFilters(texts), ...switches })), expected);
  }
  assert.equal(filtersOf({ filters: new Map(), includeStopped: true }).get("status").length, 7);
});

Deno.test("a filter is judged here only where its meaning is sure", () => {
  const summary = {
    State: "running",
    Labels: { tier: "a=b", empty: "" },
    Ports: [{ PrivatePort: 80, PublicPort: 8080, Type: "tcp" }, { PrivatePort: 53, Type: "udp" }],
  };
  const verdicts = [
    [true, [
      "status=exited status=running",
      "label=tier label=empty=",
      "label=tier=a=b",
      "expose=1-60/udp",
      "publish=8080",
    ]],
    [false, [
      "status=paused",
      "label=tier label=other",
      "label=tier=",
      "label=toString",
      "expose=53",
      "publish=1-99/udp",
    ]],
    [undefined, ["status=run", "name=web", "expose=80 publish=8080", "expose=9-1", "expose=70000", "publish=http"]],
  ];
  for (const [expected, rows] of verdicts) {
    for (const row of rows) assert.equal(localTest(parseFilters(row.split(" ")))?.(summary), expected, row);
  }
});
