/* The steps that give a new array. */
#include "runner.h"

#include <inttypes.h>
#ifdef _WIN32
#include <windows.h>
#endif

/* The folder for files, in UTF-8 as the library takes it. */
static const char *folder(void) {
#ifdef _WIN32
  static char letters[4000];
  WideCharToMultiByte(CP_UTF8, 0, _wgetenv(L"AARRAY_FOLDER"), -1, letters, sizeof letters, NULL,
                      NULL);
  return letters;
#else
  return getenv("AARRAY_FOLDER");
#endif
}

const char *path(uint64_t number) {
  static char letters[4096];
  snprintf(letters, sizeof letters, "%s/%" PRIu64, folder(), number);
  return letters;
}

static aarray_status from_bytes(const step *step, aarray **made) {
  uint8_t *bytes = malloc(step->count);
  for (size_t i = 2; i < step->count; i++) bytes[i - 2] = (uint8_t)step->arguments[i];
  aarray_status status = aarray_from_bytes(bytes, step->count - 2, (uint32_t)step->arguments[0],
                                           (uint32_t)step->arguments[1], made);
  free(bytes);
  return status;
}

static aarray_status to_file(const aarray *array, uint64_t number, aarray **made) {
  size_t size;
  aarray_signedness signedness;
  aarray_size(array, &size);
  aarray_get_signedness(array, &signedness);
  aarray_status status = aarray_open(path(number), size, signedness, made);
  return status == AARRAY_OK ? aarray_merge(*made, array, AARRAY_ADD) : status;
}

bool make(const step *step, const aarray *current, aarray_status *status, aarray **made) {
  const uint64_t *a = step->arguments;
  if (IS("new")) {
    *status = aarray_new(narrow(a[0]), (uint32_t)a[1], made);
  } else if (IS("from_list")) {
    *status = aarray_from_values(a + 1, step->count - 1, (uint32_t)a[0], made);
  } else if (IS("from_bytes")) {
    *status = from_bytes(step, made);
  } else if (IS("open") && step->count == 3) {
    *status = aarray_open(path(a[0]), narrow(a[1]), (uint32_t)a[2], made);
  } else if (IS("open")) {
    *status = aarray_open_with_permissions(path(a[0]), narrow(a[1]), (uint32_t)a[2],
                                           (uint32_t)a[3], made);
  } else if (IS("open_existing")) {
    *status = aarray_open_existing(path(a[0]), made);
  } else if (IS("read")) {
    *status = aarray_read(path(a[0]), made);
  } else if (IS("to_file")) {
    *status = to_file(current, a[0], made);
  } else {
    return false;
  }
  return true;
}
