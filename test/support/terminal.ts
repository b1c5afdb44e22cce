import { spawnSync } from 'node:child_process';
import { until } from './box.js';

/** Opens a real terminal: bash in tmux, on a tmux server of its own. */
export async function openTerminal(box) {
  box.needs('tmux');
  const tmux = `tmux -u -f /dev/null -S ${box.root}/tmux.socket`;
  await box.sh(`${tmux} new-session -d -x 100 -y 24 "PATH='$PATH' PS1='$ ' HISTFILE= exec bash --norc"`);
  box.cleanups.push(() => spawnSync('sh', ['-c', `${tmux} kill-server`]));
  const screen = (flags = '') => box.out(`${tmux} capture-pane -p ${flags}`);
  return {
    screen,
    press: (key) => box.sh(`${tmux} send-keys ${key}`),
    async type(text, key = 'Enter') {
      box.write('../typed', text);
      await box.sh(`${tmux} send-keys -l "$(cat ../typed)"; ${tmux} send-keys ${key}`);
    },
    async see(pattern) {
      let text;
      await until(async () => pattern.test((text = await screen()))).catch(() => {
        throw new Error(`${pattern} never showed on:\n${text}`);
      });
      return text;
    },
  };
}
