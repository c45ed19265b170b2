// On Linux, the `os` forms are the same functions.
import type { ByteString } from "../../values/byte_string.ts";
import { fn, type FunctionTable } from "../../values/function.ts";
import { STRING } from "../../values/value.ts";
import { scannable } from "./scan_limit.ts";

const base = fn([STRING], (path) => scannable(path).split("/").findLast(Boolean) ?? (path ? "/" : "."));
const dir = fn([STRING], (path) => cleanPath(path.slice(0, path.lastIndexOf("/") + 1)));
const clean = fn([STRING], cleanPath);
const isAbs = fn([STRING], (path) => path.startsWith("/"));
const ext = fn([STRING], (path) => {
  const dot = path.lastIndexOf(".");
  return dot > path.lastIndexOf("/") ? path.slice(dot) : "";
});

export const functions: FunctionTable = {
  base,
  dir,
  clean,
  ext,
  isAbs,
  osBase: base,
  osDir: dir,
  osClean: clean,
  osExt: ext,
  osIsAbs: isAbs,
};

function cleanPath(path: ByteString): ByteString {
  const root = path.startsWith("/") ? "/" : "";
  const names: ByteString[] = [];
  for (const name of scannable(path).split("/")) {
    if (name === "" || name === ".") continue;
    if (name === ".." && (root || (names.at(-1) ?? "..") !== "..")) names.pop();
    else names.push(name);
  }
  return root + names.join("/") || ".";
}
