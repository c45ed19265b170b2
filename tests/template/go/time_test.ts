import { testRows } from "../functions/sprig/rows.ts";

testRows("formatting", [
  ['{{ range (toDate "1" "2").Month }}{{ . }} {{ end }}', "%!Month(0) January "],
  [
    '{{ dateInZone "_2006 __2006 .00 .001 ,9 Mond Mon. Janu" 1700000000 "UTC" }}',
    "_2023 318023 .00 .011  Mond Tue. Janu",
  ],
  [
    '{{ dateInZone "2006 06" -84735696763 "UTC" }} {{ dateInZone "2006-01-02 Mon" 1700000000000000000 "UTC" }}',
    "-0716 16 53870857431-07-31 Sun",
  ],
]);

testRows("parsing", [
  [
    '{{ toDate "2006-01-02T15:04:05Z07:00" "2017-05-09T01:02:03,5+05:30" }}|{{ toDate "2006 002" "2016 060" }}',
    "2017-05-09 01:02:03.5 +0530 +0530|2016-02-29 00:00:00 +0000 UTC",
  ],
  [
    '{{ toDate "Jan  2 3PM " "FEB 29 12AM" }}|{{ toDate "15 MST" "01 GMT+2" }}|{{ toDate "15 MST" "01 CEST" }}',
    "0000-02-29 00:00:00 +0000 UTC|0000-01-01 03:00:00 +0200 GMT+2|0000-01-01 01:00:00 +0000 CEST",
  ],
  ['{{ toDate "Z07:00:00" "Z" }}', "0000-01-01 00:00:00 +0000 UTC"],
  ['{{ toDate "2 02" "0 30" }}', "0000-01-30 00:00:00 +0000 UTC"],
  ['{{ mustToDate "2006 002" "2017 366" }}', /no real date/],
  ['{{ mustToDate "01 002" "02 001" }}', /no real date/],
  ['{{ mustToDate "05.000" "01.12" }}', /does not fit/],
  ['{{ mustToDate "2006" "2017 " }}', /does not fit/],
  ['{{ mustToDate "-0700" "+9300" }}', /does not fit/],
]);

testRows("methods of a time", [
  [
    '{{ $t := toDate "2006-01-02 15:04:05" "1969-12-31 23:59:58.5" }}{{ $t.Unix }} {{ $t.UnixMilli }} {{ $t.YearDay }} {{ $t.Weekday }} {{ printf "%d %T" $t.Month $t.Month }}',
    "-2 -1500 365 Wednesday 12 time.Month",
  ],
  [
    '{{ $t := toDate "2006-01-02 15:04" "2024-02-29 12:30" }}{{ $t.AddDate 1 -14 0 }}|{{ $t.Round 3600000000000 }}|{{ $t.Truncate 604800000000000 }}',
    "2023-12-29 12:30:00 +0000 UTC|2024-02-29 13:00:00 +0000 UTC|2024-02-26 00:00:00 +0000 UTC",
  ],
  [
    '{{ $t := toDate "2006" "2017" }}{{ printf "%#v %#v" $t $t.UTC }} {{ $t.Location }} {{ eq $t (toDate "2006" "2017") }} {{ deepEqual $t $t.UTC }}',
    "time.Date(2017, time.January, 1, 0, 0, 0, 0, time.Local) time.Date(2017, time.January, 1, 0, 0, 0, 0, time.UTC) UTC true false",
  ],
  [
    '{{ $t := toDate "2006" "2017" }}{{ $t.In (toDate "-07" "+03").Location }} {{ toJson $t }} {{ (toDate "" "x").IsZero }} [{{ toJson ($t.AddDate 8000 0 0) }}]',
    '2017-01-01 03:00:00 +0300 +0300 "2017-01-01T00:00:00Z" true []',
  ],
  ['{{ $t := toDate "2006" "2017" }}{{ $t.Compare ($t.Add 1) }} {{ $t.Compare $t }}', "-1 0"],
  [
    '{{ now | toString | regexMatch ` UTC m=\\+\\d+\\.\\d{9}$` }} {{ now.UTC | toString | hasSuffix " UTC" }}',
    "true true",
  ],
]);

testRows("durations", [
  [
    '{{ $t := toDate "2006" "2017" }}{{ range list "1ns" "1.5us" "-1001µs" "90m.25s" "+0" "1" "2562048h" }}{{ ($t | dateModify .).Sub $t }} {{ end }}',
    "1ns 1.5µs -1.001ms 1h30m0.25s 0s 0s 0s ",
  ],
  [
    '{{ $t := toDate "2006" "2017" }}{{ $d := $t.Sub ($t | dateModify "90m30s") }}{{ $d.Hours }} {{ $d.Abs }} {{ $d.Round 60000000000 }} {{ $d.Truncate 60000000000 }} {{ toJson $d }}',
    "-1.5083333333333333 1h30m30s -1h31m0s -1h30m0s -5430000000000",
  ],
  ['{{ duration 5 }} {{ duration (int64 5) }} {{ duration "9223372037" }}', "0s 5s -2562047h47m16.709551616s"],
  ['{{ range list "1s" "1h" "-25h" "720h" "721h" "8761h" }}{{ durationRound . }} {{ end }}', "0s 60m 1d 30d 1mo 1y "],
]);
