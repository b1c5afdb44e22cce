import type { Flag, ValueKind } from '../../options/declare.js';

const ACTIONS = { file: '-f', folder: '-d', command: '-c' };

export function bashCompletion(main: Flag[], verbs: Record<string, Flag[]>): string {
  const branches = Object.entries({ ...verbs, '*': main }).map(([pattern, options]) => branch(pattern, options));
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
${branches.join('')}  esac
  if [[ $current == -* ]]; then _arctee_offer -W "$flags"; return; fi
  ((COMP_CWORD == 1)) && _arctee_offer -W '${Object.keys(verbs).join(' ')}'
  _arctee_offer -f
}

complete -o filenames -F _arctee arctee
`;
}

function branch(pattern: string, options: Flag[]): string {
  const flags = options.flatMap(({ names }) => names);
  const values = options.flatMap(({ names, value }) =>
    value ? `        ${names.join('|')}) ${reply(value)}; return ;;\n` : [],
  );
  return `    ${pattern})
      flags='${flags.join(' ')}'
      case $previous in
${values.join('')}      esac ;;
`;
}

function reply({ complete }: ValueKind<unknown>): string {
  if (complete === undefined) return ':';
  if (typeof complete === 'string') return `_arctee_offer ${ACTIONS[complete]}`;
  return `_arctee_offer -W '${complete().join(' ')}'`;
}
