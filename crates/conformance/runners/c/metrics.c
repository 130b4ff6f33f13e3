/* The steps on a registry. Each opens the array and declares its family anew, except
 * metrics_kept, which uses the handle that metrics_keep has bound. */
#include "runner.h"

typedef struct {
  const char *name, *help, *const *labels, *const *values;
  size_t label_count, value_count;
  bool binds;
  int64_t amount;
  uint32_t decimals;
} call;

/* At most one of these is not null. */
static struct {
  aarray_counter *counter;
  aarray_gauge *gauge;
  aarray_distribution *distribution;
} kept;

static void keep(aarray_counter *counter, aarray_gauge *gauge, aarray_distribution *distribution) {
  aarray_counter_free(kept.counter);
  aarray_gauge_free(kept.gauge);
  aarray_distribution_free(kept.distribution);
  kept.counter = counter;
  kept.gauge = gauge;
  kept.distribution = distribution;
}

static aarray_status update_kept(int64_t amount) {
  if (kept.counter) return aarray_counter_increment(kept.counter, NULL, 0, amount);
  if (kept.gauge) return aarray_gauge_add(kept.gauge, NULL, 0, amount);
  return aarray_distribution_observe(kept.distribution, NULL, 0, amount);
}

/* The keys from the argument `at` on, as C strings. A null pointer ends the list. */
static char **texts_of(const step *step, size_t at, size_t *count) {
  keys all = keys_of(step, at);
  char **texts = calloc(all.count + 1, sizeof *texts);
  for (size_t i = 0; i < all.count; i++) {
    texts[i] = calloc(all.each[i].length + 1, 1);
    if (all.each[i].length) memcpy(texts[i], all.each[i].bytes, all.each[i].length);
  }
  *count = all.count;
  free_keys(all);
  return texts;
}

static void free_texts(char **texts) {
  for (char **each = texts; *each; each++) free(*each);
  free(texts);
}

static void give_bytes(reply *out, const char *text, size_t length) {
  free(out->values);
  room(out, length);
  out->is_signed = false;
  for (size_t i = 0; i < length; i++) out->values[i] = (unsigned char)text[i];
}

static aarray_status on_counter(const aarray_registry *registry, const step *step, call c,
                                reply *out) {
  aarray_counter *family = NULL, *bound = NULL;
  aarray_status status =
      c.decimals ? aarray_registry_decimal_counter(registry, c.name, c.help, c.labels,
                                                   c.label_count, c.decimals, &family)
                 : aarray_registry_counter(registry, c.name, c.help, c.labels, c.label_count, &family);
  if (!status && c.binds) status = aarray_counter_bind(family, c.values, c.value_count, &bound);
  aarray_counter *it = bound ? bound : family;
  size_t count = bound ? 0 : c.value_count;
  if (!status && IS("metrics_read")) status = aarray_counter_value(it, c.values, count, room(out, 1));
  if (!status && IS("metrics_add")) status = aarray_counter_increment(it, c.values, count, c.amount);
  aarray_counter_free(family);
  if (IS("metrics_keep")) keep(bound, NULL, NULL);
  else aarray_counter_free(bound);
  return status;
}

static aarray_status on_gauge(const aarray_registry *registry, const step *step, call c,
                              reply *out) {
  aarray_gauge *family = NULL, *bound = NULL;
  aarray_status status =
      c.decimals ? aarray_registry_decimal_gauge(registry, c.name, c.help, c.labels,
                                                 c.label_count, c.decimals, &family)
                 : aarray_registry_gauge(registry, c.name, c.help, c.labels, c.label_count, &family);
  if (!status && c.binds) status = aarray_gauge_bind(family, c.values, c.value_count, &bound);
  aarray_gauge *it = bound ? bound : family;
  size_t count = bound ? 0 : c.value_count;
  if (!status && IS("metrics_read")) {
    status = aarray_gauge_value(it, c.values, count, (int64_t *)room(out, 1));
  }
  if (!status && IS("metrics_add")) status = aarray_gauge_add(it, c.values, count, c.amount);
  if (!status && IS("metrics_set")) status = aarray_gauge_set(it, c.values, count, c.amount);
  if (!status && IS("metrics_set_max")) status = aarray_gauge_set_max(it, c.values, count, c.amount);
  aarray_gauge_free(family);
  if (IS("metrics_keep")) keep(NULL, bound, NULL);
  else aarray_gauge_free(bound);
  return status;
}

