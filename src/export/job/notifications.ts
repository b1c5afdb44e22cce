// Who is told how a run has ended. They must hear of options that were refused, too.
import { attempt } from '../../common/errors.js';
import { checkOptionTypes, readOptions } from '../../options/check.js';
import { tryToParse, type Template } from '../../template/parse.js';
import type { Job } from './job.js';
import { EXPORT_OPTIONS, type Settings } from './options.js';

type NotificationOption =
  'report' | 'lateAfter' | 'onSuccess' | 'onFailure' | 'timeout' | 'quiet' | 'dryRun' | 'signal' | 'onEvent';

export interface Notifications extends Pick<Job, NotificationOption | 'policy' | 'minSize'> {
  /** PATH as it was given, if it was. */
  path?: string;
  /** Missing if PATH does not parse. */
  template?: Template;
}

export function notificationsOf(job: Job): Notifications {
  return { ...job, path: job.template.source };
}

/** From options that make no job, it takes each one that is right by itself. */
export function salvageNotifications(options: object): Notifications {
  const read = <Name extends keyof Settings>(name: Name): Settings[Name] | undefined =>
    attempt(() => {
      const given: unknown = Reflect.get(options, name);
      return readOptions({ [name]: given }, { [name]: EXPORT_OPTIONS[name] })[name] as Settings[Name];
    });
  const path = read('path');
  // A misspelled or mistyped option may be `dryRun`, so then nothing is run.
  const mayRun = hasRightTypes(options);
  return {
    path,
    template: path === undefined ? undefined : tryToParse(path),
    report: read('report'),
    lateAfter: read('lateAfter'),
    minSize: read('minSize'),
    onSuccess: [],
    onFailure: mayRun ? (read('onFailure') ?? []) : [],
    timeout: read('timeout'),
    quiet: read('quiet') ?? false,
    dryRun: read('dryRun') ?? true,
    signal: read('signal'),
    onEvent: read('onEvent'),
  };
}

function hasRightTypes(options: object): boolean {
  try {
    checkOptionTypes(options, EXPORT_OPTIONS);
    return true;
  } catch {
    return false;
  }
}
