// Makes open() fail when it creates a file for reading only, as on an rclone mount. arctee creates such a file as a
// probe, to learn the default mode in a folder.
const { promises, constants } = process.getBuiltinModule('node:fs');
const { open } = promises;

promises.open = (path, flags, mode) =>
  flags === (constants.O_RDONLY | constants.O_CREAT | constants.O_EXCL)
    ? Promise.reject(Object.assign(new Error('i/o error'), { code: 'EIO' }))
    : open(path, flags, mode);
