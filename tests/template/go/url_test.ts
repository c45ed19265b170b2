// What Go has changed since 1.19, and so the comparison with Debian's Go cannot check.
import { checkRows } from "../render.ts";

Deno.test("brackets must hold an IPv6 address", () =>
  checkRows([
    [
      '{{ with parseUrl "http://[fe80::1%25en0]:80/" }}{{ .Hostname }} {{ .Port }} {{ . }}{{ end }}',
      "fe80::1%en0 80 http://[fe80::1%25en0]:80/",
    ],
    ['{{ (parseUrl "x://[::ffff:192.0.2.1]").Host }}', "[::ffff:192.0.2.1]"],
    ...["[name]", "[192.0.2.1]", "[::1", "a[::1]", "[1::2::3]"].map((host) => [`{{ parseUrl "x://${host}" }}`, /IPv6/]),
  ]));

Deno.test("only the hosts of web URLs may not have more colons, and not for jwilder", async () => {
  for (const web of ['{{ (parseUrl "http://a:1,b:2/").Host }}', '{{ (urlParse "http://a:1,b:2/").host }}']) {
    await checkRows([[web, /port/], [web.replace("http", "mongodb"), "a:1,b:2"]]);
    await checkRows([[web, "a:1,b:2"]], { dialect: "jwilder" });
  }
});

Deno.test("odd URLs", () =>
  checkRows([
    ['{{ with parseUrl "*" }}{{ .Path }}|{{ .RawPath }}{{ end }}', "*|"],
    ['{{ (parseUrl "mailto:a@b").Parse "#c" }}', "mailto:a@b#c"],
    ['{{ js $.Env (parseUrl "a") }}', "map[] a"],
  ]));
