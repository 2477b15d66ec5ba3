/* Loaded into a browser: while the file that HOLD_FLUSH names exists, no flush to disk ends. */
#include <stdlib.h>
#include <sys/syscall.h>
#include <unistd.h>

int fsync(int file) {
  const char *hold = getenv("HOLD_FLUSH");
  while (hold && access(hold, F_OK) == 0) usleep(10000);
  return syscall(SYS_fsync, file);
}

int fdatasync(int file) { return fsync(file); }
