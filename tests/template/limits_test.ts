import { checkRows } from "./render.ts";

const nest = (open: string, inside: string, close: string, depth: number) =>
  open.repeat(depth) + inside + close.repeat(depth);
const COUNT_DOWN = '{{ define "t" }}{{ if . }}{{ template "t" sub . 1 }}{{ else }}end{{ end }}{{ end }}';

Deno.test("nesting works up to its limit", () =>
  checkRows([
    [nest("{{ with 1 }}", `{{ ${nest("(and 1 ", "2", " | print)", 250)} }}`, "{{ end }}", 1000), "2"],
    [`{{ ${nest("(", "2", ")", 251)} }}`, /nested deeper than the limit of 250/],
    [nest("{{ range 1 }}", "x", "{{ end }}", 1000), "x"],
    ["{{ if 1 }}".repeat(100_000), /nested deeper than the limit of 1000/],
  ]));

Deno.test("length is not nesting", () =>
  checkRows([
    [`{{ if 0 }}${"{{ else if 0 }}".repeat(20_000)}{{ else }}x{{ end }}`, "x"],
    [`{{ 1 ${"| print ".repeat(20_000)}}}`, "1"],
    [`{{ .Env${".a".repeat(20_000)} }}`, "<no value>"],
    [`{{ len (list ${"1 ".repeat(200_000)}) }}`, "200000"],
  ]));

Deno.test("templates call each other as deeply as in Go", () =>
  checkRows([
    [`${COUNT_DOWN}{{ template "t" 99000 }}`, "end"],
    [`${COUNT_DOWN}{{ template "t" 100000 }}`, /deeper than the limit of 100000/],
  ]));

Deno.test("text and output stop at their limit", () =>
  checkRows([
    ['{{ $s := "x" }}{{ range 100 }}{{ $s = print $s $s }}{{ end }}', /limit of 64 MiB/],
    ['{{ $s := repeat 100000 "x" }}{{ range 1000000 }}{{ $s }}{{ end }}', /limit of 64 MiB/],
    [`{{ printf "${"%[1]*[1]d".repeat(100)}" 1000000 }}`, /limit of 64 MiB/],
    ["{{ $l := list 1 }}{{ range 100 }}{{ $l = list $l $l }}{{ end }}{{ $l }}", /limit of 64 MiB/],
  ]));

Deno.test("a value that holds itself or is too deep is refused", () =>
  checkRows([
    ['{{ $d := dict }}{{ $_ := set $d "a" $d }}{{ $d }}', /holds itself/],
    ['{{ $d := dict }}{{ $_ := set $d "a" $d }}{{ printf "%#v" $d }}', /holds itself/],
    [
      "{{ $a := 1 }}{{ $b := 1 }}{{ range 99999 }}{{ $a = list $a }}{{ $b = list $b }}{{ end }}{{ deepEqual $a $b }}",
      /too deeply/,
    ],
  ]));

Deno.test("making a large list counts as steps, and handing one on does not", () =>
  checkRows([
    ["{{ $l := list }}{{ range 1000000 }}{{ $l = append $l . }}{{ end }}", /limit of 100000000 steps/],
    ['{{ $d := dict "l" (until 1000000) }}{{ range 10000 }}{{ $l := get $d "l" }}{{ end }}done', "done"],
  ]));
