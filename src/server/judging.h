/* The server's side of the judge: its cases and suites, their place in the journal, the driver of a CBC, and whoever
 * waits for an outcome. */
#pragma once

#include "http/http.h"
#include "runs/suite.h"
#include "util/flags.h"

/* --cbc, for a command that takes it. */
extern const struct flag judging_flags[];

struct server;
struct judging;

/* Loads what the flags name. NULL, with the flags' problem set, if something is wrong. */
struct judging *judging_new(struct flags *flags);

/* Once the simulator has resumed from the journal. */
bool judging_start(struct judging *judging, struct server *server, struct problem *problem);

/* Fills in the judge's members. */
void judging_serve(struct judging *judging, struct http_options *options);

void judging_record(struct judging *judging, const struct record *record, const struct finding_list *findings);

/* Does what is due, and returns when more will be. */
sim_time judging_tick(struct judging *judging, sim_time now);

/* Interrupts the run and the suite, and serves on until the CBC has cancelled their alerts or another signal comes. */
void judging_wind_down(struct judging *judging);

/* Ends what is under way, while the journal and the event loop still last. */
void judging_stop(struct judging *judging, sim_time now);

/* Takes NULL. */
void judging_free(struct judging *judging);

struct judge *judging_judge(struct judging *judging);
struct suites *judging_suites(struct judging *judging);

/* For commands that are to end with the server. */
struct children *judging_children(struct judging *judging);

/* Each is called once the journal has the JSON, and again if a person's word changes it. It may be NULL, and may call
 * server_quit. */
struct judging_watcher {
    void *context;
    void (*run_ended)(void *context, json_t *run);
    void (*suite_changed)(void *context, json_t *suite);
};

void judging_watch(struct judging *judging, const struct judging_watcher *watcher);