static aarray_status on_distribution(const aarray_registry *registry, const step *step, call c,
                                     reply *out) {
  const uint64_t *a = step->arguments;
  aarray_distribution *family = NULL, *bound = NULL;
  aarray_status status =
      aarray_registry_distribution(registry, c.name, c.help, c.labels, c.label_count,
                                   (const int64_t *)a + 6, narrow(a[5]), c.decimals, &family);
  if (!status && c.binds) status = aarray_distribution_bind(family, c.values, c.value_count, &bound);
  aarray_distribution *it = bound ? bound : family;
  size_t count = bound ? 0 : c.value_count;
  if (!status && IS("metrics_read")) {
    uint64_t *totals = room(out, 2 + narrow(a[5]));
    status = aarray_distribution_totals(it, c.values, count, totals, (int64_t *)totals + 1,
                                        totals + 2, narrow(a[5]));
  }
  if (!status && IS("metrics_observe")) {
    status = aarray_distribution_observe(it, c.values, count, c.amount);
  }
  aarray_distribution_free(family);
  if (IS("metrics_keep")) keep(NULL, NULL, bound);
  else aarray_distribution_free(bound);
  return status;
}

static aarray_status on_family(const aarray_registry *registry, const step *step, reply *out) {
  const uint64_t *a = step->arguments;
  size_t text_count;
  char **texts = texts_of(step, 6 + narrow(a[5]), &text_count);
  const char *const *labels = (const char *const *)texts + 2;
  size_t count = narrow(a[4]);
  call c = {texts[0], texts[1], labels, labels + count, count, text_count - 2 - count,
            a[1] || IS("metrics_keep"), (int64_t)a[2], (uint32_t)a[3]};
  out->is_signed = a[0] != 0;
  aarray_status status = (a[0] == 0 ? on_counter : a[0] == 1 ? on_gauge : on_distribution)(
      registry, step, c, out);
  free_texts(texts);
  if (status < AARRAY_INVALID_DECLARATION) return status;
  out->word = "refused";
  give_bytes(out, aarray_metrics_error_text(), strlen(aarray_metrics_error_text()));
  return AARRAY_OK;
}

static aarray_status remove_series(const aarray_registry *registry, const step *step, reply *out) {
  size_t text_count, removed = 0;
  char **texts = texts_of(step, 0, &text_count);
  size_t pairs = text_count / 2;
  const char **labels = calloc(text_count + 1, sizeof *labels), **values = labels + pairs;
  for (size_t i = 0; i < pairs; i++) {
    labels[i] = texts[2 * i];
    values[i] = texts[2 * i + 1];
  }
  aarray_status status = aarray_registry_remove(registry, labels, values, pairs, &removed);
  *room(out, 1) = removed;
  free(labels);
  free_texts(texts);
  return status;
}

static aarray_status usage(const aarray_registry *registry, reply *out) {
  uint64_t *figures = room(out, 3);
  double share = 0;
  aarray_status status = aarray_registry_capacity(registry, figures);
  if (!status) status = aarray_registry_share_in_use(registry, &share);
  if (!status) status = aarray_registry_dropped_updates(registry, figures + 2);
  figures[1] = (uint64_t)(share * 1e6);
  return status;
}

aarray_status metrics_step(const step *step, const aarray *array, reply *out) {
  const uint64_t *a = step->arguments;
  aarray_registry *registry = NULL;
  aarray_status status;
  if (IS("metrics_kept")) return update_kept((int64_t)a[0]);
  if (IS("metrics_new") || STARTS("metrics_open_")) {
    status = IS("metrics_new")         ? aarray_registry_new(a[0], &registry)
             : IS("metrics_open_file") ? aarray_registry_open_file(path(a[0]), a[1], &registry)
                                       : aarray_registry_open_transient(path(a[0]), a[1], &registry);
    if (!status) status = aarray_registry_array(registry, &out->made);
  } else if (IS("metrics_lay_over")) {
    status = aarray_registry_lay_over(array, a[0], &registry);
  } else if (!(status = aarray_registry_open(array, &registry)) && IS("metrics_export")) {
    char *text = NULL;
    size_t length = 0;
    status = aarray_registry_to_prometheus(registry, &text, &length);
    give_bytes(out, text, length);
    aarray_text_free(text);
  } else if (!status) {
    status = IS("metrics_remove")  ? remove_series(registry, step, out)
             : IS("metrics_usage") ? usage(registry, out)
                                   : on_family(registry, step, out);
  }
  aarray_registry_free(registry);
  return status;
}
