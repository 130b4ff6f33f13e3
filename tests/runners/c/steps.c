#define _POSIX_C_SOURCE 200809L

#include "steps.h"

#include <inttypes.h>
#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#define IS(text) (!strcmp(step->name, text))

static const char *const STATUS_NAMES[] = {
    [AARRAY_OUT_OF_BOUNDS] = "out_of_bounds",
    [AARRAY_INVALID_SIZE] = "invalid_size",
    [AARRAY_SIZE_TOO_LARGE] = "size_too_large",
    [AARRAY_OUT_OF_MEMORY] = "out_of_memory",
    [AARRAY_SIZE_MISMATCH] = "size_mismatch",
    [AARRAY_SIGNEDNESS_MISMATCH] = "signedness_mismatch",
    [AARRAY_PARTIAL_CELL] = "partial_cell",
    [AARRAY_COMPARISON_FAILED] = "failed",
    [AARRAY_OUT_OF_RANGE] = "out_of_range",
    [AARRAY_REJECTED] = "rejected",
    [AARRAY_TOO_MANY_WAITERS] = "unavailable",
    [AARRAY_NOT_FOUND] = "not_found",
    [AARRAY_MISSING_FOLDER] = "missing_folder",
    [AARRAY_PERMISSION_DENIED] = "permission_denied",
    [AARRAY_IS_DIRECTORY] = "is_directory",
    [AARRAY_NOT_REGULAR_FILE] = "not_regular_file",
    [AARRAY_EMPTY_FILE] = "empty",
    [AARRAY_TRUNCATED_FILE] = "truncated",
    [AARRAY_NOT_ARRAY_FILE] = "not_array_file",
    [AARRAY_DAMAGED_HEADER] = "damaged_header",
    [AARRAY_NEWER_VERSION] = "newer_version",
    [AARRAY_NO_SPACE] = "no_space",
    [AARRAY_INTERNAL_ERROR] = "internal_error",
};

static const struct {
  const char *name;
  aarray_status (*call)(const aarray *, size_t, uint64_t, uint64_t *);
} FETCHES[] = {
    {"add_get", aarray_add_get},     {"exchange", aarray_exchange},
    {"fetch_add", aarray_fetch_add}, {"fetch_subtract", aarray_fetch_subtract},
    {"fetch_and", aarray_fetch_and}, {"fetch_or", aarray_fetch_or},
    {"fetch_xor", aarray_fetch_xor}, {"fetch_min", aarray_fetch_min},
    {"fetch_max", aarray_fetch_max},
};

static const struct {
  const char *name;
  aarray_status (*call)(const aarray *, uint64_t, bool *);
} BITS[] = {{"bit_get", aarray_bit_get},
            {"bit_set", aarray_bit_set},
            {"bit_clear", aarray_bit_clear},
            {"bit_toggle", aarray_bit_toggle}};

/* The numbers of a reply. */
typedef struct {
  uint64_t *values;
  size_t count, limit;
  const char *word;
} reply;

static pthread_mutex_t waits_lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t waits_changed = PTHREAD_COND_INITIALIZER;
static uint64_t waits_pending, waits_woken;

static void record_wait(int pending, bool woken) {
  pthread_mutex_lock(&waits_lock);
  waits_pending += (uint64_t)pending;
  waits_woken += woken;
  pthread_cond_broadcast(&waits_changed);
  pthread_mutex_unlock(&waits_lock);
}

static uint64_t await_waits(uint64_t woken, uint64_t pending) {
  pthread_mutex_lock(&waits_lock);
  while (waits_woken < woken || waits_pending > pending) {
    pthread_cond_wait(&waits_changed, &waits_lock);
  }
  woken = waits_woken;
  pthread_mutex_unlock(&waits_lock);
  return woken;
}

void finish_waits(void) { await_waits(0, 0); }

static void on_outcome(aarray_wait_outcome outcome, void *context) {
  (void)context;
  record_wait(-1, outcome == AARRAY_WOKEN);
}

static uint64_t plus(uint64_t old, void *amount) { return old + *(uint64_t *)amount; }

static bool plus_if_even(uint64_t *value, void *amount) {
  bool is_even = *value % 2 == 0;
  *value = plus(*value, amount);
  return is_even;
}

