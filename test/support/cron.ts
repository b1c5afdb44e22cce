/** Runs a crontab line's command as cron does: with its rule for %, in a bare environment, from another folder. */
export function asCron(box, line) {
  const command = line.replace(/^(\S+ ){5}/, '').replace(/\\(.)|%.*/gs, (all, escaped) => {
    if (escaped === undefined) return '';
    return '%\\'.includes(escaped) ? escaped : all;
  });
  box.write('../cron-command', command);
  return `(cd /; env -i PATH=/usr/bin:/bin HOME=/nonexistent /bin/sh ${box.root}/cron-command)`;
}
