// Constraints such as `>=1.2, <3 || ^4.x || 5 - 6.1`.
import type { ByteString } from "../../values/byte_string.ts";
import { FunctionError } from "../../values/function.ts";
import { checkTextSize, compareNumbers, compareVersions, IDENTIFIERS, parseVersion, type Version } from "./version.ts";

/** A version that may leave numbers open, as `1.2` and `1.x` do. Those are 0 here. */
interface Bound extends Version {
  /** How many numbers it gives, 0 to 3. */
  readonly given: number;
}

export interface Comparison {
  readonly operator: string;
  readonly bound: Bound;
}

type Test = (version: Version, bound: Bound) => boolean;

/** As in Go, a bar counts as a digit, so a range needs a space after `||`. */
const PATTERN = `v?[\\dxX*|]+(?:\\.[\\dxX*|]+){0,2}(?:-${IDENTIFIERS})?(?:\\+${IDENTIFIERS})?`;
const SPACE = "[ \\t\\n\\f\\r]";
const RANGE = new RegExp(`${SPACE}*(${PATTERN})${SPACE}+-${SPACE}+(${PATTERN})${SPACE}*`, "g");
const COMPARISON = new RegExp(
  `(?:^${SPACE}*|(?!^)(?:${SPACE}*,${SPACE}*|${SPACE}+))(?:(!=|[<>]=?|=[<>]?|~>?|\\^)${SPACE}*)?(${PATTERN})(?:${SPACE}+$)?`,
  "gy",
);

const atLeast: Test = (version, bound) => compareVersions(version, bound) >= 0;

/** The first `count` numbers must stay as they are. */
function within(count: number, version: Version, bound: Bound): boolean {
  return atLeast(version, bound) && compareNumbers(version, bound, count) === 0;
}

const tilde: Test = (version, bound) => {
  // Both * and ~0.0.0 admit everything.
  const isOpen = bound.given % 3 === 0 && !bound.numbers.some(Boolean);
  return within(isOpen ? 0 : Math.min(bound.given, 2), version, bound);
};

const caret: Test = (version, bound) => {
  const pinned = bound.numbers.findIndex((number, at) => number > 0n || at + 1 === bound.given);
  return within(pinned < 0 ? 3 : pinned + 1, version, bound);
};

const equal: Test = (version, bound) => bound.given < 3 ? tilde(version, bound) : compareVersions(version, bound) === 0;

const unequal: Test = (version, bound) => {
  if (bound.given % 3 === 0) return compareVersions(version, bound) !== 0;
  return compareNumbers(version, bound, bound.given) !== 0 ||
    (bound.given === 2 && version.prerelease !== bound.prerelease);
};

const above: Test = (version, bound) =>
  (bound.given % 3 === 0 ? compareVersions(version, bound) : compareNumbers(version, bound, bound.given)) > 0;

const atMost: Test = (version, bound) =>
  (bound.given === 3 ? compareVersions(version, bound) : compareNumbers(version, bound, bound.given || 2)) <= 0;

const TESTS: Readonly<Record<string, Test>> = {
  "=": equal,
  "!=": unequal,
  ">": above,
  "<": (version, bound) => !atLeast(version, bound),
  ">=": atLeast,
  "=>": atLeast,
  "<=": atMost,
  "=<": atMost,
  "~": tilde,
  "~>": tilde,
  "^": caret,
};

/** The alternatives. Each is a group of comparisons that must all hold. */
export function parseConstraint(text: ByteString): Comparison[][] {
  checkTextSize(text);
  return text.replace(RANGE, ">= $1, <= $2 ").split("||").map((group) => {
    const matches = Array.from(group.matchAll(COMPARISON));
    if (group === "" || matches.map(([whole]) => whole).join("") !== group) {
      throw new FunctionError("expected a constraint such as >=1.2, ^1.2.3 or 1.x");
    }
    return matches.map(([, operator = "=", pattern]) => ({ operator, bound: parseBound(pattern!) }));
  });
}

/** Whether pre-releases are admitted at all is for the caller to say. */
export function satisfies(version: Version, { operator, bound }: Comparison): boolean {
  return TESTS[operator]!(version, bound);
}

function parseBound(pattern: ByteString): Bound {
  const [, core, suffix] = /^v?([^-+]*)(.*)/.exec(pattern)!;
  const parts = core!.split(".");
  const wildcard = parts.findIndex((part) => /^[xX*]$/.test(part));
  const numbers = wildcard < 0 ? parts : parts.slice(0, wildcard);
  return { ...parseVersion((numbers.join(".") || "0") + suffix), given: numbers.length };
}
