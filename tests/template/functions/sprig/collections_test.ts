import { testRows } from "./rows.ts";

testRows("an empty result is nil or empty as in Go", [
  [
    '{{ concat | toJson }} {{ concat (list) | toJson }} {{ uniq (list) | toJson }} {{ pluck "a" | toJson }} {{ until 0 | toJson }}',
    "null null [] [] []",
  ],
  [
    '{{ merge nil | toJson }} {{ merge nil (dict) | toJson }} {{ unset nil "a" | toJson }} {{ pick nil | toJson }}',
    "null {} null {}",
  ],
]);

testRows("lists", [
  [
    '{{ uniq (list (dict "a" 1 "b" 2) (dict "b" 2 "a" 1) (dict "a" 1.0) 0.0 -0.0 nil nil (semver "1") (semver "1")) }}',
    "[map[a:1 b:2] map[a:1] 0 <nil> 1.0.0]",
  ],
  [
    '{{ $n := float64 "NaN" }}{{ uniq (list $n $n (list (list (list 1))) (list (list (list 2)))) }}',
    "[NaN NaN [[[1]]] [[[2]]]]",
  ],
  [
    "{{ slice (list 1 2 3) 1 2 9 }} {{ slice (list 1 2 3) 3 }} {{ chunk 2 (until 5) }} {{ chunk -2 (until 3) }} {{ chunk -2 (list 1) }}",
    "[2] [] [[0 1] [2 3] [4]] [] [[1]]",
  ],
  ["{{ slice (list 1 2 3) 0 4 }}", /out of range/],
  ["{{ chunk -1 (list 1) }}", /at least 1/],
  ['{{ first "abc" }}', /expected a list, but got string/],
]);

testRows("sequences", [
  [
    "{{ seq }}|{{ seq 0 }}|{{ seq 3 1 }}|{{ seq 1 0 3 }}|{{ seq 5 2 1 }}|{{ seq 5 -2 1 }}|{{ seq 1 2 3 4 }}|{{ seq 2 -1 2 }}|{{ seq 2 5 2 }}",
    "|1 0|3 2 1|||5 3 1|||2",
  ],
  [
    "{{ untilStep 9007199254740990 9007199254740995 2 }} {{ untilStep 0 -2 -1 }}",
    "[9007199254740990 9007199254740992 9007199254740994] [0 -1]",
  ],
]);

testRows("dicts", [
  [
    '{{ dict 1 2 nil 3 (list 1) nil "odd" }} {{ dig "a" "d" (dict "a" nil) }} {{ dig "a" "b" "d" (dict) }}',
    "map[1:2 <nil>:3 [1]:<nil> odd:] <no value> d",
  ],
  ['{{ dig "a" "b" "d" (dict "a" nil) }}', /expected a dict/],
  ['{{ dig 1 "d" (dict) }}', /must be a string/],
  ['{{ $d := dict "b" 1 "c" 2 "a" 3 }}{{ keys $d }} {{ values $d }}', "[a b c] [3 1 2]"],
]);

testRows("merging", [
  [
    '{{ merge (dict "a" "" "b" 0 "c" false "d" nil "e" (list) "f" (list 1)) (dict "a" 1 "b" "" "c" 1 "d" 1 "e" 1 "f" (list 2)) }}',
    "map[a:1 b: c:1 d:1 e:1 f:[1]]",
  ],
  ['{{ merge (dict "a" (split "," "a,")) (dict "a" (split "," "x,y,z")) }}', "map[a:map[_0:a _1:y _2:z]]"],
  [
    '{{ mergeOverwrite (dict "a" (dict "x" 1) "b" (list 1) "c" 1) (dict "a" (dict) "b" "s" "c" (dict)) }}',
    "map[a:map[x:1] b:s c:map[]]",
  ],
  ['{{ $s := dict "n" (dict) }}{{ $_ := set (merge (dict) $s).n "k" 1 }}{{ $s }}', "map[n:map[k:1]]"],
  ['{{ merge (dict "a" (split "," "a")) (dict "a" (dict "q" "r")) }}', /cannot merge/],
  ['{{ deepCopy (list nil (semver "1.2.3") (toDate "2006" "2017")) }}', "[<nil> 0.0.0 2017-01-01 00:00:00 +0000 UTC]"],
]);
