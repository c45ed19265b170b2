import { testRows } from "./rows.ts";

testRows("versions", [
  [
    '{{ semver "v01.2" }} {{ (semver "v1.2-a+b").Original }} {{ toJson (semver "1-a") }} {{ (semver "1.2").IncMajor | typeOf }}',
    '1.2.0 v1.2-a+b "1.0.0-a" semver.Version',
  ],
  [
    '{{ $v := semver "1.2.3-a+b" }}{{ $v.IncPatch }} {{ $v.IncPatch.IncPatch }} {{ $v.IncMinor }} {{ $v.SetPrerelease "" }} {{ $v.SetMetadata "c" }}',
    "1.2.3 1.2.4 1.3.0 1.2.3+b 1.2.3-a+c",
  ],
  [
    '{{ $v := semver "1-a.1" }}{{ range list "1-a" "1-a.1+m" "1-a.1.0" "1-a.b" "1-9" "1-a.0" "1" }}{{ $v.Compare (semver .) }} {{ end }}',
    "1 0 -1 -1 1 1 -1 ",
  ],
  ['{{ (semver "1").IncPatch.Original }}', /has no field "Original"/],
  ['{{ $v := semver "1" }}{{ $v.IncMinor.GreaterThan $v }}', /has no field "GreaterThan"/],
  ['{{ semver "1.2.3-01" }}', /starts with 0/],
  ['{{ semver "18446744073709551616" }}', /too large/],
  ['{{ (semver "1").SetPrerelease "a+b" }}', /cannot hold/],
]);

testRows("constraints", [
  [
    '{{ range list "1.2" "=1.x" "!=1.2" ">1.2" ">1.1" "<=1.2" "=<1" "<1.2.5" "=>1.2.6" "~>1.2.1" "~1.1" "^1.1" }}{{ semverCompare . "1.2.5" }} {{ end }}',
    "true true false false true true true false false true false true ",
  ],
  [
    '{{ range list "*" "^*" ">*" "<=*" "!=*" "~0.0.0" "~0" "~0.0" "^0" "^0.0" "^0.3.1" }}{{ semverCompare . "0.3.4" }} {{ end }}',
    "true false true false true true true false true false true ",
  ],
  [
    '{{ range list "1 - 2" "1 - 1.9" ">1, <3" ">= 1 < 2" "1 || 2.x" "3||2" "2.1||1 - 3" }}{{ semverCompare . "2.0.1" }} {{ end }}',
    "true false true false true true false ",
  ],
  [
    '{{ range list ">=1" ">=1-0" ">=1-0 <3" "!=1.0.0" ">=1-0 || >=1" }}{{ semverCompare . "2.0.0-a" }} {{ end }}',
    "false true true false true ",
  ],
  ['{{ semverCompare "" "1" }}', /expected a constraint/],
  ['{{ semverCompare ">1,, <2" "1" }}', /expected a constraint/],
  ['{{ semverCompare ">v2.*||1 - 3" "1" }}', /expected a/],
]);
