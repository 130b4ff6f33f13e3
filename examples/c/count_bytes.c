/* Counts the bytes of a file into one array that all threads share.
 * Prints the engine, the milliseconds taken, and the 256 counts. */
#define _POSIX_C_SOURCE 200809L

#include <atomic_array.h>
#include <fcntl.h>
#include <inttypes.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

enum { WORKERS = 4, BLOCK_SIZE = 65536 };

/* One worker's task. `block` is the next block of the file that it will count. */
typedef struct {
  const aarray *counts;
  int file;
  off_t block;
} job;

/* Exits with a message if a call to the library failed. */
static void check(aarray_status status) {
  if (status == AARRAY_OK) return;
  fprintf(stderr, "count_bytes: %s\n", aarray_status_text(status));
  exit(EXIT_FAILURE);
}

/* Exits with the message for errno. */
static void fail(const char *what) {
  perror(what);
  exit(EXIT_FAILURE);
}

static long milliseconds(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

/* Each worker takes every fourth block of the file, starting at its own number. */
static void *count_blocks(void *argument) {
  job *own = argument;
  unsigned char bytes[BLOCK_SIZE];
  for (;; own->block += WORKERS) {
    ssize_t length = pread(own->file, bytes, BLOCK_SIZE, own->block * BLOCK_SIZE);
    if (length < 0) fail("read");
    if (length == 0) return NULL;
    for (ssize_t i = 0; i < length; i++) check(aarray_add(own->counts, bytes[i], 1));
  }
}

int main(int argc, char **argv) {
  if (argc != 2) {
    fputs("usage: count_bytes FILE\n", stderr);
    return EXIT_FAILURE;
  }
  long started = milliseconds();
  int file = open(argv[1], O_RDONLY);
  if (file < 0) fail(argv[1]);
  aarray *counts;
  check(aarray_new(256, AARRAY_UNSIGNED, &counts));

  pthread_t threads[WORKERS];
  job jobs[WORKERS];
  for (int i = 0; i < WORKERS; i++) {
    jobs[i] = (job){counts, file, i};
    if (pthread_create(&threads[i], NULL, count_blocks, &jobs[i]) != 0) fail("thread");
  }
  for (int i = 0; i < WORKERS; i++) pthread_join(threads[i], NULL);

  uint64_t values[256];
  check(aarray_to_values(counts, values, 256));
  printf("native %ld", milliseconds() - started);
  for (int i = 0; i < 256; i++) printf(" %" PRIu64, values[i]);
  putchar('\n');
  aarray_free(counts);
  close(file);
  return EXIT_SUCCESS;
}
