import { type CommandSpec, type Option, optionsOf } from "./option.ts";

export function renderCompletions(
  shell: "bash" | "zsh",
  main: CommandSpec,
  subcommands: readonly CommandSpec[],
): string {
  return (shell === "bash" ? forBash : forZsh)(main, subcommands);
}

function forBash(main: CommandSpec, subcommands: readonly CommandSpec[]): string {
  function branch(pattern: string, command: CommandSpec): string {
    const options = optionsOf(command);
    const choices = options.filter(({ type }) => type.choices)
      .map(({ name, type }) => `        -${name} | --${name}) words="${type.choices!.join(" ")}" ;;\n`);
    const valued = options.filter(({ type }) => type.placeholder && !type.choices).map(({ name }) =>
      `-${name} | --${name}`
    );
    return `    ${pattern})
      case $previous in
${choices.join("")}        ${valued.join(" | ")}) return ;;
        *) [[ $current == -* ]] && words="${options.map(({ name }) => `--${name}`).join(" ")}" ;;
      esac ;;
`;
  }
  return `_aep() {
  local current=\${COMP_WORDS[COMP_CWORD]} previous=\${COMP_WORDS[COMP_CWORD - 1]} words=
  ((COMP_CWORD == 1)) && words="${subcommands.map(wordOf).join(" ")}"
  case \${COMP_WORDS[1]} in
${subcommands.map((command) => branch(wordOf(command), command)).join("")}${branch("*", main)}  esac
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
}
complete -o default -F _aep aep
`;
}

function forZsh(main: CommandSpec, subcommands: readonly CommandSpec[]): string {
  const specs = (command: CommandSpec): string => optionsOf(command).map(zshSpec).join(" \\\n        ");
  const branches = subcommands.map((command) =>
    `    ${wordOf(command)})
      shift words && ((CURRENT--))
      _arguments -S ${specs(command)} '*:argument:_files' ;;
`
  );
  return `#compdef aep
_aep() {
  ((CURRENT == 2)) && compadd ${subcommands.map(wordOf).join(" ")}
  case $words[2] in
${branches.join("")}    *)
      _arguments -S ${specs(main)} '*::command:_normal' ;;
  esac
}
if [[ $funcstack[1] == _aep ]]; then _aep "$@"; else compdef _aep aep; fi
`;
}

function zshSpec({ name, help, type, separator }: Option): string {
  const action = type.choices ? `(${type.choices.join(" ")})` : type.placeholder === "FILE" ? "_files" : " ";
  const summary = help.replace(/[[\]:\\]/g, "\\$&").replaceAll("'", `'\\''`);
  return `'${separator ? "*" : ""}--${name}[${summary}]${type.placeholder ? `:value:${action}` : ""}'`;
}

/** `aep probe` is asked for by the word `probe`. */
function wordOf({ name }: CommandSpec): string {
  return name.split(" ").at(-1)!;
}
