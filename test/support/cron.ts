/**
 * Returns a shell line that runs a crontab line's command as cron does: with cron's rule for %, in a minimal
 * environment, and from another folder.
 */
export function asCron(box, line) {
  const command = line.replace(/^(\S+ ){5}/, '').replace(/\\(.)|%.*/gs, (all, escaped) => {
    if (escaped === undefined) return '';
    return '%\\'.includes(escaped) ? escaped : all;
  });
  box.write('../cron-command', command);
  return `(cd /; env -i PATH=/usr/bin:/bin HOME=/nonexistent /bin/sh ${box.root}/cron-command)`;
}
