/* Preloaded, this makes every fallocate fail with the error number MOCK_ERRNO. */
#include <errno.h>
#include <stdlib.h>
#include <sys/types.h>

int fallocate(int descriptor, int mode, off_t offset, off_t length) {
  (void)descriptor, (void)mode, (void)offset, (void)length;
  errno = atoi(getenv("MOCK_ERRNO"));
  return -1;
}
int fallocate64(int descriptor, int mode, off_t offset, off_t length) __attribute__((alias("fallocate")));
