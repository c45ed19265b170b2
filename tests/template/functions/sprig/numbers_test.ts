import { testRows } from "./rows.ts";

testRows("any value as a number", [
  [
    '{{ range list "7." ".5" "7.9x" "010.9" "08.0" "1_0.0" "0x1.8" "-7.9" "0o17" "+" }}{{ int . }} {{ end }}',
    "7 0 0 8 0 0 0 -7 15 0 ",
  ],
  [
    '{{ int 1e30 }} {{ int64 (float64 "NaN") }} {{ int 1i }} {{ float64 "1e999" }} {{ float64 "1_0" }} {{ float64 "inf" }}',
    "-9223372036854775808 -9223372036854775808 0 0 10 +Inf",
  ],
  [
    '{{ $t := toDate "2006-01" "2017-05" }}{{ int $t.Month }} {{ float64 ($t.Sub ($t.AddDate 0 0 -1)) }} {{ int $t }}',
    "5 8.64e+13 0",
  ],
  ['{{ int (semver "18446744073709551615").Major }} {{ int (index "a" 0) }}', "-1 97"],
  [
    '{{ atoi "-99999999999999999999" }} {{ atoi "92233720368547758070_" }} {{ atoi "12x" }} {{ toDecimal "77777777777777777777777" }}',
    "-9223372036854775808 9223372036854775807 0 0",
  ],
]);

testRows("floats and decimals", [
  [
    "{{ round 2.5 0 }} {{ round -2.4 0 }} {{ round 1.005 2 }} {{ round 1.5 0 0.6 }} {{ round 1.23e-30 31 }} {{ round 1 400 }}",
    "3 -3 1 1 1.2000000000000001e-30 NaN",
  ],
  ['{{ maxf "NaN" "Inf" }} {{ minf "-Inf" "NaN" }} {{ ceil -0.5 }}', "+Inf -Inf -0"],
  ["{{ mulf 1e300 1e300 }} {{ mulf -1 0 }} {{ addf }} {{ divf 5 1e17 }} {{ divf -4 1e17 }}", "+Inf 0 0 1e-16 0"],
  ['{{ divf 1 "x" }}', /division by zero/],
]);
