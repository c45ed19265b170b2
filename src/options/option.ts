import { SWITCH, type ValueType } from "./value_types.ts";

/** One row of the options table. `Value` is what `Settings.get` gives for it. */
export interface Option<Value = unknown> extends Details {
  /** The flag without its dashes. The variable and the YAML key follow from it. */
  readonly name: string;
  readonly type: ValueType<unknown>;
  /** Set for an option that may be given many times: what separates the values in a variable. */
  readonly separator?: RegExp;
  /** Makes the value out of the parsed texts, of which there may be none. */
  readonly collect: (values: unknown[]) => Value;
}

interface Details {
  readonly help: string;
  /** Stands for the value in help, such as `FILE`. Defaults to the type's. */
  readonly placeholder?: string;
  /** As a user would type it. */
  readonly default?: string;
  readonly aliases?: readonly string[];
  /** Never read from a variable or the config file. */
  readonly flagOnly?: boolean;
  /** Hides the secret part of a value wherever it is shown. */
  readonly redact?: (text: string) => string;
}

export interface OptionGroup {
  readonly title: string;
  readonly options: readonly Option[];
}

/** What a command accepts. Its help, reference page and completions come from this. */
export interface CommandSpec {
  /** As typed: `aep probe`. */
  readonly name: string;
  /** What follows the name in the usage line. */
  readonly usage: string;
  readonly summary: string;
  readonly groups: readonly OptionGroup[];
  /** Set for the entrypoint, which knows every variable and key, and so can tell a misspelt one. */
  readonly ownsEnvironment?: boolean;
}

export function option<T>(name: string, type: ValueType<T>, details: Details & { default: string }): Option<T>;
export function option<T>(name: string, type: ValueType<T>, details: Details): Option<T | undefined>;
export function option<T>(name: string, type: ValueType<T>, details: Details): Option<T | undefined> {
  return { name, type, collect: (values) => values.at(-1) as T | undefined, ...details };
}

export function toggle(name: string, help: string, details: Partial<Details> = {}): Option<boolean> {
  return option(name, SWITCH, { ...details, help, default: "false" });
}

export function repeated<T>(name: string, type: ValueType<T>, details: Details & { separator: RegExp }): Option<T[]> {
  return { name, type, collect: (values) => values as T[], ...details };
}

export function group(title: string, options: Readonly<Record<string, Option>> | readonly Option[]): OptionGroup {
  return { title, options: Object.values(options) };
}

/** The same options, for a command that takes them from its command line alone. */
export function flagsOnly({ title, options }: OptionGroup): OptionGroup {
  return { title, options: options.map((option) => ({ ...option, flagOnly: true })) };
}

export function optionsOf(command: CommandSpec): Option[] {
  return command.groups.flatMap(({ options }) => options);
}

/** By name and by alias. */
export function optionsByName(command: CommandSpec): Map<string, Option> {
  const byName = new Map<string, Option>();
  for (const option of optionsOf(command)) {
    byName.set(option.name, option);
    for (const alias of option.aliases ?? []) byName.set(alias, option);
  }
  return byName;
}

/** `--command-args` is `AEP_COMMAND_ARGS`. */
export function variableName(optionName: string, prefix: string): string {
  return prefix + optionName.toUpperCase().replaceAll("-", "_");
}
