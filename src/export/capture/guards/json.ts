import { ArcteeError } from '../../../common/errors.js';
import { hasSignature, SIGNATURE_HEAD } from '../../../formats/signatures.js';
import { FORMATS } from '../../../formats/table.js';
import type { Job } from '../../job/job.js';
import type { Guard } from './guard.js';
import { JsonScanner, type JsonFault } from '../../../formats/json-scanner.js';
import { Utf8Check } from './utf8.js';

const BYTES_PAST_FAULT = 8;
const CONVERT = 'Have the command print UTF-8, or pipe it through `iconv -f ENCODING -t utf-8`';

export function startValidation({ validate }: Job): Guard[] {
  return validate === undefined ? [] : [jsonGuard(validate)];
}

function jsonGuard(syntax: 'json' | 'jsonl'): Guard {
  const utf8 = new Utf8Check();
  const scanner = new JsonScanner(syntax === 'jsonl');
  let head = Buffer.alloc(0);
  let fault: JsonFault | undefined;
  let scanned = 0;
  // The message never quotes the output, because that is the user's data.
  const reject = ({ problem, line, column, offset }: JsonFault): ArcteeError => {
    const [cause, hint] = diagnose(head, syntax, problem, utf8.isValid);
    const where = `${problem} at line ${line}, column ${column} (byte ${offset})`;
    if (problem.startsWith('nesting deeper')) {
      return new ArcteeError('rejected', `the output is past the limit of --validate: ${where}`, {
        hint: 'Use --check.',
      });
    }
    const what = syntax === 'json' ? 'JSON' : 'JSON Lines';
    return new ArcteeError('rejected', `the output is not valid ${what}: ${cause ? `${cause}; ` : ''}${where}`, {
      hint,
    });
  };
  return {
    write(chunk) {
      if (head.length < SIGNATURE_HEAD) head = Buffer.concat([head, chunk.subarray(0, SIGNATURE_HEAD)]);
      if (!fault) {
        fault = scanner.write(chunk);
        // Invalid UTF-8 that comes well after the syntax error cannot be its cause, so it is not checked.
        utf8.write(fault ? chunk.subarray(0, fault.offset - scanned + BYTES_PAST_FAULT) : chunk);
        scanned += chunk.length;
      }
      if (fault && head.length >= SIGNATURE_HEAD) throw reject(fault);
    },
    end() {
      fault ??= scanner.end();
      if (fault) throw reject(fault);
      utf8.end();
    },
    warnings: () =>
      utf8.isValid ? [] : [`the output is not UTF-8, so strict JSON readers will refuse it. ${CONVERT}`],
  };
}

function diagnose(
  head: Buffer,
  syntax: string,
  problem: string,
  isUtf8: boolean,
): [cause: string | undefined, hint: string] {
  const text = head.toString('latin1');
  const format = FORMATS.find((candidate) => hasSignature(candidate, head));
  if (head.length === 0) return ['it is empty', 'The command may have failed and still exited 0.'];
  if (format)
    return [
      `it is ${format.name} data`,
      '--validate checks the bytes that the command prints. Have it print plain JSON, and let arctee compress that.',
    ];
  if (/^(\xff\xfe\0\0|\0\0\xfe\xff|[^\0]\0\0\0|\0\0\0[^\0])/.test(text)) return ['it is UTF-32', `${CONVERT}.`];
  if (/^(\xff\xfe|\xfe\xff|[^\0]\0[^\0]\0|\0[^\0]\0[^\0])/.test(text)) {
    return ['it is UTF-16', 'Have the command print UTF-8, or pipe it through `iconv -f utf-16 -t utf-8`.'];
  }
  if (/^(\xef\xbb\xbf)?\s*<[!?a-z]/i.test(text)) {
    return [
      'it is an HTML or XML page',
      'That is likely an error or login page: check the credentials, and give curl --fail.',
    ];
  }
  if (!isUtf8) return ['it is not UTF-8, but perhaps Shift-JIS, GBK or Latin-1', `${CONVERT}.`];
  if (problem === 'more data after the value') {
    return [
      undefined,
      syntax === 'json' ? 'For one value per line, use --validate jsonl.' : 'Print one value per line.',
    ];
  }
  if (problem === 'unexpected end of line') return [undefined, 'For one value over many lines, use --validate json.'];
  if (problem === 'unexpected end')
    return [undefined, 'It was cut short: the command may exit before it has flushed stdout.'];
  return [undefined, 'Run the command by hand and look at that place. Logging belongs on stderr.'];
}
