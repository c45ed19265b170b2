// Deno takes compiled code only from an SQLite file in DENO_DIR, and an image may have nowhere to put one. Preloaded
// before libc, this library shows SQLite a part of the static file under that path, and passes every other call on.
// If the database cannot be opened or read, Deno does without it.
#include <errno.h>
#include <fcntl.h>
#include <linux/memfd.h>
#include <stdarg.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

// From the build: CACHE_PATH and CACHE_OFFSET.
#include "layout.h"

static const char OWN_FILE[] = "/proc/self/exe";
static _Atomic int database = -1;

static off_t offset_in(int file, off_t offset) {
  return file >= 0 && file == database ? CACHE_OFFSET + offset : offset;
}

int open64(const char *path, int flags, mode_t mode) {
  if (strncmp(path, CACHE_PATH, strlen(CACHE_PATH)) != 0) return open(path, flags, mode);
  // SQLite wants a log and an index beside the database, even to read it.
  if (strcmp(path, CACHE_PATH) != 0) return syscall(SYS_memfd_create, "aep", MFD_CLOEXEC);
  if ((flags & O_ACCMODE) == O_RDONLY) return database = open(OWN_FILE, O_RDONLY | O_CLOEXEC);
  errno = EROFS;
  return -1;
}

// The runtime's `stat`, from which those two files take their mode.
int __xstat64(__attribute__((unused)) int version, const char *path, void *result) {
  return syscall(SYS_newfstatat, AT_FDCWD, strcmp(path, CACHE_PATH) == 0 ? OWN_FILE : path, result, 0);
}

ssize_t pread64(int file, void *bytes, size_t count, off_t offset) {
  return pread(file, bytes, count, offset_in(file, offset));
}

void *mmap64(void *address, size_t length, int access, int flags, int file, off_t offset) {
  return mmap(address, length, access, flags, file, offset_in(file, offset));
}

// Only SQLite takes record locks, and nobody shares these files. On a file system that has none, it would keep trying.
int fcntl(int file, int command, ...) {
  va_list rest;
  va_start(rest, command);
  void *argument = va_arg(rest, void *);
  va_end(rest);
  if (command == F_GETLK) ((struct flock *)argument)->l_type = F_UNLCK;
  return command == F_GETLK || command == F_SETLK ? 0 : syscall(SYS_fcntl, file, command, argument);
}

// The next file to be opened may get the same number.
int close(int file) {
  if (file == database) database = -1;
  return syscall(SYS_close, file);
}
