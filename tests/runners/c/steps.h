/* The steps that act on one array, for the C runner. */
#ifndef STEPS_H
#define STEPS_H

#include <atomic_array.h>
#include <stdio.h>

typedef struct {
  char *name;
  uint64_t *arguments;
  size_t count;
} step;

/* Takes the step, and writes its reply without a newline. */
void perform(const aarray *array, const step *step, FILE *out);

/* Writes "ok", or "error" and the status's name. */
void write_status(aarray_status status, FILE *out);

/* Returns once no callback of wait_async is pending. */
void finish_waits(void);

#endif
