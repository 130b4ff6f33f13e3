/* Opening files in a process with closed streams, tight limits or rivals. */
#include "processes.h"

#include <errno.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <sched.h>
#include <stddef.h>
#include <sys/file.h>
#include <sys/mount.h>

enum { MEBIBYTE = (1 << 20) / 8 };

static aarray *file;
static atomic_bool is_over;

static void log_a_line(void) {
  for (int stream = 0; stream < 3; stream++) CHECK(write(stream, "a line of the log\n", 18) == -1);
}

static void closed_streams(void) {
  for (int stream = 0; stream < 3; stream++) close(stream);
  for (int turn = 0; turn < 2; turn++) {
    aarray_wait_outcome outcome;
    OK(open("array", 1, AARRAY_SIGNED, &file));
    OK(wait(file, 0, 0, 0, &outcome));
    log_a_line();
    /* They are still free, for the program to reopen as it likes. */
    for (int stream = 0; stream < 3; stream++) CHECK(fcntl(stream, F_GETFD) == -1);
    aarray_free(file);
  }
}

static void *keep_logging(void *unused) {
  while (!is_over) log_a_line();
  return unused;
}

static void *keep_opening(void *path) {
  for (int round = 0; round < rounds(200); round++) {
    aarray *opened;
    OK(open(path, 1, AARRAY_SIGNED, &opened));
    aarray_free(opened);
  }
  return NULL;
}

static void logging_while_opening(void) {
  for (int stream = 0; stream < 3; stream++) close(stream);
  pthread_t logger, opener;
  CHECK(!pthread_create(&logger, NULL, keep_logging, NULL));
  CHECK(!pthread_create(&opener, NULL, keep_opening, "first"));
  keep_opening("second");
  is_over = true;
  CHECK(!pthread_join(logger, NULL) && !pthread_join(opener, NULL));
}

static void set_limit(int resource, rlim_t value) {
  struct rlimit limit;
  CHECK(getrlimit((unsigned)resource, &limit) == 0);
  limit.rlim_cur = value;
  CHECK(setrlimit((unsigned)resource, &limit) == 0);
}

static void no_room_to_map(void) {
  unsigned long pages;
  FILE *usage = fopen("/proc/self/statm", "r");
  CHECK(usage && fscanf(usage, "%lu", &pages) == 1);
  set_limit(RLIMIT_AS, pages * (unsigned long)getpagesize() + (8 << 20));
  GIVES(OUT_OF_MEMORY, open("array", 32 * MEBIBYTE, AARRAY_SIGNED, &file));
  CHECK(entries(".") == 0);
}

static void limit_on_file_size(void) {
  set_limit(RLIMIT_FSIZE, 1 << 20);
  GIVES(NO_SPACE, open("array", 2 * MEBIBYTE, AARRAY_SIGNED, &file));
  CHECK(entries(".") == 0);
}

static void few_descriptors(void) {
  int first_free = open(".", O_RDONLY), opened = 0;
  close(first_free);
  for (int spare = 0; spare < 6; spare++) {
    aarray_wait_outcome outcome;
    set_limit(RLIMIT_NOFILE, (rlim_t)(first_free + spare));
    bool is_open = aarray_open("array", 1, AARRAY_SIGNED, &file) == AARRAY_OK;
    if (is_open) {
      OK(wait(file, 0, 0, 0, &outcome));
      aarray_free(file);
    }
    set_limit(RLIMIT_NOFILE, 64);
    CHECK(entries(".") == is_open);
    opened += unlink("array") == 0;
  }
  CHECK(opened > 0 && opened < 6);
}

/* Works in a folder that any user can reach, which is removed when `test` has passed. */
static void as_any_user(void (*test)(void)) {
  char folder[] = "/tmp/aarray-XXXXXX";
  CHECK(mkdtemp(folder) && chmod(folder, 0777) == 0 && chdir(folder) == 0);
  pid_t child = spawn();
  if (child == 0) {
    give_up_root();
    test();
    _exit(EXIT_SUCCESS);
  }
  bool passed = succeeds(child);
  CHECK(unlink("array") == 0 && rmdir(folder) == 0 && passed);
}

static void create_read_only(void) {
  aarray *copy;
  aarray_wait_outcome outcome;
  OK(open_with_permissions("array", 2, AARRAY_SIGNED, 0444, &file));
  OK(set(file, 1, 7));
  OK(wait(file, 0, 0, 0, &outcome));
  GIVES(PERMISSION_DENIED, open_existing("array", &copy));
  OK(read("array", &copy));
  OK(add(copy, 1, 1));
  CHECK(aarray_get_or(copy, 1, 0) == 8 && aarray_get_or(file, 1, 0) == 7);
}

static void read_only(void) { as_any_user(create_read_only); }

