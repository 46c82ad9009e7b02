/* The `http` of a CBC file: a request for each action, as templates. docs/cbc-file.md has the keys. */
#pragma once

#include "cbe/pattern.h"
#include "driver/secrets.h"
#include "util/vec.h"

struct pick {
    const char *name;
    struct pattern *pattern;
};

/* A zeroed one is absent. */
struct endpoint {
    json_t *settings; /* the preset's, with the file's laid over them and its paths made whole */
    VEC(struct pick) picks;
};

/* `status` says that it answers that action alone. Passwords join the secrets. `more` is as for template_check, and
 * its "picked" gains the values that this one picks. */
bool endpoint_read(const struct field *field, bool status, const char *folder, struct secrets *secrets, json_t *more,
                   struct endpoint *endpoint);

/* Whether it has a request for that action. */
bool endpoint_has(const struct endpoint *endpoint, const char *action);

/* Whether the body of an alert has {{cap}}. */
bool endpoint_sends_cap(const struct endpoint *endpoint);

/* A new object {method, url, headers, body, ca, certificate, key, key_password, user, password}, with `headers` as
 * whole lines and the rest as texts where they apply; or NULL. `more` has the values cap, port and secret. */
json_t *endpoint_request(const struct endpoint *endpoint, json_t *action, json_t *more, struct problem *problem);

/* Whether that reply means that the CBC took the action. */
enum match endpoint_takes(const struct endpoint *endpoint, const char *action, long code, const char *body);

/* A new object of the values that `pick` finds in the reply's headers and body. */
json_t *endpoint_pick(const struct endpoint *endpoint, const char *reply);

void endpoint_free(struct endpoint *endpoint);
