/* A running simulator: the core, wired to SCTP, the journal, the judge and the web server on one event loop. Both
 * `mmesim serve` and `mmesim test` are one. */
#pragma once

#include <event2/event.h>

#include "server/judging.h"
#include "util/flags.h"

/* The flags that server_open reads, for a command's usage. */
extern const struct flag server_flags[];

struct server;

/* Loads `profile` (NULL for the built-in one), and listens. Nothing is served until server_run. On a fault it says so
 * on standard error and returns NULL, with the exit status in `*status`. */
struct server *server_open(struct flags *flags, const char *profile, int *status);

/* Prints each MME's address, the dashboard's URL and then "mmesim ready" on standard output. */
void server_announce(struct server *server);

/* From now on SIGHUP reads the profile's rules again, as it does from the start under nohup. */
void server_outlive_terminal(struct server *server);

/* Serves until server_quit, or until SIGINT, SIGTERM or SIGHUP. Returns that signal's number, or 0. It may be called
 * again. */
int server_run(struct server *server);
void server_quit(struct server *server);

/* Serves on, for two seconds at most, until the API's calls that are under way have their replies. */
void server_answer_calls(struct server *server);

/* Ends the associations in order, stores what is waiting, and frees the server. */
void server_close(struct server *server);

/* Does what is due, sets the timer again and returns the time. Call it before and after changing the simulator or the
 * judge from outside, and never from one of their callbacks. */
sim_time server_catch_up(struct server *server);

struct event_base *server_base(struct server *server);
struct sim *server_sim(struct server *server);
struct judging *server_judging(struct server *server);
struct journal *server_journal(struct server *server);
struct ports *server_ports(struct server *server);

/* Where things listen, with the ports in force. An MME that only dials has no family; without udp the port is 0. */
struct address server_mme_address(const struct server *server, uint32_t mme);
struct address server_http_address(const struct server *server);
uint16_t server_udp_port(const struct server *server);
