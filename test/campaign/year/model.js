// The model records what has happened, and predicts from the manual what must follow. It shares no code with arctee.
import { createHash } from 'node:crypto';
import { DAY } from './story.js';

const ITEMS = createHash('shake256', { outputLength: 12_000 }).digest('hex');
const ERROR_PAGE = `<html><title>401</title>${'<p>Your token has expired.</p>'.repeat(5)}</html>`;
const BAD_DATA = { nothing: '', '[]': '[]', 'an error page': ERROR_PAGE };

/** The bad data that each guard accepts. --max-shrink is not listed, because it depends on the previous export. */
const PASSES = { minSize: ['an error page'], validate: ['[]'], check: [] };

export class Model {
  /**
   * Every export so far: { path, template, ms, data, isGood, isPlain, hash, isUploaded, isDeleted, isMember }.
   * `isDeleted` means that the export's file is gone. The export may still be in a bundle (`isMember`).
   */
  exports = [];
  /** The hash of each bundle, by its path. */
  bundles = new Map();
  #version = 0;

  /** Returns what the command prints tonight. Good data changes little, and is at least 12 kB in any compression. */
  dataFor({ prints }) {
    if (prints in BAD_DATA) return BAD_DATA[prints];
    if (prints === 'new data') this.#version++;
    return JSON.stringify({ items: ITEMS, version: this.#version });
  }

  onDisk() {
    return this.exports.filter(({ isDeleted }) => !isDeleted);
  }

  /** Returns the template's exports that are files and are not dated in the future, newest first. */
  ranked(template, now) {
    const own = this.onDisk().filter((one) => one.template === template && one.ms <= now);
    return own.sort((a, b) => b.ms - a.ms);
  }

  /** Like `ranked`, but includes the exports in bundles. */
  history(template, now) {
    const own = this.exports.filter((one) => one.template === template && one.ms <= now);
    return own.filter((one) => !one.isDeleted || one.isMember).sort((a, b) => b.ms - a.ms);
  }

  /**
   * Returns the last good export of each template. Nothing on the disk shows that a clock was wrong, so the time that
   * the clock showed decides which export is the last.
   */
  lastGood() {
    const good = this.exports.filter(({ isGood }) => isGood).sort((a, b) => a.ms - b.ms);
    return [...new Map(good.map((one) => [one.template, one])).values()];
  }

  /** Returns the correct outcomes for a run that is not killed, each as `status exitCode`. */
  endingsFor(night, template, data, hasReport) {
    const { job, mishap, now } = night;
    const [newest] = this.ranked(template, now);
    const afterUpload = (status) => (job.upload && mishap === 'the remote is down' ? 'failed 69' : `${status} 0`);
    if (newest && now - newest.ms < (job.everyHours * DAY) / 24) {
      if (!job.upload || !hasReport) return ['skipped 0'];
      // An unnecessary upload does no harm.
      return newest.isUploaded ? ['skipped 0', afterUpload('unchanged')] : [afterUpload('unchanged')];
    }
    const stored = afterUpload(job.skipUnchanged && newest?.data === data ? 'unchanged' : 'written');
    const hasFailed = mishap === 'the command fails' || (mishap === 'the first try fails' && !job.retries);
    const endings = hasFailed ? ['failed 3'] : guardedEndings(night, newest, stored);
    if (mishap !== 'the disk is full') return endings;
    // An empty export needs no space, and a guard may reject the output before a write fails.
    return isGood(night) ? ['failed 125'] : ['failed 125', afterUpload('written'), ...endings];
  }
}

export function isGood({ prints }) {
  return !(prints in BAD_DATA);
}

function guardedEndings(night, newest, stored) {
  const { guard } = night.job;
  if (isGood(night) || !guard) return [stored];
  if (guard !== 'maxShrink') return PASSES[guard].includes(night.prints) ? [stored] : ['failed 65'];
  if (!newest) return [stored];
  // If both exports are tiny, the format decides whether the new file is less than half the size of the old file.
  return newest.isGood ? ['failed 65'] : [stored, 'failed 65'];
}
