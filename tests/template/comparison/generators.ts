// Random templates that Go 1.19 and Go 1.26 treat alike. In the tables, two spaces separate the choices.
import * as fc from "fast-check";

const oneOf = (table: string) => fc.constantFrom(...table.trim().split(/\s{2,}/));
const maybe = (part) => fc.oneof(fc.constant(""), part);
const rarely = (part) => fc.oneof({ weight: 6, arbitrary: fc.constant("") }, { weight: 1, arbitrary: part });
const many = (part, maxLength: number, separator = "") =>
  fc.array(part, { maxLength }).map((parts) => parts.join(separator));
const sequence = (...parts) =>
  fc.tuple(...parts.map((part) => typeof part === "string" ? fc.constant(part) : part)).map((texts) => texts.join(""));
const action = (...parts) =>
  sequence(fc.constantFrom("{{", "{{ ", "{{- "), ...parts, fc.constantFrom("}}", " }}", " -}}"));

const printed = oneOf(`
  0  1  -1  42  -255  955  55296  1114112  9223372036854775807  -9223372036854775808  (int64 7)  (index "A" 0)
  0.0  -0.0  1.0  2.5  0.125  1e6  1e21  123456.789  1e-7  5e-324  99.99  (float64 "NaN")  (float64 "-Inf")  1.5-2i
  "a"  ""  "héé"  "\\xff\\n"  "a\`b"  "🍒 x"  true  nil  .  .Env  .Env.U  (list)  (list 1 "a" nil 2.5)  (until 2)
  (dict "k" 1 "a" (list "x"))  (toDate "2006" "2020").Month  (parseUrl "a").User  (parseUrl "?a=1").Query
  (parseUrl "a").MarshalBinary`);
const directive = sequence(
  "%",
  many(fc.constantFrom(..."#0+- "), 2),
  maybe(oneOf("3  12  3  12  *  [1]")),
  maybe(oneOf(".  .0  .1  .3  .20  .*")),
  rarely(oneOf("[1]  [2]  [  [x]  []")),
  fc.constantFrom(..."vvvssddqqxxXbcoOUeEfFgGtT%zé"),
);

const operand = oneOf(`
  0  1  -1  1.0  2.5  1i  'a'  "a"  ""  "k"  true  nil  .  $  $x  $y  $x.k  $y.n  .k  .n  .n.z  $.Env.A  $.Env.U  $.Env.U.V
  list  dict  (list 1 nil "a")  (dict "n" nil).n  (int64 1)  (splitList "," "a,b")  (index "a" 0)  (rest list)
  (parseUrl "a")  (parseUrl "a").User  (toDate "2006" "2020")`);
const callee = oneOf(`
  and  or  not  len  index  eq  ne  lt  le  gt  ge  print  println  html  js  urlquery  call  printf "%v|%T"
  list  typeOf  upper  hasKey  get  default  $x  $x.k  (parseUrl "?b=1").Query.Get`);
const declaration = maybe(oneOf("$x :=  $y :=  $x ="));

function pipeline(depth: number) {
  const argument = depth === 0 ? operand : fc.oneof(operand, operand, sequence("(", pipeline(depth - 1), ")"));
  const call = sequence(callee, " ", many(argument, 3, " "));
  return sequence(rarely(declaration), fc.oneof(argument, call, call), rarely(sequence(" | ", call)));
}

const condition = sequence(
  declaration,
  oneOf(`0  1  .  $x  $y  list  (list 1 nil)  $.Env.U  or 0 ($x := 5)  or 1 ($x := 6)`),
);
const loop = sequence(
  maybe(oneOf("$x :=  $x, $y :=")),
  oneOf(`(list 1 nil 0)  (dict "b" 1 "a" "")  list  $.Env.U  $.Env`),
);

function block(depth: number, inLoop: boolean) {
  const plain = [
    fc.constantFrom("t", " ", " u\n", "{{/* c */}}", "{{ $x }}{{ $y }}{{ . }}"),
    action(condition),
    inLoop ? action(oneOf("break  continue")) : action('template "d" ', condition),
  ];
  if (depth === 0) return many(fc.oneof(...plain), 3);
  const inner = block(depth - 1, inLoop);
  const ending = sequence(maybe(sequence(action("else"), inner)), action("end"));
  const nested = [
    sequence(action("if ", condition), inner, maybe(sequence(action("else if ", condition), inner)), ending),
    sequence(action("with ", condition), inner, ending),
    sequence(action("range ", loop), block(depth - 1, true), ending),
  ];
  return many(fc.oneof(...plain, ...nested), 3);
}

