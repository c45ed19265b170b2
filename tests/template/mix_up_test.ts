import assert from "node:assert/strict";
import { render } from "./render.ts";

/** A call, and the only dialect that it can be meant for. */
const CALLS = [
  ['default .Env.V "0.1.2"', "jwilder"],
  ["default $.Env.V 80", "jwilder"],
  ['print (default (index .Env "V") "")', "jwilder"],
  ['split .Env.V ","', "jwilder"],
  ['split "a,b" ","', "jwilder"],
  ['replace .Env.V "a" "b" -1', "jwilder"],
  ['contains .Env "V"', "jwilder"],
  ['default "0.1.2" .Env.V', "powerman"],
  ['.Env.V | default "0.1.2"', "powerman"],
  ['env "V" | default 80', "powerman"],
  ['.Env.V | split ":"', "powerman"],
  ['.Env.V | replace "a" "b"', "powerman"],
  ['contains "a" .Env.V', "powerman"],
  ["add 1 2 3", "powerman"],
  ["default .Env.V .Env.W", undefined],
  ["default (list) .Env.W", undefined],
  ['default "a" "b"', undefined],
  ['"" | default "b"', undefined],
  ['split .Env.SEPARATOR "a,b"', undefined],
  ["split .Env.V .Env.W", undefined],
  ['contains .Env.V "a haystack"', undefined],
  ["add 1 2", undefined],
];

async function mixUps(template: string, dialect: string) {
  const messages = [];
  await render(`{{ if false }}${template}{{ end }}`, { dialect, onMixUp: ({ message }) => messages.push(message) });
  return messages;
}

Deno.test("a call is reported only under the dialect that it plainly does not suit", async () => {
  for (const [call, meant] of CALLS) {
    for (const dialect of ["jwilder", "powerman"]) {
      const messages = await mixUps(`{{ ${call} }}`, dialect);
      assert.equal(messages.length, meant && meant !== dialect ? 1 : 0, `${call} under ${dialect}`);
      for (const message of messages) assert.ok(message.includes(`pass --dialect ${meant}`), message);
    }
  }
});

Deno.test("only the first is reported, by its place", async () => {
  const messages = await mixUps('\n{{ default\n(split .Env.A ",") "x" }}\n{{ contains .Env "A" }}', "powerman");
  assert.equal(messages.length, 1);
  assert.match(messages[0], /^t\.tmpl:2:4: this call of default /);
});
