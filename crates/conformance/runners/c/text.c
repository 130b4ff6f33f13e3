/* Steps and replies as text. */
#include "runner.h"

#include <inttypes.h>

static const char *const STATUS_NAMES[] = {
    [AARRAY_OUT_OF_BOUNDS] = "out_of_bounds",
    [AARRAY_INVALID_SIZE] = "invalid_size",
    [AARRAY_SIZE_TOO_LARGE] = "size_too_large",
    [AARRAY_OUT_OF_MEMORY] = "out_of_memory",
    [AARRAY_SIZE_MISMATCH] = "size_mismatch",
    [AARRAY_SIGNEDNESS_MISMATCH] = "signedness_mismatch",
    [AARRAY_PARTIAL_CELL] = "partial_cell",
    [AARRAY_COMPARISON_FAILED] = "failed",
    [AARRAY_OUT_OF_RANGE] = "out_of_range",
    [AARRAY_REJECTED] = "rejected",
    [AARRAY_TOO_MANY_WAITERS] = "unavailable",
    [AARRAY_NOT_FOUND] = "not_found",
    [AARRAY_MISSING_FOLDER] = "missing_folder",
    [AARRAY_PERMISSION_DENIED] = "permission_denied",
    [AARRAY_IS_DIRECTORY] = "is_directory",
    [AARRAY_NOT_REGULAR_FILE] = "not_regular_file",
    [AARRAY_EMPTY_FILE] = "empty",
    [AARRAY_TRUNCATED_FILE] = "truncated",
    [AARRAY_NOT_ARRAY_FILE] = "not_array_file",
    [AARRAY_DAMAGED_HEADER] = "damaged_header",
    [AARRAY_NEWER_VERSION] = "newer_version",
    [AARRAY_FOREIGN_BYTE_ORDER] = "foreign_byte_order",
    [AARRAY_NO_SPACE] = "no_space",
    [AARRAY_INTERNAL_ERROR] = "internal_error",
};

void append(text *out, const char *letters) {
  size_t length = strlen(letters);
  if (out->length + length >= out->capacity) {
    out->capacity = 2 * (out->length + length) + 64;
    out->letters = realloc(out->letters, out->capacity);
  }
  memcpy(out->letters + out->length, letters, length + 1);
  out->length += length;
}

void append_number(text *out, uint64_t bits, bool is_signed) {
  char digits[24];
  bool is_negative = is_signed && bits >> 63;
  snprintf(digits, sizeof digits, "%s%" PRIu64, is_negative ? "-" : "", is_negative ? -bits : bits);
  append(out, digits);
}

bool read_line(text *line) {
  char piece[4096];
  line->length = 0;
  while (fgets(piece, sizeof piece, stdin)) {
    append(line, piece);
    if (line->letters[line->length - 1] == '\n') return true;
  }
  return false;
}

step parse(char *line) {
  size_t length = strcspn(line, " \n"), spaces = 0;
  for (char *letter = line; *letter; letter++) spaces += *letter == ' ';
  /* A few zeros follow the arguments, so that any step may read its first ones. */
  step parsed = {calloc(length + 1, 1), calloc(spaces + 8, sizeof(uint64_t)), 0};
  memcpy(parsed.name, line, length);
  for (char *rest = line + length; parsed.count < spaces;) {
    parsed.arguments[parsed.count++] = strtoull(rest, &rest, 10);
  }
  return parsed;
}

void release(step *step) {
  free(step->name);
  free(step->arguments);
}

uint64_t *room(reply *out, size_t count) {
  out->count = count;
  return out->values = calloc(count + 1, sizeof(uint64_t));
}

void append_reply(text *out, aarray_status status, reply *result) {
  bool is_named = status < sizeof STATUS_NAMES / sizeof *STATUS_NAMES && STATUS_NAMES[status];
  append(out, status == AARRAY_OK ? "ok" : "error ");
  if (result->error) {
    append(out, result->error);
  } else if (status != AARRAY_OK) {
    append(out, is_named ? STATUS_NAMES[status] : aarray_status_text(status));
  } else if (result->word) {
    append(out, " ");
    append(out, result->word);
  }
  bool has_values =
      status == AARRAY_OK || status == AARRAY_COMPARISON_FAILED || status == AARRAY_OUT_OF_RANGE;
  for (size_t i = 0; has_values && i < result->count; i++) {
    append(out, " ");
    append_number(out, result->values[i], result->is_signed);
  }
  append(out, "\n");
  free(result->values);
}

size_t narrow(uint64_t number) { return (size_t)number == number ? (size_t)number : SIZE_MAX; }
