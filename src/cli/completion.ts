import { quote } from 'shlex';
import { spellingsOf } from './scan.js';
import type { CommandSpec, ValueKind } from './spec.js';

type Verbs = Record<string, CommandSpec>;

const BASH_ACTIONS = { file: '-f', folder: '-d', command: '-c' };
const ZSH_ACTIONS = { file: '_files', folder: '_files -/', command: '_command_names -e' };

export function bashCompletion(main: CommandSpec, verbs: Verbs): string {
  const branch = (pattern: string, { options }: CommandSpec): string => {
    const values = Object.entries(options).flatMap(([key, { value }]) =>
      value ? [`        ${spellingsOf(options, key).join('|')}) ${bashReply(value)}; return ;;\n`] : [],
    );
    const flags = Object.keys(options).flatMap((key) => spellingsOf(options, key));
    return `    ${pattern})\n      flags='${flags.join(' ')}'\n      case $previous in\n${values.join('')}      esac ;;\n`;
  };
  return `_arctee_offer() { local IFS=$'\\n'; COMPREPLY+=($(IFS=' '; compgen "$@" -- "$current")); }

_arctee() {
  local current=\${COMP_WORDS[COMP_CWORD]} previous=\${COMP_WORDS[COMP_CWORD-1]} flags at
  COMPREPLY=()
  for ((at = 1; at < COMP_CWORD; at++)); do
    [[ \${COMP_WORDS[at]} == -- ]] || continue
    if ((at + 1 == COMP_CWORD)); then _arctee_offer -c; else _arctee_offer -f; fi
    return
  done
  # bash splits --option=value into three words.
  [[ $current == = ]] && current=
  [[ $previous == = ]] && previous=\${COMP_WORDS[COMP_CWORD-2]}
  case \${COMP_WORDS[1]} in
${Object.entries(verbs)
  .map(([name, spec]) => branch(name, spec))
  .join('')}${branch('*', main)}  esac
  if [[ $current == -* ]]; then _arctee_offer -W "$flags"; return; fi
  ((COMP_CWORD == 1)) && _arctee_offer -W '${Object.keys(verbs).join(' ')}'
  _arctee_offer -f
}

complete -o filenames -F _arctee arctee
`;
}

export function zshCompletion(main: CommandSpec, verbs: Verbs): string {
  const argumentsOf = ({ options }: CommandSpec, operands: string): string => {
    const specs = Object.entries(options).flatMap(([key, { value, help }]) =>
      spellingsOf(options, key).map((name) => {
        const takes = value ? `:${value.name}:${zshAction(value)}` : '';
        return quote(`${name}${value ? (name.startsWith('--') ? '=' : '+') : ''}[${help}]${takes}`);
      }),
    );
    return ['_arguments -s', ...specs, operands].join(' \\\n        ');
  };
  const branches = Object.entries(verbs).map(
    ([name, spec]) =>
      `    ${name})\n      shift words; ((CURRENT--))\n      ${argumentsOf(spec, "'*:file:_files'")} ;;\n`,
  );
  return `#compdef arctee

_arctee() {
  local dashes=\${words[(i)--]}
  if ((dashes < CURRENT)); then
    shift dashes words; ((CURRENT -= dashes))
    _normal
    return
  fi
  ((CURRENT == 2)) && compadd ${Object.keys(verbs).join(' ')}
  case \${\${words[1,CURRENT-1]}[2]} in
${branches.join('')}    *)
      ${argumentsOf(main, "'*:path:_files'")} ;;
  esac
}

if [[ \${zsh_eval_context[-1]} == loadautofunc ]]; then _arctee "$@"; else compdef _arctee arctee; fi
`;
}

function bashReply({ complete }: ValueKind<unknown>): string {
  if (complete === undefined) return ':';
  return `_arctee_offer ${typeof complete === 'string' ? BASH_ACTIONS[complete] : `-W '${complete().join(' ')}'`}`;
}

function zshAction({ complete }: ValueKind<unknown>): string {
  if (complete === undefined) return ' ';
  return typeof complete === 'string' ? ZSH_ACTIONS[complete] : `(${complete().join(' ')})`;
}
