// Malformed or extreme files must not take time or memory out of proportion to their size. No test here measures time:
// each input is so large that a careless reader would need minutes, or more memory than the test allows.
import { crc32, gzipSync } from 'node:zlib';
import { Header } from 'tar/header';
import { expect } from 'vitest';
import { bytesOf, firstBytes } from '../../src/common/bytes.js';
import { makeKey } from '../support/age.js';
import { pack, storedRar } from '../support/archives.js';
import { test } from '../support/box.js';
import { zipOf } from '../support/zip.js';

const MIB = 1024 * 1024;
const SMALL_HEAP = 'NODE_OPTIONS=--max-old-space-size=64';

/** Builds an ar archive from [name in the header, data] rows. The data must have an even length. */
function arOf(rows) {
  const members = rows.map(([name, data]) => `${name.padEnd(48)}${String(data.length).padEnd(10)}\`\n${data}`);
  return pack(`!<arch>\n${members.join('')}`);
}

test('an ar name with a long run of zeros inside is refused', async ({ box }) => {
  box.write('x.a', arOf([[`#1/${2 * MIB}`, 'a'.padStart(2 * MIB, '\0')]]));
  expect(await box.err('arctee list x.a', 1)).toContain('has a name or link of over 32767 characters');
});

test('an ar opens though many symbol tables share one huge name', async ({ box }) => {
  const longNames = `${'__.SYMDEF'.padEnd(48 * MIB - 1, 'a')}\n`;
  box.write('x.a', arOf([['//', longNames], ...Array(5000).fill(['/0', '']), ['last/', 'hi']]));
  expect(await box.out('arctee cat x.a --member last')).toBe('hi');
});

test('a huge name that is not UTF-8 is refused in little memory', async ({ box }) => {
  box.write('x.a', arOf([[`#1/${8 * MIB}`, '\xff'.repeat(8 * MIB)]]));
  expect(await box.err(`${SMALL_HEAP} arctee list x.a`, 1)).toContain('has a name or link of over 32767 characters');
});

/** Builds one member of a tar, or one extended header. */
function tarEntry(path, data = '', { type = 'File', linkpath } = {}) {
  const header = new Header({ path, type, linkpath, size: data.length, mode: 0o644 });
  header.encode();
  return pack(header.block, data, Buffer.alloc((512 - (data.length % 512)) % 512));
}

function paxHeader(type, records) {
  const lines = Object.entries(records).map(([key, value]) => {
    const rest = ` ${key}=${value}\n`;
    // The length counts its own digits, which is simple with a fixed number of them.
    return String(8 + rest.length).padStart(8, '0') + rest;
  });
  return tarEntry('pax', lines.join(''), { type });
}

function tarOf(entries) {
  return Buffer.concat([...entries, Buffer.alloc(1024)]);
}

function unknownRecords(count) {
  return Object.fromEntries(Array.from({ length: count }, (_, index) => [`key${index}`, '']));
}

test('a tar opens though many members follow a global header of many records', async ({ box }) => {
  const global = paxHeader('GlobalExtendedHeader', unknownRecords(200_000));
  box.write('x.tar', tarOf([global, ...Array(10_000).fill(tarEntry('empty')), tarEntry('last', 'hi')]));
  expect(await box.out('arctee cat x.tar --member last')).toBe('hi');
});

test('a tar opens though one member has many extended headers', async ({ box }) => {
  const large = paxHeader('ExtendedHeader', { path: 'renamed', ...unknownRecords(200_000) });
  const small = paxHeader('ExtendedHeader', { comment: '' });
  box.write('x.tar', tarOf([large, ...Array(10_000).fill(small), tarEntry('file', 'hi')]));
  expect(await box.out('arctee cat x.tar --member renamed')).toBe('hi');
});

test('a global time of very many digits applies to each of many members', async ({ box }) => {
  const global = paxHeader('GlobalExtendedHeader', { mtime: '1000000000.'.padEnd(15 * MIB, '0') });
  box.write('x.tar', tarOf([global, ...Array(30_000).fill(tarEntry('empty'))]));
  expect(await box.out('arctee list x.tar | grep -c 2001-09-09')).toBe('30000\n');
});

test('a tar opens though many members share a global sparse map of many empty runs', async ({ box }) => {
  const map = Array(1_000_000).fill(0).join();
  const global = paxHeader('GlobalExtendedHeader', { 'GNU.sparse.size': 1, 'GNU.sparse.map': map });
  box.write('x.tar', tarOf([global, ...Array(50_000).fill(tarEntry('hole'))]));
  expect(await box.out('arctee verify x.tar >&2; arctee cat x.tar --member hole')).toBe('\0');
});

