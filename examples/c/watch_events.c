/* Prints the count in an array file each time it changes, up to a total, while
 * examples/gleam/src/count_events.gleam adds to it from another process. */
#include <atomic_array.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

/* The indexes of the two cells: how many events the Gleam program has counted, and how many
 * this program has shown. */
enum { EVENTS, SHOWN };

int main(int argc, char **argv) {
  if (argc != 3) {
    fputs("usage: watch_events FILE TOTAL\n", stderr);
    return EXIT_FAILURE;
  }
  aarray *counts = NULL;
  aarray_status status = aarray_open(argv[1], 2, AARRAY_UNSIGNED, &counts);
  uint64_t seen = 0, total = strtoull(argv[2], NULL, 10);
  while (status == AARRAY_OK && seen < total) {
    /* The wait sleeps only while the cell still holds `seen`, so no change is missed. */
    aarray_wait_outcome outcome;
    status = aarray_wait_forever(counts, EVENTS, seen, &outcome);
    if (status != AARRAY_OK) break;
    seen = aarray_get_or(counts, EVENTS, seen);
    printf("events: %" PRIu64 "\n", seen);
    fflush(stdout);

    /* The Gleam program waits for this before it counts its next batch. */
    size_t woken;
    status = aarray_set(counts, SHOWN, seen);
    if (status == AARRAY_OK) status = aarray_notify_all(counts, SHOWN, &woken);
  }
  aarray_free(counts);
  if (status == AARRAY_OK) return EXIT_SUCCESS;
  fprintf(stderr, "%s: %s\n", argv[1], aarray_status_text(status));
  return EXIT_FAILURE;
}
