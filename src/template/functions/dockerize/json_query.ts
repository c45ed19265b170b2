import { decodeJson } from "../../go/json_decode.ts";
import { parseInt64 } from "../../go/parse_number.ts";
import type { ByteString } from "../../values/byte_string.ts";
import { fn, FunctionError, type FunctionTable } from "../../values/function.ts";
import type { GoFunction } from "../../values/types.ts";
import { GoMap, Slice, STRING, type Value } from "../../values/value.ts";

export const functions: FunctionTable = { jsonQuery: jsonQuery(["."]) };

/**
 * In jwilder's dockerize only `\.` separates, by accident, and a plain dot is part of a key. Whatever works there
 * keeps its meaning; otherwise dots separate, as its manual says.
 */
export const jwilderFunctions: FunctionTable = { jsonQuery: jsonQuery(["\\.", "."]) };

function jsonQuery(separators: readonly string[]): GoFunction {
  return fn([STRING, STRING], (json, path) => {
    const document = decodeJson(json, { trailingCommas: true });
    if (path === ".") return document;
    let miss = "";
    for (const separator of separators) {
      const steps = splitPath(path, separator);
      let value: Value = document;
      const failed = steps.findIndex((step) => (value = follow(value, step)) === undefined);
      if (failed < 0) return value;
      miss = `step ${failed + 1} of ${steps.length} of the path finds nothing`;
    }
    throw new FunctionError(`${miss}; a path looks like services.[1].port`);
  });
}

/** Quotes of either kind protect what they enclose, and are dropped. */
function splitPath(path: ByteString, separator: string): ByteString[] {
  const steps = [""];
  for (const [piece, single, double] of path.matchAll(/'([^']*)'?|"([^"]*)"?|[^'"]+/g)) {
    const quoted = single ?? double;
    const [first, ...others] = quoted === undefined ? piece.split(separator) : [quoted];
    steps.push(steps.pop()! + first, ...others);
  }
  return steps;
}

function follow(value: Value, step: ByteString): Value {
  const index = /^\[(.+)\]$/s.exec(step)?.[1];
  if (index === undefined) return value instanceof GoMap ? value.entries.get(step) : undefined;
  return value instanceof Slice ? value.items[Number(parseInt64(index, 10))] : undefined;
}
