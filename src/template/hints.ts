// Advice for a template that does not parse, from what stands at the place of the mistake.
import { nearest } from "../base/nearest.ts";
import type { TemplateError } from "./syntax/source.ts";
import { toText } from "./values/byte_string.ts";

const LOOK_AHEAD_BYTES = 300;

/** The first pattern that matches the text at the mistake gives the hint. */
const HINTS: readonly (readonly [RegExp, string])[] = [
  [/^[\u00a0\u2007\u202f]/, "that is a no-break space: type an ordinary one"],
  [/^[\u2000-\u200f\u2060\u3000\ufeff]/, "that is an invisible or unusual space: type an ordinary one"],
  [/^[“”„‘’]/, 'that is a typographic quote: use a straight "'],
  [/^[–—−]/, "that is a typographic dash: use a plain -"],
  [/^[\udc80-\udcff]/, "save the template as UTF-8"],
  [/^'/, "text goes in double quotes"],
  [/^(?:end(?:if|for|range|with|define)|fi|done)\b/, "every block ends with a plain end"],
  [/^(?:elif|elsif|elseif)\b/, "write else if"],
  [/^(?:for|foreach|each)\b/, "loops are written with range"],
  [/^(?:include|required|tpl|toYaml|fromYaml|lookup)\b/, "Helm has that function, but Sprig does not"],
  [/^(?:null|None)\b/, "write nil"],
  [/^define\b/, "define must stand outside every other block"],
  [/^Env\b/, "write .Env, with a dot"],
  [/^\$?[A-Z][A-Z\d_]*\b/, "variables of the environment are written .Env.NAME"],
  [/^(?:==|=?=?[<>]|!=|&&|\||!|= ?=)/, "comparisons and logic are functions, as in: if and (eq $a 1) (not $b)"],
  [/^[-+*%] /, "arithmetic is done by functions, as in: add 1 2"],
  [/^\/\*/, "a comment must touch both delimiters, or their trim marks"],
  [/^\[/, 'look items up with index, as in: index .Env "NAME"'],
  [/^-[a-zA-Z]/, 'a key with a dash needs index, as in: index .Env "a-b"; a trim mark needs a space beside it'],
  [/^\{/, "actions do not nest: use parentheses, or other delimiters with -delims"],
  [/^\}(?!\})/, "the closing delimiter is incomplete"],
  [/^=/, "put spaces around ="],
  [/^[,(]/, 'arguments are separated by spaces, as in: printf "%d" (len $a)'],
  [/^\d+(?:\.\d+\.|[g-wyzG-WYZ])/, "text goes in double quotes"],
];

export function hintFor(error: TemplateError, functionNames: Iterable<string>): string | undefined {
  if (error.openedAt !== undefined || /the limit of|too deeply|comment/.test(error.message)) return undefined;
  const text = toText(error.source!.text.slice(error.at, error.at + LOOK_AHEAD_BYTES));
  const hint = HINTS.find(([pattern]) => pattern.test(text))?.[1];
  const { unknownFunction } = error;
  if (hint || !unknownFunction) return hint;
  const candidate = nearest(unknownFunction, functionNames);
  return candidate && `did you mean ${candidate}?`;
}
