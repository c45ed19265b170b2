// The names in `\p{…}`. Go ignores their case, spaces, dashes and underscores, and knows the categories' long names.
// re2js wants one exact spelling, and knows properties that Go refuses.

/** A class, or else something in which such text has no meaning: a quotation or another escape. */
const CLASS = /\\([pP])(?:\{(\^?)([\w -]+)\}|([a-z]))|\\Q[^]*?(?:\\E|$)|\\[^]/g;
const SHORT_OR_SPECIAL = /^(?:..?|Any|Ascii|Assigned)$/;

const CATEGORIES = new Map(
  `letter:L casedletter:LC lowercaseletter:Ll modifierletter:Lm otherletter:Lo titlecaseletter:Lt uppercaseletter:Lu
  mark:M combiningmark:M spacingmark:Mc enclosingmark:Me nonspacingmark:Mn
  number:N decimalnumber:Nd digit:Nd letternumber:Nl othernumber:No
  punctuation:P punct:P connectorpunctuation:Pc dashpunctuation:Pd closepunctuation:Pe finalpunctuation:Pf
  initialpunctuation:Pi otherpunctuation:Po openpunctuation:Ps
  symbol:S currencysymbol:Sc modifiersymbol:Sk mathsymbol:Sm othersymbol:So
  separator:Z lineseparator:Zl paragraphseparator:Zp spaceseparator:Zs
  other:C control:Cc cntrl:Cc format:Cf unassigned:Cn privateuse:Co surrogate:Cs`
    .split(/\s+/).map((pair) => pair.split(":") as [string, string]),
);

/** A name that Go does not know is left empty, which re2js refuses. */
export function withExactClassNames(pattern: string): string {
  return pattern.replace(
    CLASS,
    (text, letter, negation = "", name, initial) =>
      letter ? `\\${letter}{${negation}${exactName(name ?? initial)}}` : text,
  );
}

function exactName(written: string): string {
  const plain = written.replace(/[_ -]/g, "").toLowerCase();
  const capitalised = plain.charAt(0).toUpperCase() + plain.slice(1);
  if (SHORT_OR_SPECIAL.test(capitalised)) return capitalised;
  return CATEGORIES.get(plain) ?? [written, capitalised].find(isScript) ?? "";
}

function isScript(name: string): boolean {
  try {
    return Boolean(new RegExp(`\\p{Script=${name}}`, "u"));
  } catch {
    return false;
  }
}
