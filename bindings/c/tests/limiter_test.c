/* The limiter's times, as only C can give them. */
#include "check.h"

/* Each function must see what the others took by the wall clock, and not think that it is 1970. */
static void now_is_the_wall_clock_wherever_a_time_is_taken(void) {
  aarray_limiter *limiter;
  aarray_decision decision;
  uint64_t active;
  OK(limiter_new(10, 1, 3600000, 3, &limiter));
  OK(limiter_take(limiter, "", 0, 1, &decision));

  OK(limiter_peek_at(limiter, "", 0, 0, AARRAY_NOW, &decision));
  CHECK(decision.verdict == AARRAY_ALLOWED && decision.remaining == 2);
  OK(limiter_take_at(limiter, "", 0, 1, AARRAY_NOW, &decision));
  CHECK(decision.verdict == AARRAY_ALLOWED && decision.remaining == 1);
  OK(limiter_take_unkeyed_at(limiter, 1, AARRAY_NOW, &decision));
  CHECK(decision.verdict == AARRAY_ALLOWED && decision.remaining == 0);
  OK(limiter_take(limiter, "", 0, 1, &decision));
  CHECK(decision.verdict == AARRAY_DENIED && decision.retry_after_milliseconds > 3000000);
  aarray_limiter_free(limiter);

  /* This key was active in 1970, and is not now. */
  OK(limiter_new(10, 1, 1000, 1, &limiter));
  OK(limiter_take_at(limiter, "old", 3, 1, 0, &decision));
  OK(limiter_active_keys_at(limiter, -1, &active));
  CHECK(active == 1);
  OK(limiter_active_keys_at(limiter, AARRAY_NOW, &active));
  CHECK(active == 0);
  aarray_limiter_free(limiter);
}

int main(void) {
  now_is_the_wall_clock_wherever_a_time_is_taken();
  puts("ok now_is_the_wall_clock_wherever_a_time_is_taken");
}
