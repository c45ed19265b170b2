import assert from "node:assert/strict";
import * as fc from "fast-check";
import { BadValue } from "../../src/base/failure.ts";
import { baseUrlOf, parseAddress } from "../../src/docker/endpoint.ts";
import { chooseApiVersion, containerPath } from "../../src/docker/engine.ts";

Deno.test("an endpoint is a socket or a host", () => {
  const rows = [
    ["", "/var/run/docker.sock"],
    ["unix://", "/var/run/docker.sock"],
    [" unix:///tmp/a b.sock\r", "/tmp/a b.sock"],
    ["tcp://engine.test:1234", "http engine.test 1234"],
    ["tcp://engine.test", "http engine.test 2375"],
    ["tcp://:2375", "http 127.0.0.1 2375"],
    ["tcp://[::1]:2375/", "http ::1 2375"],
    ["engine.test:2375", "http engine.test 2375"],
  ];
  for (const [text, expected] of rows) {
    const address = parseAddress(text);
    const { scheme, host, port, path } = baseUrlOf({ address });
    assert.equal(address.socketPath ?? `${scheme} ${host} ${port}${path}`, expected);
  }
  assert.equal(baseUrlOf({ address: parseAddress("tcp://engine.test"), tls: {} }).port, 2376);
  for (const text of ["tcp://", "/tmp/docker.sock", "ssh://engine.test:22", "fd://", "tcp://engine.test:99999"]) {
    assert.throws(() => parseAddress(text), BadValue, text);
  }
});

Deno.test("any endpoint is read, or refused with a reason", async () => {
  const pieces = ["tcp://", "unix://", "https://", ":", "/", "[", "]", "@", "%", "a", "80", " ", "é", "?"];
  const property = fc.property(fc.string({ unit: fc.constantFrom(...pieces), maxLength: 6 }), (text) => {
    try {
      assert.ok(baseUrlOf({ address: parseAddress(text) }).host);
    } catch (error) {
      assert.ok(error instanceof BadValue, `${error}`);
    }
  });
  await fc.assert(property, { seed: 6, numRuns: 3000 });
});

Deno.test("the API version is the newest that both sides know", () => {
  const rows = [
    ["1.41", "1.12", "1.41"],
    ["1.9", undefined, "1.9"],
    ["1.55", "1.44", "1.55"],
    ["1.100", "1.44", "1.55"],
    ["2.1", "1.60", "1.60"],
    ["1.41/../x", undefined, undefined],
    [undefined, undefined, undefined],
  ];
  for (const [ApiVersion, MinAPIVersion, expected] of rows) {
    assert.equal(chooseApiVersion({ ApiVersion, MinAPIVersion }), expected, ApiVersion);
  }
});

Deno.test("any name stays one segment of a request's path", async () => {
  const name = fc.string({ unit: fc.constantFrom(..."./\\?#% \r\né", "\ud800"), minLength: 1 });
  const property = fc.property(name.filter((text) => text !== "/"), (text) => {
    const [, segment] = /^\/containers\/([\w.%]+)\/kill$/.exec(containerPath(text, "kill"));
    assert.doesNotMatch(segment, /^\.\.?$/);
    assert.equal(decodeURIComponent(segment), text.toWellFormed().replace(/^\//, ""));
  });
  await fc.assert(property, { seed: 6, numRuns: 1000, examples: [[".."], ["/."]] });
});