static void use_relative_paths(void) {
  aarray *again, *copy;
  OK(open("array", 1, AARRAY_SIGNED, &file));
  OK(open_existing("./array", &again));
  OK(set(again, 0, 7));
  OK(read("array", &copy));
  CHECK(aarray_get_or(copy, 0, 0) == 7 && aarray_get_or(file, 0, 0) == 7);
}

static void below_a_closed_folder(void) {
  CHECK(mkdir("inner", 0777) == 0 && chmod("inner", 0777) == 0 && chdir("inner") == 0);
  int above = open("..", O_RDONLY);
  CHECK(fchmod(above, 0) == 0);
  pid_t child = spawn();
  if (child == 0) {
    give_up_root();
    use_relative_paths();
    _exit(EXIT_SUCCESS);
  }
  bool passed = succeeds(child);
  CHECK(fchmod(above, 0700) == 0 && passed);
}

static void put(const char *path, const char *format, unsigned id) {
  FILE *setting = fopen(path, "w");
  CHECK(setting && fprintf(setting, format, id) > 0 && fclose(setting) == 0);
}

/* Moves into a file system of 16 MiB, which only this process and its children see. */
static void enter_small_disk(void) {
  unsigned user = getuid(), group = getgid();
  if (unshare(CLONE_NEWNS) != 0) {
    CHECK(unshare(CLONE_NEWUSER | CLONE_NEWNS) == 0);
    put("/proc/self/uid_map", "0 %u 1", user);
    put("/proc/self/setgroups", "deny%.0u", 0);
    put("/proc/self/gid_map", "0 %u 1", group);
  }
  CHECK(mount(NULL, "/", NULL, MS_REC | MS_PRIVATE, NULL) == 0 && mkdir("disk", 0700) == 0);
  CHECK(mount("small", "disk", "tmpfs", 0, "size=16m") == 0 && chdir("disk") == 0);
}

static void race_to_create(size_t size, aarray_status expected) {
  int gate[2];
  pid_t racers[6];
  CHECK(pipe(gate) == 0);
  for (int i = 0; i < 6; i++) {
    if ((racers[i] = spawn()) == 0) {
      CHECK(close(gate[1]) == 0 && read(gate[0], &(char){0}, 1) == 0);
      CHECK(aarray_open("array", size, AARRAY_SIGNED, &file) == expected);
      aarray_add(file, 0, 1);
      _exit(EXIT_SUCCESS);
    }
  }
  CHECK(close(gate[0]) == 0 && close(gate[1]) == 0);
  for (int i = 0; i < 6; i++) CHECK(succeeds(racers[i]));
}

static void room_for_one(void) {
  enter_small_disk();
  for (int round = 0; round < rounds(8); round++) {
    race_to_create(12 * MEBIBYTE, AARRAY_OK);
    OK(open_existing("array", &file));
    CHECK(aarray_get_or(file, 0, 0) == 6 && entries(".") == 1 && unlink("array") == 0);
    aarray_free(file);
  }
  file = NULL;
  race_to_create(20 * MEBIBYTE, AARRAY_NO_SPACE);
  CHECK(entries(".") == 0);
}

/* Reading a hole through a mapping takes a page of a tmpfs. */
static void holes_on_a_full_disk(void) {
  char header[128];
  struct stat facts;
  OK(open("whole", 20 * MEBIBYTE, AARRAY_SIGNED, &file));
  int whole = open("whole", O_RDONLY);
  CHECK(read(whole, header, sizeof header) == sizeof header && fstat(whole, &facts) == 0 && unlink("whole") == 0);
  enter_small_disk();
  int sparse = open("array", O_WRONLY | O_CREAT, 0600);
  CHECK(write(sparse, header, sizeof header) == sizeof header && ftruncate(sparse, facts.st_size) == 0);
  GIVES(NO_SPACE, open_existing("array", &file));
  GIVES(SYSTEM_ERROR, read("array", &file));
}

/* These locks are what a creator that was stopped would hold. */
static void stopped_rival(void) {
  int folder = open(".", O_RDONLY);
  CHECK(flock(folder, LOCK_EX) == 0 && share_lock(folder, 0));
  OK(open("array", 1, AARRAY_SIGNED, &file));
}

