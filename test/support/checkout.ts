import { ROOT } from './box.js';

/** The shell line that copies the checkout, as a commit would have it, to a new folder. It needs git. */
export function copyCheckout(folder) {
  const files = `git -C ${ROOT} ls-files -co --exclude-standard -z`;
  return `mkdir ${folder}; ${files} | tar -C ${ROOT} --ignore-failed-read --null -T - -c | tar -C ${folder} -x`;
}
