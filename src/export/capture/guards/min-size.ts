import { ArcteeError } from '../../../common/errors.js';
import { plural } from '../../../common/text.js';
import type { Job } from '../../job/job.js';
import type { Guard } from './guard.js';

export function startMinSize({ minSize }: Job): Guard[] {
  return minSize === undefined ? [] : [sizeGuard(minSize)];
}

function sizeGuard(minSize: number): Guard {
  let size = 0;
  return {
    write(chunk) {
      size += chunk.length;
    },
    end() {
      if (size >= minSize) return;
      const got = size === 0 ? 'empty' : plural(size, 'byte');
      throw new ArcteeError('rejected', `the output is ${got}, less than --min-size ${minSize}`, {
        hint: 'The command may have failed and still exited 0. If the data has really shrunk, lower --min-size.',
      });
    },
  };
}
