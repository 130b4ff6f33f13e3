/* The least that a NIF can do for each operation: the floor for ours. It takes
 * only signed 64-bit values, trusts that an array in use has SIZE cells, and
 * gives the same results as the Gleam API. */
#include <erl_nif.h>
#include <stdatomic.h>
#include <string.h>

enum { SIZE = 1024 };
typedef _Atomic ErlNifSInt64 cell;

static ErlNifResourceType *type;
static ERL_NIF_TERM ok, nil;

static inline cell *locate(ErlNifEnv *env, const ERL_NIF_TERM *argv, ErlNifSInt64 *value) {
  void *cells;
  ErlNifUInt64 index;
  int is_valid = enif_get_resource(env, argv[0], type, &cells) &&
                 enif_get_uint64(env, argv[1], &index) && index < SIZE &&
                 enif_get_int64(env, argv[2], value);
  return is_valid ? (cell *)cells + index : NULL;
}

#define NIF(name) static ERL_NIF_TERM name(ErlNifEnv *env, int argc, const ERL_NIF_TERM *argv)
#define LOCATE                                \
  ErlNifSInt64 value;                         \
  cell *target = locate(env, argv, &value);   \
  (void)argc;                                 \
  if (!target) return enif_make_badarg(env)

NIF(create) {
  unsigned size;
  if (argc != 1 || !enif_get_uint(env, argv[0], &size)) return enif_make_badarg(env);
  void *cells = memset(enif_alloc_resource(type, size * sizeof(cell)), 0, size * sizeof(cell));
  ERL_NIF_TERM term = enif_make_resource(env, cells);
  enif_release_resource(cells);
  return term;
}

NIF(add) {
  LOCATE;
  atomic_fetch_add(target, value);
  return enif_make_tuple2(env, ok, nil);
}

NIF(set) {
  LOCATE;
  atomic_store(target, value);
  return enif_make_tuple2(env, ok, nil);
}

NIF(exchange) {
  LOCATE;
  return enif_make_tuple2(env, ok, enif_make_int64(env, atomic_exchange(target, value)));
}

NIF(compare_exchange) {
  LOCATE;
  ErlNifSInt64 replacement;
  int is_done = enif_get_int64(env, argv[3], &replacement) &&
                atomic_compare_exchange_strong(target, &value, replacement);
  return is_done ? enif_make_tuple2(env, ok, nil) : enif_make_badarg(env);
}

static int load(ErlNifEnv *env, void **data, ERL_NIF_TERM info) {
  (void)data, (void)info;
  type = enif_open_resource_type(env, NULL, "cells", NULL, ERL_NIF_RT_CREATE, NULL);
  ok = enif_make_atom(env, "ok");
  nil = enif_make_atom(env, "nil");
  return type == NULL;
}

static ErlNifFunc functions[] = {{"new", 1, create, 0},
                                 {"add", 3, add, 0},
                                 {"set", 3, set, 0},
                                 {"exchange", 3, exchange, 0},
                                 {"compare_exchange", 4, compare_exchange, 0}};

ERL_NIF_INIT(floor_nif, functions, load, NULL, NULL, NULL)
