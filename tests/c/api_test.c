/* What only C callers can do: pass null, unknown constants and wild lengths, and fork. */
#define _POSIX_C_SOURCE 200809L

#include <atomic_array.h>
#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#define CHECK(condition)                                        \
  do {                                                          \
    if (!(condition)) {                                         \
      printf("not ok line %d: %s\n", __LINE__, #condition);     \
      exit(EXIT_FAILURE);                                       \
    }                                                           \
  } while (0)
#define NULLED(call) CHECK(aarray_##call == AARRAY_NULL_POINTER)
#define INVALID(call) CHECK(aarray_##call == AARRAY_INVALID_ARGUMENT)
#define OVERFLOWS(call) CHECK(aarray_##call == AARRAY_LENGTH_OVERFLOW)
#define OK(call) CHECK(aarray_##call == AARRAY_OK)

static aarray *array, *made;
static uint64_t value, values[3];
static uint8_t bytes[24];
static size_t count, indexes[3];
static bool flag;
static aarray_wait_outcome outcome;

static uint64_t change(uint64_t old, void *context) { return context ? old : old + 1; }
static bool try_change(uint64_t *old, void *context) { return ++*old && !context; }
static bool visit(uint64_t seen, void *context) { return seen && !context; }
static void on_outcome(aarray_wait_outcome ended, void *context) { CHECK(ended && !context); }

static void null_pointers(void) {
  aarray_status (*const fetches[])(const aarray *, size_t, uint64_t, uint64_t *) = {
      aarray_add_get,  aarray_exchange,  aarray_fetch_add, aarray_fetch_subtract, aarray_fetch_and,
      aarray_fetch_or, aarray_fetch_xor, aarray_fetch_min, aarray_fetch_max};
  aarray_status (*const bits[])(const aarray *, uint64_t, bool *) = {
      aarray_bit_get, aarray_bit_set, aarray_bit_clear, aarray_bit_toggle};
  aarray_wide wide = {0, 1};
  /* First with a null array, then with the other pointers null. */
  for (int turn = 0; turn < 2; turn++) {
    const aarray *subject = turn ? array : NULL;
    uint64_t *out = turn ? NULL : values;
    size_t *number = turn ? NULL : indexes;
    bool *bit = turn ? NULL : &flag;
    uint32_t *code = turn ? NULL : &outcome;
    for (size_t i = 0; i < 9; i++) CHECK(fetches[i](subject, 0, 1, out) == AARRAY_NULL_POINTER);
    for (size_t i = 0; i < 4; i++) CHECK(bits[i](subject, 0, bit) == AARRAY_NULL_POINTER);
    NULLED(size(subject, number));
    NULLED(get_signedness(subject, code));
    NULLED(get(subject, 0, out));
    NULLED(compare_exchange(subject, 0, 7, 1, out));
    NULLED(add_within(subject, 0, 1, 0, 9, out));
    NULLED(add_within_wide(subject, 0, wide, wide, wide, out));
    NULLED(update(subject, 0, change, NULL, out));
    NULLED(try_update(subject, 0, try_change, NULL, out));
    NULLED(to_values(subject, out, 3));
    NULLED(to_bytes(subject, AARRAY_BIG_ENDIAN, turn ? NULL : bytes, 24));
    NULLED(drain(subject, out, 3));
    NULLED(sum(subject, out));
    NULLED(fold(subject, turn ? NULL : visit, NULL));
    NULLED(get_many(subject, number, 1, values));
    NULLED(get_many(subject, indexes, 1, out));
    NULLED(add_many(subject, NULL, (size_t)turn));
    NULLED(merge(subject, turn ? NULL : array, AARRAY_ADD));
    NULLED(bit_set_many(subject, out, 1));
    NULLED(bit_test_many(subject, values, 1, bit));
    NULLED(bit_count_ones(subject, out));
    NULLED(wait(subject, 0, 7, 1, code));
    NULLED(wait_forever(subject, 0, 7, code));
    NULLED(wait_async(subject, 0, 7, 1, turn ? NULL : on_outcome, NULL));
    NULLED(notify(subject, 0, 1, number));
    NULLED(notify_all(subject, 0, number));
  }
  NULLED(update(array, 0, NULL, NULL, &value));
  NULLED(try_update(array, 0, NULL, NULL, &value));
  NULLED(set(NULL, 0, 1));
  NULLED(add(NULL, 0, 1));
  NULLED(subtract(NULL, 0, 1));
  NULLED(fill(NULL, 1));
  NULLED(flush(NULL));
  NULLED(new(1, AARRAY_SIGNED, NULL));
  NULLED(from_values(NULL, 1, AARRAY_SIGNED, &made));
  NULLED(from_bytes(NULL, 8, AARRAY_SIGNED, AARRAY_BIG_ENDIAN, &made));
  NULLED(open(NULL, 1, AARRAY_SIGNED, &made));
  NULLED(open("unmade", 1, AARRAY_SIGNED, NULL));
  NULLED(open_existing(NULL, &made));
  CHECK(aarray_get_or(NULL, 0, 5) == 5 && access("unmade", F_OK) != 0);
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
  uint64_t in_place[] = {2, 0};
  OK(get_many(array, (size_t *)in_place, 2, in_place));
  CHECK(in_place[0] == 7 && in_place[1] == 7);

  char long_name[1000] = {0};
  memset(long_name, 'a', sizeof long_name - 1);
  CHECK(aarray_open_existing(long_name, &made) == AARRAY_SYSTEM_ERROR && errno == ENAMETOOLONG);
}

/* The child has made itself a waiter by the time that this returns. */
static pid_t fork_waiter(const aarray *file) {
  pid_t child = fork();
  if (child == 0) _exit(aarray_wait_forever(file, 0, 0, &outcome) || outcome != AARRAY_WOKEN);
  char path[64], state = 0;
  snprintf(path, sizeof path, "/proc/%d/stat", (int)child);
  for (int asleep = 0; asleep < 20; asleep = state == 'S' ? asleep + 1 : 0) {
    nanosleep(&(struct timespec){0, 1000000}, NULL);
    FILE *stat = fopen(path, "r");
    CHECK(stat && fscanf(stat, "%*d %*s %c", &state) == 1 && state != 'Z');
    fclose(stat);
  }
  return child;
}

static void forked_waiters(void) {
  aarray *file;
  int status;
  OK(open("forked.aarray", 1, AARRAY_SIGNED, &file));
  pid_t victim = fork_waiter(file), survivor = fork_waiter(file);
  CHECK(kill(victim, SIGKILL) == 0 && waitpid(victim, &status, 0) == victim);
  OK(notify_all(file, 0, &count));
  CHECK(count == 1 && waitpid(survivor, &status, 0) == survivor && status == 0);
  aarray_free(file);
  unlink("forked.aarray");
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

int main(void) {
  run("null pointers give a status and change nothing", null_pointers);
  run("unknown constants give a status", unknown_constants);
  run("wild lengths give a status", wild_lengths);
  run("outputs are written only on success", outputs);
  run("forked children wait as processes of their own", forked_waiters);
  return EXIT_SUCCESS;
}
