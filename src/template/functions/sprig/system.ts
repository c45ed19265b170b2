import type { ByteString } from "../../values/byte_string.ts";
import { fn, FunctionError, type FunctionTable, type Host } from "../../values/function.ts";
import { checkStringSize } from "../../values/limits.ts";
import { STRING } from "../../values/value.ts";
import { scannable } from "./scan_limit.ts";

/** `$NAME`, a shell's special such as `$1` or `$$`, or an opening `${`. */
const REFERENCE = /\$([*#$@!?\d{-]|\w+)/g;

export const functions: FunctionTable = {
  env: fn([STRING], (name, { host }) => host.variables.get(name) ?? ""),
  expandenv: fn([STRING], (text, { host }) => expand(scannable(text), host)),
  getHostByName: fn([STRING], (name, { host }) => {
    const addresses = host.lookUpHost(name);
    if (addresses.length === 0) throw new FunctionError("the host has no address");
    return addresses[Math.floor(Math.random() * addresses.length)];
  }),
};

/** A `${` that is never closed is dropped. */
function expand(text: ByteString, { variables }: Host): ByteString {
  const lastBrace = text.lastIndexOf("}");
  let expanded = "";
  let done = REFERENCE.lastIndex = 0;
  for (let match; (match = REFERENCE.exec(text)); REFERENCE.lastIndex = done) {
    expanded += text.slice(done, match.index);
    done = REFERENCE.lastIndex;
    let name = match[1]!;
    if (name === "{") {
      if (done > lastBrace) continue;
      name = text.slice(done, text.indexOf("}", done));
      done += name.length + 1;
    }
    expanded += variables.get(name) ?? "";
    checkStringSize(expanded.length);
  }
  return expanded + text.slice(done);
}