static bool collect(uint64_t value, void *context) {
  reply *out = context;
  out->values[out->count++] = value;
  return out->count < out->limit;
}

static uint64_t *room(reply *out, size_t count) {
  out->count = count;
  return out->values = calloc(count + 1, sizeof(uint64_t));
}

static aarray_status add_within(const aarray *array, const uint64_t *a, uint64_t *value) {
  aarray_wide wide[3];
  bool is_narrow = true;
  for (int i = 0; i < 3; i++) {
    wide[i] = (aarray_wide){(int64_t)a[1 + 2 * i], a[2 + 2 * i]};
    is_narrow = is_narrow && wide[i].high == ((int64_t)wide[i].low < 0 ? -1 : 0);
  }
  if (!is_narrow) return aarray_add_within_wide(array, a[0], wide[0], wide[1], wide[2], value);
  return aarray_add_within(array, a[0], (int64_t)a[2], (int64_t)a[4], (int64_t)a[6], value);
}

static aarray_status waiting(const aarray *array, const step *step, reply *out) {
  static const char *const OUTCOMES[] = {"woken", "not_equal", "timed_out"};
  const uint64_t *a = step->arguments;
  if (IS("wait_async")) {
    record_wait(1, false);
    aarray_status status = aarray_wait_async(array, a[0], a[1], UINT64_MAX, on_outcome, NULL);
    if (status != AARRAY_OK) record_wait(-1, false);
    return status;
  }
  aarray_wait_outcome outcome;
  aarray_status status = IS("wait") ? aarray_wait(array, a[0], a[1], a[2], &outcome)
                                    : aarray_wait_forever(array, a[0], a[1], &outcome);
  if (status == AARRAY_OK) out->word = OUTCOMES[outcome];
  return status;
}

/* The steps that loop, for the checks with threads. */
static void repeat(const aarray *array, const step *step, size_t size, reply *out) {
  static _Atomic uint64_t weak_cells[64];
  const uint64_t *a = step->arguments;
  if (IS("add_times")) {
    for (uint64_t i = 0; i < a[1]; i++) aarray_add(array, a[0], 1);
  } else if (IS("meet")) {
    aarray_add(array, a[0], 1);
    while (aarray_get_or(array, a[0], 0) < a[1]) sched_yield();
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
    uint64_t *seen = room(out, a[2]);
    for (uint64_t i = 0; i < a[2]; i++) {
      aarray_set(array, a[0], i + 1);
      aarray_get(array, a[1], &seen[i]);
    }
  } else if (IS("weak_store_load")) {
    uint64_t *seen = room(out, a[2]);
    for (uint64_t i = 0; i < a[2]; i++) {
      atomic_store_explicit(&weak_cells[a[0]], i + 1, memory_order_release);
      seen[i] = atomic_load(&weak_cells[a[1]]);
    }
  } else if (IS("publish")) {
    for (uint64_t round = 1; round <= a[2]; round++) {
      aarray_set(array, a[0], round);
      aarray_set(array, a[1], round);
    }
  } else if (IS("observe")) {
    uint64_t *seen = room(out, 2 * a[2]);
    for (uint64_t i = 0; i < 2 * a[2]; i++) aarray_get(array, a[i % 2], &seen[i]);
  } else {
    abort();
  }
}