const token = fc.oneof(
  fc.constant(" "),
  oneOf(
    `{{  }}  -  .  .Env  $  $x  :=  =  ,  (  )  |  if  else  end  with  define  nil  1  "a"  'c'  "  \`  /*  */  print  é`,
  ),
);
const digits = oneOf(
  "0  1  2  7  8  9  _  .  e  E  p  f  i  +  -  9223372036854775807  18446744073709551615  e400  p-1074",
);
const inQuotes = many(
  oneOf(`\\  \\n  a  \\x41  \\xf  \\u00e9  \\U00110000  \\101  \\400  '  "  é  \udcff  <  \u00ad  \\x80`),
  3,
);
const urlText = many(
  oneOf("//  /  h  :  :80  @  u:p@  %41  %2F  %zz  %25  %c3%a9  ?  a=1&b  +  ;  #  .  ..  ../  é  *  !  <  \\x20"),
  6,
);
const url = sequence('"', maybe(oneOf("x://  X:  /")), urlText, '"');
const URL_PARTS =
  "String Scheme Opaque User Host Hostname Port Path RawPath EscapedPath Fragment RawFragment ForceQuery OmitHost Query Query.Encode Redacted RequestURI";

// Sprig 3.3 changed camelcase, mergeOverwrite, and how text with a fraction becomes an integer, so none is here.
const text = sequence(
  '"',
  many(oneOf(`a  b  B  HTTP  1  2x  _  -  .  ..  /  ,  \\x20  \\n  \\"  é  日  $A  YQ==`), 6),
  '"',
);
const count = oneOf("0  1  2  4  7  -1  -3");
const number = oneOf(`0  3  -7  2.675  -0.5  0.1  1e15  "12"  "x"  true  nil  (int64 9)  9223372036854775807`);
const items = oneOf(
  `list  (list 1 2 2)  (list "b" nil "" "a")  (list (list 1) (list 1) 1.0)  (splitList "," "c,a")  "a"  nil`,
);
const table = oneOf(
  `dict  (dict "a" 1)  (dict "a" "" "b" nil)  (dict "a" (dict "b" 0))  (dict "a" (dict "b" 2))  .Env`,
);
const key = oneOf('"a"  "b"  ""');
const item = fc.oneof(number, key, items, table);
const pattern = sequence("`", many(oneOf("a  .  *  +?  |  (b*)  (  ^  $  \\b  \\d  [^a]  \\pL  (?i)  {2}"), 3), "`");
const sprigCall = (names: string, ...parameters) =>
  sequence(oneOf(names), ...parameters.flatMap((part) => [" ", part]));
const sprigCalls = fc.oneof(
  sprigCall("title  untitle  swapcase  snakecase  kebabcase  initials  nospace  trim  quote  expandenv", text),
  sprigCall("base  dir  ext  clean  b64enc  b64dec  b32enc  b32dec  adler32sum  regexQuoteMeta  atoi", text),
  sprigCall("trimAll  trimPrefix  trimSuffix  contains  split  splitList  cat  squote", text, text),
  sprigCall("trunc  abbrev  wrap  indent  nindent  repeat", count, text),
  sprigCall("substr  abbrevboth", count, count, text),
  sprigCall("seq  untilStep", count, count, count),
  sprigCall("add  sub  mul  div  mod  max  min  addf  subf  mulf  divf  maxf", number, number),
  sprigCall("round", number, count),
  sprigCall("first  last  rest  initial  reverse  uniq  compact  sortAlpha  toStrings  concat", items),
  sprigCall("append  prepend  without", items, item),
  sprigCall("has  default  coalesce  all  any  deepEqual  dict", item, items),
  sprigCall("get  hasKey  pick  omit  unset", table, key),
  sprigCall("merge", table, table),
  sprigCall("dig", key, key, item, table),
  sprigCall("regexFindAll  regexSplit", pattern, text, count),
  sprigCall("regexReplaceAll", pattern, text, oneOf('"-"  "$1"  "${0}x"  "$1x"  "$$"')),
);

export const GENERATORS = {
  sprig: sequence("{{ $r := ", sprigCalls, " }}{{ $r }} {{ typeOf $r }} {{ toJson $r }}"),
  printf: sequence('{{ printf "', directive, maybe(directive), '" ', printed, " ", many(printed, 2, " "), " }}"),
  pipelines: sequence(
    '{{ $x := dict "k" "v" }}{{ $y := dict "n" nil }}{{ range list $y nil }}\n',
    action(pipeline(2)),
    "{{ end }}",
  ),
  blocks: sequence(
    '{{ define "d" }}<{{ . }}{{ $ }}>{{ end }}{{ $x := "x" }}{{ $y := "y" }}',
    block(3, false),
    "{{ $x }}{{ $y }}",
  ),
  tokens: action(many(token, 5)),
  numbers: sequence(
    '{{ printf "%T %[1]v" ',
    maybe(oneOf("-  +")),
    maybe(oneOf("0x  0b  0o  0")),
    many(digits, 3),
    " }}",
  ),
  strings: oneOf("\"  '  `").chain((mark) =>
    action(mark, inQuotes, `${mark} | `, oneOf(`print  printf "%q %+[1]q %#[1]q"  js  html  urlquery`))
  ),
  urls: sequence(
    action("$u := parseUrl ", url),
    fc.oneof(
      fc.constant(URL_PARTS.split(" ").map((part) => `{{ $u.${part} }}`).join("|")),
      action("$u.JoinPath ", many(sequence('"', urlText, '"'), 2, " ")),
      sequence("{{ if not $u.Opaque }}", action("$u.Parse ", url), "{{ end }}"),
    ),
  ),
};
