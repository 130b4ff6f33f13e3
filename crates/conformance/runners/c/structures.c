/* The steps on structures. Each opens the array anew. */
#define _POSIX_C_SOURCE 200809L

#include "runner.h"

#include <sched.h>

static double from_halves(const uint64_t *halves) {
  uint64_t bits = halves[0] << 32 | halves[1];
  double number;
  memcpy(&number, &bits, sizeof number);
  return number;
}

static uint32_t digits(const step *step) {
  return step->arguments[0] > UINT32_MAX ? UINT32_MAX : (uint32_t)step->arguments[0];
}

keys keys_of(const step *step, size_t at) {
  keys all = {calloc(step->count / 3 + 1, sizeof(aarray_key)), 0};
  while (at < step->count) {
    const uint64_t *a = step->arguments + at;
    size_t units = narrow(a[1]), length = units * narrow(a[2]);
    uint8_t *bytes = length ? malloc(length) : NULL;
    for (size_t i = 0; i < length; i++) bytes[i] = (uint8_t)a[3 + i % units];
    all.each[all.count++] = (aarray_key){bytes, length};
    at += 3 + units;
  }
  return all;
}

void free_keys(keys all) {
  for (size_t i = 0; i < all.count; i++) free((void *)all.each[i].bytes);
  free(all.each);
}

/* Leaves `before` values free, ahead of the buckets. */
static aarray_status buckets(const aarray_histogram *histogram, size_t before, reply *out) {
  aarray_bucket *all = NULL;
  size_t count = 0;
  aarray_status status;
  /* Others may be recording, so that the room asked for is too little again. */
  do {
    size_t capacity = count;
    all = realloc(all, (capacity + 1) * sizeof *all);
    status = aarray_histogram_buckets(histogram, all, capacity, &count);
  } while (status == AARRAY_BUFFER_TOO_SMALL);
  uint64_t *next = room(out, before + 3 * count) + before;
  for (size_t i = 0; i < count; i++) {
    *next++ = all[i].lowest;
    *next++ = all[i].highest;
    *next++ = all[i].count;
  }
  free(all);
  return status;
}

static aarray_status on_histogram(const aarray_histogram *histogram, const aarray *array,
                                  const step *step, reply *out) {
  const uint64_t *a = step->arguments;
  if (IS("histogram_record")) return aarray_histogram_record(histogram, a[0]);
  if (IS("histogram_record_times")) return aarray_histogram_record_times(histogram, a[0], a[1]);
  if (IS("histogram_record_all")) return aarray_histogram_record_all(histogram, a, step->count);
  if (IS("histogram_clear")) return aarray_histogram_clear(histogram);
  if (IS("histogram_count")) return aarray_histogram_count(histogram, room(out, 1));
  if (IS("histogram_minimum")) return aarray_histogram_minimum(histogram, room(out, 1));
  if (IS("histogram_maximum")) return aarray_histogram_maximum(histogram, room(out, 1));
  if (IS("histogram_buckets")) return buckets(histogram, 0, out);

  aarray_status status = AARRAY_OK;
  uint32_t digits = 0;
  if (IS("histogram_open")) {
    status = aarray_histogram_digits(histogram, &digits);
    *room(out, 1) = digits;
  } else if (IS("histogram_mean")) {
    double mean = 0;
    uint64_t bits, *halves = room(out, 2);
    status = aarray_histogram_mean(histogram, &mean);
    memcpy(&bits, &mean, sizeof bits);
    halves[0] = bits >> 32;
    halves[1] = (uint32_t)bits;
  } else if (IS("histogram_percentile")) {
    status = aarray_histogram_percentile(histogram, from_halves(a), room(out, 1));
  } else if (IS("histogram_percentiles")) {
    size_t count = step->count / 2;
    double *percents = calloc(count + 1, sizeof *percents);
    for (size_t i = 0; i < count; i++) percents[i] = from_halves(a + 2 * i);
    status = aarray_histogram_percentiles(histogram, percents, count, room(out, count));
    free(percents);
  } else if (IS("histogram_drain")) {
    aarray_histogram *snapshot;
    if ((status = aarray_histogram_drain(histogram, &snapshot))) return status;
    status = buckets(snapshot, 2, out);
    aarray_histogram_digits(snapshot, &digits);
    out->values[0] = digits;
    aarray_histogram_count(snapshot, &out->values[1]);
    aarray_histogram_free(snapshot);
  } else if (IS("histogram_record_until")) {
    for (uint64_t *turns = room(out, 1); !aarray_get_or(array, narrow(a[0]), 1); ++*turns) {
      uint64_t root = *turns % 64;
      aarray_histogram_record(histogram, root * root * root);
    }
  } else if (IS("histogram_await")) {
    for (uint64_t count = 0; !count; sched_yield()) aarray_histogram_count(histogram, &count);
  } else {
    abort();
  }
  return status;
}

