/* The two loops that the C benchmark times. */
#include <atomic_array.h>
#include <stdatomic.h>
#include <stdlib.h>

enum { SIZE = 1024 };
static const uint64_t LARGE = UINT64_C(1) << 40;

void library_adds(uint64_t count) {
  aarray *array;
  if (aarray_new(SIZE, AARRAY_UNSIGNED, &array) != AARRAY_OK) abort();
  for (uint64_t round = 0; round < count; round++) {
    if (aarray_add(array, round % SIZE, LARGE) != AARRAY_OK) abort();
  }
  aarray_free(array);
}

void inline_adds(uint64_t count) {
  static _Atomic uint64_t cells[SIZE];
  for (uint64_t round = 0; round < count; round++) atomic_fetch_add(&cells[round % SIZE], LARGE);
}
