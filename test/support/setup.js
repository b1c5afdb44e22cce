// Runs once, before all tests. Leaves only the basic programs on PATH, both for the tests and for the library.
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { BASIC_PROGRAMS, linkPrograms, systemPath } from './programs.js';

export default function setUp() {
  const folder = fs.mkdtempSync(join(tmpdir(), 'arctee-programs-'));
  fs.chmodSync(folder, 0o755);
  linkPrograms(BASIC_PROGRAMS, folder);
  process.env.ARCTEE_TEST_SYSTEM_PATH = systemPath();
  process.env.PATH = folder;
  // Node would read the certificate file at each of its thousands of starts, and only npm needs the file.
  process.env.ARCTEE_TEST_CA_CERTS = process.env.NODE_EXTRA_CA_CERTS ?? '';
  delete process.env.NODE_EXTRA_CA_CERTS;
  return () => fs.rmSync(folder, { recursive: true });
}
