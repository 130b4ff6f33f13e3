/* What the examples in atomic_array.h assume. xtask writes the rest of the program. */
#include <unistd.h>

#include "check.h"

aarray *array, *other;
uint64_t value, values[3];
uint8_t bytes[24];
bool flag;
size_t count;
aarray_limiter *limiter;
aarray_decision decision;
aarray_report report;
aarray_histogram *histogram;
aarray_bloom *bloom;
aarray_registry *registry;
const char *labels[1] = {"path"};
aarray_counter *counter;
aarray_gauge *gauge;
aarray_distribution *distribution;

uint64_t change(uint64_t old, void *context) { return context ? old : old * 2; }
bool try_change(uint64_t *old, void *context) { return ++*old > 0 && !context; }
bool visit(uint64_t seen, void *total) { return (*(uint64_t *)total += seen) < 100; }
void on_outcome(aarray_wait_outcome outcome, void *context) { (void)outcome, (void)context; }

static int refusals;

/* Changes with any of the cells, outputs or files that an example can reach. */
static uint64_t fingerprint(void) {
  aarray *arrays[6] = {array, other};
  OK(limiter_array(limiter, &arrays[2]));
  OK(histogram_array(histogram, &arrays[3]));
  OK(bloom_array(bloom, &arrays[4]));
  OK(registry_array(registry, &arrays[5]));
  uint64_t all = value + values[0] + bytes[0] + flag + count + (uintptr_t)other, sum;
  for (int i = 0; i < 6; i++) {
    OK(sum(arrays[i], &sum));
    all = all * 31 + sum;
    if (i >= 2) aarray_free(arrays[i]);
  }
  return all + (access("counts.aarray", F_OK) == 0);
}

#define REFUSES(call)                   \
  do {                                  \
    uint64_t before = fingerprint();    \
    CHECK(call == AARRAY_NULL_POINTER); \
    CHECK(fingerprint() == before);     \
    refusals++;                         \
  } while (0)

static void prepare(void) {
  OK(from_values((uint64_t[]){1, 2, 3}, 3, AARRAY_UNSIGNED, &array));
  OK(from_values((uint64_t[]){4, 5, 6}, 3, AARRAY_UNSIGNED, &other));
  OK(limiter_new(100, 5, 1000, 2, &limiter));
  OK(histogram_new(2, &histogram));
  OK(histogram_record(histogram, 250));
  OK(bloom_new(10, 0.01, &bloom));
  OK(registry_new(10, &registry));
  OK(registry_counter(registry, "c", "", labels, 1, &counter));
  OK(registry_gauge(registry, "g", "", labels, 1, &gauge));
  OK(registry_distribution(registry, "d", "", labels, 1, (int64_t[]){10, 100}, 2, 0, &distribution));
}

#define EXAMPLE(...) \
  do {               \
    prepare();       \
    __VA_ARGS__      \
  } while (0)

static void summarize(void) {
  CHECK(refusals > 0);
  printf("ok the examples run, and %d calls with a null pointer change nothing\n", refusals);
}
