import { byteSlice } from "../../go/byte_slice.ts";
import type { ByteString } from "../../values/byte_string.ts";
import { fn, FunctionError, type FunctionTable, method } from "../../values/function.ts";
import { defineMethods, type GoFunction } from "../../values/types.ts";
import { Integer, Pointer, pointerType, STRING, Struct, structType, UINT64, type Value } from "../../values/value.ts";
import { compareVersions, formatVersion, parseVersion, type Version } from "./version.ts";
import { type Comparison, parseConstraint, satisfies } from "./version_constraint.ts";

interface Fields {
  major: Integer;
  minor: Integer;
  patch: Integer;
  pre: ByteString;
  metadata: ByteString;
  original: ByteString;
}
type Self = Struct<Fields>;

const FIELDS = { major: UINT64, minor: UINT64, patch: UINT64, pre: STRING, metadata: STRING, original: STRING };
const VERSION = structType<Fields>("semver.Version", FIELDS);
/** What a method such as IncPatch gives has no address, so it lacks the methods that need a pointer. */
const CHANGED_VERSION = structType<Fields>(VERSION.name, FIELDS);
const VERSION_POINTER = pointerType(VERSION);

const namesPrerelease = ({ bound }: Comparison): boolean => bound.prerelease !== "";

/** One comparison that names a pre-release admits pre-releases to its whole group. */
export const functions: FunctionTable = versionFunctions((group) => group.some(namesPrerelease));

/** There, each comparison must name one, except a `!=` with all three numbers. */
export const dockerGenFunctions: FunctionTable = versionFunctions((group) =>
  group.every((each) => namesPrerelease(each) || (each.operator === "!=" && each.bound.given === 3))
);

function versionFunctions(admitsPrereleases: (group: readonly Comparison[]) => boolean): FunctionTable {
  return {
    semver: fn([STRING], (text) => new Pointer(VERSION_POINTER, new Struct(VERSION, fieldsOf(text)))),
    semverCompare: fn([STRING, STRING], (constraint, text) => {
      const groups = parseConstraint(constraint);
      const version = parseVersion(text);
      return groups.some((group) =>
        (version.prerelease === "" || admitsPrereleases(group)) && group.every((each) => satisfies(version, each))
      );
    }),
  };
}

function fieldsOf(original: ByteString): Fields {
  const { numbers, prerelease: pre, metadata } = parseVersion(original);
  const [major, minor, patch] = numbers.map((number) => new Integer(UINT64, number)) as [Integer, Integer, Integer];
  return { major, minor, patch, pre, metadata, original };
}

function versionOf({ data }: Self): Version {
  const numbers = [data.major.value, data.minor.value, data.patch.value] as const;
  return { numbers, prerelease: data.pre, metadata: data.metadata };
}

function textOf(self: Self): ByteString {
  return formatVersion(versionOf(self));
}

/** Writing the result out and reading it again checks the change. */
function changed(self: Self, change: Partial<Version>): Self {
  const prefix = self.data.original.startsWith("v") ? "v" : "";
  return new Struct(CHANGED_VERSION, fieldsOf(prefix + formatVersion({ ...versionOf(self), ...change })));
}

function increment(next: (version: Version) => Version["numbers"]): GoFunction {
  return method([], (self: Self) => changed(self, { numbers: next(versionOf(self)), prerelease: "", metadata: "" }));
}

function comparison(result: (order: number) => Value): GoFunction {
  return method([VERSION_POINTER], (self: Self, { target }) => {
    if (target === null) throw new FunctionError("the other version is nil");
    return result(compareVersions(versionOf(self), versionOf(target)));
  });
}

defineMethods(VERSION, {
  Major: method([], (self: Self) => self.data.major),
  Minor: method([], (self: Self) => self.data.minor),
  Patch: method([], (self: Self) => self.data.patch),
  Prerelease: method([], (self: Self) => self.data.pre),
  Metadata: method([], (self: Self) => self.data.metadata),
  IncMajor: increment(({ numbers: [major] }) => [major + 1n, 0n, 0n]),
  IncMinor: increment(({ numbers: [major, minor] }) => [major, minor + 1n, 0n]),
  // What follows a pre-release is its own release.
  IncPatch: increment(({ numbers: [major, minor, patch], prerelease }) => [major, minor, patch + BigInt(!prerelease)]),
  SetPrerelease: method([STRING], (self: Self, prerelease) => {
    if (prerelease.includes("+")) throw new FunctionError("a pre-release part cannot hold a +");
    return changed(self, { prerelease });
  }),
  SetMetadata: method([STRING], (self: Self, metadata) => changed(self, { metadata })),
  String: method([], textOf),
  Value: method([], textOf),
  MarshalText: method([], (self: Self) => byteSlice(textOf(self))),
  MarshalJSON: method([], (self: Self) => byteSlice(`"${textOf(self)}"`)),
});
CHANGED_VERSION.methods = VERSION.methods;

defineMethods(VERSION, {
  Original: method([], (self: Self) => self.data.original),
  Compare: comparison((order) => order),
  LessThan: comparison((order) => order < 0),
  LessThanEqual: comparison((order) => order <= 0),
  GreaterThan: comparison((order) => order > 0),
  GreaterThanEqual: comparison((order) => order >= 0),
  Equal: method(
    [VERSION_POINTER],
    (self: Self, { target }) => target !== null && compareVersions(versionOf(self), versionOf(target)) === 0,
  ),
}, "pointer");
