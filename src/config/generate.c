#include "config/generate.h"

#include <math.h>

#include "util/limits.h"
#include "util/rng.h"

static const double KM_A_DEGREE = 111.2, GOLDEN_ANGLE = 2.399963229728653;
static const double KM_BETWEEN_ENBS = 1.6, KM_TO_A_SECTOR = 0.15;

struct layout {
    uint32_t tas, enbs_per_ta[RADIOS], cells_per_enb[RADIOS];
    uint32_t sites_per_ta; /* an eNB and a gNB of one number in their tracking areas share a site */
    double lat, lon, radius_km;
};

/* Kilometres from the middle. */
struct offset {
    double north, east;
};

static struct offset moved(struct offset from, double km, double bearing)
{
    return (struct offset){from.north + km * cos(bearing), from.east + km * sin(bearing)};
}

static double to_five_places(double degrees)
{
    return round(degrees * 1e5) / 1e5;
}

static void place(struct cell_plan *plan, const struct layout *layout, struct offset offset)
{
    double lat = fmax(-89, fmin(89, layout->lat + offset.north / KM_A_DEGREE));
    double lon = layout->lon + offset.east / (KM_A_DEGREE * cos(lat * M_PI / 180));
    plan->lat = to_five_places(lat);
    plan->lon = to_five_places(remainder(lon, 360));
    plan->placed = true;
}

/* Turning by the golden angle at each step spreads points evenly over a disc. eNBs also crowd towards their town. */
static struct offset site_of(const struct layout *layout, uint32_t ta, uint32_t enb, struct rng *rng)
{
    double ta_radius = layout->radius_km / sqrt(layout->tas);
    struct offset town = moved((struct offset){0, 0}, ta ? ta_radius * sqrt(ta + 0.5) : 0, ta * GOLDEN_ANGLE);
    double outwards = pow((enb + rng_fraction(rng)) / layout->sites_per_ta, 0.7);
    return moved(town, ta_radius * outwards, (enb + 0.2 * rng_fraction(rng)) * GOLDEN_ANGLE);
}

static bool read_layout(const struct field *field, struct layout *layout)
{
    bool has_nr = FIELD(field, "gnbs_per_ta")->value;
    *layout = (struct layout){.tas = 1, .enbs_per_ta = {!has_nr}, .cells_per_enb = {3, 3}, .lat = 49, .lon = 15};
    if (!field_object(
            field, "generate",
            NAMES("tas", "enbs_per_ta", "cells_per_enb", "gnbs_per_ta", "cells_per_gnb", "lat", "lon", "radius_km")) ||
        !field_number(FIELD(field, "tas"), 1, LARGEST_TAC, &layout->tas) ||
        !field_number(FIELD(field, "enbs_per_ta"), 1, LIMIT_CELLS, &layout->enbs_per_ta[RADIO_LTE]) ||
        !field_number(FIELD(field, "cells_per_enb"), 1, UINT8_MAX, &layout->cells_per_enb[RADIO_LTE]) ||
        !field_number(FIELD(field, "gnbs_per_ta"), 1, LIMIT_CELLS, &layout->enbs_per_ta[RADIO_NR]) ||
        !field_number(FIELD(field, "cells_per_gnb"), 1, (1U << enb_local_bits(GNB_USUAL)) - 1,
                      &layout->cells_per_enb[RADIO_NR]) ||
        (!has_nr && !field_lacks(field, NAMES("cells_per_gnb"), "needs \"gnbs_per_ta\"")))
        return false;
    unsigned long long cells = 0;
    for (enum radio radio = 0; radio < RADIOS; radio++) {
        cells += (unsigned long long)layout->tas * layout->enbs_per_ta[radio] * layout->cells_per_enb[radio];
        if (layout->enbs_per_ta[radio] > layout->sites_per_ta)
            layout->sites_per_ta = layout->enbs_per_ta[radio];
    }
    if (cells > LIMIT_CELLS)
        return field_fail(field, "that makes %llu cells, and a network is limited to %d", cells, LIMIT_CELLS);
    layout->radius_km = KM_BETWEEN_ENBS * sqrt((double)layout->tas * layout->sites_per_ta / M_PI);
    return field_real(FIELD(field, "lat"), -90, 90, &layout->lat) &&
           field_real(FIELD(field, "lon"), -180, 180, &layout->lon) &&
           field_real(FIELD(field, "radius_km"), 0.1, 5000, &layout->radius_km);
}

static bool add_radio(const struct layout *layout, struct key_defaults where, struct network *network,
                      struct problem *problem)
{
    enum enb_kind kind = where.radio == RADIO_NR ? GNB_USUAL : ENB_MACRO;
    uint32_t per_ta = layout->enbs_per_ta[where.radio], cells = layout->cells_per_enb[where.radio];
    struct rng rng = {0};
    uint64_t id = 0;
    for (uint32_t at = 0; per_ta && at < layout->tas * layout->sites_per_ta; at++) {
        uint32_t ta = at / layout->sites_per_ta;
        struct offset site = site_of(layout, ta, at % layout->sites_per_ta, &rng);
        if (at % layout->sites_per_ta >= per_ta)
            continue;
        id++;
        for (uint32_t local = 1; local <= cells; local++) {
            struct cell_plan plan = {.key = make_place(where.radio, where.plmn, id << enb_local_bits(kind) | local),
                                     .enb_kind = kind,
                                     .tac = ta + 1};
            place(&plan, layout, moved(site, KM_TO_A_SECTOR, 2 * M_PI * (local - 1) / cells));
            if (network_add_cell(network, &plan, problem) == NO_INDEX)
                return false;
        }
    }
    return true;
}

bool generate_network(const struct field *generate, plmn_key plmn, struct network *network)
{
    struct layout layout;
    if (!read_layout(generate, &layout))
        return false;
    for (enum radio radio = 0; radio < RADIOS; radio++)
        if (!add_radio(&layout, (struct key_defaults){plmn, radio}, network, generate->problem))
            return field_fail(generate, "%s", generate->problem->text);
    return true;
}
