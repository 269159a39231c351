/* Preloaded, this plays a disk that fills. It counts the calls of fallocate, by which fnls asks for room before every
   write. From call number MOCK_FULL_AT on, they fail with the error number MOCK_ERRNO. The file MOCK_COUNT gets a byte
   for each call. */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/types.h>

static int calls;

int fallocate(int descriptor, int mode, off_t offset, off_t length) {
  FILE* count = fopen(getenv("MOCK_COUNT"), "a");
  fputc('.', count);
  fclose(count);
  ++calls;
  if (calls < atoi(getenv("MOCK_FULL_AT"))) return 0;
  errno = atoi(getenv("MOCK_ERRNO"));
  return -1;
}
int fallocate64(int descriptor, int mode, off_t offset, off_t length) __attribute__((alias("fallocate")));
