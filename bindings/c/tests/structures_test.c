/* What only the C side of the structures has: handles, buffers and statuses. */
#include <math.h>
#include <string.h>

#include "check.h"

static const int64_t NOW = 1800000000000000;

static void a_limiter_outlives_the_array_it_lies_over(void) {
  aarray *array;
  aarray_limiter *limiter, *same;
  aarray_decision decision;
  aarray_signedness signedness;
  uint64_t keys, limit, period, burst;
  size_t size;
  OK(limiter_size_for(10, 5, 1000, 2, &size));
  OK(new(size, AARRAY_SIGNED, &array));
  GIVES(NOT_LAID_OUT, limiter_open(array, &limiter));
  OK(limiter_lay_over(array, 10, 5, 1000, 2, &limiter));
  aarray_free(array);

  OK(limiter_take_at(limiter, NULL, 0, 2, NOW, &decision));
  CHECK(decision.verdict == AARRAY_ALLOWED && decision.remaining == 0);
  OK(limiter_take_unkeyed_at(limiter, 1, NOW, &decision));
  CHECK(decision.verdict == AARRAY_DENIED && decision.retry_after_milliseconds == 200);
  OK(limiter_take_unkeyed_at(limiter, 1, -1, &decision));
  CHECK(decision.verdict == AARRAY_DENIED);
  OK(limiter_take(limiter, "key", 3, -1, &decision));
  CHECK(decision.verdict == AARRAY_IMPOSSIBLE);
  GIVES(LENGTH_OVERFLOW, limiter_take(limiter, "key", SIZE_MAX, 1, &decision));

  OK(limiter_array(limiter, &array));
  aarray_limiter_free(limiter);
  OK(get_signedness(array, &signedness));
  CHECK(signedness == AARRAY_SIGNED);
  GIVES(KEYS_MISMATCH, limiter_lay_over(array, 9, 5, 1000, 2, &same));
  GIVES(LIMIT_MISMATCH, limiter_lay_over(array, 10, 6, 1000, 2, &same));
  GIVES(PERIOD_MISMATCH, limiter_lay_over(array, 10, 5, 999, 2, &same));
  GIVES(BURST_MISMATCH, limiter_lay_over(array, 10, 5, 1000, 3, &same));
  OK(limiter_open(array, &same));
  OK(limiter_parameters(same, &keys, &limit, &period, &burst));
  CHECK(keys == 10 && limit == 5 && period == 1000 && burst == 2);
  aarray_limiter_free(same);
  OK(add(array, 3, 1));
  GIVES(DAMAGED_HEADER, limiter_open(array, &same));
  aarray_free(array);
}

static void a_histogram_fills_buffers_only_when_they_fit(void) {
  aarray_histogram *histogram, *snapshot;
  aarray_bucket buckets[2] = {{0, 0, 0}, {0, 0, 0}};
  uint64_t values[] = {1000, 5, (uint64_t)-1};
  double percents[] = {100, 0, NAN};
  size_t count;
  GIVES(INVALID_PARAMETER, histogram_new(4, &histogram));
  OK(histogram_new(1, &histogram));
  GIVES(OUT_OF_BOUNDS, histogram_record_all(histogram, values, 3));
  GIVES(EMPTY_HISTOGRAM, histogram_percentiles(histogram, percents, 2, values));
  OK(histogram_record_all(histogram, values, 2));
  GIVES(INVALID_PARAMETER, histogram_percentiles(histogram, percents, 3, values));
  CHECK(values[0] == 1000);
  OK(histogram_percentiles(histogram, percents, 2, values));
  CHECK(values[0] == 1023 && values[1] == 5);

  OK(histogram_drain(histogram, &snapshot));
  OK(histogram_buckets(histogram, NULL, 0, &count));
  CHECK(count == 0);
  GIVES(BUFFER_TOO_SMALL, histogram_buckets(snapshot, buckets, 1, &count));
  CHECK(count == 2 && buckets[0].count == 0);
  OK(histogram_buckets(snapshot, buckets, 2, &count));
  CHECK(buckets[1].lowest == 992 && buckets[1].highest == 1023 && buckets[1].count == 1);
  aarray_histogram_free(histogram);
  aarray_histogram_free(snapshot);
}

