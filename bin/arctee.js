#!/usr/bin/env node
// This file keeps to syntax that any Node can read, so that an old one gets a message and not a SyntaxError.
'use strict';

// Node opens its debugger on SIGUSR1. Once a listener has come and gone, the signal ends us like any other program.
function listener() {}
process.on('SIGUSR1', listener);
process.removeListener('SIGUSR1', listener);

function versionNumber(version) {
  var parts = version.split('.');
  return Number(parts[0]) * 1000 + Number(parts[1]);
}

var needed = '20.19';
// arctee 1.0.0 also ran on the two versions before that, and a job on one of those must not stop.
var tolerance = 2;
if (versionNumber(process.versions.node) >= versionNumber(needed) - tolerance) {
  require('./load.js');
} else {
  var found = process.versions.node + ' at ' + process.execPath;
  console.error('arctee: needs Node ' + needed + ' or later, but found ' + found + '; put a newer one first on PATH');
  process.exitCode = 125;
}
