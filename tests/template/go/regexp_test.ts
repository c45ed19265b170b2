import { testRows } from "../functions/sprig/rows.ts";

testRows("matches are found in bytes, and an empty one never follows another match", [
  [
    String.raw`{{ regexFindAll "b*" "abbé\xff" -1 | printf "%q" }} {{ regexFind "." "\xffa" | printf "%q" }}`,
    '["" "bb" "" ""] "\\xff"',
  ],
  [
    '{{ regexSplit "x*" "axb" -1 }} {{ regexSplit "$" "ab" -1 }} {{ regexSplit "" "" -1 | toJson }} {{ regexSplit "," "a,b" 1 }}',
    "[a b] [ab] [] [a,b]",
  ],
  [
    '{{ regexReplaceAll `^a|\\Bb` "aabab" "-" }} {{ regexReplaceAll "é" "\\xffé" "\\xfe" | printf "%q" }}',
    '-a-a- "\\xff\\xfe"',
  ],
]);

testRows("references in a replacement", [
  [
    '{{ regexReplaceAll "(?P<n>a)(x)?" "a" "[$n][${n}x][$nx][$2][$01][$é][${}][$constructor]" }}',
    "[a][ax][][][][][${}][]",
  ],
  ['{{ regexReplaceAll "(?<n_1>a)" "a" "[$n_1][$n]" }}', "[a][]"],
]);

testRows("groups may share a name", [
  ['{{ regexReplaceAll "(?P<n>a)|(?P<n>b)" "ab" "<$n>" }} {{ regexMatch "(?P<n>a)(?P<n>a)" "aa" }}', "<a><b> true"],
  [
    '{{ regexFind `\\Q(?P<n>\\E[(?P<n>]+\\(?P<n>` "(?P<n>n(P<n>_5" }} {{ regexFind `[[:digit:](?P<n>]+` "_n1" }}',
    "(?P<n>n(P<n> n1",
  ],
]);

testRows("a bad pattern is named by its fault", [
  ['{{ regexFind "(?=a)" "" }}', /bad regular expression: invalid or unsupported Perl syntax$/],
  ['{{ regexFind "(?<=a)b" "" }}', /bad regular expression/],
  [String.raw`{{ regexFind "\xff" "" }}`, /not UTF-8/],
]);

testRows("the names of Unicode classes are Go's", [
  ...[
    ["\\p{Letter}", "aBλ\u{10300}"],
    ["\\p{lowercase letter}", "aλ"],
    ["\\p{^Cased_Letter}", "1.\u{10300}"],
    ["[\\p{digit}\\p{PUNCT}]", "1."],
    ["\\P{ASCII}", "λ\u{10300}"],
    ["\\p{greek}", "λ"],
    ["\\p{Old_Italic}", "\u{10300}"],
    ["\\pn|\\p{lu}", "B1"],
  ].map(([pattern, found]) => [`{{ regexFindAll \`${pattern}\` "aBλ1.\u{10300}" -1 | join "" }}`, found]),
  ["{{ regexFind `\\Q\\pl\\E\\\\pl` `\\pl\\pl` }}", "\\pl\\pl"],
  ['{{ regexMatch `\\p{Alphabetic}` "a" }}', "false"],
  ['{{ regexFind `\\p{Emoji}` "1" }}', /bad regular expression/],
]);
