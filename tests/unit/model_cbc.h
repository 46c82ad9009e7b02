/* A CBC for the suite bench. It is right unless it is given flaws, and stays right whatever habits it is given.
 *
 * It associates with every MME, and dials again 300 ms after a loss. It asks one MME of a pool, and the next if no
 * answer comes within a second. An update stops the old version and then writes the new one. Its log has the words of
 * the example CBC's, and its status is one of mmesim's own words, or "pending". */
#pragma once

#include "suite_bench.h"

/* A behaviour's name is that of its constant, in lower case and with hyphens. */
enum behaviour {
    /* Flaws in taking actions. */
    REFUSES_ALERTS,
    REFUSES_CANCELS,
    REFUSES_LATER_CANCELS, /* all but the first */
    REFUSES_DURING_OUTAGE, /* an alert, while any MME is away */
    TAKES_COPIES,
    IGNORES_EXPIRY,
    SENDS_ELSEWHERE,    /* it takes every action, and sends our MMEs nothing */
    DROPS_LATER_ALERTS, /* the same for all alerts but the first */

    /* Flaws in a write. */
    WRITES_OLDER_TEXT,
    DROPS_NON_ASCII,
    TAKES_BOX_OF_SHAPE,
    SHRINKS_SHAPE, /* by 500 m */
    GARBLES_SECOND_PAGE,
    NOT_CONCURRENT,
    NO_INDICATIONS,
    TAIS_FOR_CELLS,
    LONGER_PERIOD,        /* by a second */
    SLOW_SECOND_LANGUAGE, /* every 4,095 s */
    SWAPS_COORDINATES,    /* latitude for longitude */
    REUSES_FREED_CODES,   /* a new alert gets the lowest message code that is not on air */
    AVOIDS_ONCE_FAILED_CELLS,
    WITHDRAWS, /* it stops each alert once it is written, and still says active */
    NEW_ALERT_STOPS_OLDER,
    UPDATE_FLASHES_DRAFT, /* a text that nobody submitted is on air for 50 ms */

    /* Flaws in waiting for an answer. */
    NO_TIMER,
    NEVER_FAILS_OVER,
    STOPS_AT_ONE_MME,
    FAILS_OVER_CANCELLED,
    FAILOVER_DROPS_CELLS, /* the second MME gets only the List of TAIs */
    IGNORES_CAUSE,
    MISSES_WRITE_ANSWERS,
    MISSES_STOP_ANSWERS,
    DROPS_STRAY_TAI, /* the whole answer that has it */

    /* Flaws in a cancellation. */
    STOPS_ONE_TAI,
    STOPS_OLD_AREA,          /* after a move */
    STOPS_1000_CELLS,        /* and no more */
    CANCEL_SKIPS_REDUCED,    /* an alert that has lost a cell */
    CANCEL_SKIPS_UNANSWERED, /* an alert whose write had no answer */
    CANCEL_SKIPS_RELOADED,   /* the cells that it has reloaded */
    CANCEL_SKIPS_AFTER_LINK_LOSS,
    IGNORES_SECOND_CANCEL,
    FLAPS_ONCE_CANCELLED,
    COMES_BACK_SOON, /* an alert that lost a cell is written again 300 ms after its cancellation */
    COMES_BACK_LATE, /* the same after 3 s */

    /* Flaws after an indication or a lost association. */
    FAILURE_WRITES_EVERYWHERE,
    FAILURE_WRITES_FIRST_ALERT,
    FAILURE_STOPS_HEALTHY_CELLS,
    ENDLESS_RELOAD,
    RELOADS_FULL_COUNT,
    RELOADS_ONE_BROADCAST,
    RELOADS_NEW_SERIAL,
    RELOADS_FIRST_TEXT,     /* of an alert that has been updated */
    RELOADS_CANCELLED,      /* an alert that had lost those cells */
    RELOADS_CANCELLED_PART, /* the whole area that an alert once had */
    RELOADS_EXPIRED,
    NEVER_RELOADS_NATIONWIDE,
    NEVER_REDIALS,
    FORGETS_ON_RESTART,
    CODES_FROM_ONE,    /* after its own restart */
    CLEARS_ON_RESTART, /* it stops its alerts, and says so */
    NEW_SERIAL_AFTER_LINK_LOSS,
    READS_EMPTY_INDICATIONS, /* it logs that no cell started, and says partial */
    CANNOT_DECODE_LARGE,     /* it logs that of a PDU of more than 4,000 octets, and drops it */
    CRASHES_ON_LARGE,
    CRASHES_ON_STOP_INDICATION,
    HANGS_ON_STOP_INDICATION,

