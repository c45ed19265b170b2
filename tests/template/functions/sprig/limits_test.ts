import { testRows } from "./rows.ts";

const HUGE = "9223372036854775807";
const DOUBLED = "{{ $v := list 1 }}{{ range 60 }}{{ $v = list $v $v }}{{ end }}";
const ENDLESS = '{{ $v := dict }}{{ $_ := set $v "v" $v }}';

const refusing = (pattern: RegExp, calls: string[], before = ""): [string, RegExp][] =>
  calls.map((call) => [`${before}{{ ${call} }}`, pattern]);

testRows(
  "too large a text is refused",
  refusing(/limit of 64 MiB/, [
    `repeat ${HUGE} "a"`,
    `indent ${HUGE} "a"`,
    'nindent 100000 (repeat 1000 "\\n")',
    'replace "a" (repeat 100000 "b") (repeat 1000 "a")',
    'join (repeat 100000 "b") (until 1000)',
    'wrapWith 1 (repeat 100000 "b") (repeat 1000 "a")',
    'regexReplaceAll "a" (repeat 1000 "a") (repeat 100000 "b")',
    `randAlphaNum ${HUGE}`,
    `randBytes ${HUGE}`,
  ]),
);

testRows(
  "too long a list is refused",
  refusing(/limit of 4000000 items/, [`until ${HUGE}`, `untilStep -${HUGE} ${HUGE} 3`, `seq ${HUGE}`, `seq -${HUGE}`]),
);

testRows("a text that is taken apart has a lower limit", [
  ...refusing(
    /limit of 2 MiB/,
    ["snakecase $v", "initials $v", "wrap 9 $v", "clean $v", "shuffle $v"],
    '{{ $v := repeat 2097153 "a" }}',
  ),
  ['{{ date (repeat 65537 "a") 0 }}', /limit of 64 KiB/],
  ['{{ regexMatch (repeat 262145 "a") "a" }}', /limit of 256 KiB/],
  ['{{ regexSplit "[a-z]" (repeat 1000001 "a") -1 }}', /limit of 1000000 matches/],
  ['{{ semver (repeat 1025 "1") }}', /limit of 1024 bytes/],
  ['{{ genSelfSignedCert "a" nil (rest (until 1002)) 1 }}', /limit of 1000 names/],
]);

testRows("a value that holds itself, or doubles at each level, is refused even where errors are hidden", [
  ...refusing(/holds itself/, ["toJson $v", "toPrettyJson $v", "deepCopy $v", "merge $v $v"], ENDLESS),
  ...refusing(/limit of/, ["toJson $v", "deepCopy $v"], DOUBLED),
  ['{{ fromJson (repeat 2000 "[") }}', /nested deeper/],
]);
