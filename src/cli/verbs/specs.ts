import { DURATION, FORMAT, HELP, KEEP, SIZE, text, TUNING, type CommandSpec, type Values } from '../spec.js';

export interface VerbSpec extends CommandSpec {
  /** The fewest and the most. */
  operands: [number, number];
}

const JSON_OPTION = { help: 'Print a JSON array' };

export const VERBS = {
  cat: {
    usage: 'arctee cat FILE... [--member NAME]',
    summary: 'Decompress to stdout.',
    details: 'A template as FILE means its newest export. The format is told by content.',
    operands: [1, Infinity],
    options: { member: { value: text('NAME'), help: 'The member to print from an archive' }, help: HELP },
    examples: [
      "arctee cat '/exports/<utcnow>.json.zst' | jq length",
      'arctee cat site.tar.gz --member site/index.html',
    ],
  },
  history: {
    usage: 'arctee history TEMPLATE [--json]',
    summary: "List a template's exports, oldest first.",
    operands: [1, 1],
    options: { json: JSON_OPTION, help: HELP },
    examples: ["arctee history '/exports/<utcnow>.json.zst'"],
  },
  verify: {
    usage: 'arctee verify FILE... [--all] [--max-age D]',
    summary: 'Decode files in full and check any FILE.sha256.',
    details: 'A template as FILE means its newest export. Silent under cron if all is well.',
    operands: [1, Infinity],
    options: {
      all: { help: 'Check every export of a template' },
      maxAge: { value: DURATION, help: 'Fail if the newest is older than D, such as 2d' },
      verbose: { aliases: ['-v'], help: 'Name each good file, and always sum up' },
      help: HELP,
    },
    examples: ["arctee verify '/exports/<utcnow>.json.zst' --max-age 26h"],
  },
  diff: {
    usage: 'arctee diff A B\n       arctee diff TEMPLATE',
    summary: "Show a unified diff of two files' contents, or of a template's newest two.",
    details: 'Archives are compared member by member. Exit: 0 same, 1 different, 2 trouble.',
    operands: [1, 2],
    options: { help: HELP },
    examples: ["arctee diff '/exports/<utcnow>.json.zst'", 'arctee diff old.sql.gz new.sql.zst'],
  },
  repack: {
    usage: 'arctee repack FILE... --to FORMAT [--remove]',
    summary: 'Write files again in another format, beside themselves and never over a file.',
    operands: [1, Infinity],
    options: {
      to: { value: FORMAT, help: 'zstd, xz, zip, tar.zst, none, ...' },
      remove: { help: 'Delete the source once the copy decodes the same' },
      ...TUNING,
      help: HELP,
    },
    examples: ['arctee repack /exports/*.json.gz --to zstd --remove'],
  },
  prune: {
    usage: 'arctee prune TEMPLATE --keep-... [--dry-run]',
    summary: "Delete the template's exports that no rule keeps.",
    operands: [1, 1],
    options: { ...KEEP, dryRun: { help: 'Say what would be kept and deleted' }, help: HELP },
    examples: ["arctee prune '/exports/<utcnow>.json.zst' --keep-daily 7 --dry-run"],
  },
  list: {
    usage: 'arctee list ARCHIVE [--json]',
    summary: "List an archive's members.",
    operands: [1, 1],
    options: { json: JSON_OPTION, help: HELP },
    examples: ['arctee list takeout.zip'],
  },
  extract: {
    usage: 'arctee extract ARCHIVE... [--to DIR] [--subdir] [--remove]',
    summary: 'Unpack archives: each one whole or not at all, and never over anything.',
    details: 'One top-level entry lands directly. Several get a folder named for the archive.',
    operands: [1, Infinity],
    options: {
      to: { value: text('DIR', 'folder'), help: 'Unpack into DIR (here)' },
      subdir: { help: 'Always make a folder named for the archive' },
      remove: { help: 'Delete each archive that was extracted whole' },
      maxSize: { value: SIZE, help: "Stop past SIZE (the disk's free space)" },
      help: HELP,
    },
    examples: ['arctee extract ~/Downloads/*.zip --to ~/inbox', "arctee extract '/exports/site-<utcnow>.tar.zst'"],
  },
  formats: {
    usage: 'arctee formats',
    summary: 'List the formats, their extensions and levels, and the engines found here.',
    operands: [0, 0],
    options: { help: HELP },
    examples: ['arctee formats'],
  },
} satisfies Record<string, VerbSpec>;

export type VerbName = keyof typeof VERBS;

export type VerbValues<Name extends VerbName> = Values<(typeof VERBS)[Name]['options']>;
