/* The C runner: reads steps and keeps the arrays that they act on. */
#include "runner.h"

#include <pthread.h>
#include <stdatomic.h>

enum { MAX_THREADS = 128 };

typedef struct {
  step *steps;
  size_t count;
  text replies;
  pthread_t thread;
} script;

static aarray *current, *previous;
static script scripts[MAX_THREADS];
static atomic_ulong ticks;

static aarray_status dispatch(const step *step, reply *out) {
  aarray_status status;
  if (STARTS("limiter_") || STARTS("histogram_") || STARTS("bloom_") || STARTS("metrics_")) {
    return on_structure(current, previous, step, out);
  }
  if (IS("merge")) return aarray_merge(current, previous, (uint32_t)step->arguments[0]);
  return make(step, current, &status, &out->made) ? status : perform(current, step, out);
}

static void take(const step *step, text *out) {
  reply result = {0};
  append_reply(out, dispatch(step, &result), &result);
  if (!result.made) return;
  if (IS("to_file")) {
    aarray_free(current);
  } else {
    aarray_free(previous);
    previous = current;
  }
  current = result.made;
}

static void *run_script(void *argument) {
  script *own = argument;
  for (size_t i = 0; i < own->count; i++) {
    reply result = {0};
    unsigned long start = atomic_fetch_add(&ticks, 1);
    aarray_status status = dispatch(&own->steps[i], &result);
    unsigned long times[] = {start, atomic_fetch_add(&ticks, 1)};
    for (size_t each = 0; each < 2; each++) {
      append_number(&own->replies, times[each], false);
      append(&own->replies, " ");
    }
    append_reply(&own->replies, status, &result);
    release(&own->steps[i]);
  }
  return NULL;
}

static void run_threads(text *out) {
  for (script *each = scripts; each->count; each++) {
    if (pthread_create(&each->thread, NULL, run_script, each)) abort();
  }
  for (script *each = scripts; each->count; each++) {
    pthread_join(each->thread, NULL);
    append(out, each->replies.letters);
    free(each->replies.letters);
    free(each->steps);
    *each = (script){0};
  }
}

int main(void) {
  text line = {0}, out = {0};
  while (read_line(&line)) {
    if (!strncmp(line.letters, "thread ", 7)) {
      char *rest;
      script *own = &scripts[strtoul(line.letters + 7, &rest, 10)];
      if (own->count % 64 == 0) own->steps = realloc(own->steps, (own->count + 64) * sizeof(step));
      own->steps[own->count++] = parse(rest + 1);
      continue;
    }
    out.length = 0;
    if (!strcmp(line.letters, "run\n")) {
      run_threads(&out);
    } else {
      step parsed = parse(line.letters);
      take(&parsed, &out);
      release(&parsed);
    }
    fwrite(out.letters, 1, out.length, stdout);
    fflush(stdout);
  }
  await_waits(0, 0);
  free(line.letters);
  free(out.letters);
  aarray_free(current);
  aarray_free(previous);
  return 0;
}
