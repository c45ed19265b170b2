import { isSameBytes } from "../../docker/destination.ts";
import { isStream } from "../../files/paths.ts";
import { readBytes } from "../../files/read.ts";
import { genGroups } from "../../template/functions/gen/mod.ts";
import { dockerGenSprigGroups } from "../../template/functions/sprig/mod.ts";
import { compileTemplate, type Template, type TemplateSource } from "../../template/template.ts";
import { MAX_FILE_BYTES } from "../../template/values/limits.ts";

/** A template's files, parsed again only when their contents change. */
export class TemplateFiles {
  #sources: readonly TemplateSource[];
  #template: Template | undefined;
  /** Pipes can be read only once. */
  readonly #streams: ReadonlySet<string>;

  constructor(paths: readonly string[]) {
    this.#streams = new Set(paths.filter(isStream));
    this.#sources = paths.map(readSource);
  }

  /** It compares contents, since a file's time and size can stay the same through an edit. */
  async compiled(): Promise<Template> {
    const sources = this.#sources.map((old) => this.#streams.has(old.path) ? old : readSource(old.path));
    if (sources.some(({ bytes }, index) => !isSameBytes(bytes, this.#sources[index]!.bytes))) {
      this.#template = undefined;
    }
    this.#sources = sources;
    return this.#template ??= await compileTemplate(sources, { functions: [...genGroups, ...dockerGenSprigGroups] });
  }
}

function readSource(path: string): TemplateSource {
  return { path, bytes: readBytes(path, { what: "template", maxBytes: MAX_FILE_BYTES }) };
}
