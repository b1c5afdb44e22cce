// Tests the generated units under a running systemd.
import fs from 'node:fs';
import { describe, expect } from 'vitest';
import { ROOT, test } from '../../support/box.js';
import { runUnderSystemd } from '../../support/systemd/guest.js';

const SYSTEM = '/etc/systemd/system';
const UNITS = `--units ${SYSTEM}`;
const PAGE = fs.readFileSync(`${ROOT}/docs/scheduling.org`, 'utf8');

/** Enables every timer, and makes it look as if the machine had been off for three days. */
const DAYS_OFF = `
  mkdir -p /var/lib/systemd/timers
  for timer in $(cd ${SYSTEM}; ls arctee-*.timer); do
    systemctl --quiet --root=/ enable $timer
    touch -d '3 days ago' /var/lib/systemd/timers/stamp-$timer
  done`;

/**
 * Defines shell functions. `unit NAME` prints the name of the service that starts with `arctee-NAME-`.
 * `configure NAME LINES` adds settings to that service.
 */
const HELPERS = `
  unit() { (cd ${SYSTEM}; ls -d arctee-$1-*.service); }
  configure() { mkdir -p ${SYSTEM}/$(unit $1).d; printf '%s\\n' "$2" >${SYSTEM}/$(unit $1).d/override.conf; }
  wait_for() { for second in $(seq 240); do eval "$1" && return; sleep 1; done; echo "never: $1"; exit 1; }`;

function slowService(name, unitLines, command) {
  const text = `[Unit]\n${unitLines}\n[Service]\nType=oneshot\nRemainAfterExit=yes\nExecStart=sh -c "sleep 12; ${command}"`;
  return `echo '${text}' >${SYSTEM}/${name}.service`;
}

describe.concurrent('under a live systemd', { timeout: 400_000 }, () => {
  test('after downtime, an export waits for its disk and the network, and the alarm for neither', async ({ box }) => {
    const beforeBoot = `
      mkdir -p '/mnt/slow disk' /mnt/lost/home /watched
      ln -s '/mnt/slow disk' /backup
      echo 'tmpfs /mnt/slow\\040disk tmpfs nofail,x-systemd.requires=disk.service' >/etc/fstab
      echo '/dev/absent /mnt/lost ext4 nofail' >>/etc/fstab
      ${slowService('disk', 'DefaultDependencies=no', 'true')}
      ${slowService('network', 'Before=network-online.target', 'echo up >/run/online')}
      systemctl --quiet --root=/ add-wants network-online.target network.service
      {
        arctee /backup/db --schedule 03:15 ${UNITS} -- echo on its disk
        arctee /exports/net --schedule 03:15 ${UNITS} -- cat /run/online
        arctee /exports/hung --schedule 03:15 ${UNITS} -- sleep 1h
        arctee /exports/bad --schedule 03:15 ${UNITS} -- false
        arctee /watched/a --report /watched/a.json -- false || true
        arctee /watched/a --report /watched/a.json --schedule 03:15 ${UNITS} -- echo a
        cd /mnt/lost/home
        arctee status /watched -q --on-success 'touch /run/fine' --on-failure 'tee /run/told' --schedule 3min ${UNITS}
      } >/dev/null 2>&1
      ${DAYS_OFF}`;
    const afterBoot = `${HELPERS}
      wait_for '[ -e /run/fine -o -e /run/told ]'
      ls /run/fine; cat /backup/db /exports/net
      journalctl -o cat -t arctee`;

    const output = await runUnderSystemd(box, { beforeBoot, afterBoot });

    expect(output).toBe("/run/fine\non its disk\nup\narctee: 'false' exited with status 1; nothing was written\n");
  });

  test('stopping a job lets --after finish, and unusual names and arguments arrive unchanged', async ({ box }) => {
    const afterBoot = String.raw`${HELPERS}
      {
        arctee /exports/stopped --after "sh -c 'touch begun; sleep 3; echo started again >log'" --schedule daily ${UNITS} -- true
        arctee $'/exports/odd/\xef\xbf\xbe/f' --mkdir --schedule daily ${UNITS} -- printf '%s\n' $'caf\xe9' '$HOME' ';'
        arctee /exports/2020-01-01 -- echo; arctee /exports/2020-01-02 -- echo
        arctee prune '/exports/<utcnow:%F>' --keep-last 1 --schedule 6h ${UNITS}
      } >/dev/null 2>said
      if grep -i linger said; then exit 1; fi
      systemctl daemon-reload
      systemctl start --no-block $(unit exports-stopped); wait_for '[ -e begun ]'; systemctl stop $(unit exports-stopped)
      systemctl start $(unit exports-odd) $(unit prune)
      cat log; iconv -f latin1 /exports/odd/*/f; ls /exports/2*; journalctl -o cat -t arctee`;

    const output = await runUnderSystemd(box, { afterBoot });

    expect(output).toBe('started again\ncafé\n$HOME\n;\n/exports/2020-01-02\n');
  });

  test("the manual's settings for secrets and for hardening work", async ({ box }) => {
    const [secrets, hardening] = PAGE.match(/(?<=#\+begin_src conf\n)[^]*?(?=#\+end_src)/g);
    box.write('secrets', secrets);
    box.write('hardening', hardening);
    box.needs('age-keygen');
    const afterBoot = `${HELPERS}
      mkdir -m 700 /etc/arctee; echo PGPASSWORD=hunter2 >/etc/arctee/db.env; age-keygen -o /etc/arctee/key.txt 2>/dev/null
      cd /
      ARCTEE_IDENTITY=/etc/arctee/key.txt arctee '/exports/db-<utcnow>.zst.age' --lock --skip-unchanged --checksum -q \\
        --recipient $(age-keygen -y /etc/arctee/key.txt) --schedule daily ${UNITS} -- printenv PGPASSWORD >/dev/null 2>&1
      arctee /srv/f --schedule daily ${UNITS} -- echo >/dev/null 2>&1
      configure exports-db "$(cat /work/secrets /work/hardening)"; configure srv "$(cat /work/hardening)"
      systemctl daemon-reload
      for run in 1 2; do systemctl start $(unit exports-db) || true; done
      ! systemctl start $(unit srv) 2>/dev/null
      arctee cat /exports/*.age --identity /etc/arctee/key.txt; journalctl --sync; journalctl -o cat -t arctee`;

    const output = await runUnderSystemd(box, { afterBoot });

    expect(output).toMatch(/^hunter2\narctee: cannot write in '\/srv': read-only.*\narctee: .*ReadWritePaths=.*\n$/);
  });
});
