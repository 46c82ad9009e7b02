/* Histories as a case file has them: arrays of entries. No function changes one that it is given, and each that gives
 * JSON gives a new reference. */
#pragma once

#include "cbe/bind_case.h"

/* The id of the case while it is being tried, which a waiver can name. */
#define EPISODE_ID "EPISODE"

/* A case for the judge. */
json_t *history_as_case(json_t *history);

/* Whether it is valid, and the CBC and the network can do all of it. */
bool history_fits(json_t *history, const struct binding *binding, struct problem *problem);

/* The name of the alert that the entry is about; or NULL. */
const char *entry_alert(json_t *entry);

/* Whether it only sets the scene for the next entry: it is a fault, or a pause. */
bool entry_prepares(json_t *entry);

/* Gives the entry the name for that alert, counted from 0. */
void entry_name_alert(json_t *entry, size_t number);

/* With its alerts named in their order; without the entries about an alert that it never submits, and with `at_once`
 * only after an action. It always has an alert. */
json_t *history_tidy(json_t *history);

/* What of it acted, by the member `episode` of its run; and tidy. */
json_t *history_cut(json_t *history, json_t *run);

/* The first, the end of its alerts, a pause, and the second. */
json_t *history_join(json_t *first, json_t *second, sim_time pause);
