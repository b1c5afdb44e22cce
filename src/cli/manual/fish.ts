import type { Flag, ValueKind } from '../../options/declare.js';

const ACTIONS = {
  file: '-r -F',
  folder: "-x -a '(__fish_complete_directories)'",
  command: "-x -a '(__fish_complete_command)'",
};

export function fishCompletion(main: Flag[], verbs: Record<string, Flag[]>): string {
  const names = Object.keys(verbs).join(' ');
  const lines = [
    ...main.map((info) => lineFor(info, 'export')),
    ...Object.entries(verbs).flatMap(([verb, options]) => options.map((info) => lineFor(info, verb))),
  ];
  return `# Whether the cursor is in the export's command, in a verb's words, or in the export's own.
function __arctee_in
    set -l words (commandline -opc)
    set -l place export
    contains -- "$words[2]" ${names}; and set place $words[2]
    contains -- -- $words; and set place command
    test $place = $argv[1]
end

function __arctee_complete_command
    set -l words (commandline -opc)
    set -e words[1..(contains -i -- -- $words)]
    set -l line (string escape -- $words) (commandline -ct)
    complete -C "$line"
end

complete -c arctee -n 'test (count (commandline -opc)) = 1' -a '${names}'
complete -c arctee -n '__arctee_in command' -f -a '(__arctee_complete_command)'
${lines.join('\n')}
`;
}

function lineFor({ names, value, description }: Flag, place: string): string {
  const spellings = names.map((name) => (name.startsWith('--') ? `-l ${name.slice(2)}` : `-s ${name.slice(1)}`));
  const words = ['complete -c arctee', `-n '__arctee_in ${place}'`, ...spellings, ...(value ? [action(value)] : [])];
  return `${words.join(' ')} -d '${description.replace(/['\\]/g, '\\$&')}'`;
}

function action({ complete }: ValueKind<unknown>): string {
  if (complete === undefined) return '-x';
  return typeof complete === 'string' ? ACTIONS[complete] : `-x -a '${complete().join(' ')}'`;
}
