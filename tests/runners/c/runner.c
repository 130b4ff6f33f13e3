/* The C runner: reads steps and keeps the arrays that they act on. */
#define _POSIX_C_SOURCE 200809L

#include "steps.h"

#include <inttypes.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_THREADS = 128 };

typedef struct {
  step *steps;
  size_t count;
  char *replies;
  pthread_t thread;
} script;

static aarray *current, *previous;
static script scripts[MAX_THREADS];
static atomic_ulong ticks;

static step parse(char *line) {
  step parsed = {NULL, calloc(strlen(line) / 2 + 8, sizeof(uint64_t)), 0};
  parsed.name = strdup(strtok(line, " \n"));
  for (char *word; (word = strtok(NULL, " \n"));) {
    parsed.arguments[parsed.count++] = strtoull(word, NULL, 10);
  }
  return parsed;
}

static void release(step *step) {
  free(step->name);
  free(step->arguments);
}

static const char *path(uint64_t number) {
  static char text[4096];
  snprintf(text, sizeof text, "%s/%" PRIu64, getenv("AARRAY_FOLDER"), number);
  return text;
}

static aarray_status from_bytes(const step *step, aarray **made) {
  uint8_t *bytes = malloc(step->count);
  for (size_t i = 2; i < step->count; i++) bytes[i - 2] = (uint8_t)step->arguments[i];
  aarray_status status = aarray_from_bytes(bytes, step->count - 2, (uint32_t)step->arguments[0],
                                           (uint32_t)step->arguments[1], made);
  free(bytes);
  return status;
}

static aarray_status to_file(uint64_t number) {
  size_t size;
  aarray_signedness signedness;
  aarray *file;
  aarray_size(current, &size);
  aarray_get_signedness(current, &signedness);
  aarray_status status = aarray_open(path(number), size, signedness, &file);
  if (status != AARRAY_OK) return status;
  status = aarray_merge(file, current, AARRAY_ADD);
  aarray_free(current);
  current = file;
  return status;
}

static void take(const step *step) {
  const uint64_t *a = step->arguments;
  const char *name = step->name;
  aarray *made = NULL;
  if (!strcmp(name, "new")) {
    write_status(aarray_new(a[0], (uint32_t)a[1], &made), stdout);
  } else if (!strcmp(name, "from_list")) {
    write_status(aarray_from_values(a + 1, step->count - 1, (uint32_t)a[0], &made), stdout);
  } else if (!strcmp(name, "from_bytes")) {
    write_status(from_bytes(step, &made), stdout);
  } else if (!strcmp(name, "open") && step->count == 3) {
    write_status(aarray_open(path(a[0]), a[1], (uint32_t)a[2], &made), stdout);
  } else if (!strcmp(name, "open")) {
    write_status(
        aarray_open_with_permissions(path(a[0]), a[1], (uint32_t)a[2], (uint32_t)a[3], &made),
        stdout);
  } else if (!strcmp(name, "open_existing")) {
    write_status(aarray_open_existing(path(a[0]), &made), stdout);
  } else if (!strcmp(name, "to_file")) {
    write_status(to_file(a[0]), stdout);
  } else if (!strcmp(name, "merge")) {
    write_status(aarray_merge(current, previous, (uint32_t)a[0]), stdout);
  } else {
    perform(current, step, stdout);
  }
  putchar('\n');
  if (made) {
    aarray_free(previous);
    previous = current;
    current = made;
  }
}

static void *run_script(void *argument) {
  script *own = argument;
  size_t length;
  FILE *replies = open_memstream(&own->replies, &length);
  for (size_t i = 0; i < own->count; i++) {
    char *reply;
    size_t reply_length;
    FILE *out = open_memstream(&reply, &reply_length);
    unsigned long start = atomic_fetch_add(&ticks, 1);
    perform(current, &own->steps[i], out);
    unsigned long end = atomic_fetch_add(&ticks, 1);
    fclose(out);
    fprintf(replies, "%lu %lu %s\n", start, end, reply);
    free(reply);
    release(&own->steps[i]);
  }
  fclose(replies);
  return NULL;
}

static void run_threads(void) {
  for (script *each = scripts; each->count; each++) {
    if (pthread_create(&each->thread, NULL, run_script, each)) abort();
  }
  for (script *each = scripts; each->count; each++) {
    pthread_join(each->thread, NULL);
    fputs(each->replies, stdout);
    free(each->replies);
    free(each->steps);
    *each = (script){0};
  }
}

int main(void) {
  char *line = NULL;
  size_t capacity = 0;
  while (getline(&line, &capacity, stdin) > 0) {
    if (!strncmp(line, "thread ", 7)) {
      char *rest;
      script *own = &scripts[strtoul(line + 7, &rest, 10)];
      own->steps = realloc(own->steps, (own->count + 1) * sizeof(step));
      own->steps[own->count++] = parse(rest);
    } else if (!strcmp(line, "run\n")) {
      run_threads();
    } else {
      step parsed = parse(line);
      take(&parsed);
      release(&parsed);
    }
    fflush(stdout);
  }
  finish_waits();
  free(line);
  aarray_free(current);
  aarray_free(previous);
  return 0;
}
