// Sprig 3.3.0. This index is read on every start, so it imports nothing until a template names a function.
import type { FunctionGroup } from "../../values/function.ts";

const INTEGER_NAMES = "add add1 sub mul div mod max biggest min int int64 atoi toDecimal";
const VERSION_NAMES = "semver semverCompare";

export const sprigGroups: readonly FunctionGroup[] = [
  { names: "default empty coalesce all any ternary fail", load: () => import("./defaults.ts") },
  {
    names: `upper lower trim trimAll trimall trimPrefix trimSuffix contains hasPrefix hasSuffix quote squote cat indent
      nindent repeat replace plural substr trunc toString toStrings split splitn splitList join sortAlpha hello`,
    load: () => import("./strings.ts"),
  },
  { names: "title untitle swapcase camelcase snakecase kebabcase", load: () => import("./letter_case.ts") },
  { names: "abbrev abbrevboth initials nospace wrap wrapWith", load: () => import("./words.ts") },
  {
    names: `list tuple concat append push prepend first rest last initial reverse uniq without has compact slice chunk
      mustAppend mustPush mustPrepend mustFirst mustRest mustLast mustInitial mustReverse mustUniq mustWithout mustHas
      mustCompact mustSlice mustChunk`,
    load: () => import("./lists.ts"),
  },
  { names: "until untilStep seq", load: () => import("./sequences.ts") },
  { names: "dict get set unset hasKey pluck keys values pick omit dig", load: () => import("./dicts.ts") },
  {
    names: "merge mergeOverwrite deepCopy mustMerge mustMergeOverwrite mustDeepCopy",
    load: () => import("./merging.ts"),
  },
  { names: INTEGER_NAMES, load: () => import("./integers.ts") },
  { names: "float64 ceil floor round maxf minf", load: () => import("./floats.ts") },
  { names: "addf add1f subf mulf divf", load: () => import("./decimals.ts") },
  { names: "typeOf typeIs typeIsLike kindOf kindIs deepEqual", load: () => import("./reflection.ts") },
  {
    names: `regexMatch regexFind regexFindAll regexReplaceAll regexReplaceAllLiteral regexSplit regexQuoteMeta
      mustRegexMatch mustRegexFind mustRegexFindAll mustRegexReplaceAll mustRegexReplaceAllLiteral mustRegexSplit`,
    load: () => import("./regexes.ts"),
  },
  { names: "b64enc b64dec b32enc b32dec", load: () => import("./encodings.ts") },
  {
    names: "fromJson toJson toPrettyJson toRawJson mustFromJson mustToJson mustToPrettyJson mustToRawJson",
    load: () => import("./json.ts"),
  },
  { names: "sha1sum sha256sum sha512sum adler32sum", load: () => import("./checksums.ts") },
  {
    names: `now ago date dateInZone date_in_zone htmlDate htmlDateInZone dateModify date_modify mustDateModify
      must_date_modify toDate mustToDate unixEpoch duration durationRound`,
    load: () => import("./dates.ts"),
  },
  { names: "base dir clean ext isAbs osBase osDir osClean osExt osIsAbs", load: () => import("./paths.ts") },
  { names: "urlParse urlJoin", load: () => import("./urls.ts") },
  { names: "env expandenv getHostByName", load: () => import("./system.ts") },
  { names: VERSION_NAMES, load: () => import("./versions.ts") },
  {
    names: "randAlpha randAlphaNum randAscii randNumeric randBytes randInt shuffle uuidv4",
    load: () => import("./random.ts"),
  },
  { names: "bcrypt htpasswd", load: () => import("./password_hashes.ts") },
  { names: "derivePassword", load: () => import("./derived_passwords.ts") },
  { names: "encryptAES decryptAES", load: () => import("./aes.ts") },
  {
    names: `genPrivateKey buildCustomCert genCA genCAWithKey genSelfSignedCert genSelfSignedCertWithKey genSignedCert
      genSignedCertWithKey`,
    load: () => import("./certificates.ts"),
  },
];

/** docker-gen has the same Sprig, but older releases of the libraries that read numbers and versions for it. */
export const dockerGenSprigGroups: readonly FunctionGroup[] = [
  { names: INTEGER_NAMES, load: async () => ({ functions: (await import("./integers.ts")).dockerGenFunctions }) },
  { names: VERSION_NAMES, load: async () => ({ functions: (await import("./versions.ts")).dockerGenFunctions }) },
  ...sprigGroups,
];
