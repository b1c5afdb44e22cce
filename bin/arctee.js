#!/usr/bin/env node
// This file uses only syntax that every version of Node can parse, so that the user of an old Node gets a clear message
// instead of a SyntaxError.
'use strict';

// Node opens its debugger on SIGUSR1. After a listener is added and removed, the signal ends the process as usual.
function listener() {}
process.on('SIGUSR1', listener);
process.removeListener('SIGUSR1', listener);

var needed = '20.19';
// arctee's first release also ran on the two minor versions before `needed`, and jobs that use them must keep running.
var tolerance = 2;
var root = require('path').dirname(__dirname);
var bundle = root + '/dist/cli/main.js';

function versionNumber(version) {
  var parts = version.split('.');
  return Number(parts[0]) * 1000 + Number(parts[1]);
}

function refuse(message) {
  console.error('arctee: ' + message);
  process.exitCode = 125;
}

if (process.versions.bun) {
  // Bun reports a Node version too, but its pipes, signals and descriptors behave differently. Exports depend on them.
  refuse('needs Node ' + needed + ' or later, and does not run under Bun; put Node on PATH, and drop any --bun');
} else if (versionNumber(process.versions.node) < versionNumber(needed) - tolerance) {
  var found = process.versions.node + ' at ' + process.execPath;
  refuse('needs Node ' + needed + ' or later, but found ' + found + '; put a newer one first on PATH');
} else if (!require('fs').existsSync(bundle)) {
  refuse('this copy is not built\narctee:   Run `npm run build` in ' + root + '.');
} else {
  if (process.env.ARCTEE_DEBUG) process.setSourceMapsEnabled(true);
  require(bundle).main();
}
