/* What the files of the C runner share. It needs C11 and POSIX threads. */
#ifndef RUNNER_H
#define RUNNER_H

#include <atomic_array.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define IS(text) (!strcmp(step->name, text))
#define STARTS(text) (!strncmp(step->name, text, sizeof text - 1))

typedef struct {
  char *name;
  uint64_t *arguments;
  size_t count;
} step;

/* What a step gives besides its status. */
typedef struct {
  /* What follows "ok", and what follows "error" in place of the status's name. */
  const char *word, *error;
  /* The array that is to be the current one. */
  aarray *made;
  uint64_t *values;
  size_t count, limit;
  bool is_signed;
} reply;

typedef struct {
  char *letters;
  size_t length, capacity;
} text;

typedef struct {
  aarray_key *each;
  size_t count;
} keys;

/* text.c */

/* Replaces `line` with the next one of standard input. False at its end. */
bool read_line(text *line);
void append(text *out, const char *letters);
void append_number(text *out, uint64_t bits, bool is_signed);
step parse(char *line);
void release(step *step);
/* Gives the reply `count` values, all zero. */
uint64_t *room(reply *out, size_t count);
/* Appends the reply's line, and frees its values. */
void append_reply(text *out, aarray_status status, reply *result);
/* A number that size_t lacks becomes its largest, which is no valid index or size. */
size_t narrow(uint64_t number);

/* steps.c: operations on an array. */
aarray_status perform(const aarray *array, const step *step, reply *out);

/* waits.c */
aarray_status wait_async(const aarray *array, size_t index, uint64_t expected);
/* Blocks until at least `woken` were woken and at most `pending` are left. */
uint64_t await_waits(uint64_t woken, uint64_t pending);

/* loops.c: the steps that repeat, for the checks with threads. */
void repeat(const aarray *array, const step *step, reply *out);

/* making.c: the steps that give a new array. False if this is not one. */
bool make(const step *step, const aarray *current, aarray_status *status, aarray **made);
/* The file that a step names by number. */
const char *path(uint64_t number);

/* limiter.c */
aarray_status limiter_step(const step *step, const aarray *array, reply *out);

/* metrics.c */
aarray_status metrics_step(const step *step, const aarray *array, reply *out);

/* structures.c: every step whose name starts with that of a structure. */
aarray_status on_structure(const aarray *array, const aarray *previous, const step *step,
                           reply *out);
/* The keys from the argument `at` on. The empty one is a null pointer. */
keys keys_of(const step *step, size_t at);
void free_keys(keys all);

#endif
