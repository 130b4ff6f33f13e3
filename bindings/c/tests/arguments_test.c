/* What only C callers can do: pass unknown constants and wild lengths, and read errno.
 * The test that xtask derives from the header passes null to every function. */
#define _POSIX_C_SOURCE 200809L

#include <errno.h>
#include <pthread.h>
#include <string.h>
#include <unistd.h>

#include "check.h"

#define INVALID(call) GIVES(INVALID_ARGUMENT, call)
#define OVERFLOWS(call) GIVES(LENGTH_OVERFLOW, call)

static aarray *array, *made;
static uint64_t value, values[3];
static uint8_t bytes[24];
static size_t indexes[3];
static bool flag;

static void allowed_nulls(void) {
  CHECK(aarray_get_or(NULL, 0, 5) == 5);
  OK(add_many(array, NULL, 0));
  aarray_free(NULL);
}

static void unknown_constants(void) {
  INVALID(new(1, 2, &made));
  INVALID(from_values(values, 1, UINT32_MAX, &made));
  INVALID(from_bytes(bytes, 8, AARRAY_SIGNED, 2, &made));
  INVALID(to_bytes(array, 2, bytes, 24));
  INVALID(merge(array, array, 7));
  INVALID(open("unmade", 1, 2, &made));
  INVALID(open_with_permissions("unmade", 1, AARRAY_SIGNED, 04755, &made));
  INVALID(to_values(array, (uint64_t *)((uintptr_t)values + 1), 3));
  for (uint32_t status = AARRAY_OK; status <= AARRAY_INTERNAL_ERROR; status++) {
    CHECK(strcmp(aarray_status_text(status), aarray_status_text(UINT32_MAX)) != 0);
  }
}

static void wild_lengths(void) {
  const size_t lengths[] = {SIZE_MAX - 7, SIZE_MAX / 2 + 1};
  for (size_t i = 0; i < 2; i++) {
    OVERFLOWS(from_values(values, lengths[i], AARRAY_SIGNED, &made));
    OVERFLOWS(from_bytes(bytes, lengths[i], AARRAY_SIGNED, AARRAY_BIG_ENDIAN, &made));
    OVERFLOWS(get_many(array, indexes, lengths[i], values));
    OVERFLOWS(add_many(array, (aarray_addition *)values, lengths[i]));
    OVERFLOWS(bit_set_many(array, values, lengths[i]));
    OVERFLOWS(bit_test_many(array, values, lengths[i], &flag));
    OVERFLOWS(drain(array, values, lengths[i]));
  }
  CHECK(aarray_drain(array, values, 2) == AARRAY_BUFFER_TOO_SMALL);
  CHECK(aarray_to_bytes(array, AARRAY_BIG_ENDIAN, bytes, 23) == AARRAY_BUFFER_TOO_SMALL);
}

static void outputs(void) {
  size_t bad[] = {0, 3};
  value = values[0] = 99;
  CHECK(aarray_get(array, 3, &value) == AARRAY_OUT_OF_BOUNDS && value == 99);
  CHECK(aarray_get_many(array, bad, 2, values) == AARRAY_OUT_OF_BOUNDS && values[0] == 99);
  /* Indexes may be overwritten by their values, where the two have one width. */
  if (sizeof(size_t) == sizeof(uint64_t)) {
    uint64_t in_place[] = {2, 0};
    OK(get_many(array, (size_t *)in_place, 2, in_place));
    CHECK(in_place[0] == 7 && in_place[1] == 7);
  }
}

#ifndef _WIN32
static void *has_met_no_error(void *unused) {
  CHECK(aarray_system_error() == 0 && *aarray_system_error_text() == 0);
  return unused;
}

static void system_errors(void) {
  CHECK(symlink("loop", "loop") == 0);
  GIVES(SYSTEM_ERROR, open_existing("loop", &made));
  CHECK(errno == ELOOP && unlink("loop") == 0);
  errno = 0;
  GIVES(OUT_OF_BOUNDS, get(array, 3, &value));
  CHECK(aarray_system_error() == ELOOP && strstr(aarray_system_error_text(), strerror(ELOOP)));
  pthread_t thread;
  CHECK(!pthread_create(&thread, NULL, has_met_no_error, NULL) && !pthread_join(thread, NULL));
}
#endif

static void versions(void) {
  char text[40];
  snprintf(text, sizeof text, "%d.%d.%d", AARRAY_VERSION_MAJOR, AARRAY_VERSION_MINOR, AARRAY_VERSION_PATCH);
  CHECK(strcmp(text, AARRAY_VERSION) == 0 && strcmp(text, aarray_version()) == 0);
  CHECK(aarray_version_number() == AARRAY_VERSION_NUMBER);
}

static void run(const char *name, void (*test)(void)) {
  OK(new(3, AARRAY_SIGNED, &array));
  OK(fill(array, 7));
  test();
  OK(to_values(array, values, 3));
  CHECK(values[0] == 7 && values[1] == 7 && values[2] == 7 && made == NULL);
  aarray_free(array);
  printf("ok %s\n", name);
  fflush(stdout);
}

static uint64_t count_in_place(uint64_t old, void *calls) {
  ++*(uint64_t *)calls;
  return old;
}

static void one_variable_twice(void) {
  aarray_limiter *limiter;
  uint64_t both = 0;
  OK(update(array, 0, count_in_place, &both, &both));
  CHECK(both == 7);
  OK(limiter_new(100, 5, 1000, 2, &limiter));
  OK(limiter_parameters(limiter, &both, &both, &both, &both));
  CHECK(both == 2);
  aarray_limiter_free(limiter);
}

int main(void) {
  run("null is allowed where the header says so", allowed_nulls);
  run("unknown constants give a status", unknown_constants);
  run("wild lengths give a status", wild_lengths);
  run("outputs are written only on success", outputs);
  run("one variable may serve twice, and the last output stays", one_variable_twice);
#ifndef _WIN32 /* It takes a symbolic link to cause the error. */
  run("a system error says which it was", system_errors);
#endif
  run("the header and the library have one version", versions);
  return EXIT_SUCCESS;
}
