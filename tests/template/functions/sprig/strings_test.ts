import { testRows } from "./rows.ts";

testRows("trimming, cutting and joining count bytes", [
  [
    String
      .raw`{{ trimAll "é-" "-é-aé-b-é" }}|{{ trimAll "a" "aaa" }}|{{ trimAll "" "a" }}|{{ trimAll "\xff" "\xfea\xfd" }}|{{ trimAll "é" "\xc3è" | printf "%q" }}`,
    'aé-b||a|a|"\\xc3è"',
  ],
  ['{{ trunc -3 "abcde" }}|{{ trunc -9 "abc" }}|{{ trunc 0 "abc" }}|{{ trimSuffix "" "a" }}', "cde|abc||a"],
  ['{{ substr 0 0 "abc" }}|{{ substr 3 3 "abc" }}|{{ substr -5 2 "abc" }}', "||ab"],
  ['{{ substr 2 1 "abc" }}', /out of range/],
  ['{{ substr -1 9 "abc" }}', /out of range/],
  ['{{ substr 4 -1 "abc" }}', /out of range/],
  ['{{ repeat -1 "a" }}', /negative/],
  ['[{{ repeat 9223372036854775807 "" }}]', "[]"],
  [
    '{{ join "," nil }}|{{ join "," (until 3) }}|{{ toStrings nil | toJson }}|{{ sortAlpha nil }}|{{ sortAlpha (list nil 10 9) }}',
    "|0,1,2|[]|[<nil>]|[10 9]",
  ],
  ['{{ toString (semver "1").MarshalText }} {{ quote (semver "1") }} {{ hello }}', '1.0.0 "1.0.0" Hello!'],
]);

testRows("sortAlpha sorts a list of strings in place, and copies any other", [
  ['{{ $l := splitList "," "b,a" }}{{ sortAlpha $l }} {{ $l }}', "[a b] [a b]"],
  ['{{ $l := list "b" "a" }}{{ sortAlpha $l }} {{ $l }}', "[a b] [b a]"],
]);

testRows("letter case", [
  [
    '{{ range list "a_b" "HTTP_SERVER" "HTTPServer" "hTTP" "_" "__a" "a_" "a__b" "A1B" "a-b c.d" "x_ÉÉ" "" }}{{ camelcase . }}|{{ end }}',
    "AB|HttpServer|Httpserver|HTTP|__|__A|A_|A_B|A1B|ABC.d|XÉé||",
  ],
  [
    '{{ range list "HTTPServer" "http2xx" "HTTP20xOK" "Duration2m3s" "Bld4Floor3rd" "a1" "1A" "a1-b" }}{{ snakecase . }} {{ end }}',
    "http_server http_2xx http_20x_ok duration_2m3s bld4_floor_3rd a1 1_a a1_b ",
  ],
  [
    '{{ range list "a.B" "a._b" "a$B" "世a界B" "AB1c" "a  b" "CDǅ" }}{{ kebabcase . }} {{ end }}',
    "a.b a._b a-$-b 世-a-界-b ab-1c a--b c-dǅ ",
  ],
  [
    String.raw`{{ title "\xffa ǆa a’b a\u00a0b ß ა" }}|{{ untitle "Éa Bb\tCc-Dd" }}|{{ swapcase "aB ǆǆ ǅ" }}`,
    "�a ǅa A’b A\u00a0B ß ა|éa bb\tcc-Dd|Ab ǅǄ ǆ",
  ],
]);

testRows("words", [
  [
    String.raw`{{ initials "one  two\t3x" }}|{{ initials "é a" }}|{{ nospace "é" }}|{{ nospace "é à" }}`,
    "ot3|Ãa|é|Ã©Ã",
  ],
  [
    '{{ abbrev 4 "abcde" }}|{{ abbrevboth 5 10 "1234 5678 9123" }}|{{ abbrevboth -3 5 "abcdefghi" }}|{{ abbrevboth 4 7 "abcdefghi" }}',
    "a...|...5678...|ab...|abcd...",
  ],
  [
    '{{ wrap 3 "  abcdef g hi jklm" }}|{{ wrapWith 3 "/" "abcdefg hi  j" }}|{{ wrap 0 "a b" }}',
    "abcdef\ng\nhi\njklm|abc/def/g/hi /j|a\nb",
  ],
]);

testRows("paths and variables", [
  [
    '{{ range list "a/../.." "/.." "./" "a//b/." "../a/../b" }}{{ clean . }} {{ dir . }} {{ base . }} [{{ ext . }}] {{ end }}',
    ".. . .. [.] / / .. [.] . . . [] a/b a/b . [.] ../b .. b [] ",
  ],
  ['{{ expandenv "${TZ}${ $TZ-$-$" }}|{{ expandenv "${a${TZ}}" }}|{{ expandenv "$TZ${" }}', "UTC UTC-$|}|UTC"],
]);

testRows("URLs", [
  [
    '{{ urlJoin (dict "scheme" "a" "host" "h" "path" "p q" "fragment" "a b" "userinfo" "u:p%40" "query" "a=b") }}',
    "a://u:p%40@h/p%20q?a=b#a%20b",
  ],
  [
    '{{ urlParse "tcp://u@[::1]:80/a%2Fb?q#f%20" }}',
    "map[fragment:f  host:[::1]:80 hostname:::1 opaque: path:/a/b query:q scheme:tcp userinfo:u]",
  ],
  ['{{ urlJoin (dict "host" 1) }}', /"host" must be a string/],
]);
