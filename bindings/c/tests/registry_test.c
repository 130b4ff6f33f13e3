/* What only the C side of a registry has: handles, null pointers, and strings that are not UTF-8. */
#include <string.h>

#include "check.h"

static const char *const LABELS[33] = {"path"};
static const char *const NOT_TEXT = "\xff", *const NONE = NULL;

static uint64_t dropped_updates(const aarray_registry *registry) {
  uint64_t count;
  OK(registry_dropped_updates(registry, &count));
  return count;
}

static void a_counter_outlives_its_registry_and_refuses_what_only_c_can_say(void) {
  aarray_registry *registry;
  aarray_counter *hits, *other;
  aarray_distribution *waits;
  char *text;
  size_t length;
  uint64_t value, buckets[2];
  int64_t sum;
  OK(registry_new(10, &registry));
  OK(registry_counter(registry, "hits_total", "Hits.", LABELS, 1, &hits));
  GIVES(INVALID_TEXT, registry_counter(registry, "a", NOT_TEXT, NULL, 0, &other));
  GIVES(INVALID_DECLARATION, registry_counter(registry, "1", "", NULL, 0, &other));
  GIVES(NAME_TAKEN, registry_counter(registry, "hits_total", "", NULL, 0, &other));
  CHECK(strstr(aarray_metrics_error_text(), "with the labels \"path\""));
  GIVES(NULL_POINTER, counter_increment(hits, &NONE, 1, 1));
  GIVES(WRONG_VALUE_COUNT, counter_increment(hits, NULL, 0, 1));
  GIVES(NEGATIVE_INCREMENT, counter_increment(hits, NULL, 0, -1));
  GIVES(PAST_LIMIT, counter_increment(hits, LABELS, 33, 1));
  GIVES(INVALID_TEXT, counter_value(hits, &NOT_TEXT, 1, &value));
  OK(registry_to_prometheus(registry, &text, &length));
  CHECK(length == strlen(text) && !strcmp(text, "# HELP hits_total Hits.\n# TYPE hits_total counter\n"));
  aarray_text_free(text);
  OK(registry_distribution(registry, "waits", "", NULL, 0, (int64_t[]){5}, 1, 0, &waits));
  aarray_registry_free(registry);

  OK(counter_increment(hits, LABELS, 1, 2));
  OK(counter_value(hits, LABELS, 1, &value));
  GIVES(OUT_OF_BOUNDS, distribution_totals(waits, NULL, 0, &value, &sum, buckets, 2));
  CHECK(value == 2);
  aarray_counter_free(hits);
  aarray_distribution_free(waits);
}

static void each_update_that_is_refused_for_its_data_counts_as_dropped(void) {
  aarray_registry *registry;
  aarray_counter *counter, *bound_counter;
  aarray_gauge *gauge, *bound_gauge;
  aarray_distribution *distribution, *bound_distribution;
  OK(registry_new(10, &registry));
  OK(registry_counter(registry, "c", "", LABELS, 1, &counter));
  OK(registry_gauge(registry, "g", "", LABELS, 1, &gauge));
  OK(registry_distribution(registry, "d", "", LABELS, 1, NULL, 0, 0, &distribution));
  GIVES(NEGATIVE_INCREMENT, counter_increment(counter, LABELS, 1, -1));
  CHECK(dropped_updates(registry) == 1);
  GIVES(INVALID_TEXT, counter_increment(counter, &NOT_TEXT, 1, 1));
  GIVES(INVALID_TEXT, counter_bind(counter, &NOT_TEXT, 1, &bound_counter));
  GIVES(INVALID_TEXT, gauge_set(gauge, &NOT_TEXT, 1, 1));
  GIVES(INVALID_TEXT, gauge_add(gauge, &NOT_TEXT, 1, 1));
  GIVES(INVALID_TEXT, gauge_set_max(gauge, &NOT_TEXT, 1, 1));
  GIVES(INVALID_TEXT, gauge_bind(gauge, &NOT_TEXT, 1, &bound_gauge));
  GIVES(INVALID_TEXT, distribution_observe(distribution, &NOT_TEXT, 1, 1));
  GIVES(INVALID_TEXT, distribution_bind(distribution, &NOT_TEXT, 1, &bound_distribution));
  CHECK(dropped_updates(registry) == 9);
  aarray_counter_free(counter);
  aarray_gauge_free(gauge);
  aarray_distribution_free(distribution);
  aarray_registry_free(registry);
}

static void a_removal_checks_every_pointer_first(void) {
  aarray_registry *registry;
  aarray_counter *hits;
  const char *labels[] = {"path", "path"}, *values[] = {"/home", NULL};
  size_t removed = 7;
  OK(registry_new(10, &registry));
  OK(registry_counter(registry, "hits_total", "Hits.", labels, 1, &hits));
  OK(counter_increment(hits, values, 1, 1));
  GIVES(NULL_POINTER, registry_remove(registry, labels, values, 2, &removed));
  GIVES(NULL_POINTER, registry_remove(registry, labels, values, 1, NULL));
  CHECK(removed == 7);
  OK(registry_remove(registry, NULL, NULL, 0, &removed));
  CHECK(removed == 0);
  OK(registry_remove(registry, labels, &NOT_TEXT, 1, &removed));
  CHECK(removed == 0);
  OK(registry_remove(registry, labels, values, 1, &removed));
  CHECK(removed == 1);
  aarray_counter_free(hits);
  aarray_registry_free(registry);
}

#define RUN(test) (test(), puts("ok " #test))

int main(void) {
  RUN(a_counter_outlives_its_registry_and_refuses_what_only_c_can_say);
  RUN(each_update_that_is_refused_for_its_data_counts_as_dropped);
  RUN(a_removal_checks_every_pointer_first);
}
