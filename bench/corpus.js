// Generates the input from fixed seeds. It is kept between runs, since generating takes longer than measuring.
import { createCipheriv } from 'node:crypto';
import fs from 'node:fs';
import { seededRandom } from '../test/support/random.js';

export const MIB = 1024 * 1024;

/**
 * Yields records with ids, times, URLs and text whose words follow Zipf's law. zstd -3 compresses them 3.4 to 1 or so.
 */
export function* jsonLines(size) {
  const random = seededRandom(1);
  const between = (low, high) => low + Math.floor(random() * (high - low + 1));
  const letters = 'etaoinshrdlucmfwypvbgk';
  const words = Array.from({ length: 20_000 }, () =>
    Array.from({ length: between(2, 9) }, () => letters[between(0, letters.length - 1)]).join(''),
  );
  const word = () => words[Math.max(0, Math.round(0.56 * (words.length / 0.56) ** random()) - 1)];
  const hex = () => between(0, 0xffffff).toString(16).padStart(6, '0');
  for (let [id, written] = [1, 0]; written < size; id++) {
    const text = Array.from({ length: between(5, 40) }, word).join(' ');
    const line = `{"id": ${id}, "ts": ${1700000000 + id * 7 + between(0, 6)}, "user": "${word()}", "url": "https://example.org/${hex()}${hex()}", "score": ${between(0, 999)}, "text": "${text}"}\n`;
    written += line.length;
    yield line;
  }
}

export function* noise(size) {
  const cipher = createCipheriv('aes-128-ctr', Buffer.alloc(16), Buffer.alloc(16));
  for (let written = 0; written < size; written += MIB) yield cipher.update(Buffer.alloc(MIB));
}

export function ensureFile(path, pieces) {
  if (fs.existsSync(path)) return;
  const fd = fs.openSync(`${path}.part`, 'w');
  for (const piece of pieces) fs.writeFileSync(fd, piece);
  fs.closeSync(fd);
  fs.renameSync(`${path}.part`, path);
}

/** Writes 10,000 files of about 2 kB in 100 folders. */
export function writeSmallFiles(folder) {
  const lines = jsonLines(Infinity);
  for (let index = 0; index < 10_000; index++) {
    fs.mkdirSync(`${folder}/${index % 100}`, { recursive: true });
    fs.writeFileSync(
      `${folder}/${index % 100}/${index}.json`,
      Array.from({ length: 8 }, () => lines.next().value).join(''),
    );
  }
}

/** Writes a sparse file. It takes no disk space, but `status` does not count it as empty. */
function writeSparse(path) {
  fs.writeFileSync(path, '');
  fs.truncateSync(path, 20_000);
}

/** Writes hourly exports in 100 series. Half have names in arctee's style, and half in the style of shell scripts. */
export function ensureSeries(folder, count) {
  if (fs.existsSync(folder)) return;
  for (let job = 0; job < 100; job++) {
    fs.mkdirSync(`${folder}.part/${job}`, { recursive: true });
    for (let hours = 0; hours < count / 100; hours++) {
      const iso = new Date(Date.UTC(2025, 0, 1) - hours * 3600e3).toISOString().slice(0, 19);
      const stamp = job % 2 ? `${iso.replace(/[-:]/g, '')}Z` : iso.replace('T', '_');
      writeSparse(`${folder}.part/${job}/db-${stamp}.sql.zst`);
    }
  }
  fs.renameSync(`${folder}.part`, folder);
}

/** Writes `count` jobs into one folder, each with its report and three exports. */
export function ensureReports(folder, count, sample) {
  if (fs.existsSync(folder)) return;
  fs.mkdirSync(`${folder}.part`);
  const successes = Array.from({ length: 200 }, (_, day) => new Date(Date.UTC(2024, 0, day, 3)).toISOString());
  for (let job = 0; job < count; job++) {
    const template = `${folder}/job${job}-<utcnow>.json.zst`;
    const names = successes.slice(-3).map((time) => `job${job}-${time.slice(0, 19).replace(/[-:]/g, '')}Z.json.zst`);
    for (const name of names) writeSparse(`${folder}.part/${name}`);
    const report = {
      ...sample,
      template,
      path: `${folder}/${names.at(-1)}`,
      successes,
      lastSuccessAt: successes.at(-1),
    };
    fs.writeFileSync(`${folder}.part/job${job}.json`, JSON.stringify(report, null, 2));
  }
  fs.renameSync(`${folder}.part`, folder);
}
