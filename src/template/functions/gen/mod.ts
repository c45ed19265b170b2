// docker-gen's own functions. They come before Sprig's, and hide a few of them.
import type { FunctionGroup, FunctionTable } from "../../values/function.ts";

export const genGroups: readonly FunctionGroup[] = [
  {
    names: `where whereNot whereExist whereNotExist whereAny whereAll whereLabelExists whereLabelDoesNotExist
      groupBy groupByWithDefault groupByKeys groupByMulti groupByLabel groupByLabelWithDefault`,
    load: () => import("./queries.ts"),
  },
  { names: "whereLabelValueMatches", load: () => import("./label_patterns.ts") },
  {
    names: "sortStringsAsc sortStringsDesc sortObjectsByKeysAsc sortObjectsByKeysDesc",
    load: () => import("./sorting.ts"),
  },
  { names: "coalesce contains first intersect keys when", load: () => import("./collections.ts") },
  {
    names: "closest comment eval parseBool queryEscape replace split splitN toLower toUpper",
    load: () => import("./text.ts"),
  },
  { names: "dir include", load: () => import("./files.ts") },
  { names: "exists", load: () => import("../dockerize/common.ts") },
  { names: "mustBeOneOf mustBeInt mustBeIntInRange", load: () => import("./validation.ts") },
  { names: "nginxQuote nginxMustParseHSTS", load: () => import("./nginx.ts") },
  { names: "fromYaml mustFromYaml", load: () => import("./from_yaml.ts") },
  { names: "toYaml mustToYaml", load: () => import("./to_yaml.ts") },
  aliases({ json: "mustToJson", parseJson: "mustFromJson" }, () => import("../sprig/json.ts")),
  aliases({ sha1: "sha1sum" }, () => import("../sprig/checksums.ts")),
  aliases({ sprigCoalesce: "coalesce" }, () => import("../sprig/defaults.ts")),
  aliases({ sprigDir: "dir" }, () => import("../sprig/paths.ts")),
  aliases(
    { sprigContains: "contains", sprigReplace: "replace", sprigSplit: "split", sprigSplitn: "splitn" },
    () => import("../sprig/strings.ts"),
  ),
];

function aliases(originals: Readonly<Record<string, string>>, load: FunctionGroup["load"]): FunctionGroup {
  return {
    names: Object.keys(originals).join(" "),
    async load(): Promise<{ functions: FunctionTable }> {
      const { functions } = await load();
      return { functions: Object.fromEntries(Object.entries(originals).map(([name, old]) => [name, functions[old]!])) };
    },
  };
}