    /* Flaws in the log and the status. */
    NAMES_NOTHING_IN_LOG,
    NEVER_LOGS_UNANSWERED_STOP,
    NO_STATUS,
    ALWAYS_ACTIVE,
    ALWAYS_PARTIAL,
    ALWAYS_FAILED,
    FAILED_FOR_UNKNOWN_ID,
    ACTIVE_WHILE_PENDING,
    STOPPED_AFTER_REFUSAL,
    STOPPED_AFTER_TIMER,
    ACTIVE_AFTER_LATE_ANSWER, /* though the alert has been cancelled since */
    ACTIVE_AFTER_FAILED_RELOAD,

    /* Flaws on NR. */
    NO_RAT_SELECTOR,
    STOPS_WITHOUT_SELECTOR,
    SETS_TEST_FLAG,
    LTE_AREA_AT_IWF, /* IE 15 in place of 34 and 35 */
    NR_IES_AT_MME,   /* an MME gets the IWF's requests too */
    SHAPES_WITHOUT_NR,
    READS_LTE_LISTS, /* of an IWF's messages */
    TELLS_RESTARTS_BY_DUMMY,
    RELOADS_LONGEST_GNB_ID,
    NEEDS_BOTH_CORES,   /* it sends nothing while either has no association */
    STOPS_NR_AFTER_LTE, /* only once an MME has accepted the stop */

    /* Habits. */
    RETRIES_SAME_MME, /* once, before it fails over */
    TAKES_MMES_IN_TURN,
    SPLITS_BY_TAI,
    SPLITS_BY_ENB,
    SPLITS_IN_HALVES,
    PACES,  /* 150 ms between requests */
    QUEUES, /* each action waits for 1 to 3 s */
    COUNTS_FROM_EXPIRY,
    GOES_BY_COVERAGE, /* it takes the cells within 900 m of a shape */
    STRAIGHTENS_QUOTES,
    NEWEST_FIRST,        /* it gathers actions for 100 ms, and takes the last first */
    REFUSES_BUSY_UPDATE, /* while the last is under way */
    TIMING_FROM_PREPARE,
    STATUS_BY_IDENTIFIER,   /* it answers for the latest alert that has it */
    ACTIVE_UNTIL_CANCELLED, /* though the alert has run out */
    SENDS_COORDINATES,
    WRITES_BEFORE_STOPPING, /* a new text */
    UPDATES_UNDER_NEW_CODE,
    MOVES_BY_DIFFERENCE,
    STOPS_TWICE,
    RETRIES_REFUSED_STOP, /* once */
    STOPS_AT_EXPIRY,
    STOPS_UNANSWERED_WRITE, /* and says failed */
    STOPS_REFUSED_WRITE,    /* when it is cancelled */
    FAILED_AFTER_SILENCE,
    SLOW_LINK,   /* usable 200 ms after it associates */
    SLOW_REDIAL, /* 3 s */
    WAITS_FOR_ASSOCIATION,
    REWRITES_AFTER_LINK_LOSS,
    RELOADS_THROUGH_OTHER_MME,
    RELOADS_AFTER_PAUSE, /* of 2 s */
    HOLDS_REPLY,         /* until the MMEs have answered */
    STATUS_LAGS,         /* by up to 700 ms */
    LOG_LAGS,            /* by 3 s */

    BEHAVIOURS,
    FIRST_HABIT = RETRIES_SAME_MME,
};

extern const char *const behaviour_names[BEHAVIOURS + 1];

/* Attaches a new CBC to the bench, which owns it. `behaviours` is names with commas between them, or NULL. */
void model_cbc_attach(struct suite_bench *bench, const char *behaviours);
