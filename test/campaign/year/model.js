// The model: what has really happened, and what the manual says must follow. It shares no code with arctee.
import { createHash } from 'node:crypto';
import { DAY } from './story.js';

const ITEMS = createHash('shake256', { outputLength: 12_000 }).digest('hex');
const ERROR_PAGE = `<html><title>401</title>${'<p>Your token has expired.</p>'.repeat(5)}</html>`;
const BAD_DATA = { nothing: '', '[]': '[]', 'an error page': ERROR_PAGE };

/** What each guard lets through, besides good data. --max-shrink depends on the export before. */
const PASSES = { minSize: ['an error page'], validate: ['[]'], check: [] };

export class Model {
  /**
   * Every export there has been: { path, template, ms, data, isGood, isPlain, hash, isUploaded, isDeleted,
   * isMember }. `isDeleted` is about its file.
   */
  exports = [];
  /** The hash of each bundle, by its path. */
  bundles = new Map();
  #version = 0;

  /** What the command prints tonight. Good data stays at 12 kB however it is compressed, and changes little. */
  dataFor({ prints }) {
    if (prints in BAD_DATA) return BAD_DATA[prints];
    if (prints === 'new data') this.#version++;
    return JSON.stringify({ items: ITEMS, version: this.#version });
  }

  onDisk() {
    return this.exports.filter(({ isDeleted }) => !isDeleted);
  }

  /** The template's exports that are on disk and not dated in the future, newest first. */
  ranked(template, now) {
    const own = this.onDisk().filter((one) => one.template === template && one.ms <= now);
    return own.sort((a, b) => b.ms - a.ms);
  }

  /** The same with those in bundles. */
  history(template, now) {
    const own = this.exports.filter((one) => one.template === template && one.ms <= now);
    return own.filter((one) => !one.isDeleted || one.isMember).sort((a, b) => b.ms - a.ms);
  }

  /**
   * The last good export under each template. Nothing on the disk shows that a clock was wrong, so "last" goes by the
   * time that the clock showed.
   */
  lastGood() {
    const good = this.exports.filter(({ isGood }) => isGood).sort((a, b) => a.ms - b.ms);
    return [...new Map(good.map((one) => [one.template, one])).values()];
  }

  /** The endings that are right for a run which is not killed, each as `status exitCode`. */
  endingsFor(night, template, data, hasReport) {
    const { job, mishap, now } = night;
    const [newest] = this.ranked(template, now);
    const afterUpload = (status) => (job.upload && mishap === 'the remote is down' ? 'failed 69' : `${status} 0`);
    if (newest && now - newest.ms < (job.everyHours * DAY) / 24) {
      if (!job.upload || !hasReport) return ['skipped 0'];
      // An upload too many does no harm.
      return newest.isUploaded ? ['skipped 0', afterUpload('unchanged')] : [afterUpload('unchanged')];
    }
    const stored = afterUpload(job.skipUnchanged && newest?.data === data ? 'unchanged' : 'written');
    const hasFailed = mishap === 'the command fails' || (mishap === 'the first try fails' && !job.retries);
    const endings = hasFailed ? ['failed 3'] : guardedEndings(night, newest, stored);
    if (mishap !== 'the disk is full') return endings;
    // An export of nothing needs no room, and a guard may be quicker than the disk.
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
  // Whether one tiny file is half of another depends on the format.
  return newest.isGood ? ['failed 65'] : [stored, 'failed 65'];
}
