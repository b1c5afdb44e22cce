// The options that the report and the hooks need. Both must also work for a run whose other options are invalid.
import { attempt } from '../../common/errors.js';
import { checkOptionTypes, readOptions } from '../../options/check.js';
import { tryToParse, type Template } from '../../template/parse.js';
import type { Job } from './job.js';
import { EXPORT_OPTIONS, type Settings } from './options.js';

type NotificationOption =
  'report' | 'lateAfter' | 'onSuccess' | 'onFailure' | 'timeout' | 'quiet' | 'dryRun' | 'signal' | 'onEvent';

export interface Notifications extends Pick<Job, NotificationOption | 'policy' | 'minSize'> {
  /** PATH as the user gave it. Undefined if no valid PATH was given. */
  path?: string;
  /** Undefined if PATH cannot be parsed. */
  template?: Template;
}

export function notificationsOf(job: Job): Notifications {
  return { ...job, path: job.template.source };
}

/** Reads the notification options of a run that was refused. Each option is used if it is valid by itself. */
export function salvageNotifications(options: object): Notifications {
  const read = <Name extends keyof Settings>(name: Name): Settings[Name] | undefined =>
    attempt(() => {
      const given: unknown = Reflect.get(options, name);
      return readOptions({ [name]: given }, { [name]: EXPORT_OPTIONS[name] })[name] as Settings[Name];
    });
  const path = read('path');
  // An option with a wrong name or type may have been meant as `dryRun`, so no hook runs in that case.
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