test('an empty run that is out of order still shows a damaged sparse map', async ({ box }) => {
  const local = paxHeader('ExtendedHeader', { 'GNU.sparse.size': 9, 'GNU.sparse.map': '5,0,0,2,9,0' });
  box.write('x.tar', tarOf([local, tarEntry('file', 'hi')]));
  expect(await box.err('arctee cat x.tar --member file', 1)).toContain('bad map of a sparse file');
});

test('a sparse map whose numbers have many leading zeros is read in little memory', async ({ box }) => {
  const runs = 100_000;
  const map = `${runs}\n`.padStart(512, '0') + '\n'.padStart(512, '0').repeat(2 * runs);
  const local = paxHeader('ExtendedHeader', { 'GNU.sparse.major': 1, 'GNU.sparse.realsize': 1 });
  box.write('x.tar.gz', gzipSync(tarOf([local, tarEntry('hole', map)]), { level: 1 }));
  expect(await box.out(`${SMALL_HEAP} arctee list x.tar.gz`)).toContain('hole');
});

test('a member is found through a long chain of hard links, as extraction would leave it', async ({ box }) => {
  const links = Array.from({ length: 10_000 }, (_, index) =>
    tarEntry(`${index + 1}`, '', { type: 'Link', linkpath: `./${index}` }),
  );
  box.write('x.tar', tarOf([tarEntry('0', 'older'), tarEntry('0', 'linked'), ...links, tarEntry('0', 'newer')]));
  expect(await box.out('arctee cat x.tar --member 10000')).toBe('linked');
});

test('long zip names keep the backslash bytes that are part of Shift-JIS characters', async ({ box }) => {
  const name = `folder\\${'\x95\\'.repeat(16_000)}`;
  box.write('x.zip', zipOf(Array(100).fill({ name })));
  const lines = (await box.out('arctee list x.zip')).split('\n').filter((line) => line.includes('folder/'));
  expect(lines).toHaveLength(100);
  expect(lines[0].split('/')).toHaveLength(2);
});

test('a RAR of very many tiny blocks opens', async ({ box }) => {
  box.needs('bsdtar');
  const rar = storedRar('file', 'hi');
  const firstMemberAt = 20;
  const comment = pack([1, 0x75], [2, 0], [2, 7]);
  const block = pack([2, crc32(comment) & 0xffff], comment);
  const blocks = Buffer.alloc(block.length * MIB, block);
  box.write('x.rar', pack(rar.subarray(0, firstMemberAt), blocks, rar.subarray(firstMemberAt)));
  expect(await box.out('arctee cat x.rar --member file')).toBe('hi');
});

test('an age header of very many lines is read to its end', async ({ box }) => {
  await makeKey(box);
  box.write('x.age', `age-encryption.org/v1\n${'-> a\n\n'.repeat(MIB / 2)}--- too short\n${'a'.repeat(MIB)}`);
  expect(await box.err('arctee cat x.age --identity key', 1)).toContain('its age header is malformed');
});

test('an identity file may have a long run of blanks inside a line', async ({ box }) => {
  const secret = await makeKey(box);
  box.write('key', `#${' '.repeat(MIB - 1000)}comment\n \t${secret} \t\n`);
  await box.sh('arctee out/x.txt.age --recipient key.pub -- echo hi');
  expect(await box.out('arctee cat out/x.txt.age --identity key')).toBe('hi\n');
});

test('a zone file with many changes and a long name is read in little memory', async ({ box }) => {
  const header = (...counts) => pack('TZif2'.padEnd(32, '\0'), ...counts.map((count) => pack([4, count]).reverse()));
  const changes = 50_000;
  const name = `${'A'.repeat(100_000)}\0`;
  const oneHourEast = pack(pack([4, 3600]).reverse(), '\0\0');
  box.write(
    'zone',
    pack(header(0, 0, 0), header(changes, 1, name.length), Buffer.alloc(9 * changes), oneHourEast, name),
  );
  await box.sh(`TZ=$PWD/zone ${SMALL_HEAP} arctee 'out/<now:%z>.txt' -- echo hi`);
  expect(box.ls()).toEqual(['+0100.txt']);
});

test('the first bytes of a stream are collected from many tiny chunks', async () => {
  const tiny = Array(50_000).fill(pack('ab'));
  const head = await firstBytes(bytesOf(Buffer.alloc(32 * MIB), ...tiny), 32 * MIB + 99_999);
  expect(head.toString('latin1', 32 * MIB)).toBe('ab'.repeat(50_000).slice(0, -1));
});
