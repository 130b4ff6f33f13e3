/* Services that fork workers and give up root. */
#include "processes.h"

#include <sched.h>

static aarray *file, *memory;
static atomic_bool is_over;
static size_t count;

/* Cells of `file`: one to wait on, and two for processes to tell each other things. */
enum { WAITED_ON, WAITING, WOKEN, CELLS };

static void open_file(void) { OK(open("array", CELLS, AARRAY_UNSIGNED, &file)); }

static void await(size_t cell, uint64_t at_least) {
  while (aarray_get_or(file, cell, 0) < at_least) usleep(500);
}

static void on_woken(aarray_wait_outcome outcome, void *context) {
  CHECK(outcome == AARRAY_WOKEN && !context);
  OK(add(file, WOKEN, 1));
}

static void start_waiting(void) { OK(wait_async(file, WAITED_ON, 0, UINT64_MAX, on_woken, NULL)); }

static void announce_and_stay(void) {
  OK(add(file, WAITING, 1));
  for (;;) pause();
}

/* The queue holds a dead waiter and then a live one. */
static void one_notify_reaches_the_living(void) {
  OK(notify(file, WAITED_ON, 1, &count));
  CHECK(count == 1);
  OK(notify_all(file, WAITED_ON, &count));
  CHECK(count == 0);
  await(WOKEN, 1);
}

/* Goes through everything that takes a lock. */
static void use_every_lock(aarray *array) {
  aarray_wait_outcome outcome;
  aarray *again;
  size_t woken;
  OK(wait(array, 0, 0, 0, &outcome));
  OK(notify_all(array, 0, &woken));
  if (array == file) {
    OK(open_existing("array", &again));
    aarray_free(again);
  }
}

static void *keep_busy(void *array) {
  while (!is_over) use_every_lock(array);
  return NULL;
}

static void fork_beside_threads(void) {
  open_file();
  OK(new(1, AARRAY_UNSIGNED, &memory));
  pthread_t threads[4];
  for (int i = 0; i < 4; i++) CHECK(!pthread_create(&threads[i], NULL, keep_busy, i % 2 ? file : memory));
  for (int round = 0; round < rounds(40); round++) {
    pid_t child = spawn();
    if (child == 0) {
      use_every_lock(memory);
      use_every_lock(file);
      aarray_free(file);
      _exit(EXIT_SUCCESS);
    }
    CHECK(succeeds(child));
  }
  is_over = true;
  for (int i = 0; i < 4; i++) pthread_join(threads[i], NULL);
}

static void parents_waiters_in_memory(void) {
  open_file();
  OK(new(1, AARRAY_UNSIGNED, &memory));
  OK(wait_async(memory, 0, 0, UINT64_MAX, on_woken, NULL));
  pid_t child = spawn();
  if (child == 0) _exit(aarray_notify_all(memory, 0, &count) != AARRAY_OK || count != 0);
  CHECK(succeeds(child));
  OK(notify_all(memory, 0, &count));
  CHECK(count == 1);
}

/* Takes away the right to open the file again. */
static void lose_access(void) {
  CHECK(getuid() == 0 || chmod("array", 0) == 0);
  give_up_root();
}

static void nothing(void) {}

/* A parent waits, forks a worker that never uses the array, and dies. */
static void parent_dies_after(void (*prepare)(void)) {
  open_file();
  pid_t parent = spawn();
  if (parent == 0) {
    prepare();
    start_waiting();
    spawn();
    announce_and_stay();
  }
  await(WAITING, 2);
  start_waiting();
  end(parent);
  one_notify_reaches_the_living();
}

static void parent_dies(void) { parent_dies_after(nothing); }
static void unprivileged_parent_dies(void) { parent_dies_after(lose_access); }

/* Two workers wait, and the first dies while its parent and its sibling live. */
static void worker_dies_after(void (*prepare)(void)) {
  pid_t workers[2];
  for (uint64_t i = 0; i < 2; i++) {
    if ((workers[i] = spawn()) == 0) {
      prepare();
      start_waiting();
      announce_and_stay();
    }
    await(WAITING, i + 1);
  }
  end(workers[0]);
  one_notify_reaches_the_living();
}

