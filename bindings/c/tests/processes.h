/* Running tests as processes of their own, each in an empty folder. Linux only. */
#define _GNU_SOURCE
#define _FILE_OFFSET_BITS 64

#include <dirent.h>
#include <fcntl.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include "check.h"

/* A process that lives this long has hung. It is no limit on speed. */
enum { HANG_SECONDS = 120 };

typedef struct {
  const char *name;
  void (*run)(void);
} test;

/* AARRAY_SCALE multiplies the repetitions. */
static inline int rounds(int usual) {
  const char *scale = getenv("AARRAY_SCALE");
  return usual * (scale ? atoi(scale) : 1);
}

static inline pid_t spawn(void) {
  pid_t child = fork();
  CHECK(child >= 0);
  if (child == 0) alarm(HANG_SECONDS);
  return child;
}

static inline bool succeeds(pid_t child) {
  int status;
  return waitpid(child, &status, 0) == child && status == 0;
}

static inline void end(pid_t child) {
  CHECK(kill(child, SIGKILL) == 0 && waitpid(child, NULL, 0) == child);
}

static inline int entries(const char *path) {
  DIR *folder = opendir(path);
  CHECK(folder);
  int count = -2;
  while (readdir(folder)) count++;
  closedir(folder);
  return count;
}

/* Takes a shared lock from `start` on. What a 32-bit glibc's fcntl takes depends on its version. */
static inline bool share_lock(int descriptor, off_t start) {
  struct flock lock = {.l_type = F_RDLCK, .l_start = start};
#ifdef SYS_fcntl64
  return syscall(SYS_fcntl64, descriptor, F_OFD_SETLK, &lock) == 0;
#else
  return fcntl(descriptor, F_OFD_SETLK, &lock) == 0;
#endif
}

/* Becomes a user without privileges, unless this is one already. */
static inline void give_up_root(void) {
  CHECK(getuid() != 0 || (setgid(65534) == 0 && setuid(65534) == 0));
}

/* AARRAY_OMIT has a line with the whole name of each test that an emulator cannot run. */
static inline bool is_omitted(const char *name) {
  char parts[1024];
  const char *omitted = getenv("AARRAY_OMIT");
  snprintf(parts, sizeof parts, "%s", omitted ? omitted : "");
  for (char *part = strtok(parts, "\n"); part; part = strtok(NULL, "\n"))
    if (strcmp(name, part) == 0) return true;
  return false;
}

/* Runs the tests whose names contain the program's argument, or all. */
static inline int run_all(const test *tests, size_t count, const char *only) {
  int status = EXIT_SUCCESS;
  for (const test *each = tests; each < tests + count; each++) {
    if (only && !strstr(each->name, only)) continue;
    if (is_omitted(each->name)) {
      printf("# (not run: %s)\n", each->name);
      fflush(stdout);
      continue;
    }
    pid_t child = spawn();
    if (child == 0) {
      char folder[] = "test-XXXXXX";
      CHECK(setpgid(0, 0) == 0 && mkdtemp(folder) && chdir(folder) == 0);
      /* Orphans become this process's children, so that it can wait for them. */
      prctl(PR_SET_CHILD_SUBREAPER, 1);
      each->run();
      _exit(EXIT_SUCCESS);
    }
    bool passed = succeeds(child);
    kill(-child, SIGKILL);
    printf("%s %s\n", passed ? "ok" : "not ok", each->name);
    fflush(stdout);
    if (!passed) status = EXIT_FAILURE;
  }
  return status;
}
