// Runs the bundled command.
// CommonJS, because starting Node's ES module loader takes longer than compressing a small export.
'use strict';
const { existsSync, readFileSync } = require('node:fs');
const { dirname, join } = require('node:path');
const { Script } = require('node:vm');

const folder = join(dirname(__dirname), 'dist', 'cli');
// The build leaves V8's bytecode beside each chunk. It is only good for the Node that made it.
const cacheFolder = join(folder, `${process.version}-${process.platform}-${process.arch}`);
const chunks = new Map();

function load(id) {
  if (!id.startsWith('./')) return require(id);
  if (!chunks.has(id)) {
    const filename = join(folder, id);
    const cache = join(cacheFolder, id);
    const cachedData = existsSync(cache) ? readFileSync(cache) : undefined;
    const script = new Script(readFileSync(filename, 'latin1'), { filename, cachedData });
    const runChunk = script.runInThisContext();
    chunks.set(id, {});
    runChunk(chunks.get(id), load, filename);
  }
  return chunks.get(id);
}

if (existsSync(folder)) load('./main.js').main();
else {
  console.error(`arctee: this copy is not built\narctee:   Run \`npm run build\` in ${dirname(__dirname)}.`);
  process.exitCode = 125;
}
