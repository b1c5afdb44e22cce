// Makes O_TMPFILE fail as on a file system that lacks it, so that arctee stages a hidden file on any disk.
const { promises } = process.getBuiltinModule('node:fs');
const { open } = promises;

promises.open = (path, flags, mode) =>
  typeof flags === 'number' && flags & 0o20000000
    ? Promise.reject(Object.assign(new Error('operation not supported'), { code: 'ENOTSUP' }))
    : open(path, flags, mode);
