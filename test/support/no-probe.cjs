// Makes it fail to create a file that is opened only for reading, as a mount by rclone does.
const { promises, constants } = process.getBuiltinModule('node:fs');
const { open } = promises;

promises.open = (path, flags, mode) =>
  flags === (constants.O_RDONLY | constants.O_CREAT | constants.O_EXCL)
    ? Promise.reject(Object.assign(new Error('i/o error'), { code: 'EIO' }))
    : open(path, flags, mode);