static aarray_status on_bloom(const aarray_bloom *bloom, const step *step, reply *out) {
  if (IS("bloom_clear")) return aarray_bloom_clear(bloom);
  if (IS("bloom_estimate_count")) return aarray_bloom_estimate_count(bloom, room(out, 1));
  aarray_status status;
  if (IS("bloom_to_bytes")) {
    size_t length = 0;
    aarray_bloom_byte_length(bloom, &length);
    uint8_t *bytes = calloc(length, 1);
    status = aarray_bloom_to_bytes(bloom, bytes, length);
    room(out, length);
    for (size_t i = 0; i < length; i++) out->values[i] = bytes[i];
    free(bytes);
    return status;
  }
  keys all = keys_of(step, 0);
  bool *found = calloc(all.count + 1, sizeof *found);
  if (IS("bloom_insert")) {
    status = aarray_bloom_insert(bloom, all.each->bytes, all.each->length);
  } else if (IS("bloom_insert_all")) {
    status = aarray_bloom_insert_all(bloom, all.each, all.count);
  } else if (IS("bloom_insert_new")) {
    status = aarray_bloom_insert_new(bloom, all.each->bytes, all.each->length, found);
  } else if (IS("bloom_contains")) {
    status = aarray_bloom_contains(bloom, all.each->bytes, all.each->length, found);
  } else if (IS("bloom_contains_each")) {
    status = aarray_bloom_contains_each(bloom, all.each, all.count, found);
  } else {
    abort();
  }
  room(out, STARTS("bloom_contains") || IS("bloom_insert_new") ? all.count : 0);
  for (size_t i = 0; i < out->count; i++) out->values[i] = found[i];
  free(found);
  free_keys(all);
  return status;
}

static aarray_status histogram_step(const step *step, const aarray *array, const aarray *other,
                                    reply *out) {
  aarray_histogram *histogram = NULL, *source = NULL;
  aarray_status status;
  if (IS("histogram_new")) {
    status = aarray_histogram_new(digits(step), &histogram);
    if (!status) status = aarray_histogram_array(histogram, &out->made);
  } else if (IS("histogram_open_file")) {
    status = aarray_histogram_open_file(path(step->arguments[0]), (uint32_t)step->arguments[1],
                                        &histogram);
    if (!status) status = aarray_histogram_array(histogram, &out->made);
  } else if (IS("histogram_lay_over")) {
    status = aarray_histogram_lay_over(array, digits(step), &histogram);
  } else if (!(status = aarray_histogram_open(array, &histogram)) && IS("histogram_merge")) {
    status = aarray_histogram_open(other, &source);
    if (!status) status = aarray_histogram_merge(histogram, source);
  } else if (!status) {
    status = on_histogram(histogram, array, step, out);
    /* Gleam's Error(Nil) says no more than this. */
    if (status == AARRAY_EMPTY_HISTOGRAM || status == AARRAY_OUT_OF_BOUNDS ||
        status == AARRAY_INVALID_PARAMETER) {
      out->error = "none";
    }
  }
  aarray_histogram_free(histogram);
  aarray_histogram_free(source);
  return status;
}