static void worker_dies(void) {
  open_file();
  worker_dies_after(nothing);
}

static void fork_then_setuid(void) {
  open_file();
  worker_dies_after(lose_access);
}

static void setuid_then_fork(void) {
  open_file();
  lose_access();
  worker_dies_after(nothing);
}

static void enter_empty_root(void) {
  CHECK(getuid() == 0 || unshare(CLONE_NEWUSER) == 0);
  CHECK(mkdir("jail", 0700) == 0 && chroot("jail") == 0 && chdir("/") == 0);
}

static void chroot_then_fork(void) {
  open_file();
  enter_empty_root();
  worker_dies_after(nothing);
}

/* Closing a descriptor ends the only kind of lock that such a worker can take. */
static void closing_beside_a_waiter(void) {
  char folder[] = "/tmp/aarray-XXXXXX", path[64];
  CHECK(mkdtemp(folder) && chmod(folder, 0755) == 0);
  snprintf(path, sizeof path, "%s/array", folder);
  OK(open_with_permissions(path, CELLS, AARRAY_UNSIGNED, 0644, &file));
  CHECK(chmod(path, 0444) == 0);
  if (spawn() == 0) {
    give_up_root();
    if (spawn() == 0) {
      aarray *copy;
      start_waiting();
      OK(read(path, &copy));
      OK(add(file, WAITING, 1));
      await(WOKEN, 1);
      start_waiting();
      close(open(path, O_RDONLY));
      announce_and_stay();
    }
    pause();
  }
  /* The library's own closing changes nothing. */
  await(WAITING, 1);
  OK(notify_all(file, WAITED_ON, &count));
  CHECK(count == 1);
  /* After the program's, the waiter is no longer counted, but it still wakes. */
  await(WAITING, 2);
  CHECK(unlink(path) == 0 && rmdir(folder) == 0);
  OK(notify_all(file, WAITED_ON, &count));
  await(WOKEN, 2);
}

static void every_descriptor_closed(void) {
  open_file();
  start_waiting();
  pid_t child = spawn();
  if (child == 0) {
    for (int number = 3; number < 64; number++) close(number);
    for (int number = 3; number < 10; number++) CHECK(open("log", O_WRONLY | O_CREAT | O_APPEND, 0600) == number);
    OK(notify_all(file, WAITED_ON, &count));
    CHECK(count == 1);
    OK(flush(file));
    pid_t grandchild = spawn();
    if (grandchild == 0) aarray_free(file);
    for (int number = 3; number < 10; number++) CHECK(fcntl(number, F_GETFL) & O_APPEND && write(number, "x", 1) == 1);
    if (grandchild == 0) _exit(EXIT_SUCCESS);
    CHECK(succeeds(grandchild));
    start_waiting();
    announce_and_stay();
  }
  while (!aarray_get_or(file, WAITING, 0)) CHECK(usleep(500) == 0 && waitpid(child, NULL, WNOHANG) == 0);
  OK(notify_all(file, WAITED_ON, &count));
  CHECK(count == 1);
  await(WOKEN, 2);
}

int main(int argc, char **argv) {
  const test tests[] = {
      {"a child never blocks on a lock of its parent's threads", fork_beside_threads},
      {"a child's array in memory has none of its parent's waiters", parents_waiters_in_memory},
      {"a dead parent takes no wake-up while its worker lives", parent_dies},
      {"nor does one that gave up root", unprivileged_parent_dies},
      {"a dead worker takes no wake-up while its parent lives", worker_dies},
      {"workers wait after fork and then setuid", fork_then_setuid},
      {"workers wait after setuid and then fork", setuid_then_fork},
      {"workers wait after chroot and then fork", chroot_then_fork},
      {"such a worker wakes though it closes the file elsewhere", closing_beside_a_waiter},
      {"a child may close every descriptor and reuse the numbers", every_descriptor_closed},
  };
  return run_all(tests, sizeof tests / sizeof *tests, argc > 1 ? argv[1] : NULL);
}
