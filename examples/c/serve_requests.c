/* Serves a client in turns with examples/gleam/src/serve_requests.gleam. The two
 * share one limiter and one histogram, in files whose names start with PREFIX. */
#include <atomic_array.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

static void check(aarray_status status) {
  if (status == AARRAY_OK) return;
  fprintf(stderr, "serve_requests: %s\n", aarray_status_text(status));
  exit(EXIT_FAILURE);
}

static aarray *open_array(const char *prefix, const char *suffix, size_t size) {
  char path[4096];
  aarray *array = NULL;
  snprintf(path, sizeof path, "%s%s", prefix, suffix);
  check(aarray_open(path, size, AARRAY_UNSIGNED, &array));
  return array;
}

/* Answers 30 requests with large replies. */
static void serve(const aarray_limiter *quota, const aarray_histogram *sizes) {
  aarray_decision decision;
  int allowed = 0;
  for (uint64_t request = 1; request <= 30; request++) {
    check(aarray_limiter_take(quota, "alice", 5, 1, &decision));
    if (decision.verdict != AARRAY_ALLOWED) continue;
    check(aarray_histogram_record(sizes, 1000 * request));
    allowed++;
  }
  uint64_t count, values[2];
  check(aarray_limiter_peek(quota, "alice", 5, 0, &decision));
  check(aarray_histogram_count(sizes, &count));
  check(aarray_histogram_percentiles(sizes, (const double[]){50, 99}, 2, values));
  printf("allowed %d of 30, %" PRIu64 " left; ", allowed, decision.remaining);
  printf("%" PRIu64 " replies, p50 %" PRIu64 ", p99 %" PRIu64 " bytes\n", count, values[0], values[1]);
  fflush(stdout);
}

int main(int argc, char **argv) {
  if (argc != 2) {
    fputs("usage: serve_requests PREFIX\n", stderr);
    return EXIT_FAILURE;
  }
  /* 100 requests a day for each client. Whichever program is first lays it out. */
  size_t size;
  aarray_limiter *quota = NULL;
  check(aarray_limiter_size_for(1000, 100, 86400000, 100, &size));
  aarray *array = open_array(argv[1], ".quota", size);
  check(aarray_limiter_lay_over(array, 1000, 100, 86400000, 100, &quota));
  aarray_free(array);

  aarray_histogram *sizes = NULL;
  check(aarray_histogram_size_for(2, &size));
  array = open_array(argv[1], ".sizes", size);
  check(aarray_histogram_lay_over(array, 2, &sizes));
  aarray_free(array);

  /* The turns only keep the output in order. The structures need none. */
  aarray *turns = open_array(argv[1], ".turns", 1);
  for (uint64_t turn = 1; turn <= 3; turn += 2) {
    aarray_wait_outcome outcome;
    size_t woken;
    while (aarray_get_or(turns, 0, 0) == turn - 1) {
      check(aarray_wait_forever(turns, 0, turn - 1, &outcome));
    }
    serve(quota, sizes);
    check(aarray_set(turns, 0, turn + 1));
    check(aarray_notify_all(turns, 0, &woken));
  }
  aarray_free(turns);
  aarray_histogram_free(sizes);
  aarray_limiter_free(quota);
  return EXIT_SUCCESS;
}
