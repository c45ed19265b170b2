import assert from "node:assert/strict";
import * as fc from "fast-check";
import { Channel } from "../../src/lock/channel.ts";

/** Gives `bytes` in reads of these sizes, and takes no output. */
function channelOver(bytes: Uint8Array, sizes = [Infinity]) {
  let reads = 0;
  let stuck;
  const connection = {
    read(buffer) {
      const count = Math.min(buffer.length, bytes.length, sizes[reads++ % sizes.length]);
      buffer.set(bytes.subarray(0, count));
      bytes = bytes.subarray(count);
      return Promise.resolve(count || null);
    },
    write: () => (stuck = Promise.withResolvers()).promise,
    close: () => stuck?.reject(new Error("closed")),
  };
  return new Channel(connection, "peer", 4096);
}

async function drain(channel) {
  const messages = [];
  for (let message = await channel.next(); message; message = await channel.next()) messages.push(message);
  await channel.close();
  return messages;
}

Deno.test("messages are the same wherever the reads are cut", async () => {
  const messages = fc.array(fc.record({ text: fc.string({ unit: "grapheme", size: "large", maxLength: 200 }) }));
  const holds = async (sent, ending, sizes) => {
    const text = sent.map((message) => JSON.stringify(message) + ending).join("");
    assert.equal(JSON.stringify(await drain(channelOver(Buffer.from(text), sizes))), JSON.stringify(sent));
  };
  const sizes = fc.array(fc.integer({ min: 1, max: 700 }), { minLength: 1 });
  await fc.assert(fc.asyncProperty(messages, fc.constantFrom("\n", "\r\n", "\n\n"), sizes, holds), { seed: 1 });
});

Deno.test("a line that is too long, or no JSON object, ends the connection", async () => {
  for (const line of ["x".repeat(5000), "[1]", "null", "{", "\xff\0", "[".repeat(4000)]) {
    const channel = channelOver(Buffer.from(`{"a":1}\n${line}\n{"b":2}\n`, "latin1"));
    assert.deepEqual(await drain(channel), [{ a: 1 }]);
    assert.match(channel.offence, line.length > 4096 ? /longer than 4 KiB/ : /not a JSON object/);
  }
});

Deno.test("a peer that reads nothing is cut off after 256 KiB", () => {
  const channel = channelOver(new Uint8Array(0));
  let sent = 0;
  for (; channel.offence === undefined && sent < 1000; sent++) channel.send("x".repeat(1021));
  assert.deepEqual([sent, channel.offence], [258, "does not read what it is sent"]);
});
