/* A validated profile: everything that a simulator starts from, and goes back to at a reset. */
#pragma once

#include "mme/dialect.h"
#include "ran/network.h"

enum { MME_MAX_ADDRESSES = 8 };

struct mme_addresses {
    struct address items[MME_MAX_ADDRESSES]; /* more than one: multi-homed, on one port */
    size_t count;
};

/* An MME, or a PWS-IWF. In this program's names an "mme" is either. */
struct mme_setup {
    const char *name;
    enum radio radio;                     /* an IWF's is NR; it serves no place of the other */
    struct mme_addresses listen, connect; /* `connect` is the CBC that it dials; it may have both */
    uint16_t connect_udp_port;            /* the CBC's, where SCTP travels over UDP */
    struct key_list tais;                 /* sorted; with none, it serves every tracking area of its radio */
    struct dialect dialect;
    json_t *indication; /* its default for the rule key of that name, or NULL; a reference of its own */
};

/* A zeroed setup is empty. The names and lists of the MMEs live in `arena`. */
struct setup {
    plmn_key plmn;
    struct network network;
    bool learn;
    uint32_t cell_capacity; /* warnings that one cell can hold; 0 for the default */
    struct mme_setup *mmes;
    size_t mme_count;
    json_t *rules, *timeline; /* as the profile has them, or NULL; references of its own */
    uint64_t seed;
    struct arena arena;
};

/* Each validates its field against the network and the MMEs, which must be complete, and keeps it. */
bool setup_read_rules(struct setup *setup, const struct field *rules);
bool setup_read_timeline(struct setup *setup, const struct field *timeline);
bool setup_read_indication(struct setup *setup, struct mme_setup *mme, const struct field *indication);

/* The MME's index, or NO_INDEX. */
uint32_t setup_find_mme(const struct setup *setup, const char *name);

/* As the readers of util/field.h: an MME's name, as its index. */
bool field_mme(const struct field *field, const struct setup *setup, uint32_t *out);

/* "mme" and "iwf", by radio. */
extern const char *const mme_kind_names[];

/* Whether any of those MMEs, a flag for each, is of that radio. NULL stands for them all. */
bool setup_has_radio(const struct setup *setup, const bool *mmes, enum radio radio);

/* For a name that concerns those MMEs: it is of NR if they are all IWFs. */
struct key_defaults setup_defaults(const struct setup *setup, const bool *mmes);

/* Whether the profile gives the MME that TAI, in the network or not. */
bool mme_serves_tai(const struct mme_setup *mme, tai_key tai);

/* Whether it serves the network's tracking area of that index. Every MME serves the learnt ones of its radio. */
bool mme_serves_ta(const struct mme_setup *mme, const struct network *network, uint32_t ta);

/* An MME serves an eNB that has a cell in one of its tracking areas. */
bool mme_serves_enb(const struct mme_setup *mme, const struct network *network, uint32_t enb);

/* MMEs that share a tracking area, directly or through another, are a pool. Fills `pools`, one for each MME, with the
 * index of its pool's first member, or with NO_INDEX if it stands alone. */
void setup_find_pools(const struct setup *setup, uint32_t *pools);

void setup_free(struct setup *setup);
