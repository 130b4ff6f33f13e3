/* Usage: server FOLDER PORT
 *
 * A pre-fork HTTP server that opens the same files as examples/service. Run both on one
 * folder, and they hold each client to one limit and count requests in one registry. */

/* Under -std=c11, Linux's C libraries hide POSIX unless this is defined. macOS and FreeBSD
 * show it by default, and would hide INADDR_LOOPBACK if _POSIX_C_SOURCE were used here. */
#define _DEFAULT_SOURCE

#include <arpa/inet.h>
#include <atomic_array.h>
#include <fcntl.h>
#include <inttypes.h>
#include <netinet/in.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/socket.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>

enum { WORKERS = 4 };

/* The sizes of the files, which every program that opens them must agree on. */
enum { CLIENTS = 10000, SERIES = 1000 };

/* Each tier has a limiter of its own, so an operator can change one tier's rate. */
static aarray_limiter *addresses, *free_keys, *paid_keys;
static aarray_counter *requests;

/* Exits with a message if a call to the library failed. */
static void check(aarray_status status) {
  if (status == AARRAY_OK) return;
  fprintf(stderr, "server: %s\n", aarray_status_text(status));
  exit(EXIT_FAILURE);
}

/* Exits with the message for errno if a system call failed. */
static void require(bool holds, const char *call) {
  if (holds) return;
  perror(call);
  exit(EXIT_FAILURE);
}

/* Opens a limiter of `limit` requests an hour, which may all come at once. If the file
 * exists, the rate in it holds, so a restart does not undo `aarray set-rate`. */
static aarray_limiter *open_limiter(const char *path, uint64_t limit) {
  const uint64_t hour = 3600000; /* in milliseconds */
  aarray_limiter *limiter;
  check(aarray_limiter_open_file(path, CLIENTS, limit, hour, limit, AARRAY_STORED_RATE, &limiter));
  return limiter;
}

/* Opens every file once, before the first fork. The workers inherit the handles. */
static void open_files(void) {
  addresses = open_limiter("addresses.aarray", 1000);
  free_keys = open_limiter("keys.aarray", 20);
  paid_keys = open_limiter("paid_keys.aarray", 100);

  /* A transient registry starts empty when no other process has it open. */
  aarray_registry *registry;
  const char *labels[] = {"server", "status"};
  check(aarray_registry_open_transient("metrics.aarray", SERIES, &registry));
  check(aarray_registry_counter(registry, "requests_total", "Requests.", labels, 2, &requests));
  /* The counter keeps the file open. */
  aarray_registry_free(registry);
}

/* Counts a response. A failure to count never fails the request. */
static void count(const char *http_status) {
  const char *values[] = {"c", http_status};
  aarray_status status = aarray_counter_increment(requests, values, 2, 1);
  /* A full registry counts the updates that it drops, and exports that count. */
  if (status == AARRAY_OK || status == AARRAY_REGISTRY_FULL) return;
  fprintf(stderr, "server: %s\n", aarray_status_text(status));
}

/* Rounds up, so that a client never comes back too early. */
static uint64_t seconds(uint64_t microseconds) { return (microseconds + 999999) / 1000000; }

/* Sends 200 if both the client's address and its key have a token, and a denial if not. */
static void answer(int client, const char *address, const char *key) {
  /* A real server would look the key up, and refuse an unknown one. */
  aarray_limiter *tier = strncmp(key, "paid-", 5) == 0 ? paid_keys : free_keys;
  aarray_take takes[] = {{addresses, address, strlen(address), 1}, {tier, key, strlen(key), 1}};
  aarray_report report;
  check(aarray_limiter_attempt_all(takes, 2, AARRAY_NOW, &report));
  bool is_granted = report.verdict == AARRAY_GRANTED;
  const char *status = is_granted ? "200" : report.verdict == AARRAY_NO_ROOM ? "503" : "429";
  count(status);

  /* After a grant, the header's `t` is the time until the whole burst is back. After a denial
   * it is the retry time, because Retry-After should not come before `t`. */
  uint64_t delay =
      seconds(is_granted ? report.reset_after_microseconds : report.retry_after_microseconds);
  dprintf(client, "HTTP/1.1 %s \r\n", status);
  dprintf(client, "ratelimit: \"default\";r=%" PRIu64 ";t=%" PRIu64 "\r\n", report.remaining,
          delay);
  if (!is_granted) dprintf(client, "retry-after: %" PRIu64 "\r\n", delay);
  dprintf(client, "Content-Length: 0\r\nConnection: close\r\n\r\n");
}

/* Reads one request up to its blank line, answers it, and closes the connection. */
static void serve(int client, struct in_addr peer) {
  char line[1024], key[256] = "", address[INET_ADDRSTRLEN];
  struct timeval timeout = {.tv_sec = 5};
  setsockopt(client, SOL_SOCKET, SO_RCVTIMEO, &timeout, sizeof timeout);
  /* On macOS and the BSDs, an accepted socket inherits O_NONBLOCK from the listener. */
  fcntl(client, F_SETFL, 0);
  FILE *request = fdopen(client, "r");
  require(request, "fdopen");
  while (fgets(line, sizeof line, request)) {
    if (!strncasecmp(line, "X-Api-Key:", 10)) sscanf(line + 10, " %255[^\r\n]", key);
    if (strcmp(line, "\r\n")) continue;
    answer(client, inet_ntop(AF_INET, &peer, address, sizeof address), key);
    break;
  }
  fclose(request);
}

/* Runs a worker. `parent` is a pipe that closes when the parent dies, which ends the worker. */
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

  /* Keeps WORKERS workers running. A dead worker leaves no lock to clean up. */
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
