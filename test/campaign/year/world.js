// The real side of a story: a folder, the job's programs, and the library that runs in it.
import { execFileSync, spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { generateIdentity, identityToRecipient } from 'age-encryption';
import { atTime, onFullDisk } from './machine.js';
import { DAY } from './story.js';

const SECRET = await generateIdentity();
const RECIPIENT = await identityToRecipient(SECRET);

/** The job's command. Each script in this file gets the world's root folder as $0, and the night's mishap as $1. */
const DUMP = `
  [ -n "$2" ] && exec >"$2"
  case $1 in
    'the command fails') head -c 500 "$0/data"; exit 3 ;;
    'the first try fails') [ -e "$0/notes/tried" ] || { : >"$0/notes/tried"; head -c 500 "$0/data"; exit 3; } ;;
    'killed in the command') head -c 5000 "$0/data"; kill -9 $PPID; exit ;;
  esac
  exec cat "$0/data"`;
/** The upload command. It records which files a copy of the whole folder would include. */
const UPLOAD = `
  case $1 in
    'the remote is down') exit 7 ;;
    'killed in the upload') kill -9 $PPID; exit 1 ;;
  esac
  exec find "$0/exports" -type f >"$0/notes/uploaded"`;

const GUARDS = {
  minSize: { minSize: 100 },
  validate: { validate: 'json' },
  check: { check: ['grep', '-q', 'items'] },
  maxShrink: { maxShrink: 50 },
};

export class World {
  root = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), 'arctee-year-')));
  folder = join(this.root, 'exports');
  reportPath = join(this.folder, 'report.json');
  linkPath = join(this.folder, 'latest');
  #identity = join(this.root, 'identity');
  #notes = join(this.root, 'notes');

  /** `library` is the module, and `libraryPath` where it was loaded from. */
  constructor(library, libraryPath) {
    this.library = library;
    this.libraryPath = libraryPath;
    fs.mkdirSync(this.folder);
    fs.writeFileSync(this.#identity, SECRET);
  }

  templateOf({ name, extension, encrypts }) {
    return join(this.folder, name + extension + (encrypts ? '.age' : ''));
  }

  /** Runs the job once. Returns its outcome (undefined if it was killed), and what the upload and hooks recorded. */
  async run(night, data) {
    fs.rmSync(this.#notes, { recursive: true, force: true });
    fs.mkdirSync(this.#notes);
    fs.writeFileSync(join(this.root, 'data'), data);
    const outcome = await this.#call(night, 'runExport', this.#optionsOf(night.job, night.mishap ?? ''));
    const note = (name) => readIfThere(join(this.#notes, name));
    const uploaded = note('uploaded')?.split('\n').filter(Boolean);
    return { outcome, uploaded, hooks: { success: note('success'), failure: note('failure') } };
  }

  /** Runs compact. Returns its outcome, or undefined if it was killed. */
  compact(night) {
    const { job } = night;
    return this.#call(night, 'compactExports', this.templateOf(job), { olderThan: job.compactsAfterDays * DAY });
  }

  /** Returns the hash of each regular file below the folder, by its path. The folder of bundles is left out. */
  listFiles() {
    return hashFiles(this.folder, (path) => !path.includes('/compacted/'));
  }

  listBundles() {
    return hashFiles(this.folder, (path) => /\/compacted\/.*\.tar\.zst$/.test(path));
  }

  membersOf(bundle) {
    const names = execFileSync('tar', ['t'], { input: execFileSync('zstd', ['-dc', bundle]), encoding: 'utf8' });
    return names.trim().split('\n').slice(1);
  }

  readReport() {
    const text = readIfThere(this.reportPath);
    return text && JSON.parse(text);
  }

  async restore(path) {
    const bytes = await buffer(this.library.readExport(path, { identity: this.#identity }));
    return bytes.toString();
  }

  async restoreAt(template, at, now) {
    const options = { identity: this.#identity, at: new Date(at).toISOString() };
    const bytes = await atTime(now, () => buffer(this.library.readExport(template, options)));
    return bytes.toString();
  }

  status(now, place = this.folder) {
    return atTime(now, () => this.library.getStatus(place));
  }

  close() {
    fs.rmSync(this.root, { recursive: true });
  }

  /** Calls a function of the library, at that night's time and with its mishap. */
  #call({ now, mishap = '', flush }, name, ...args) {
    const run = () => atTime(now, () => this.library[name](...args));
    if (mishap === 'the disk is full') return onFullDisk(run);
    if (!mishap.startsWith('killed')) return run();
    const order = { library: this.libraryPath, name, args, now, ...(mishap === 'killed at a flush' && { flush }) };
    const script = join(import.meta.dirname, 'doomed-run.js');
    const { signal, stdout } = spawnSync(process.execPath, [script, JSON.stringify(order)], { encoding: 'utf8' });
    return signal === 'SIGKILL' ? undefined : JSON.parse(stdout);
  }

  #optionsOf(job, mishap) {
    const script = (text, ...more) => ['sh', '-c', text, this.root, mishap, ...more];
    const hook = (name) => script(`exec cat >"$0/notes/${name}"`);
    const { viaFile, retries, skipUnchanged, checksum, lock, keepLast, keepDaily, keepWeekly, keepMonthly } = job;
    return {
      ...{ viaFile, retries, skipUnchanged, checksum, lock, keepLast, keepDaily, keepWeekly, keepMonthly },
      path: this.templateOf(job),
      command: script(DUMP, viaFile ? '<output>' : ''),
      retryDelay: 0,
      ...GUARDS[job.guard],
      ...(job.encrypts && { recipient: RECIPIENT, identity: this.#identity }),
      ...(job.everyHours && { every: (job.everyHours * DAY) / 24 }),
      ...(job.keepWithinDays && { keepWithin: job.keepWithinDays * DAY }),
      ...(job.link && { latestLink: this.linkPath }),
      ...(job.report && { report: this.reportPath }),
      ...(job.upload && { upload: script(UPLOAD) }),
      ...(job.hooks && { onSuccess: hook('success'), onFailure: hook('failure') }),
    };
  }
}

function hashFiles(folder, isWanted) {
  const entries = fs.readdirSync(folder, { recursive: true, withFileTypes: true });
  const paths = entries.filter((entry) => entry.isFile()).map((entry) => join(entry.parentPath, entry.name));
  return new Map(paths.filter(isWanted).map((path) => [path, hashOf(fs.readFileSync(path))]));
}

export function hashOf(bytes) {
  return createHash('sha256').update(bytes).digest('hex');
}

function readIfThere(path) {
  return fs.existsSync(path) ? fs.readFileSync(path, 'utf8') : undefined;
}
