/* The header promises that an output may overlap an input. Each test calls a function with
 * separate buffers, and then expects the same results with the output at every position
 * before, inside and after the input. */
#include <string.h>

#include "check.h"

enum { COUNT = 3, LARGEST_BUFFER = 64 };

typedef aarray_status function(const void *input, void *output);

static aarray *array;
static aarray_histogram *histogram;
static aarray_bloom *bloom;
static aarray_limiter *limiter;

static void check_overlaps(const char *name, function *call, const void *input, size_t input_bytes,
                           size_t output_bytes, size_t output_alignment) {
  uint8_t *expected = malloc(LARGEST_BUFFER), *memory = malloc(3 * LARGEST_BUFFER);
  CHECK(expected && memory && call(input, expected) == AARRAY_OK);
  for (size_t offset = 0; offset <= 2 * LARGEST_BUFFER; offset += output_alignment) {
    memset(memory, 0xAA, 3 * LARGEST_BUFFER);
    memcpy(memory + LARGEST_BUFFER, input, input_bytes);
    CHECK(call(memory + LARGEST_BUFFER, memory + offset) == AARRAY_OK);
    CHECK(memcmp(memory + offset, expected, output_bytes) == 0);
  }
  free(expected);
  free(memory);
  printf("ok the output of %s may overlap its input\n", name);
  fflush(stdout);
}

static aarray_status get_many(const void *indexes, void *values) {
  return aarray_get_many(array, indexes, COUNT, values);
}

static aarray_status bit_test_many(const void *indexes, void *bits) {
  return aarray_bit_test_many(array, indexes, COUNT, bits);
}

static aarray_status percentiles(const void *percents, void *values) {
  return aarray_histogram_percentiles(histogram, percents, COUNT, values);
}

static aarray_status contains(const void *key, void *found) {
  return aarray_bloom_contains(bloom, key, 5, found);
}

static aarray_status contains_each(const void *keys, void *found) {
  return aarray_bloom_contains_each(bloom, keys, COUNT, found);
}

/* A decision has padding, so only the tokens that remain are kept for the comparison. */
static aarray_status peek(const void *key, void *decision) {
  aarray_status status = aarray_limiter_peek(limiter, key, 5, 1, decision);
  uint64_t remaining = ((aarray_decision *)decision)->remaining;
  memcpy(decision, &remaining, sizeof remaining);
  return status;
}

int main(void) {
  const uint64_t cells[] = {1, 2, 3}, bits[] = {0, 65, 129};
  const size_t indexes[] = {2, 0, 1};
  const double percents[] = {100, 0, 50};
  const aarray_key keys[] = {{"alice", 5}, {"bob", 3}, {"alice", 5}};
  aarray_decision decision;
  OK(from_values(cells, COUNT, AARRAY_UNSIGNED, &array));
  OK(histogram_new(2, &histogram));
  OK(histogram_record_all(histogram, cells, COUNT));
  OK(bloom_new(100, 0.01, &bloom));
  OK(bloom_insert(bloom, "alice", 5));
  OK(limiter_new(100, 1, 3600000, 9, &limiter));
  OK(limiter_take(limiter, "alice", 5, 4, &decision));

  check_overlaps("get_many", get_many, indexes, sizeof indexes, COUNT * 8, 8);
  check_overlaps("bit_test_many", bit_test_many, bits, sizeof bits, COUNT, 1);
  check_overlaps("percentiles", percentiles, percents, sizeof percents, COUNT * 8, 8);
  check_overlaps("contains", contains, "alice", 5, 1, 1);
  check_overlaps("contains_each", contains_each, keys, sizeof keys, COUNT, 1);
  check_overlaps("peek", peek, "alice", 5, 8, 8);

  aarray_free(array);
  aarray_histogram_free(histogram);
  aarray_bloom_free(bloom);
  aarray_limiter_free(limiter);
  return EXIT_SUCCESS;
}
