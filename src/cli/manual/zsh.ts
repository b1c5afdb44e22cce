import { quote } from 'shlex';
import type { Flag, ValueKind } from '../../options/declare.js';

const ACTIONS = { file: '_files', folder: '_files -/', command: '_command_names -e' };

export function zshCompletion(main: Flag[], verbs: Record<string, Flag[]>): string {
  const branches = Object.entries(verbs).map(
    ([name, options]) => `    ${name})
      shift words; ((CURRENT--))
      ${argumentsOf(options, "'*:file:_files'")} ;;
`,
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

function argumentsOf(options: Flag[], operands: string): string {
  const specs = options.flatMap((info) => info.names.map((name) => quote(specOf(name, info))));
  return ['_arguments -s', ...specs, operands].join(' \\\n        ');
}

function specOf(name: string, { value, description }: Flag): string {
  if (!value) return `${name}[${description}]`;
  const joiner = name.startsWith('--') ? '=' : '+';
  return `${name}${joiner}[${description}]:${value.name}:${action(value)}`;
}

function action({ complete }: ValueKind<unknown>): string {
  if (complete === undefined) return ' ';
  return typeof complete === 'string' ? ACTIONS[complete] : `(${complete().join(' ')})`;
}
