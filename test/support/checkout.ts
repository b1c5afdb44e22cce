import { ROOT } from './box.js';

/** Returns a shell line that copies the files that git would commit to a new folder. The line needs git. */
export function copyCheckout(folder) {
  const files = `git -C ${ROOT} ls-files -co --exclude-standard -z`;
  return `mkdir ${folder}; ${files} | tar -C ${ROOT} --ignore-failed-read --null -T - -c | tar -C ${folder} -x`;
}