static aarray_status bloom_step(const step *step, const aarray *array, const aarray *other,
                                reply *out) {
  const uint64_t *a = step->arguments;
  aarray_bloom *bloom = NULL, *source = NULL;
  aarray_status status;
  if (IS("bloom_new")) {
    status = aarray_bloom_new(a[0], from_halves(a + 1), &bloom);
    if (!status) status = aarray_bloom_array(bloom, &out->made);
  } else if (IS("bloom_from_bytes")) {
    uint8_t *bytes = malloc(step->count + 1);
    for (size_t i = 0; i < step->count; i++) bytes[i] = (uint8_t)a[i];
    status = aarray_bloom_from_bytes(bytes, step->count, &bloom);
    if (!status) status = aarray_bloom_array(bloom, &out->made);
    free(bytes);
  } else if (IS("bloom_open_file")) {
    status = aarray_bloom_open_file(path(a[0]), a[1], from_halves(a + 2), &bloom);
    if (!status) status = aarray_bloom_array(bloom, &out->made);
  } else if (IS("bloom_power_of_two_capacity")) {
    status = aarray_bloom_power_of_two_capacity(a[0], from_halves(a + 1), room(out, 1));
  } else if (IS("bloom_lay_over")) {
    status = aarray_bloom_lay_over(array, a[0], from_halves(a + 1), &bloom);
  } else if (!(status = aarray_bloom_open(array, &bloom)) && IS("bloom_merge")) {
    status = aarray_bloom_open(other, &source);
    if (!status) status = aarray_bloom_merge(bloom, source);
  } else if (!status && !IS("bloom_open")) {
    status = on_bloom(bloom, step, out);
  }
  aarray_bloom_free(bloom);
  aarray_bloom_free(source);
  return status;
}

/* A status has no fields, so "?" stands for the numbers that the other runners print. */
static const char *const ERRORS[] = {
    [AARRAY_INVALID_PARAMETER] = "invalid_parameter ?",
    [AARRAY_SIZE_MISMATCH] = "wrong_size ?",
    [AARRAY_WRONG_KIND] = "wrong_kind ?",
    [AARRAY_SIZE_TOO_LARGE] = "too_large",
    [AARRAY_NOT_LAID_OUT] = "not_laid_out",
    [AARRAY_OCCUPIED] = "occupied",
    [AARRAY_DAMAGED_HEADER] = "damaged",
    [AARRAY_KEYS_MISMATCH] = "mismatch 0",
    [AARRAY_LIMIT_MISMATCH] = "mismatch 1",
    [AARRAY_PERIOD_MISMATCH] = "mismatch 2",
    [AARRAY_BURST_MISMATCH] = "mismatch 3",
    [AARRAY_DIGITS_MISMATCH] = "mismatch 4",
    [AARRAY_CAPACITY_MISMATCH] = "mismatch 5",
    [AARRAY_ERROR_RATE_MISMATCH] = "mismatch 6",
    [AARRAY_LENGTH_MISMATCH] = "mismatch 7",
    [AARRAY_RATE_TOO_FAST] = "too_fast",
    [AARRAY_BURST_TOO_LONG] = "too_long",
};

aarray_status on_structure(const aarray *array, const aarray *previous, const step *step,
                           reply *out) {
  const uint64_t *a = step->arguments;
  const aarray *other = a[0] ? array : previous;
  size_t size = 0;
  aarray_status status;
  if (IS("limiter_size_for")) {
    status = aarray_limiter_size_for(a[0], a[1], a[2], a[3], &size);
  } else if (IS("histogram_size_for")) {
    status = aarray_histogram_size_for(digits(step), &size);
  } else if (IS("bloom_size_for")) {
    status = aarray_bloom_size_for(a[0], from_halves(a + 1), &size);
  } else if (IS("metrics_size_for")) {
    status = aarray_registry_size_for(a[0], &size);
  } else if (STARTS("metrics_")) {
    status = metrics_step(step, array, out);
  } else if (STARTS("limiter_")) {
    status = limiter_step(step, array, out);
  } else if (STARTS("histogram_")) {
    status = histogram_step(step, array, other, out);
  } else {
    status = bloom_step(step, array, other, out);
  }
  if (size) *room(out, 1) = size;
  if (!out->error && status < sizeof ERRORS / sizeof *ERRORS) out->error = ERRORS[status];
  return status;
}
