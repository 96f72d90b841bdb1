// Shell completions, from the tables that the command line itself uses. With no command, it is "play".
import { COMMANDS } from "../../appliance/cli/commands.ts";
import { commandsWith, type ListedOption, OPTION_LIST, optionsOf } from "./option_list.ts";

const NAMES: string[] = Object.keys(COMMANDS);

function spellings({ name, short }: ListedOption): string[] {
  return short ? [`--${name}`, `-${short}`] : [`--${name}`];
}

export function bashCompletion(): string {
  const values = OPTION_LIST.filter(({ value }) => value).map((option) =>
    `    ${spellings(option).join("|")}) words='${option.choices.join(" ")}' paths=${option.takesPath} ;;`
  );
  const options = NAMES.map((command) =>
    `        ${command}) words='${optionsOf(command).map(({ name }) => `--${name}`).join(" ")}' ;;`
  );
  return `_yagi() {
  local current=$2 previous=$3 command= word words= paths=true
  # bash splits --option=value at the sign.
  [[ $previous == = ]] && previous=\${COMP_WORDS[COMP_CWORD - 2]}
  for word in "\${COMP_WORDS[@]:1:COMP_CWORD-1}"; do
    case $word in ${NAMES.join("|")}) command=\${command:-$word} ;; esac
  done
  case $previous in
${values.join("\n")}
    *)
      if [[ $current == -* ]]; then case \${command:-play} in
${options.join("\n")}
      esac; elif [[ ! $command ]]; then words='${NAMES.join(" ")}'; fi ;;
  esac
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
  if $paths; then compopt -o default 2>/dev/null; fi
}
complete -F _yagi yagi
`;
}

function zshQuote(text: string): string {
  return `'${text.replaceAll("'", "'\\''")}'`;
}

function zshOption(option: ListedOption): string[] {
  const { help, value, choices, takesPath } = option;
  const action = takesPath ? "_files" : choices.length ? `(${choices.join(" ")})` : " ";
  return spellings(option).map((spelling) => {
    const joiner = !value ? "" : spelling.startsWith("--") ? "=" : "+";
    const argument = value ? `:${value.replaceAll(":", "\\:")}:${action}` : "";
    return zshQuote(`${spelling}${joiner}[${help.replace(/[[\]\\]/g, "\\$&")}]${argument}`);
  });
}

export function zshCompletion(): string {
  const commands = NAMES.map((name) => `  ${zshQuote(`${name}:${COMMANDS[name].help}`)}`);
  const options = NAMES.map((name) =>
    `  ${name}) options=(${optionsOf(name).flatMap(zshOption).join(" ")}) ;;`
  );
  return `#compdef yagi
local -a options commands=(
${commands.join("\n")}
)
local state line context command=\${\${words[2,CURRENT-1]}[(r)(${NAMES.join("|")})]}
local -A opt_args
case \${command:-play} in
${options.join("\n")}
esac
_arguments $options '*: :->word' && return
[[ $state == word ]] || return
[[ -n $command ]] || _describe command commands
_files
`;
}

function fishQuote(text: string): string {
  return `'${text.replace(/['\\]/g, "\\$&")}'`;
}

export function fishCompletion(): string {
  const seen = (names: string[]): string => `__fish_seen_subcommand_from ${names.join(" ")}`;
  const commands = NAMES.map((name) =>
    `-n 'not ${seen(NAMES)}' -a ${name} -d ${fishQuote(COMMANDS[name].help)}`
  );
  const options = OPTION_LIST.map(({ name, short, value, help, choices, takesPath }) => {
    const taking = commandsWith(name);
    const others = NAMES.filter((command) => !taking.includes(command));
    return [
      others.length && `-n '${taking.includes("play") ? `not ${seen(others)}` : seen(taking)}'`,
      `-l ${name}`,
      short && `-s ${short}`,
      value && (takesPath ? "-r" : "-x"),
      choices.length && `-a '${choices.join(" ")}'`,
      `-d ${fishQuote(help)}`,
    ].filter(Boolean).join(" ");
  });
  return [...commands, ...options].map((line) => `complete -c yagi ${line}\n`).join("");
}
