import assert from "node:assert/strict";
import { containerOf, parseImage } from "../../src/docker/container.ts";

Deno.test("an image's first segment is a registry only when it looks like a host", () => {
  const rows = [
    ["nginx", "||nginx|"],
    ["team/app:1.2", "||team/app|1.2"],
    ["localhost/app", "|localhost|app|"],
    ["registry.test:5000/team/app:v1", "|registry.test:5000|team/app|v1"],
    ["app.v2:3", "||app.v2|3"],
    ["app@sha256:abc", "||app@sha256|abc"],
  ];
  for (const [reference, parts] of rows) assert.equal(["", ...Object.values(parseImage(reference))].join("|"), parts);
});

Deno.test("ports are sorted by number and show their first binding, or else come from the image", () => {
  const Config = { ExposedPorts: { "9/udp": {}, 7: {} } };
  const Ports = { "443/tcp": null, "53/udp": [], "53/tcp": [{ HostPort: "1" }, { HostPort: "2" }] };
  const portsOf = (NetworkSettings) =>
    containerOf({ Config, NetworkSettings }).Addresses.map(({ Port, Proto, HostPort = "" }) =>
      `${Port}/${Proto}>${HostPort}`
    );
  assert.deepEqual(portsOf({ Ports }), ["53/tcp>1", "53/udp>", "443/tcp>"]);
  assert.deepEqual(portsOf({ Ports: {} }), ["7/tcp>", "9/udp>"]);
});

Deno.test("the default bridge's address is found where each engine puts it", () => {
  const endpoint = { IPAddress: "172.17.0.2", Gateway: "172.17.0.1" };
  const rows = [
    [{ ...endpoint, Networks: {} }, "172.17.0.2"],
    [{ Networks: { bridge: endpoint } }, "172.17.0.2"],
    [{ IPAddress: "", Networks: { front: endpoint } }, ""],
    [{ Networks: { front: endpoint } }, ""],
  ];
  for (const [NetworkSettings, expected] of rows) assert.equal(containerOf({ NetworkSettings }).IP ?? "", expected);
});

Deno.test("variables are cut at their first = and the last one wins", () => {
  const { Env } = containerOf({ Config: { Env: ["A=1", "BARE", "A=x=y", "=z"] } });
  assert.deepEqual([...Env], [["A", "x=y"], ["BARE", ""], ["", "z"]]);
});

Deno.test("the parts of a container may be null", () => {
  const { Addresses, Networks, Devices, Env } = containerOf({
    Id: "x",
    ...Object.fromEntries(["State", "Config", "HostConfig", "Mounts", "Node"].map((part) => [part, null])),
    NetworkSettings: { Ports: null, Networks: { none: null } },
  });
  assert.deepEqual([Addresses, Networks.map(({ Name }) => Name), Devices, Env.size], [[], ["none"], [], 0]);
});
