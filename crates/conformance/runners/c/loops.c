/* The steps that repeat, for the checks with threads. */
#define _POSIX_C_SOURCE 200809L

#include "runner.h"

#include <sched.h>
#include <stdatomic.h>

void repeat(const aarray *array, const step *step, reply *out) {
  static _Atomic size_t weak_cells[64];
  const uint64_t *a = step->arguments;
  size_t size, first = narrow(a[0]), second = narrow(a[1]), rounds = narrow(a[2]);
  aarray_size(array, &size);
  if (IS("add_times")) {
    for (uint64_t i = 0; i < a[1]; i++) aarray_add(array, first, 1);
  } else if (IS("meet")) {
    aarray_add(array, first, 1);
    while (aarray_get_or(array, first, 0) < a[1]) sched_yield();
  } else if (IS("drain_until")) {
    uint64_t *total = room(out, 1), *values = calloc(size, sizeof(uint64_t));
    while (*total < a[0] && aarray_drain(array, values, size) == AARRAY_OK) {
      for (size_t i = 0; i < size; i++) *total += values[i];
    }
    free(values);
  } else if (IS("volley")) {
    for (uint64_t turn = a[0]; turn < 2 * a[1]; turn += 2) {
      aarray_wait_outcome outcome;
      size_t woken;
      while (aarray_get_or(array, 0, 0) != turn) aarray_wait_forever(array, 0, turn - 1, &outcome);
      aarray_set(array, 0, turn + 1);
      aarray_notify(array, 0, 1, &woken);
    }
  } else if (IS("store_load")) {
    uint64_t *seen = room(out, rounds);
    for (size_t i = 0; i < rounds; i++) {
      aarray_set(array, first, i + 1);
      aarray_get(array, second, &seen[i]);
    }
  } else if (IS("weak_store_load")) {
    uint64_t *seen = room(out, rounds);
    for (size_t i = 0; i < rounds; i++) {
      atomic_store_explicit(&weak_cells[first], i + 1, memory_order_release);
      seen[i] = atomic_load(&weak_cells[second]);
    }
  } else if (IS("publish")) {
    for (size_t round = 1; round <= rounds; round++) {
      aarray_set(array, first, round);
      aarray_set(array, second, round);
    }
  } else if (IS("observe")) {
    uint64_t *seen = room(out, 2 * rounds);
    for (size_t i = 0; i < 2 * rounds; i++) aarray_get(array, i % 2 ? second : first, &seen[i]);
  } else {
    fprintf(stderr, "unknown step %s\n", step->name);
    abort();
  }
}