/* A rival has the space for a while. It holds the turn, or has gone ahead without it. */
static void rival_has_the_space(void) {
  enter_small_disk();
  for (off_t first_locked = 0; first_locked <= 1 << 30; first_locked += 1 << 30) {
    int folder = open(".", O_RDONLY), draft = open(".", O_TMPFILE | O_RDWR, 0600);
    CHECK(share_lock(folder, first_locked));
    CHECK(fallocate(draft, 0, 0, 12 << 20) == 0);
    pid_t creator = spawn();
    if (creator == 0) {
      CHECK(close(draft) == 0 && close(folder) == 0);
      OK(open("array", 12 * MEBIBYTE, AARRAY_SIGNED, &file));
      _exit(EXIT_SUCCESS);
    }
    usleep(first_locked ? 100000 : 600000);
    CHECK(close(draft) == 0);
    /* One that went ahead says so until it gets the turn, which is after the creator's. */
    if (!first_locked) CHECK(close(folder) == 0);
    CHECK(succeeds(creator) && unlink("array") == 0);
  }
}

static void filter_calls(struct sock_filter *rules, unsigned short count) {
  struct sock_fprog program = {.len = count, .filter = rules};
  CHECK(prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0 && prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &program) == 0);
}

#define LOAD(field) BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, field))
#define RETURN(action) BPF_STMT(BPF_RET | BPF_K, action)

/* As tmpfs before Linux 6.11 behaves under an interval timer: no long `fallocate` ever ends. */
static void interrupted_allocation(void) {
  struct sock_filter rules[] = {
      LOAD(nr),
      BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_fallocate, 0, 3),
      LOAD(args[3]),
      BPF_JUMP(BPF_JMP | BPF_JGT | BPF_K, 1 << 20, 0, 1),
      RETURN(SECCOMP_RET_ERRNO | EINTR),
      RETURN(SECCOMP_RET_ALLOW),
  };
  struct stat facts;
  filter_calls(rules, sizeof rules / sizeof *rules);
  OK(open("array", 8 * MEBIBYTE, AARRAY_SIGNED, &file));
  CHECK(stat("array", &facts) == 0 && facts.st_blocks * 512 >= facts.st_size && facts.st_size > 8 << 20);
}

/* As XFS behaves on a full disk once `cp` has shared a file's blocks. Asking which are shared
 * fails, since this file system would say that none is. */
static void shared_blocks(void) {
  struct sock_filter rules[] = {
      LOAD(nr),
      BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_ioctl, 3, 0),
      BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_fallocate, 0, 3),
      LOAD(args[1]),
      BPF_JUMP(BPF_JMP | BPF_JSET | BPF_K, FALLOC_FL_UNSHARE_RANGE, 0, 1),
      RETURN(SECCOMP_RET_ERRNO | ENOSPC),
      RETURN(SECCOMP_RET_ALLOW),
  };
  OK(open("array", 1, AARRAY_SIGNED, &file));
  aarray_free(file);
  filter_calls(rules, sizeof rules / sizeof *rules);
  GIVES(NO_SPACE, open_existing("array", &file));
  OK(read("array", &file));
}

static void no_more_opening(void) {
  struct sock_filter rules[] = {
      LOAD(nr),
      BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_openat, 0, 1),
      RETURN(SECCOMP_RET_KILL_PROCESS),
      RETURN(SECCOMP_RET_ALLOW),
  };
  aarray_limiter *limiter;
  aarray_decision decision;
  aarray_wait_outcome outcome;
  size_t size;
  OK(limiter_size_for(10, 1, 1000, 1, &size));
  OK(open("array", size, AARRAY_UNSIGNED, &file));
  OK(limiter_lay_over(file, 10, 1, 1000, 1, &limiter));
  filter_calls(rules, sizeof rules / sizeof *rules);
  for (int call = 0; call < 1000; call++) OK(limiter_take(limiter, "key", 3, 1, &decision));
  OK(wait(file, size - 1, aarray_get_or(file, size - 1, 0), 1, &outcome));
  OK(notify_all(file, 0, &size));
  OK(flush(file));
}

int main(int argc, char **argv) {
  const test tests[] = {
      {"a file never takes the place of a closed stream", closed_streams},
      {"not even for a moment, while another thread logs", logging_while_opening},
      {"an array that cannot be mapped leaves no file", no_room_to_map},
      {"a limit on file size is an error, not a signal", limit_on_file_size},
      {"too few descriptors leave no file, and enough allow waiting", few_descriptors},
      {"a read-only file serves its creator, and can be read", read_only},
      {"a relative path works below a folder that may not be searched", below_a_closed_folder},
      {"under seccomp, signals that interrupt allocation do not stall it", interrupted_allocation},
      {"under seccomp, blocks that cannot be unshared are an error", shared_blocks},
      {"under seccomp, an open limiter opens no file", no_more_opening},
      {"six creators all get an array that fits only once", room_for_one},
      {"a sparse file on a full disk is an error, not a signal", holes_on_a_full_disk},
      {"a creator outlasts a slow rival that has the space", rival_has_the_space},
      {"a stopped creator does not keep another out", stopped_rival},
  };
  return run_all(tests, sizeof tests / sizeof *tests, argc > 1 ? argv[1] : NULL);
}
