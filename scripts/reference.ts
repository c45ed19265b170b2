// The options reference, made from the table that the parser reads.
import { description, statedDefault, synopsis } from "../src/options/help.ts";
import { type CommandSpec, type Option, type OptionGroup, variableName } from "../src/options/option.ts";
import { ENTRYPOINT } from "../src/options/table/entrypoint.ts";
import { CONFIG } from "../src/options/table/general.ts";
import { SUBCOMMANDS } from "../src/options/table/subcommands.ts";
import { markdownTable } from "./markdown.ts";

export const REFERENCE_FILE: URL = new URL("../docs/options.md", import.meta.url);

const HEAD = `# Options

<!-- Written by scripts/reference from src/options/table. Edit the table. -->

[Configuration](configuration.md) says how flags, variables and the YAML file combine. An option that has a variable is also a YAML key.
`;

export function renderReference(): string {
  return [HEAD, ...[ENTRYPOINT, ...SUBCOMMANDS].flatMap(renderCommand)].join("\n");
}

function renderCommand({ name, usage, summary, groups }: CommandSpec): string[] {
  return [`## ${name}\n`, `\`${name} ${usage}\`\n`, `${prose(summary)}\n`, ...groups.flatMap(renderGroup)];
}

function renderGroup({ title, options }: OptionGroup): string[] {
  return [`### ${title}\n`, markdownTable([["Option", "Variable", "Default", "Meaning"], ...options.map(cells)])];
}

function cells(option: Option): string[] {
  const code = (text: string | undefined): string => text ? `\`${text}\`` : "";
  return [
    [synopsis(option), ...(option.aliases ?? []).map((alias) => `--${alias}`)].map(code).join(", "),
    option.flagOnly ? "" : code(variableName(option.name, CONFIG.envPrefix.default!)),
    code(statedDefault(option)),
    prose(description(option)),
  ];
}

/** Flags, and words that Markdown would take for its own, are set as code. */
function prose(text: string): string {
  return text.replace(/(?<!\S)(--?[a-z][\w=-]*|\S*[*_<{}]\S*?)(?=[.,;]?(?!\S))/g, "`$1`");
}

if (import.meta.main) Deno.writeTextFileSync(REFERENCE_FILE, renderReference());
