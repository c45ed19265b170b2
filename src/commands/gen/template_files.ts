import { isSameBytes } from "../../docker/destination.ts";
import { isStream } from "../../files/paths.ts";
import { readBytes, readBytesUntil } from "../../files/read.ts";
import { genGroups } from "../../template/functions/gen/mod.ts";
import { dockerGenSprigGroups } from "../../template/functions/sprig/mod.ts";
import { compileTemplate, type Template, type TemplateSource } from "../../template/template.ts";
import { MAX_FILE_BYTES } from "../../template/values/limits.ts";

const TEMPLATE = { what: "template", maxBytes: MAX_FILE_BYTES };

/** Reads the files now. The result gives the template, which it parses again only when their contents have changed. */
export function openTemplate(paths: readonly string[], signal: AbortSignal): () => Promise<Template> {
  let sources = paths.map((path): TemplateSource => ({ path, bytes: readBytesUntil(path, TEMPLATE, signal) }));
  let template: Template | undefined;
  return async () => {
    const old = sources;
    // A file's time and size can stay the same through an edit. A pipe can be read only once.
    sources = old.map(({ path, bytes }) => ({ path, bytes: isStream(path) ? bytes : readBytes(path, TEMPLATE) }));
    if (sources.some(({ bytes }, index) => !isSameBytes(bytes, old[index]!.bytes))) template = undefined;
    return template ??= await compileTemplate(sources, { functions: [...genGroups, ...dockerGenSprigGroups] });
  };
}
