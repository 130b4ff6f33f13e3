/* server FOLDER PORT: a pre-fork HTTP server on the files of examples/service. It
 * holds every key to the free tier, and counts its requests in the same registry. */
#define _POSIX_C_SOURCE 200809L

#include <arpa/inet.h>
#include <atomic_array.h>
#include <fcntl.h>
#include <inttypes.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>

enum { WORKERS = 4, HOUR = 3600000 };

static aarray_limiter *addresses, *keys;
static aarray_counter *requests;

static void check(aarray_status status) {
  if (status == AARRAY_OK) return;
  fprintf(stderr, "server: %s\n", aarray_status_text(status));
  exit(EXIT_FAILURE);
}

static void require(bool holds, const char *call) {
  if (holds) return;
  perror(call);
  exit(EXIT_FAILURE);
}

/* Once, before the fork. The workers inherit the handles. */
static void open_files(void) {
  aarray_registry *registry;
  const char *labels[] = {"server", "status"};
  check(aarray_limiter_open_file("addresses.aarray", 10000, 1000, HOUR, 1000, AARRAY_STORED_RATE,
                                 &addresses));
  check(aarray_limiter_open_file("keys.aarray", 10000, 20, HOUR, 20, AARRAY_STORED_RATE, &keys));
  check(aarray_registry_open_file("metrics.aarray", 1000, &registry));
  check(aarray_registry_counter(registry, "requests_total", "Requests.", labels, 2, &requests));
  aarray_registry_free(registry);
}

static uint64_t seconds(uint64_t microseconds) { return (microseconds + 999999) / 1000000; }

static void answer(int client, const char *address, const char *key) {
  aarray_take takes[] = {{addresses, address, strlen(address), 1}, {keys, key, strlen(key), 1}};
  aarray_report report;
  check(aarray_limiter_attempt_all(takes, 2, AARRAY_NOW, &report));
  bool is_granted = report.verdict == AARRAY_GRANTED;
  const char *status = is_granted ? "200" : report.verdict == AARRAY_NO_ROOM ? "503" : "429";
  /* A full registry must not stop the service. It counts what it drops. */
  aarray_counter_increment(requests, (const char *[]){"c", status}, 2, 1);

  dprintf(client, "HTTP/1.1 %s \r\n", status);
  dprintf(client, "ratelimit: \"default\";r=%" PRIu64 ";t=%" PRIu64 "\r\n", report.remaining,
          seconds(report.reset_after_microseconds));
  if (!is_granted) {
    dprintf(client, "retry-after: %" PRIu64 "\r\n", seconds(report.retry_after_microseconds));
  }
  dprintf(client, "Content-Length: 0\r\nConnection: close\r\n\r\n");
}

static void serve(int client, struct in_addr peer) {
  char line[1024], key[256] = "", address[INET_ADDRSTRLEN];
  struct timeval timeout = {.tv_sec = 5};
  setsockopt(client, SOL_SOCKET, SO_RCVTIMEO, &timeout, sizeof timeout);
  /* On some systems it inherits the listener's flags. */
  fcntl(client, F_SETFL, 0);
  FILE *request = fdopen(client, "r");
  require(request, "fdopen");
  while (fgets(line, sizeof line, request)) {
    if (!strncasecmp(line, "X-Api-Key:", 10)) sscanf(line + 10, "%255s", key);
    if (strcmp(line, "\r\n")) continue;
    answer(client, inet_ntop(AF_INET, &peer, address, sizeof address), key);
    break;
  }
  fclose(request);
}

/* Serves until the parent's end of the pipe closes. */
static void work(int listener, int parent) {
  struct pollfd events[] = {{listener, POLLIN, 0}, {parent, POLLIN, 0}};
  while (poll(events, 2, -1) >= 0 && !events[1].revents) {
    struct sockaddr_in peer;
    int client = accept(listener, (struct sockaddr *)&peer, &(socklen_t){sizeof peer});
    if (client >= 0) serve(client, peer.sin_addr);
  }
  exit(EXIT_SUCCESS);
}

int main(int argc, char **argv) {
  if (argc != 3) {
    fputs("usage: server FOLDER PORT\n", stderr);
    return EXIT_FAILURE;
  }
  require(chdir(argv[1]) == 0, argv[1]);
  open_files();
  signal(SIGPIPE, SIG_IGN);

  struct sockaddr_in own = {.sin_family = AF_INET, .sin_port = htons((uint16_t)atoi(argv[2]))};
  own.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
  int listener = socket(AF_INET, SOCK_STREAM, 0), alive[2];
  setsockopt(listener, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int));
  require(bind(listener, (struct sockaddr *)&own, sizeof own) == 0, "bind");
  require(listen(listener, 1024) == 0 && fcntl(listener, F_SETFL, O_NONBLOCK) == 0, "listen");
  require(pipe(alive) == 0, "pipe");

  /* A worker that dies leaves nothing to clean up, so it is simply replaced. */
  for (int running = 0;; running++) {
    if (running >= WORKERS) wait(NULL);
    pid_t worker = fork();
    require(worker >= 0, "fork");
    if (worker == 0) {
      close(alive[1]);
      work(listener, alive[0]);
    }
  }
}
