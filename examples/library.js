// Usage: node library.js FOLDER
import { text } from 'node:stream/consumers';
import { readExport, runExport } from 'arctee';

const path = `${process.argv[2]}/system-<utcnow>.txt.gz`;
const outcome = await runExport({
  path,
  command: ['uname', '-a'],
  retries: 3,
  keepLast: 10,
  signal: AbortSignal.timeout(60_000),
});

if (outcome.error) console.error(outcome.error.message);
else console.log(`${outcome.path} holds: ${await text(readExport(path))}`);
process.exitCode = outcome.exitCode;
