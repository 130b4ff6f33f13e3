/* The negative control of the BEAM's run under AddressSanitizer: a binary whose bytes
 * the VM has taken back. Reading it is caught only if the VM's own allocators are
 * off, and the reader is instrumented. */
#include <erl_nif.h>

enum { LENGTH = 4096 };

static ErlNifResourceType *type;

static ERL_NIF_TERM binary(ErlNifEnv *env, int argc, const ERL_NIF_TERM *argv) {
  (void)argc, (void)argv;
  void *owner = enif_alloc_resource(type, 1), *bytes = enif_alloc(LENGTH);
  ERL_NIF_TERM term = enif_make_resource_binary(env, owner, bytes, LENGTH);
  enif_release_resource(owner);
  enif_free(bytes);
  return term;
}

static int load(ErlNifEnv *env, void **data, ERL_NIF_TERM info) {
  (void)data, (void)info;
  type = enif_open_resource_type(env, NULL, "owner", NULL, ERL_NIF_RT_CREATE, NULL);
  return type == NULL;
}

static ErlNifFunc functions[] = {{"binary", 0, binary, 0}};

ERL_NIF_INIT(dangling, functions, load, NULL, NULL, NULL)
