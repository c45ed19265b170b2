import assert from "node:assert/strict";
import { checkRows, render } from "../render.ts";

Deno.test("range sets, assigns and leaves as in Go", () =>
  checkRows([
    ['{{ $i := 0 }}{{ $v := 0 }}{{ range $i, $v = list "a" "b" }}{{ end }}{{ $i }}{{ $v }}', "1b"],
    ["{{ $v := 0 }}{{ $w := 9 }}{{ range $v = until 3 }}{{ end }}{{ $v }}{{ $w }}", "29"],
    ["{{ range 2 }}a{{ range list }}{{ else }}{{ break }}c{{ end }}b{{ end }}", "abab"],
    ["{{ range $i := 3 }}{{ $i = 7 }}{{ . }}{{ end }}", "012"],
    ['{{ range index "\\x02" 0 }}{{ printf "%T" . }} {{ end }}', "uint8 uint8 "],
    ['{{ range fromJson "null" }}a{{ else }}b{{ end }}', "b"],
    ['{{ range "ab" }}{{ end }}', /cannot go through a value of type string/],
  ]));

Deno.test("a channel is used up", () =>
  checkRows([
    ["{{ $c := loop 4 }}{{ range $c }}{{ . }}{{ break }}{{ end }}-{{ range $c }}{{ . }}{{ end }}", "0-123"],
    ["{{ loop 4 }}", /channel cannot be printed/],
  ], { dialect: "jwilder" }));

Deno.test("a declaration that `and` or `or` skips has not happened", () =>
  checkRows([
    ['{{ $x := "x" }}{{ or 1 ($x := 6) }}{{ $x }}', "1x"],
    ['{{ $x := "x" }}{{ if $x = or 1 ($x := 6) }}{{ end }}{{ $x }}', "1"],
    ['{{ $x := "x" }}{{ range list 0 1 }}{{ $_ := or . ($x := 6) }}{{ $x }}{{ end }}', "6x"],
    ["{{ or 1 ($x := 6) }}{{ $x }}", /undefined variable/],
    ["{{ if 0 }}{{ $x := 1 }}{{ else }}{{ $x }}{{ end }}", /undefined variable/],
  ]));

Deno.test("each call of a template has its own variables", () =>
  checkRows([[
    '{{ define "t" }}{{ $n := . }}{{ range . }}{{ template "t" . }}{{ end }}{{ $n }}{{ end }}{{ template "t" 3 }}',
    "00100123",
  ]]));

Deno.test("a missing value passes for an empty map, but a nil does not", () =>
  checkRows([
    ['{{ hasKey (dict).m "a" }}', "false"],
    ['{{ hasKey nil "a" }}', "false"],
    ['{{ $d := dict "m" nil }}{{ hasKey $d.m "a" }}', /wrong type of argument/],
    ['{{ $d := dict "m" nil }}{{ hasKey ($d.m) "a" }} {{ ($d.m).deeper }}', "false <no value>"],
  ]));

Deno.test("nothing of JavaScript shows through", () =>
  checkRows([
    ["{{ .Env.constructor }} {{ .Env.__proto__ }} {{ (dict).toString.size }}", "<no value> <no value> <no value>"],
    ['{{ (dict "__proto__" 1).__proto__ }} {{ index .Env "constructor" | len }}', "1 0"],
    ["{{ .constructor }}", /has no field/],
    ["{{ (list 1).length }}", /has no field/],
    ['{{ (parseUrl "a").url }}', /has no field/],
    ['{{ (parseUrl "//u:p@h").User.password }}', /has no field/],
    ["{{ constructor }}", /not defined/],
    ['{{ template "__proto__" }}', /not defined/],
  ]));

Deno.test("what the checkpoint throws ends the rendering and passes through", async () => {
  const stop = new Error("stop");
  const checkpoint = () => {
    throw stop;
  };
  const long = [
    "{{ range 1000000000000 }}{{ end }}",
    "{{ range 1000000000000 }}{{ print (add 1 .) }}{{ end }}",
    '{{ regexFindAll "a*b|a" (repeat 30000 "a") -1 }}',
    '{{ bcrypt "a" }}'.repeat(10),
  ];
  for (const template of long) assert.equal(await render(template, { checkpoint }).catch((error) => error), stop);
});