static void a_filter_checks_every_key_first(void) {
  aarray_bloom *bloom, *copy;
  aarray_key keys[] = {{"alice", 5}, {NULL, 0}, {NULL, 1}};
  uint8_t bitset[32], empty[32] = {0};
  bool found[2];
  uint64_t capacity;
  double rate;
  OK(bloom_new(5, 0.01, &bloom));
  GIVES(NULL_POINTER, bloom_insert_all(bloom, keys, 3));
  GIVES(BUFFER_TOO_SMALL, bloom_to_bytes(bloom, bitset, 31));
  OK(bloom_to_bytes(bloom, bitset, 32));
  CHECK(memcmp(bitset, empty, 32) == 0);

  OK(bloom_insert_all(bloom, keys, 1));
  OK(bloom_to_bytes(bloom, bitset, 32));
  GIVES(INVALID_PARAMETER, bloom_from_bytes(bitset, 24, &copy));
  OK(bloom_from_bytes(bitset, 32, &copy));
  OK(bloom_contains_each(copy, keys, 2, found));
  CHECK(found[0] && !found[1]);
  OK(bloom_parameters(copy, &capacity, &rate));
  CHECK(capacity == 0 && rate == 0);
  aarray_bloom_free(bloom);
  aarray_bloom_free(copy);
}

static void a_counter_outlives_its_registry_and_refuses_what_only_c_can_say(void) {
  aarray_registry *registry;
  aarray_counter *hits, *other;
  aarray_distribution *waits;
  const char *labels[33] = {"path"}, *not_text = "\xff", *none = NULL;
  char *text;
  size_t length;
  uint64_t value, buckets[2];
  int64_t sum;
  OK(registry_new(10, &registry));
  OK(registry_counter(registry, "hits_total", "Hits.", labels, 1, &hits));
  GIVES(INVALID_TEXT, registry_counter(registry, "a", not_text, NULL, 0, &other));
  GIVES(INVALID_DECLARATION, registry_counter(registry, "1", "", NULL, 0, &other));
  GIVES(NAME_TAKEN, registry_counter(registry, "hits_total", "", NULL, 0, &other));
  CHECK(strstr(aarray_metrics_error_text(), "with the labels \"path\""));
  GIVES(INVALID_TEXT, counter_increment(hits, &not_text, 1, 1));
  GIVES(NULL_POINTER, counter_increment(hits, &none, 1, 1));
  GIVES(NEGATIVE_INCREMENT, counter_increment(hits, labels, 1, -1));
  GIVES(WRONG_VALUE_COUNT, counter_increment(hits, NULL, 0, 1));
  GIVES(PAST_LIMIT, counter_increment(hits, labels, 33, 1));
  OK(registry_to_prometheus(registry, &text, &length));
  /* No series was made. The text that is not UTF-8 and the negative increment count as dropped. */
  CHECK(length == strlen(text) && strstr(text, "# HELP hits_total Hits.\n# TYPE hits_total counter\n"));
  CHECK(!strstr(text, "\nhits_total") && strstr(text, "\natomic_array_dropped_updates_total 2\n"));
  aarray_text_free(text);
  OK(registry_distribution(registry, "waits", "", NULL, 0, (int64_t[]){5}, 1, 0, &waits));
  aarray_registry_free(registry);

  OK(counter_increment(hits, labels, 1, 2));
  OK(counter_value(hits, labels, 1, &value));
  GIVES(OUT_OF_BOUNDS, distribution_totals(waits, NULL, 0, &value, &sum, buckets, 2));
  CHECK(value == 2);
  aarray_counter_free(hits);
  aarray_distribution_free(waits);
}

#define RUN(test) (test(), puts("ok " #test))

int main(void) {
  RUN(a_limiter_outlives_the_array_it_lies_over);
  RUN(a_histogram_fills_buffers_only_when_they_fit);
  RUN(a_filter_checks_every_key_first);
  RUN(a_counter_outlives_its_registry_and_refuses_what_only_c_can_say);
}
