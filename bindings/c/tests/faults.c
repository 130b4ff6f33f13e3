/* The negative controls of the sanitizer runs: each argument misuses the library in a
 * way that a sanitizer must report. */
#include <atomic_array.h>
#include <pthread.h>
#include <string.h>

static aarray *array;
static uint64_t shared_output;

static void *read_cell(void *unused) {
  aarray_get(array, 0, &shared_output);
  return unused;
}

static void *leak(void *unused) {
  aarray *forgotten;
  aarray_new(100, AARRAY_SIGNED, &forgotten);
  return unused;
}

int main(int argc, char **argv) {
  if (argc != 2 || aarray_new(1, AARRAY_SIGNED, &array) != AARRAY_OK) return 0;
  pthread_t threads[2];
  for (int i = 0; i < 2; i++) {
    pthread_create(&threads[i], NULL, strcmp(argv[1], "leak") ? read_cell : leak, NULL);
  }
  for (int i = 0; i < 2; i++) pthread_join(threads[i], NULL);
  aarray_free(array);
  if (!strcmp(argv[1], "use-after-free")) aarray_add(array, 0, 1);
  return 0;
}
