// Semantic versions, read leniently: a leading v is allowed, and missing numbers are 0.
import type { ByteString } from "../../values/byte_string.ts";
import { FunctionError } from "../../values/function.ts";
import { LimitError } from "../../values/limits.ts";

export interface Version {
  readonly numbers: readonly [major: bigint, minor: bigint, patch: bigint];
  readonly prerelease: ByteString;
  readonly metadata: ByteString;
}

export const IDENTIFIERS = "[\\dA-Za-z-]+(?:\\.[\\dA-Za-z-]+)*";
const VERSION = new RegExp(`^v?(\\d+)(?:\\.(\\d+))?(?:\\.(\\d+))?(?:-(${IDENTIFIERS}))?(?:\\+(${IDENTIFIERS}))?$`);
const PADDED_NUMBER = /(?:^|\.)0\d+(?:\.|$)/;
const MAX_TEXT_BYTES = 1024;
const NUMBER_BOUND = 2n ** 64n;

export function checkTextSize(text: ByteString): void {
  if (text.length > MAX_TEXT_BYTES) {
    throw new LimitError(`a version or constraint is longer than the limit of ${MAX_TEXT_BYTES} bytes`);
  }
}

export function parseVersion(text: ByteString): Version {
  checkTextSize(text);
  const [, major, minor = "0", patch = "0", prerelease = "", metadata = ""] = VERSION.exec(text) ?? [];
  if (major === undefined) throw new FunctionError("expected a version such as 1.2.3, v1.2 or 1.2.3-rc.1");
  if (PADDED_NUMBER.test(prerelease)) throw new FunctionError("a number in the pre-release part starts with 0");
  const numbers = [BigInt(major), BigInt(minor), BigInt(patch)] as const;
  if (numbers.some((number) => number >= NUMBER_BOUND)) throw new FunctionError("a number in the version is too large");
  return { numbers, prerelease, metadata };
}

export function formatVersion({ numbers, prerelease, metadata }: Version): ByteString {
  return numbers.join(".") + (prerelease && `-${prerelease}`) + (metadata && `+${metadata}`);
}

/** -1, 0 or 1. Metadata does not count. */
export function compareVersions(left: Version, right: Version): number {
  return compareNumbers(left, right, 3) || comparePrereleases(left.prerelease, right.prerelease);
}

/** By the first `count` numbers alone. */
export function compareNumbers(left: Version, right: Version, count: number): number {
  return left.numbers.slice(0, count).map((number, at) => order(number, right.numbers[at]!)).find(Boolean) ?? 0;
}

function comparePrereleases(left: ByteString, right: ByteString): number {
  // A release comes after all its pre-releases.
  if (left === "" || right === "") return order(right, left);
  const [lefts, rights] = [left.split("."), right.split(".")];
  const shared = lefts.slice(0, rights.length).map((identifier, at) => compareIdentifiers(identifier, rights[at]!));
  return shared.find(Boolean) ?? order(lefts.length, rights.length);
}

/** Numbers come before words. */
function compareIdentifiers(left: ByteString, right: ByteString): number {
  const isNumber = (identifier: ByteString): boolean => /^\d+$/.test(identifier) && BigInt(identifier) < NUMBER_BOUND;
  if (isNumber(left) && isNumber(right)) return order(BigInt(left), BigInt(right));
  return order(isNumber(right), isNumber(left)) || order(left, right);
}

function order<Item>(left: Item, right: Item): number {
  return left < right ? -1 : left > right ? 1 : 0;
}