static aarray_status call(const aarray *array, const step *step, aarray_signedness signedness,
                          reply *out) {
  uint64_t *a = step->arguments;
  size_t size, count = step->count, woken = 0;
  aarray_status status = aarray_size(array, &size);
  for (size_t i = 0; i < sizeof FETCHES / sizeof *FETCHES; i++) {
    if (IS(FETCHES[i].name)) return FETCHES[i].call(array, a[0], a[1], room(out, 1));
  }
  for (size_t i = 0; i < sizeof BITS / sizeof *BITS; i++) {
    if (!IS(BITS[i].name)) continue;
    bool bit = false;
    status = BITS[i].call(array, a[0], &bit);
    *room(out, 1) = bit;
    return status;
  }
  if (IS("get")) return aarray_get(array, a[0], room(out, 1));
  if (IS("set")) return aarray_set(array, a[0], a[1]);
  if (IS("add")) return aarray_add(array, a[0], a[1]);
  if (IS("subtract")) return aarray_subtract(array, a[0], a[1]);
  if (IS("add_within")) return add_within(array, a, room(out, 1));
  if (IS("update")) return aarray_update(array, a[0], plus, &a[1], room(out, 1));
  if (IS("try_update")) return aarray_try_update(array, a[0], plus_if_even, &a[1], room(out, 1));
  if (IS("bit_set_many")) return aarray_bit_set_many(array, a, count);
  if (IS("count_ones")) return aarray_bit_count_ones(array, room(out, 1));
  if (IS("to_list")) return aarray_to_values(array, room(out, size), size);
  if (IS("drain")) return aarray_drain(array, room(out, size), size);
  if (IS("fill")) return aarray_fill(array, a[0]);
  if (IS("sum")) return aarray_sum(array, room(out, 1));
  if (IS("get_many")) return aarray_get_many(array, (size_t *)a, count, room(out, count));
  if (IS("add_many")) return aarray_add_many(array, (aarray_addition *)a, count / 2);
  if (IS("merge_self")) return aarray_merge(array, array, (uint32_t)a[0]);
  if (IS("flush")) return aarray_flush(array);
  if (!strncmp(step->name, "wait", 4)) return waiting(array, step, out);

  if (IS("compare_exchange")) {
    status = aarray_compare_exchange(array, a[0], a[1], a[2], room(out, 1));
    out->count = status != AARRAY_OK;
  } else if (IS("fold") || IS("fold_until")) {
    room(out, size);
    out->count = 0;
    out->limit = count ? a[0] : SIZE_MAX;
    status = aarray_fold(array, collect, out);
  } else if (IS("bit_test_many")) {
    bool *bits = calloc(count + 1, sizeof(bool));
    status = aarray_bit_test_many(array, a, count, bits);
    room(out, count);
    for (size_t i = 0; i < count; i++) out->values[i] = bits[i];
    free(bits);
  } else if (IS("to_bytes")) {
    uint8_t *bytes = calloc(size, 8);
    status = aarray_to_bytes(array, (uint32_t)a[0], bytes, size * 8);
    room(out, size * 8);
    for (size_t i = 0; i < size * 8; i++) out->values[i] = bytes[i];
    free(bytes);
  } else if (IS("notify") || IS("notify_all")) {
    status = count == 2 ? aarray_notify(array, a[0], a[1], &woken)
                        : aarray_notify_all(array, a[0], &woken);
    *room(out, 1) = woken;
  } else if (IS("get_or")) {
    *room(out, 1) = aarray_get_or(array, a[0], a[1]);
  } else if (IS("size")) {
    *room(out, 1) = size;
  } else if (IS("signedness")) {
    *room(out, 1) = signedness;
  } else if (IS("is_lock_free")) {
    *room(out, 1) = aarray_is_lock_free();
  } else if (IS("woken")) {
    *room(out, 1) = await_waits(a[0], UINT64_MAX);
  } else {
    repeat(array, step, size, out);
  }
  return status;
}

void write_status(aarray_status status, FILE *out) {
  if (status == AARRAY_OK) {
    fputs("ok", out);
  } else {
    const char *name = STATUS_NAMES[status];
    fprintf(out, "error %s", name ? name : aarray_status_text(status));
  }
}

void perform(const aarray *array, const step *step, FILE *out) {
  aarray_signedness signedness;
  if (aarray_get_signedness(array, &signedness) != AARRAY_OK) abort();
  reply result = {0};
  aarray_status status = call(array, step, signedness, &result);
  write_status(status, out);
  if (result.word) fprintf(out, " %s", result.word);
  bool has_values =
      status == AARRAY_OK || status == AARRAY_COMPARISON_FAILED || status == AARRAY_OUT_OF_RANGE;
  for (size_t i = 0; has_values && i < result.count; i++) {
    if (signedness == AARRAY_SIGNED) {
      fprintf(out, " %" PRId64, (int64_t)result.values[i]);
    } else {
      fprintf(out, " %" PRIu64, result.values[i]);
    }
  }
  free(result.values);
}
