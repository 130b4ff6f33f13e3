/* What the examples in atomic_array.h assume. xtask writes the rest of the program. */
#include <atomic_array.h>
#include <stdio.h>

aarray *array, *other;
uint64_t value, values[3];
uint8_t bytes[24];
bool flag;
size_t count;
aarray_limiter *limiter;
aarray_decision decision;
aarray_histogram *histogram;
aarray_bloom *bloom;

uint64_t change(uint64_t old, void *context) { return context ? old : old * 2; }
bool try_change(uint64_t *old, void *context) { return ++*old > 0 && !context; }
bool visit(uint64_t seen, void *total) { return (*(uint64_t *)total += seen) < 100; }
void on_outcome(aarray_wait_outcome outcome, void *context) { (void)outcome, (void)context; }

#define EXAMPLE(...)                               \
  do {                                             \
    aarray_new(3, AARRAY_UNSIGNED, &array);        \
    aarray_new(3, AARRAY_UNSIGNED, &other);        \
    aarray_limiter_new(100, 5, 1000, 2, &limiter); \
    aarray_histogram_new(2, &histogram);           \
    aarray_histogram_record(histogram, 250);       \
    aarray_bloom_new(10, 0.01, &bloom);            \
    __VA_ARGS__                                    \
  } while (0)
