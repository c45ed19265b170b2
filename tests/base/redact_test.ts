import assert from "node:assert/strict";
import * as fc from "fast-check";
import { redactHeader, redactUrls } from "../../src/base/redact.ts";

Deno.test("a URL keeps all but its secrets", () => {
  const rows = {
    "postgres://app:pw@db:5432/app": "postgres://app:***@db:5432/app",
    "https://token@web/x?key=k&b=c": "https://***@web/x?key=***&b=***",
    "none:probe:redis://:p/w#@cache": "none:probe:redis://:***@cache",
    "tcp://a:1 amqp://u:p@b,mysql://u:p@c": "tcp://a:1 amqp://u:***@b,mysql://u:***@c",
    "postgres://db/app?password=p@ss": "postgres://***",
    "http://web:80/users/@me": "http://web:80/users/@me",
    "postgres://app:pw": "postgres://app:***",
    "none:probe:redis://:12 34": "none:probe:redis://:***",
    "host=db password=p w": "host=db password=***",
    "redis://a:1, tcp://b:x http://[::1]:80/": "redis://a:1, tcp://b:x http://[::1]:80/",
    "redis://cache?password=p w&x": "redis://cache?password=***",
    "mysql://app:1/pw/@db": "mysql://app:***@db",
    "http://a/?token=t k, http://b/?x=": "http://a/?token=***, http://b/?x=",
    "file:///run/a@b": "file:///run/a@b",
  };
  for (const [text, shown] of Object.entries(rows)) assert.equal(redactUrls(text), shown);
});

Deno.test("no part of a password is shown, even when it was not escaped", async () => {
  const passwords = fc.string({ unit: fc.constantFrom(..."Z/?#@:=&% ") }).map((middle) => `Z${middle}Z`);
  const property = fc.property(passwords, (password) => {
    assert.doesNotMatch(redactUrls(`postgres://app:${password}@db/app?x=1`), /Z/);
    assert.doesNotMatch(redactUrls(`postgres://db/app?password=${password}`), /Z/);
  });
  await fc.assert(property, { seed: 5, numRuns: 1000 });
});

Deno.test("a header keeps its name, and a path stays", () => {
  assert.deepEqual(["A: b", "Bearer x", "/run/secrets/h"].map(redactHeader), ["A: ***", "***", "/run/secrets/h"]);
});
