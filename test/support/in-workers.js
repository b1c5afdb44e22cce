// Runs exports in three worker threads, in two rounds. Prints their exit codes and how many file descriptors leaked.
import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { isMainThread, parentPort, threadId, Worker, workerData } from 'node:worker_threads';

async function runWorker() {
  const worker = new Worker(new URL(import.meta.url), { workerData: process.argv[2] });
  const [[exitCodes]] = await Promise.all([once(worker, 'message'), once(worker, 'exit')]);
  return exitCodes;
}

async function runRound() {
  const results = await Promise.all([runWorker(), runWorker(), runWorker()]);
  if (new Set(results.map(String)).size > 1) throw new Error(`the workers disagree: ${results.join(' and ')}`);
  return { exitCodes: results[0], open: readdirSync('/proc/self/fd').length };
}

if (isMainThread) {
  const first = await runRound();
  const second = await runRound();
  console.log(JSON.stringify({ exitCodes: second.exitCodes, leaked: second.open - first.open }));
} else {
  const { runExport } = await import(workerData);
  const command = ['seq', '99999'];
  const jobs = [
    { path: `out/${threadId}.xz`, command, level: 0, quiet: true, check: ['cat'], lock: true },
    { path: `out/${threadId}.zst`, command, checksum: true },
    { path: `out/${threadId}.gz`, command, skipUnchanged: true },
    { path: 'out/failed', command: ['sh', '-c', 'exit 3'], compressionCmd: ['cat'] },
    { path: 'out/late', command: ['sleep', '600'], timeout: 200 },
  ];
  const exitCodes = [];
  for (const job of jobs) exitCodes.push((await runExport(job)).exitCode);
  parentPort.postMessage(exitCodes);
}
