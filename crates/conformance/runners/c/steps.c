/* The operations on an array: one entry for each. */
#include "runner.h"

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

static aarray_status add_within(const aarray *array, const uint64_t *a, uint64_t *value) {
  aarray_wide wide[3];
  bool is_narrow = true;
  for (int i = 0; i < 3; i++) {
    wide[i] = (aarray_wide){(int64_t)a[1 + 2 * i], a[2 + 2 * i]};
    is_narrow = is_narrow && wide[i].high == ((int64_t)wide[i].low < 0 ? -1 : 0);
  }
  size_t index = narrow(a[0]);
  if (!is_narrow) return aarray_add_within_wide(array, index, wide[0], wide[1], wide[2], value);
  return aarray_add_within(array, index, (int64_t)a[2], (int64_t)a[4], (int64_t)a[6], value);
}

aarray_status perform(const aarray *array, const step *step, reply *out) {
  static const char *const OUTCOMES[] = {"woken", "not_equal", "timed_out"};
  uint64_t *a = step->arguments;
  size_t size, index = narrow(a[0]), count = step->count;
  aarray_signedness signedness;
  aarray_status status = aarray_size(array, &size);
  if (status != AARRAY_OK || aarray_get_signedness(array, &signedness) != AARRAY_OK) abort();
  out->is_signed = signedness == AARRAY_SIGNED;

  for (size_t i = 0; i < sizeof FETCHES / sizeof *FETCHES; i++) {
    if (IS(FETCHES[i].name)) return FETCHES[i].call(array, index, a[1], room(out, 1));
  }
  for (size_t i = 0; i < sizeof BITS / sizeof *BITS; i++) {
    if (!IS(BITS[i].name)) continue;
    bool bit = false;
    status = BITS[i].call(array, a[0], &bit);
    *room(out, 1) = bit;
    return status;
  }
  if (IS("get")) return aarray_get(array, index, room(out, 1));
  if (IS("set")) return aarray_set(array, index, a[1]);
  if (IS("add")) return aarray_add(array, index, a[1]);
  if (IS("subtract")) return aarray_subtract(array, index, a[1]);
  if (IS("add_within")) return add_within(array, a, room(out, 1));
  if (IS("update")) return aarray_update(array, index, plus, &a[1], room(out, 1));
  if (IS("try_update")) return aarray_try_update(array, index, plus_if_even, &a[1], room(out, 1));
  if (IS("bit_set_many")) return aarray_bit_set_many(array, a, count);
  if (IS("count_ones")) return aarray_bit_count_ones(array, room(out, 1));
  if (IS("to_list")) return aarray_to_values(array, room(out, size), size);
  if (IS("drain")) return aarray_drain(array, room(out, size), size);
  if (IS("fill")) return aarray_fill(array, a[0]);
  if (IS("sum")) return aarray_sum(array, room(out, 1));
  if (IS("merge_self")) return aarray_merge(array, array, (uint32_t)a[0]);
  if (IS("flush")) return aarray_flush(array);
  if (IS("wait_async")) return wait_async(array, index, a[1]);

  if (IS("compare_exchange")) {
    status = aarray_compare_exchange(array, index, a[1], a[2], room(out, 1));
    out->count = status != AARRAY_OK;
  } else if (IS("get_many")) {
    size_t *indexes = calloc(count + 1, sizeof *indexes);
    for (size_t i = 0; i < count; i++) indexes[i] = narrow(a[i]);
    status = aarray_get_many(array, indexes, count, room(out, count));
    free(indexes);
  } else if (IS("add_many")) {
    aarray_addition *pairs = calloc(count + 1, sizeof *pairs);
    for (size_t i = 0; i < count; i += 2) pairs[i / 2] = (aarray_addition){narrow(a[i]), a[i + 1]};
    status = aarray_add_many(array, pairs, count / 2);
    free(pairs);
  } else if (IS("fold") || IS("fold_until")) {
    room(out, size);
    out->count = 0;
    out->limit = count ? index : SIZE_MAX;
    status = aarray_fold(array, collect, out);
  } else if (IS("cells")) {
    uint64_t *next = room(out, 3 * size);
    for (size_t i = 0; i < size; i++) {
      uint64_t cell = aarray_get_or(array, i, 0);
      if (!cell) continue;
      *next++ = i;
      *next++ = cell >> 32;
      *next++ = (uint32_t)cell;
    }
    out->count = (size_t)(next - out->values);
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
  } else if (IS("wait") || IS("wait_forever")) {
    aarray_wait_outcome outcome = 0;
    status = count == 3 ? aarray_wait(array, index, a[1], a[2], &outcome)
                        : aarray_wait_forever(array, index, a[1], &outcome);
    out->word = OUTCOMES[outcome];
  } else if (IS("notify") || IS("notify_all")) {
    size_t woken = 0;
    status = count == 2 ? aarray_notify(array, index, narrow(a[1]), &woken)
                        : aarray_notify_all(array, index, &woken);
    *room(out, 1) = woken;
  } else if (IS("get_or")) {
    *room(out, 1) = aarray_get_or(array, index, a[1]);
  } else if (IS("size")) {
    *room(out, 1) = size;
  } else if (IS("signedness")) {
    *room(out, 1) = signedness;
  } else if (IS("is_lock_free")) {
    *room(out, 1) = aarray_is_lock_free();
  } else if (IS("woken")) {
    *room(out, 1) = await_waits(a[0], UINT64_MAX);
  } else {
    repeat(array, step, out);
  }
  return status;
}
