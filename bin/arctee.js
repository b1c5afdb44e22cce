#!/usr/bin/env node
// This file keeps to syntax that any Node can read, so that an old one gets a message and not a SyntaxError.
'use strict';

// Node opens its debugger on SIGUSR1. Once a listener has come and gone, the signal ends us like any other program.
function listener() {}
process.on('SIGUSR1', listener);
process.removeListener('SIGUSR1', listener);

var needed = '20.19';
// The first release also ran on the two versions before that, and a job on one of those must not stop.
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
  // Bun claims a Node version too, but differs in the pipes, signals and descriptors that an export rests on.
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
