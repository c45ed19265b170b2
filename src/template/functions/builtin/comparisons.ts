import { deepEqual } from "../../values/deep_equal.ts";
import { fn, FunctionError, type FunctionTable, variadic } from "../../values/function.ts";
import type { GoType } from "../../values/types.ts";
import {
  ANY,
  Complex,
  Float,
  GoMap,
  integerOf,
  kindOf,
  Pointer,
  Slice,
  Struct,
  typeName,
  typeOf,
  type Value,
} from "../../values/value.ts";

// Go defines gt and ge as the opposites of le and lt, so both hold for NaN.
export const functions: FunctionTable = {
  eq: variadic([ANY], ANY, (value, others) => {
    if (others.length === 0) throw new FunctionError("there is nothing to compare with");
    return others.some((other) => equals(value, other));
  }),
  ne: fn([ANY, ANY], (left, right) => !equals(left, right)),
  lt: fn([ANY, ANY], isLess),
  le: fn([ANY, ANY], (left, right) => isLess(left, right) || equals(left, right)),
  gt: fn([ANY, ANY], (left, right) => !isLess(left, right) && !equals(left, right)),
  ge: fn([ANY, ANY], (left, right) => !isLess(left, right)),
};

function equals(left: Value, right: Value): boolean {
  if (typeof left === typeof right && typeof left !== "object") return left === right;
  if (left === null || right === null) return isNil(left) && isNil(right);
  const [leftInteger, rightInteger] = [integerOf(left), integerOf(right)];
  if (leftInteger !== undefined && rightInteger !== undefined) return BigInt(leftInteger) === BigInt(rightInteger);
  if (kindOf(left) !== kindOf(right)) throw incompatible(left, right);
  if (isNil(left) || isNil(right)) return isNil(left) && isNil(right);
  if (!isComparable(typeOf(right)!)) {
    throw new FunctionError(`type ${typeName(right)} cannot be compared; try deepEqual`);
  }
  if (left instanceof Pointer) return left.target === (right as Pointer).target;
  return left instanceof Struct || left instanceof Float || left instanceof Complex
    ? deepEqual(left, right)
    : left === right;
}

function isLess(left: Value, right: Value): boolean {
  if (typeof left === "string" && typeof right === "string") return left < right;
  if (left instanceof Float && right instanceof Float) return left.value < right.value;
  const [leftInteger, rightInteger] = [integerOf(left), integerOf(right)];
  if (leftInteger === undefined || rightInteger === undefined) throw incompatible(left, right);
  return leftInteger < rightInteger;
}

function isNil(value: Value): boolean {
  if (value instanceof Pointer) return value.target === null;
  return value instanceof Slice || value instanceof GoMap ? value.isNil : value === null;
}

function isComparable({ kind, fields }: GoType): boolean {
  return kind !== "slice" && kind !== "map" && (fields?.values().every(isComparable) ?? true);
}

function incompatible(left: Value, right: Value): FunctionError {
  const kinds = `${kindOf(left)} ${kindOf(right)}`;
  const hint = /float/.test(kinds) && /int/.test(kinds)
    ? "; convert one with int or float64"
    : /string/.test(kinds) && /int/.test(kinds)
    ? "; convert the text with atoi"
    : "";
  return new FunctionError(`cannot compare ${typeName(left)} with ${typeName(right)}${hint}`);
}
