/* Counts the waits that do not block. */
#include "runner.h"

#include <pthread.h>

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

uint64_t await_waits(uint64_t woken, uint64_t pending) {
  pthread_mutex_lock(&waits_lock);
  while (waits_woken < woken || waits_pending > pending) {
    pthread_cond_wait(&waits_changed, &waits_lock);
  }
  woken = waits_woken;
  pthread_mutex_unlock(&waits_lock);
  return woken;
}

static void on_outcome(aarray_wait_outcome outcome, void *context) {
  (void)context;
  record_wait(-1, outcome == AARRAY_WOKEN);
}

aarray_status wait_async(const aarray *array, size_t index, uint64_t expected) {
  record_wait(1, false);
  aarray_status status = aarray_wait_async(array, index, expected, UINT64_MAX, on_outcome, NULL);
  if (status != AARRAY_OK) record_wait(-1, false);
  return status;
}
