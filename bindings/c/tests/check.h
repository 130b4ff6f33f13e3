/* What the C tests share. */
#include <atomic_array.h>
#include <stdio.h>
#include <stdlib.h>

#define CHECK(condition)                                                \
  do {                                                                  \
    if (!(condition)) {                                                 \
      printf("not ok %s:%d: %s\n", __FILE__, __LINE__, #condition);     \
      fflush(stdout);                                                   \
      _Exit(EXIT_FAILURE);                                              \
    }                                                                   \
  } while (0)
#define GIVES(status, call) CHECK(aarray_##call == AARRAY_##status)
#define OK(call) GIVES(OK, call)
