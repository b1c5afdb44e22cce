// Makes Linux behave as macOS does in two ways. It is loaded into Node before the C library.
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <linux/magic.h>
#include <stdarg.h>
#include <sys/epoll.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <sys/statfs.h>
#include <unistd.h>

#define DARWIN_O_EXLOCK 0x20

static int is_named_fifo(int fd) {
  struct stat file;
  struct statfs system;
  if (fstat(fd, &file) != 0 || !S_ISFIFO(file.st_mode)) return 0;
  return fstatfs(fd, &system) == 0 && system.f_type != PIPEFS_MAGIC;
}

// On macOS, kqueue never reports the end of a named FIFO. To be safe, the model reports no events at all for one.
int epoll_pwait(int epoll, struct epoll_event *events, int most, int timeout, const sigset_t *mask) {
  __typeof__(epoll_pwait) *next = dlsym(RTLD_NEXT, "epoll_pwait");
  int count = next(epoll, events, most, timeout, mask);
  int reported = 0;
  for (int index = 0; index < count; index++) {
    struct epoll_event event = events[index];
    if (is_named_fifo(event.data.fd)) {
      event.events = EPOLLONESHOT;
      epoll_ctl(epoll, EPOLL_CTL_MOD, event.data.fd, &event);
    } else {
      events[reported++] = event;
    }
  }
  if (count <= 0 || reported > 0) return count <= 0 ? count : reported;
  errno = EINTR;
  return -1;
}

// With O_EXLOCK, open also takes a lock, as flock does. Linux has no flag with that number.
int open64(const char *path, int flags, ...) {
  __typeof__(open64) *next = dlsym(RTLD_NEXT, "open64");
  va_list rest;
  va_start(rest, flags);
  int mode = va_arg(rest, int);
  va_end(rest);
  int fd = next(path, flags & ~DARWIN_O_EXLOCK, mode);
  if (fd < 0 || !(flags & DARWIN_O_EXLOCK)) return fd;
  if (flock(fd, LOCK_EX | (flags & O_NONBLOCK ? LOCK_NB : 0)) == 0) return fd;
  int failure = errno;
  close(fd);
  errno = failure;
  return -1;
}

// libuv calls either open or open64, depending on how it was built.
int open(const char *path, int flags, ...) __attribute__((alias("open64")));
