import assert from "node:assert/strict";
import { checkRows, failureOf } from "./render.ts";

Deno.test("an error has file, line, column and the source line", async () => {
  const failure = await failureOf("first\r\n\té {{ uper .Env.A }}\r\nlast");
  assert.equal(failure.message, 't.tmpl:2:7: function "uper" not defined; did you mean upper?');
  assert.deepEqual(failure.details, ["   é {{ uper .Env.A }}", "        ^"]);
  assert.equal(failure.exitCode, 1);
});

Deno.test("what is left open is shown where it starts", async () => {
  const failure = await failureOf("a\n{{ if 1 }}\nb\n");
  assert.equal(failure.message, "t.tmpl:4:1: missing end for the if that starts at t.tmpl:2:4");
  assert.equal(failure.details[0], "  {{ if 1 }}");
  await checkRows([["{{ 1\n\n", /^t.tmpl:3:1: unclosed action that starts at t.tmpl:1:1$/]]);
});

Deno.test("a long line and a long reason are cut", async () => {
  const { message, details } = await failureOf(`${"é".repeat(999)}{{ fail (repeat 9999 "x") }}${"é".repeat(999)}`);
  assert.ok(message.length < 1100);
  assert.match(details[0], /^ {2}…é+\{\{ fail .* \}\}é+…$/);
  assert.equal(details[1].indexOf("^"), details[0].indexOf("fail"));
});

Deno.test("common mistakes get a hint", () =>
  checkRows([
    ["{{\u00a0.Env.A }}", /:1:3: .*no-break space/],
    ["{{ .Env.A\u00a0}}", /:1:10: .*no-break space/],
    ["{{ default 'none' .Env.A }}", /double quotes/],
    ["{{ print “a” }}", /typographic quote/],
    ["{{ print \udc93a\udc94 }}", /save the template as UTF-8/],
    ["{{ if 1 }}{{ endif }}", /plain end/],
    ["{{ if .Env.A == 1 }}{{ end }}", /eq \$a 1/],
    ["{{ if .Env.A && .Env.B }}{{ end }}", /eq \$a 1/],
    ["{{ .Env.A-B }}", /needs index/],
    ["{{ .Env.A }\n", /delimiter is incomplete/],
    ["{{ if }}", /missing value in if$/],
    ["{{-\n/* open", /:2:1: unclosed comment$/],
    ["{{ range 1 }}{{ .Env.A }}{{ end }}", /write \$\.Env/],
    ["{{ .env.A }}", /did you mean Env\?/],
    ["{{ .HOME }}", /under \.Env/],
    ['{{ (parseUrl "a").HostName }}', /did you mean Hostname\?/],
    ['{{ define "server" }}{{ end }}{{ template "sever" }}', /did you mean server\?/],
    ["{{ loop 3 }}", /pass --dialect jwilder/],
  ]));

Deno.test("no error shows a variable's value", async () => {
  const uses = [
    ...["atoi", "parseUrl", "exists", "loop", "len 1", "call", "index (list)", "lt 1", "eq 1", "print | .Env"].map((
      call,
    ) => `${call} $s`),
    'jsonQuery $s "a"',
    'jsonQuery "{}" $s',
    'parseUrl (print "//" $s)',
    "$s.Field",
    "$s 1",
    "range $s }}{{ end",
  ];
  for (const use of uses) {
    const env = { SECRET: `/dev/null/hunter2%`.slice(use.includes('"//"') ? 10 : 0) };
    const { message, details } = await failureOf(`{{ $s := .Env.SECRET }}{{ ${use} }}`, { env, dialect: "jwilder" });
    assert.doesNotMatch([message, ...details].join("\n"), /hunter2/);
  }
  assert.doesNotMatch(
    (await failureOf("{{ readFile .Env.S }}", { env: { S: "/dev/null/hunter2" } })).message,
    /hunter2/,
  );
});
