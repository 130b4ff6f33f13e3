/* The steps on limiters. Each opens the array anew. */
#include "runner.h"

/* A time comes as a high and a low half. The result is never AARRAY_NOW. */
static int64_t time_at(const uint64_t *halves) {
  int64_t high = (int64_t)halves[0], low = (int64_t)halves[1];
  int64_t time = high == (low < 0 ? -1 : 0) ? low : high < 0 ? INT64_MIN : INT64_MAX;
  return time == AARRAY_NOW ? time + 1 : time;
}

/* A limit of 0 stands for the table's own rate. */
static aarray_status use_rate(aarray_limiter **limiter, const uint64_t *rate) {
  aarray_limiter *table = *limiter;
  if (!rate[0]) return AARRAY_OK;
  aarray_status status = aarray_limiter_with_rate(table, rate[0], rate[1], rate[2], limiter);
  if (!status) aarray_limiter_free(table);
  return status;
}

static aarray_status on_handle(const aarray_limiter *limiter, const step *step, reply *out) {
  const uint64_t *a = step->arguments;
  keys all = keys_of(step, IS("limiter_reserve") ? 7 : 6);
  const void *key = all.each->bytes;
  size_t length = all.each->length;
  int64_t cost = (int64_t)a[0], time = time_at(a + 1);
  if (time == -1) time = AARRAY_NOW;
  aarray_report report = {0};
  aarray_status status;
  if (IS("limiter_refund")) {
    status = aarray_limiter_refund(limiter, key, length, cost < 0 ? INT64_MAX : cost, time);
  } else if (IS("limiter_attempt")) {
    status = aarray_limiter_attempt(limiter, key, length, cost, time, &report);
  } else if (IS("limiter_reserve")) {
    status = aarray_limiter_reserve(limiter, key, length, cost, a[6], time, &report);
  } else {
    aarray_take *takes = calloc(all.count + 1, sizeof *takes);
    for (size_t i = 0; i < all.count; i++) {
      takes[i] = (aarray_take){limiter, all.each[i].bytes, all.each[i].length, cost};
    }
    status = aarray_limiter_attempt_all(takes, all.count, time, &report);
    free(takes);
  }
  free_keys(all);
  if (IS("limiter_reserve") && report.verdict == AARRAY_GRANTED) {
    room(out, 2)[1] = report.retry_after_microseconds;
  } else if (!IS("limiter_refund")) {
    uint64_t numbers[] = {report.verdict, report.remaining, report.retry_after_microseconds,
                          report.reset_after_microseconds};
    memcpy(room(out, 4), numbers, sizeof numbers);
  }
  return status;
}

static aarray_status on_limiter(const aarray_limiter *limiter, const step *step, reply *out) {
  static const char *const VERDICTS[] = {"allowed", "denied", "impossible"};
  const uint64_t *a = step->arguments;
  if (IS("limiter_clear")) return aarray_limiter_clear(limiter);
  if (IS("limiter_set_rate")) return aarray_limiter_set_rate(limiter, a[0], a[1], a[2]);
  if (IS("limiter_set_rate_at")) {
    return aarray_limiter_set_rate_at(limiter, a[0], a[1], a[2], time_at(a + 3));
  }
  if (IS("limiter_active_keys")) return aarray_limiter_active_keys(limiter, room(out, 1));
  if (IS("limiter_active_keys_at")) {
    return aarray_limiter_active_keys_at(limiter, time_at(a), room(out, 1));
  }
  keys all = keys_of(step, IS("limiter_reset") ? 0 : strstr(step->name, "_at") ? 3 : 1);
  const void *key = all.each->bytes;
  size_t length = all.each->length;
  int64_t cost = (int64_t)a[0], time = time_at(a + 1);
  aarray_decision decision = {0};
  aarray_status status;
  if (IS("limiter_reset")) {
    status = aarray_limiter_reset(limiter, key, length);
  } else if (IS("limiter_take")) {
    status = aarray_limiter_take(limiter, key, length, cost, &decision);
  } else if (IS("limiter_take_at")) {
    status = aarray_limiter_take_at(limiter, key, length, cost, time, &decision);
  } else if (IS("limiter_take_unkeyed")) {
    status = aarray_limiter_take_unkeyed(limiter, cost, &decision);
  } else if (IS("limiter_take_unkeyed_at")) {
    status = aarray_limiter_take_unkeyed_at(limiter, cost, time, &decision);
  } else if (IS("limiter_peek")) {
    status = aarray_limiter_peek(limiter, key, length, cost, &decision);
  } else if (IS("limiter_peek_at")) {
    status = aarray_limiter_peek_at(limiter, key, length, cost, time, &decision);
  } else {
    abort();
  }
  free_keys(all);
  if (IS("limiter_reset")) return status;
  out->word = VERDICTS[decision.verdict];
  if (decision.verdict == AARRAY_ALLOWED) *room(out, 1) = decision.remaining;
  if (decision.verdict == AARRAY_DENIED) *room(out, 1) = decision.retry_after_milliseconds;
  return status;
}

aarray_status limiter_step(const step *step, const aarray *array, reply *out) {
  const uint64_t *a = step->arguments;
  aarray_limiter *limiter = NULL;
  aarray_status status;
  if (IS("limiter_new")) {
    status = aarray_limiter_new(a[0], a[1], a[2], a[3], &limiter);
    if (!status) status = aarray_limiter_array(limiter, &out->made);
  } else if (IS("limiter_open_file")) {
    status = aarray_limiter_open_file(path(a[0]), a[1], a[2], a[3], a[4], (uint32_t)a[5], &limiter);
    if (!status) status = aarray_limiter_array(limiter, &out->made);
  } else if (IS("limiter_lay_over")) {
    status = aarray_limiter_lay_over(array, a[0], a[1], a[2], a[3], &limiter);
  } else if ((status = aarray_limiter_open(array, &limiter)) || IS("limiter_open")) {
    /* Opening is all that there is to do. */
  } else if (IS("limiter_rate")) {
    uint64_t *each = room(out, 4);
    status = use_rate(&limiter, a);
    if (!status) status = aarray_limiter_parameters(limiter, each, each + 1, each + 2, each + 3);
  } else if (STARTS("limiter_attempt") || IS("limiter_reserve") || IS("limiter_refund")) {
    status = use_rate(&limiter, a + 3);
    if (!status) status = on_handle(limiter, step, out);
  } else {
    status = on_limiter(limiter, step, out);
  }
  aarray_limiter_free(limiter);
  return status;
}
