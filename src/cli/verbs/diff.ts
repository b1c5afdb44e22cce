import { StringDecoder } from 'node:string_decoder';
import { isatty } from 'node:tty';
import { usageError } from '../../common/errors.js';
import { escapeText, quote } from '../../common/text.js';
import { diffFiles } from '../../reading/diff.js';
import { asTemplate, locate, requireExports, requireNewest } from '../../reading/locate.js';
import { ReaderGone, writeOut } from '../terminal.js';

export async function run([first = '', second]: string[]): Promise<number> {
  const [a = '', b = ''] = second === undefined ? await newestTwo(first) : [await locate(first), await locate(second)];
  const decoder = isatty(1) ? new StringDecoder() : undefined;
  let differs = false;
  try {
    for await (const chunk of diffFiles(a, b)) {
      differs = true;
      writeOut(decoder ? escapeText(decoder.write(chunk), '\n\t') : chunk);
    }
  } catch (error) {
    if (!(error instanceof ReaderGone)) throw error;
  }
  return differs ? 1 : 0;
}

async function newestTwo(file: string): Promise<string[]> {
  const template = await asTemplate(file);
  if (!template) throw usageError(`${quote(file)} is one file`, 'Give a second one, or a template with placeholders.');
  return requireNewest(template, await requireExports(template), 2).map(({ path }) => path);
}
