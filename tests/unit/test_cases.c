/* Every built-in case, against CBCs that conform, that go wrong in the case's own point, and that say nothing. */
#include <stdio.h>

#include "config/case_files.h"
#include "scripted_cbc.h"
#include "unit.h"
#include "util/members.h"

static const char large_network[] = "network: {generate: {tas: 5, enbs_per_ta: 200, cells_per_enb: 3}}";

struct trial {
    const char *cases; /* parted by spaces. After an id, "a" means an additional language, and "i" indications */
    const char *script;
    const char *outcome; /* "pass", "pass 2" with the option, "open", "inconclusive", or the checks that fail */
    const char *request;
    const char *sent; /* what the MMEs must have sent, in parts between "|"; or with "!" before a part, not sent */
};

#define PASS "pass"
#define OPEN "open"
#define TEXT_UPDATES "UPDATE-1 UPDATE-2a UPDATE-3i UPDATE-4ai"
#define AREA_UPDATES "UPDATE-5 UPDATE-6a UPDATE-7i UPDATE-8ai"
#define TIMING_UPDATES "UPDATE-9 UPDATE-10a UPDATE-11i UPDATE-12ai"
#define EVERYWHERE "set -cells -tais pages=4; write; write mme=b"
#define AT_C "mme=c cells=2305"
#define BY_TWO_MMES "write; write " AT_C "; wait 1m; "
#define NEW_TEXT "serial=0x4021 text=Over pages=2"
#define TEXT_EDGES "TEXT-1 TEXT-2 TEXT-3 TEXT-4a TEXT-5"
#define X23 "xxxxxxxxxxxxxxxxxxxxxxx"
#define X92 X23 X23 X23 X23
#define X460 X92 X92 X92 X92 X92
#define X1380 X460 X460 X460
#define REDIAL(pause) "; wait " pause "; connect"
#define REDIALS(pause)                                                                                                 \
    "; wait 50ms" REDIAL("500ms") REDIAL(pause) REDIAL(pause) REDIAL(pause) REDIAL(pause) REDIAL(pause)
#define ENGLISH "id=4383 lang=en"
#define ITALIAN "id=4383 lang=it serial=0x4020"
#define THREE "write; write " ENGLISH "; write " ITALIAN "; wait 2m; "
#define TWO_ALERTS_LOST "write; write " ENGLISH "; wait 2s; "
#define FAILED "procedure:6|[failed-cell-list,reject,[001-01-257,001-01-258,001-01-259]]"
#define NOT_UNDERSTOOD(ie) "[cause,reject,1]|reject,id:" #ie ",error:not-understood"

/* clang-format off */
static const struct trial trials[] = {
    {"START-1 START-2a START-3i START-4ai", "write", PASS, NULL, "[cause,reject,0]"},
    {"START-1 START-2a START-3i START-4ai", "write -concurrent", "write.concurrent-warning-message-indicator", NULL, NULL},
    {"START-1 START-2a", "write +ind", "write.send-write-replace-warning-indication", NULL, NULL},
    {"START-1 START-3i", "write id=4383", "write.alert_type", NULL, NULL},
    {"START-2 START-4i", "write id=4370", "write.alert_type", NULL, NULL},
    {"STOP-1 STOP-3i", "set id=4383; write; stop", "write.alert_type", NULL, NULL},
    {"STOP-6 STOP-8i", "write count=0; stop", "write.alert_type", NULL, NULL},
    {"UPDATE-2", "write; write serial=0x4011", "write.alert_type", NULL, NULL},
    {"START-1", "write pages=4 id=4379", PASS, "'iteration': 14", NULL},
    {"START-1", "write pages=15 id=6400", PASS, "'iteration': 26", NULL},
    {"START-2", "write pages=15 id=4397", PASS, "'iteration': 23", NULL},
    {"START-1", "write pages=3 id=4379", "write.pages", "'iteration': 14", NULL},
    {"START-1", "write pages=4 id=4370", "write.alert_type", "'iteration': 14", NULL},
    {"START-1", "write; write mme=b", "write.routing", NULL, NULL},
    {"START-1", "write; write mme=c", "write.routing", NULL, NULL},
    {"START-1", "write cells=257; write mme=c cells=2305", PASS, NULL, NULL},
    {"START-1", "set cells=257,2305; write; wait 3s; write mme=c", PASS, NULL, NULL},
    {"START-1", "write cells=257,2305", "write.reach", NULL, NULL},
    {"START-1", "write cells=99999", "write.reach", NULL, NULL},
    {"START-1", "write cells=257,99999", "write.cells", "'expect': {'cells': 257}", NULL},
    {"UPDATE-1", BY_TWO_MMES "stop; write " NEW_TEXT "; stop " AT_C "; write " NEW_TEXT " " AT_C, "pass 2", NULL, NULL},
    {"UPDATE-9", BY_TWO_MMES "stop; write period=5; stop " AT_C "; write period=5 " AT_C, "pass 1", NULL, NULL},
    {"UPDATE-9", BY_TWO_MMES "stop; write period=5; write period=5 " AT_C "; stop " AT_C, "unexpected.stop handset.enters", NULL, NULL},
    {"START-1", "write tais=2", "write.reach", NULL, NULL},
    {"START-1", "write -cells", "write.area_form", NULL, NULL},
    {"START-1", "write enb=1 cells=257", "write.global-enb-id", NULL, NULL},
    {"START-1", "write extended=5000", "write.extended-repetition-period", NULL, NULL},
    {"START-1", "write cut=1", "write.no_finding.content-layout", NULL, NULL},
    {"START-1", "write period=0", "write.no_finding.timing", NULL, NULL},
    {"START-1", "write; wait 1s; complain", "unexpected.error-indication", NULL, NULL},
    {"START-1", "write; write serial=0x4020", "unexpected.write handset.shows", NULL, NULL},
    {"START-1", "write; garbage", "unexpected.other", NULL, NULL},
    {"START-3i", "write", PASS, NULL, "procedure:3|{cell:001-01-257},{cell:001-01-258},{cell:001-01-513}|!empty"},
    {"START-3", "write", "write.send-write-replace-warning-indication", NULL, NULL},
    {"START-4a", "write", PASS, NULL, "!procedure:3"},

    {"START-5", "write pages=4; write serial=0x4020 text=Fire", PASS, NULL, NULL},
    {"START-5", "write pages=4; write serial=0x4020 cells=769", PASS, NULL, NULL},
    {"START-5", "write; write serial=0x4011 text=Fire", "second-write.different.code", NULL, NULL},
    {"START-5", "write; write serial=0x4020 id=4371", "second-write.same.identifier", NULL, NULL},
    {"START-5a", "write pages=4; write serial=0x4020 lang=it", PASS, "'iteration': 20", NULL},
    {"START-5a", "write; write serial=0x4020", "second-write.different.language", "'iteration': 20", NULL},
    {"START-5", "write; wait 11m; write serial=0x4020", "inconclusive", NULL, NULL},
    {"START-6i START-7ai", EVERYWHERE "; wait 3s; write mme=c", PASS, NULL, "mme-b/0:{kind:initiating|001-01-2305"},
    {"START-6i START-7ai", EVERYWHERE, "write.routing", NULL, NULL},
    {"START-6i START-7ai", EVERYWHERE "; write mme=c tais=5", "write.list-of-tais", NULL, NULL},
    {"START-8", "write", OPEN, NULL, "[cause,reject,4],[unknown-tracking-area-list,ignore,[001-01-1]]"},
    {"START-8", "write tais=77", OPEN, NULL, "[cause,reject,4],[unknown-tracking-area-list,ignore,[001-01-77]]"},
    {"START-8", "write tais=77 cells=19713", OPEN, NULL, NULL},
    {"START-8", "write mme=c", "write.routing", NULL, NULL},
    {"START-9i", "write cells=257,769; write mme=b cells=257", OPEN, NULL, NULL},
    {"START-9i", "write cells=257,769; write mme=b cells=257,769", "write.routing", NULL, NULL},
    {"START-10i", "write; wait 1s; write mme=b cells=257,258", OPEN, NULL, NULL},
    {"START-10i", "write; wait 1s; write enb=1 cells=257,258", OPEN, NULL, NULL},
    {"START-10i", "write; wait 1s; write mme=b", "write.routing", NULL, NULL},
    {"START-12 TIMEOUT-1", "write; wait 1s; write count=9", OPEN, NULL, NULL},
    {"START-12 TIMEOUT-1", "write; wait 1s; write count=0", "unexpected.write", NULL, NULL},
    {"START-12 TIMEOUT-1", "write; wait 1s; write -concurrent", "unexpected.write", NULL, NULL},
    {"START-12", "write; drop", "inconclusive", "'iteration': 2", NULL},
    {"FAILRESTART-3 ERROR-5 RESTART-1", "write; drop", "inconclusive", NULL, NULL},
    {"FAILRESTART-3", "write -text; drop", "write.data-coding-scheme write.warning-message-content", NULL, NULL},
    {"ERROR-1", "write; write -concurrent", OPEN, "'iteration': 7", NULL},
    {"START-8", "write cells=257,769", "write.tai_count", NULL, NULL},
    {"START-9i", "write cells=257,769", OPEN, NULL,
     "[cause,reject,0],[unknown-tracking-area-list,ignore,[001-01-1]]|cells:[{cell:001-01-769}]"},
    {"START-9i", "write", "inconclusive", NULL, NULL},
    {"START-10i", "write", OPEN, NULL, "cells:[{cell:001-01-513}]|empty-area-list,ignore,[{plmn:001-01,id:{macro:1}}]"},
    {"START-11i", "write cells=257,513,769", OPEN, NULL, "cells:[{cell:001-01-769}]|{macro:1}|{macro:2}"},
    {"START-10 START-11", "write", "write.send-write-replace-warning-indication", NULL, NULL},
    {"START-11i", "write cells=257", "inconclusive", NULL, NULL},
    {"START-12", "write", OPEN, NULL, "!procedure"},
    {"START-12", "write; wait 10s; write; wait 10s; write mme=b", OPEN, "'expect': {'cbc_timeout': '10s'}", "!procedure"},
    {"START-12", "write", OPEN, "'iteration': 2", "[cause,reject,0]"},
    {"START-12", "write; wait 5s; finish", "inconclusive", "'iteration': 2", NULL},
    {"START-12", "write; wait 10s; write serial=0x4020", "unexpected.write", "'expect': {'cbc_timeout': '10s'}", NULL},
    {"START-12", "write; wait 13s; complain", "unexpected.error-indication", "'iteration': 2", NULL},
    {"START-12", "write; write mme=b", "write.routing", NULL, NULL},
    {"START-13", "write; wait 5s; write; wait 5s; write mme=b", PASS, NULL, "mme-b/0:{kind:successful|!mme-a"},
    {"START-13", "write mme=b; wait 5s; write", PASS, NULL, "mme-a/0:{kind:successful|!mme-b"},
    {"START-13", "write; wait 4s; write mme=b", PASS, "'iteration': 2, 'expect': {'cbc_timeout': '4s'}", "mme-a|mme-b"},
    {"START-13", "write; wait 5s; write", "failover.seen", NULL, NULL},
    {"START-13", "write; wait 5s; write mme=b count=9", "failover.same.octets", NULL, NULL},
    {"START-13", "write; wait 5s; write mme=c", "failover.routing", NULL, NULL},

    {"STOP-1 STOP-2a", "write; wait 1m; stop", PASS, NULL, "procedure:1|!procedure:4"},
    {"STOP-1", "write; stop -cells -tais mme=b", PASS, NULL, NULL},
    {"STOP-3i STOP-4ai", "write; wait 1m; stop", PASS, NULL, "{cell:001-01-513,broadcasts:2}|!empty"},
    {"STOP-1 STOP-2a STOP-3i STOP-4ai", "write; stop serial=0x4011", "stop.same.serial", NULL, NULL},
    {"STOP-1 STOP-2a STOP-3i STOP-4ai", "write; stop cells=257,258", "stop.area", NULL, NULL},
    {"STOP-1 STOP-2a STOP-3i STOP-4ai", "write count=0; stop", "write.runs", NULL, NULL},
    {"STOP-1 STOP-2a", "write; stop +ind", "stop.send-stop-warning-indication", NULL, NULL},
    {"STOP-3", "write; stop", "stop.send-stop-warning-indication", NULL, NULL},
    {"STOP-4a", "write; stop", PASS, NULL, NULL},
    {"STOP-1", "write; stop +all", "stop.stop-all-indicator", NULL, NULL},
    {"STOP-1", "write; stop; stop mme=b", "stop.routing", NULL, NULL},
    {"STOP-1", "write; stop; stop mme=c -cells -tais", "stop.routing", NULL, NULL},
    {"STOP-1", "write; stop; write", "unexpected.write handset.after-stop", NULL, NULL},
    {"STOP-1", "write", "stop.seen", NULL, NULL},
    {"STOP-1", "write; wait 10m; stop", "inconclusive", NULL, NULL},
    {"STOP-5 STOP-6a STOP-6ai", "write count=0; wait 2m; stop", PASS, NULL, NULL},
    {"STOP-7i STOP-8ai", "write count=0; wait 2m; stop", PASS, NULL, "procedure:3|{cell:001-01-257,broadcasts:3}"},
    {"STOP-5 STOP-6a STOP-7i STOP-8ai", "write count=65535; wait 2m; stop", "write.runs", NULL, NULL},
    {"STOP-5i", "write count=0; wait 2m; stop", "stop.send-stop-warning-indication", NULL, NULL},
    {"STOP-7i STOP-8ai", "write count=0; wait 2m; stop -ind", "stop.send-stop-warning-indication", NULL, NULL},
    {"STOP-9i", "write; stop cells=258", PASS, "'expect': {'stopped_cells': 258}", "[{cell:001-01-258,broadcasts:1}]"},
    {"STOP-9i", "write; stop", "stop.area", NULL, NULL},

    {TEXT_UPDATES, "write; write serial=0x4011 text=Over pages=2", "pass 1", NULL, NULL},
    {TEXT_UPDATES, "write; stop; write serial=0x4020 text=Over pages=2", "pass 2", NULL, NULL},
    {TEXT_UPDATES, "write; write " NEW_TEXT, "stop.seen", NULL, NULL},
    {TEXT_UPDATES, "write; write " NEW_TEXT "; stop", "pass 3", NULL, NULL},
    {TEXT_UPDATES, "write; write serial=0x4011 text=Over pages=2; stop", "pass 3", NULL, NULL},
    {TEXT_UPDATES, "write; write text=Over", "update.different.update", NULL, NULL},
    {TEXT_UPDATES, "write; stop; write text=Over", "update.different.serial", NULL, NULL},
    {TEXT_UPDATES, "write; write serial=0x4011 text=Over cells=257", "update.same.area", NULL, NULL},
    {"UPDATE-1", "write; stop", "update.seen", NULL, NULL},
    {"UPDATE-3 UPDATE-4a", "write; write serial=0x4011 text=Over pages=2", "pass 1", NULL, NULL},
    {AREA_UPDATES, "write; wait 190s; stop; write cells=258,513,514 count=7", "pass 1",
     "'expect': {'new_cells': [258, 513, 514]}", NULL},
    {AREA_UPDATES, "write; wait 190s; write cells=514 count=7; stop cells=257", "pass 2",
     "'expect': {'new_cells': '258,513,514'}", NULL},
    {"UPDATE-5", "write; wait 190s; stop cells=257; write cells=514 count=6", "pass 2", NULL, NULL},
    {"UPDATE-5", "write; write cells=514; stop cells=257", "pass 2", NULL, NULL},
    {"UPDATE-5", "set count=0; write; wait 190s; write cells=514; stop cells=257", "pass 2", NULL, NULL},
    {"UPDATE-5", "write; event {'event': 'advance-clock', 'by': '3m'}; stop; write cells=514 count=7", "pass 1", NULL, NULL},
    {AREA_UPDATES, "write; wait 190s; stop; write cells=258,513,514", "update.remaining_count", NULL, NULL},
    {AREA_UPDATES, "write; stop; write cells=258,514 serial=0x4011", "update.same.serial", NULL, NULL},
    {AREA_UPDATES, "write; write cells=258,514; stop cells=257", "update.area", NULL, NULL},
    {"UPDATE-5", "write; wait 190s; stop; write cells=514 count=5", "update.remaining_count", NULL, NULL},
    {"UPDATE-5", "write; wait 190s; stop; write cells=514 count=8", "update.remaining_count", NULL, NULL},
    {"UPDATE-5", "write; wait 590s; stop; write cells=514 count=0", "update.remaining_count", NULL, NULL},
    {"UPDATE-5", "write; wait 1m; write cells=514 count=9; stop -cells", "stop.area stop.area_form", NULL, NULL},
    {"UPDATE-5", "write; write cells=514; stop cells=257", "stop.leaves", "'expect': {'new_cells': [513, 514]}", NULL},
    {"UPDATE-7i", "write; write cells=514; stop cells=257 -ind", "stop.send-stop-warning-indication", NULL, NULL},
    {TIMING_UPDATES, "write; stop; write period=30", "pass 1", NULL, NULL},
    {TIMING_UPDATES, "write; write period=30", "pass 2", "'expect': {'new_period': 30}", NULL},
    {TIMING_UPDATES, "write; write period=30 serial=0x4011", "update.same.serial", NULL, NULL},
    {TIMING_UPDATES, "write; stop; write count=5", "update.different.period", NULL, NULL},

    {"CONCURRENCY-1", "write pages=4; write id=4379 cells=513,514", PASS, NULL, NULL},
    {"CONCURRENCY-1", "write pages=4 id=4384; write id=6400", PASS, "'iteration': 67", NULL},
    {"CONCURRENCY-1", "write pages=4 id=6400; write id=4399", PASS, "'iteration': 361", NULL},
    {"CONCURRENCY-1", "write id=4384; write id=4370", "second-write.alert_type", "'iteration': 67", NULL},
    {"CONCURRENCY-1", "write; write id=4379 -concurrent", "second-write.concurrent-warning-message-indicator", NULL, NULL},
    {"CONCURRENCY-1", "write; write text=Fire", "second-write.different.reference", NULL, NULL},
    {"CONCURRENCY-1", "write; write id=4379 cells=514", "second-write.area", NULL, NULL},
    {"CONCURRENCY-2", "write id=4381; write id=4379; stop id=4381", PASS, "'iteration': 54", NULL},
    {"CONCURRENCY-2", "write; write id=4379; stop; stop id=4379", "unexpected.stop", NULL, NULL},
    {"CONCURRENCY-2", "write; write id=4379; stop +all", "stop.stop-all-indicator", NULL, NULL},
    {"CONCURRENCY-3", "write; write " ENGLISH "; stop; stop " ENGLISH, PASS, NULL, NULL},
    {"CONCURRENCY-3", "write " ENGLISH "; write; stop " ENGLISH "; stop", PASS, "'iteration': 1", NULL},
    {"CONCURRENCY-3", "write; write " ENGLISH "; stop", "second-stop.seen", NULL, NULL},
    {"CONCURRENCY-3", "write; set cells=257 " ENGLISH "; write; stop; stop id=4370 -cells", "second-write.same.area", NULL, NULL},
    {"CONCURRENCY-4", "write; set cells=514 " ENGLISH "; write; stop; stop id=4370 -cells", PASS, NULL, NULL},
    {"CONCURRENCY-4", "write; write " ENGLISH "; stop; stop " ENGLISH, "second-write.different.area", NULL, NULL},
    {"CONCURRENCY-4", "write; write cells=514 " ENGLISH "; stop; stop cells=513,514 id=4370", "second-stop.seen", NULL, NULL},
    {"CONCURRENCY-5", THREE "stop " ITALIAN "; stop; stop " ENGLISH, PASS, NULL, NULL},
    {"CONCURRENCY-5", THREE "stop; stop " ENGLISH, "third-stop.seen", NULL, NULL},
    {"CONCURRENCY-5 CONCURRENCY-6", "write; write " ENGLISH "; write id=4383 lang=it; stop; stop " ENGLISH,
     "third-write.different.reference", NULL, NULL},
    {"CONCURRENCY-6", THREE "stop " ENGLISH "; wait 9s; stop; wait 9s; stop " ITALIAN, OPEN, NULL, NULL},
    {"CONCURRENCY-6", THREE "stop +all; wait 9s; stop " ENGLISH "; wait 9s; stop " ITALIAN, "stop.stop-all-indicator", NULL, NULL},

    {"FAILRESTART-1i", "write", OPEN, NULL, "[{cell:001-01-258},{cell:001-01-513}]|!empty|!procedure:6"},
    {"FAILRESTART-1", "write", OPEN, NULL, "[failed-cell-list,reject,[001-01-257]]"},
    {"FAILRESTART-2i", "write", OPEN, NULL, "empty-area-list,ignore,[{plmn:001-01,id:{macro:1}}]|!procedure:6"},
    {"FAILRESTART-2", "write cells=257,258,259,513", OPEN, NULL, FAILED},
    {"FAILRESTART-3", "write", OPEN, NULL, FAILED "|!001-01-513"},
    {"FAILRESTART-3", "write", OPEN, "'iteration': 2", FAILED "|001-01-513"},
    {"FAILRESTART-3", "write cells=257", "inconclusive", "'iteration': 2", NULL},
    {"FAILRESTART-1 FAILRESTART-2 FAILRESTART-3", "write; wait 1s; complain", "unexpected.error-indication", NULL, NULL},
    {"FAILRESTART-4", "write; wait 9s; connect cbc=1", OPEN, NULL, FAILED "|mme-a/1:{kind:initiating,procedure:6"},
    {"FAILRESTART-4", "connect cbc=1; write; wait 1s; write cbc=1", "unexpected.other-cbc", NULL, NULL},
    {"FAILRESTART-4", "write", "inconclusive", NULL, "!procedure:6"},
    {"FAILRESTART-5", "write; write cells=513,769 " ENGLISH, OPEN, NULL, "failed-cell-list,reject,[001-01-513,|!001-01-257"},
    {"FAILRESTART-5", "write; write " ENGLISH "; wait 1s; complain", "unexpected.error-indication", NULL, NULL},

    {"ERROR-1", "write", OPEN, NULL, NOT_UNDERSTOOD(5)},
    {"ERROR-1", "write", OPEN, "'iteration': 2", NOT_UNDERSTOOD(11)},
    {"ERROR-1", "write", OPEN, "'iteration': 3", NOT_UNDERSTOOD(14)},
    {"ERROR-1", "write", OPEN, "'iteration': 4", NOT_UNDERSTOOD(10)},
    {"ERROR-1", "write extended=5000", OPEN, "'iteration': 5", NOT_UNDERSTOOD(21)},
    {"ERROR-1", "write", OPEN, "'iteration': 6", NOT_UNDERSTOOD(7)},
    {"ERROR-1", "write; wait 1s; write mme=b", OPEN, "'iteration': 7", NOT_UNDERSTOOD(20)},
    {"ERROR-1", "write; complain", "unexpected.error-indication", NULL, NULL},
    {"ERROR-2", "write; stop", OPEN, NULL, NOT_UNDERSTOOD(5)},
    {"ERROR-2", "write; stop +all", OPEN, "'iteration': 4", NOT_UNDERSTOOD(27)},
    {"ERROR-2", "write; stop; complain", "unexpected.error-indication", NULL, NULL},
    {"ERROR-3i", "write; complain ie=5", PASS, NULL, "procedure:3,criticality:ignore,ies:[[message-identifier,reject,65535]"},
    {"ERROR-3i", "write; complain ie=11 cause=1", PASS, "'iteration': 2", "[serial-number,reject,65535]"},
    {"ERROR-3i", "write; complain ie=23", PASS, "'iteration': 3", "scheduled-area-list,reject,{cells:[{cell:fff-ff-1}]}"},
    {"ERROR-3i ERROR-5 ERROR-8i", "write", "error-indication.seen", NULL, NULL},
    {"ERROR-3i", "write; complain ie=5 mme=c", "error-indication.back_to_mme", NULL, NULL},
    {"ERROR-3i", "write; write mme=b; complain ie=5 mme=b; complain ie=5", PASS, NULL, NULL},
    {"ERROR-3i", "write; complain ie=11", "error-indication.diagnoses", NULL, NULL},
    {"ERROR-3i", "write; complain", "error-indication.diagnoses error-indication.procedure", NULL, NULL},
    {"ERROR-3i", "write; complain ie=5 criticality=1", "error-indication.diagnoses", NULL, NULL},
    {"ERROR-3i", "write; complain ie=5 cause=13", "error-indication.cause_in", NULL, NULL},
    {"ERROR-3i", "write; complain ie=5 -cause", "error-indication.cause_in", NULL, NULL},
    {"ERROR-4i", "write; stop; complain ie=5 procedure=4", PASS, NULL, "procedure:4,criticality:ignore,ies:[[message-identifier,reject,65535]"},
    {"ERROR-4i", "write; stop; complain ie=25 procedure=4", PASS, "'iteration': 3", "cancelled-area-list,reject,{cells:[{cell:fff-ff-1,"},
    {"ERROR-4i", "write; stop", "error-indication.seen", NULL, NULL},
    {"ERROR-5", "write; wait 1s; complain ie=33 procedure=6", PASS, NULL, "[failed-cell-list,reject,[fff-ff-1]]"},
    {"ERROR-5", "write; wait 1s; complain ie=28 procedure=6", PASS, "'iteration': 2", "[global-enb-id,reject,{plmn:fff-ff,"},
    {"ERROR-6", "write", OPEN, NULL, "[cause,reject,0],[unknown-tracking-area-list,ignore,[999-999-65533]]"},
    {"ERROR-6", "write; complain ie=22", "unexpected.error-indication", NULL, NULL},
    {"ERROR-6", "write; write", "write.once", NULL, NULL},
    {"ERROR-6", "write; stop", "unexpected.stop", NULL, NULL},
    {"ERROR-7", "write; stop", OPEN, NULL, "[cause,reject,0]]}|[unknown-tracking-area-list,ignore,[999-999-65533]]"},
    {"ERROR-7 ERROR-9i", "write; stop; complain", "unexpected.error-indication", NULL, NULL},
    {"ERROR-7 ERROR-9i", "write; stop; stop", "stop.once", NULL, NULL},
    {"ERROR-8i", "write; complain ie=23", PASS, NULL, "scheduled-area-list,reject,{cells:[{cell:fff-ff-1}]}"},
    {"ERROR-9i", "write; stop", OPEN, NULL, "broadcasts:1}]}],[broadcast-empty-area-list,ignore,[{plmn:fff-ff,"},

    {"TIMEOUT-1", "write; wait 5s; write; wait 5s; stop", OPEN, "'expect': {'cbc_timeout': '5s'}", "!procedure:0"},
    {"TIMEOUT-1", "write; wait 5s; write serial=0x4020", "unexpected.write", "'expect': {'cbc_timeout': '5s'}", NULL},
    {"TIMEOUT-2", "write; stop; wait 5s; stop mme=b", OPEN, "'expect': {'cbc_timeout': '5s'}", "!procedure:1"},
    {"TIMEOUT-2", "write; stop; wait 5s; stop serial=0", "unexpected.stop", "'expect': {'cbc_timeout': '5s'}", NULL},

    {"RESTART-1", "write; wait 1s; write enb=1", PASS, NULL, "[restarted-cell-list,reject,[001-01-257,001-01-258,001-01-259]]"},
    {"RESTART-1", "write; wait 1s; write enb=1 cells=257,258", PASS, NULL, NULL},
    {"RESTART-1", "write; wait 1s; write cells=257,258", "reload.picked_enb", NULL, NULL},
    {"RESTART-1", "write; wait 1s; write enb=1 serial=0x4011", "reload.same.serial", NULL, NULL},
    {"RESTART-1", "write; wait 1s; write enb=1 -cells", "reload.area", NULL, NULL},
    {"RESTART-1", "write; wait 40s; write enb=1", "reload.seen", NULL, NULL},
    {"RESTART-2", "connect mme=b; write; wait 1s; write enb=1", PASS, NULL,
     "mme-a/0:{kind:initiating,procedure:5|mme-b/0:{kind:initiating,procedure:5"},
    {"RESTART-2", "connect mme=b; write; wait 1s; write enb=1; write enb=1", "reload.once", NULL, NULL},
    {"RESTART-2", "connect mme=b; write; wait 1s; write enb=1; write enb=1 mme=b", "reload.routing reload.once", NULL, NULL},
    {"RESTART-2", "write", "inconclusive", NULL, "!procedure:5"},
    {"RESTART-3", TWO_ALERTS_LOST "write enb=1; write enb=1 " ENGLISH, OPEN, NULL, FAILED "|procedure:5"},
    {"RESTART-3", TWO_ALERTS_LOST "write enb=1 " ENGLISH "; write enb=1", OPEN, NULL, NULL},
    {"RESTART-3", TWO_ALERTS_LOST "write enb=1", "second-reload.seen", NULL, NULL},
    {"RESTART-3", TWO_ALERTS_LOST "write enb=1; write enb=1", "reload.once second-reload.seen", NULL, NULL},
    {"LINK-1 LINK-4", "write; wait 5s; connect; stop", PASS, NULL, NULL},
    {"LINK-1 LINK-4", "write; wait 5s; stop mme=b", "associate.seen", NULL, NULL},
    {"LINK-1", "write; wait 5s; connect", "stop.seen", NULL, NULL},
    {"SCALE-1i", "write -cells -tais; wait 3s; drop", OPEN, NULL, "{cell:001-01-257}|{cell:001-01-256003}]}"},
    {"SCALE-1i", "write -cells -tais; complain cause=13", "unexpected.error-indication", NULL, NULL},
    {"SCALE-1i", "write -cells -tais; wait 1s; drop", "unexpected.disconnect", NULL, NULL},
    {"SCALE-1i", "write", "inconclusive", NULL, NULL},
    {"LINK-2", "wait 21s; write", "open", NULL, NULL},
    {"LINK-2", "wait 21s; connect", "open", NULL, NULL},
    {"LINK-2", "wait 21s; write text=Old", "write.text", "'expect': {'text': 'New'}", NULL},
    {"LINK-3", "write" REDIALS("300ms"), PASS, NULL, NULL},
    {"LINK-3", "write" REDIALS("100ms"), "redial-5.no_finding.redial-storm", NULL, NULL},
    {"LINK-3", "write; wait 1s; connect", "redial-2.seen", NULL, NULL},
    {"SCALE-2i", "write -cells -tais", OPEN, NULL, "{cell:001-01-257}|{cell:001-01-256003}]}"},
    {"SCALE-2i", "write -cells -tais; wait 1s; drop", "unexpected.disconnect", NULL, NULL},
    {"CANCEL-1", "write; stop; write " NEW_TEXT "; stop serial=0x4021", PASS, NULL, NULL},
    {"CANCEL-1", "write; write " NEW_TEXT "; stop; stop serial=0x4021", PASS, NULL, NULL},
    {"CANCEL-1", "write; write " NEW_TEXT "; stop serial=0x4021", "handset.after-stop", NULL, NULL},
    {"CANCEL-1", "write; write " NEW_TEXT "; stop", "stop.seen", NULL, NULL},
    {"CANCEL-2", "set cells=257,769; write; stop", PASS, NULL, NULL},
    {"CANCEL-2", "write cells=257; write cells=769; stop cells=257; stop cells=769", PASS, NULL, NULL},
    {"CANCEL-2", "write cells=257,769; stop cells=257", "stop.area", NULL, NULL},
    {"CANCEL-2", "write; stop", "inconclusive", NULL, NULL},
    {"CANCEL-3", EVERYWHERE "; write mme=c; stop; stop mme=c", PASS, NULL, NULL},
    {"CANCEL-3", EVERYWHERE "; write mme=c; stop; stop mme=b", "stop.area", NULL, NULL},
    {"CANCEL-3", "write; stop", OPEN, NULL, NULL},
    {"TEXT-1", "write text=Seventh", PASS, "'expect': {'text': 'Seventh'}", NULL},
    {"TEXT-1", "write text=Seventh", OPEN, NULL, NULL},
    {"TEXT-2", "write text=" X92 "€", PASS, "'expect': {'text': '" X92 "€'}", NULL},
    {"TEXT-3 TEXT-4a", "write text=" X92 "ж", PASS, "'expect': {'text': '" X92 "ж'}", NULL},
    {"TEXT-5", "write text=" X1380, PASS, "'expect': {'text': '" X1380 "'}", NULL},
    {"TEXT-6 TEXT-7 TEXT-8", "write text=Köln", PASS, "'expect': {'text': 'Köln'}", NULL},
    {"TEXT-6 TEXT-7 TEXT-8", "write text=Kvln", "write.text", "'expect': {'text': 'Köln'}", NULL},
    {"TEXT-8", "write text=Skofja", PASS, "'expect': {'text': 'Škofja'}", NULL},
    {TEXT_EDGES, "write", OPEN, "'expect': {'text': 'Flood'}", NULL},
    {TEXT_EDGES, "write text=Flo0d", "write.text", "'expect': {'text': 'Flood'}", NULL},

    /* What the pages demand, and only that. */
    {"START-2a START-4ai", "write -lang", "write.names_language", NULL, NULL},
    {"START-1", "write -lang", PASS, NULL, NULL},
    {"START-5", "write pages=3; write serial=0x4020", OPEN, NULL, NULL},
    {"START-6i START-7ai", "set -cells -tais; write; write mme=b; write mme=c", OPEN, NULL, NULL},
    {"CONCURRENCY-1", "write pages=3; write id=4379", OPEN, NULL, NULL},
    {TEXT_UPDATES, "write; write serial=0x4011 text=Over", OPEN, NULL, NULL},
    {"UPDATE-1", "set pages=2; write; write serial=0x4011", OPEN, NULL, NULL},
    {"START-9", "write cells=257,769", "write.send-write-replace-warning-indication", NULL, NULL},
    {"START-10i", "write cells=257,769", "write.tai_count", NULL, NULL},
    {"START-10i START-11i", "write -tais", "write.list-of-tais write.tai_count", NULL, NULL},
    {"STOP-1 STOP-2a STOP-3i STOP-4ai", "set -cells -tais; write -concurrent; stop", PASS, NULL, NULL},
    {"UPDATE-9i UPDATE-10ai", "write; stop; write period=30", "pass 1", NULL, NULL},
    {AREA_UPDATES, "write; stop cells=257,258,259,513; write cells=258,514", "stop.same.area", NULL, NULL},
    {"ERROR-3i", "write; complain ie=5 -procedure", "error-indication.procedure", NULL, NULL},
    {"ERROR-4i", "write; stop; complain ie=5", "error-indication.procedure", NULL, NULL},
    {"ERROR-5", "write; wait 1s; complain ie=33 procedure=6 -trigger", "error-indication.procedure", NULL, NULL},
    {"ERROR-8i", "write; complain ie=23 marked=0", "error-indication.procedure", NULL, NULL},
    {"ERROR-6", "write; write cells=769", "write.single", NULL, NULL},
    {"ERROR-7", "write; stop; stop mme=c", "stop.single", NULL, NULL},

    /* A request may come in parts, and a part is not the next step. */
    {"ERROR-6", "write; write cells=769", OPEN, "'expect': {'cells': [257, 258, 513, 769]}", NULL},
    {"ERROR-6", "write; write cells=769", "write.cells write.single", "'expect': {'cells': [257, 258, 513]}", NULL},
    {"ERROR-7", "write; stop cells=257,258; stop cells=513", OPEN, NULL, NULL},
    {"ERROR-7", "write; stop; stop cells=769", "stop.single", NULL, NULL},
    {"UPDATE-5", "write; write cells=769; stop cells=257", "update.seen", "'expect': {'cells': [257, 258, 513, 769]}", NULL},
    {"CANCEL-1", "write; write cells=769; write serial=0x4011 text=Over; stop; stop cells=769; stop serial=0x4011", PASS, NULL, NULL},
    {"START-13", "write; write cells=769; wait 5s; write mme=b", "failover.routing", NULL, NULL},
    {"START-13", "write; write cells=769; wait 5s; write mme=b; write mme=b cells=769", PASS, NULL, NULL},
    {"FAILRESTART-2", "write cells=257,258,259; write cells=513", OPEN, NULL, FAILED},

    /* Writing to both MMEs at once is no failover. */
    {"START-13", "write; write mme=b", "failover.after_silence", NULL, NULL},
    {"START-13", "write; wait 1s; write mme=b", "failover.waited", "'expect': {'cbc_timeout': '5s'}", NULL},
    {"ERROR-1 START-8", "write; write mme=b", "write.routing", NULL, NULL},
    {"ERROR-1 START-8", "write; wait 251ms; write mme=b", OPEN, NULL, NULL},

    /* A flaw of form does not cut the run short, and a fault that was not staged does not count. */
    {"START-12", "write -concurrent", "write.concurrent-warning-message-indicator", "'iteration': 2", "[cause,reject,0]"},
    {"ERROR-1", "write -tais", "inconclusive", "'iteration': 3", "[cause,reject,0]|!not-understood"},
    {"ERROR-1", "write", "inconclusive", "'iteration': 5", "[cause,reject,0]|!not-understood"},
    {"ERROR-2", "write; stop -tais", "inconclusive", "'iteration': 3", "!not-understood"},

    {"CONCURRENCY-3", "write; write lang=en text=Other; stop; stop", "second-write.alert_type second-write.different.reference", NULL, NULL},
    {"CONCURRENCY-4", "write; set cells=514; write lang=en text=Other; stop; stop cells=257,258,513",
     "second-write.alert_type second-write.different.reference", NULL, NULL},

    {"ETWS-1", "set id=4352 -concurrent; write type=0x180 -text; write", "secondary.no_finding.etws-same-serial", NULL, NULL},
    {"ETWS-1", "write id=4352 type=0x180 -concurrent", "pass 1", NULL, NULL},
    {"ETWS-1", "set id=4352 -concurrent; write type=0x180 -text; write serial=0x4020", "pass 2", NULL, NULL},
    {"ETWS-1", "write id=4352 type=0x180 -concurrent -text", "secondary.seen", NULL, NULL},
    {"ETWS-1", "write id=4352 type=0x180", "write.concurrent-warning-message-indicator write.no_finding.etws-mismatch", NULL, NULL},
};
/* clang-format on */

static json_t *cases;

static void open_for(struct judge_bench *bench, const char *id)
{
    judge_bench_open(bench, strncmp(id, "SCALE", 5) ? NULL : large_network, cases);
}

/* The outcome, as a trial has it. */
static void describe(json_t *test_case, json_t *run, struct buf *out)
{
    if (!member_is(run, "verdict", "fail"))
        buf_add_text(out, member_text(run, "outcome"));
    EACH_ITEM (option, json_object_get(test_case, "options"))
        if (member_is(run, "outcome", "pass") && member_is(run, "option", member_text(option, "title")))
            buf_printf(out, " %zu", option_index + 1);
    EACH_ITEM (check, json_object_get(run, "checks"))
        if (member_is(check, "result", "fail") && !json_object_get(check, "same_cause_as"))
            buf_printf(out, "%s%s", out->len ? " " : "", member_text(check, "id"));
}

static bool was_sent(const char *sent, const char *wanted)
{
    char *copy = xstrdup(wanted ? wanted : ""), *rest = NULL;
    bool good = true;
    for (const char *part = strtok_r(copy, "|", &rest); part; part = strtok_r(NULL, "|", &rest))
        good &= *part == '!' ? !strstr(sent, part + 1) : !!strstr(sent, part);
    free(copy);
    return good;
}

/* For a point that lies off the wire, the CBC that is wrong in it is one that SBc shows nothing against. */
static bool names_the_point(json_t *run)
{
    const char *reason = member_text(run, "reason");
    bool off_wire = false;
    EACH_ITEM (check, json_object_get(run, "checks"))
        off_wire |= member_flag(check, "point") && member_is(check, "result", "manual");
    return strstr(reason, member_text(run, "point")) &&
           (member_is(run, "outcome", "open")
                ? off_wire
                : member_is(run, "outcome", "fail") && !strncmp(reason, "The point is not met", 20));
}

static bool holds(json_t *test_case, const char *suffix, const struct trial *trial, bool *on_point)
{
    const char *id = member_text(test_case, "id");
    struct judge_bench bench;
    struct buf script = {0}, outcome = {0};
    open_for(&bench, id);
    if (judge_bench_start(&bench, id, trial->request) != JUDGE_STARTED)
        fail_msg("%s: %s", id, problem_describe(&bench.problem));
    buf_printf(&script, "set %s %s; %s; wait 2m", strchr(suffix, 'a') ? ENGLISH : "", strchr(suffix, 'i') ? "+ind" : "",
               trial->script);
    judge_bench_play(&bench, buf_text(&script));
    bool ended = !judge_current(bench.judge);
    judge_bench_play(&bench, "finish");

    json_t *run = judge_bench_run(&bench);
    describe(test_case, run, &outcome);
    *on_point |= names_the_point(run);
    bool passes = member_is(run, "verdict", "pass");
    bool good = !strcmp(buf_text(&outcome), trial->outcome) && was_sent(buf_text(&bench.sent), trial->sent) &&
                (ended || !passes) && !sim_is_staged(bench.sim) && !bench.setup.network.failed_cells;
    if (!good)
        print_error("%s%s, \"%s\": expected %s and %s, not %s\n%s\n%.1500s\n", id, suffix, trial->script,
                    trial->outcome, trial->sent ? trial->sent : "anything", buf_text(&outcome),
                    member_text(run, "reason"), buf_text(&bench.sent));
    json_decref(run);
    buf_free(&script);
    buf_free(&outcome);
    judge_bench_close(&bench);
    return good;
}

/* Runs the case's trials, and counts those that do not hold and any kind of trial that it lacks. */
static size_t try_case(json_t *test_case)
{
    const char *id = member_text(test_case, "id");
    size_t options = json_array_size(json_object_get(test_case, "options")), faults = 0, len = strlen(id);
    unsigned passed = 0, failed = 0;
    bool on_point = false, open = false;
    for (const struct trial *trial = trials; trial < trials + ARRAY_LEN(trials); trial++) {
        char *list = xstrdup(trial->cases), *rest = NULL;
        for (const char *name = strtok_r(list, " ", &rest); name; name = strtok_r(NULL, " ", &rest)) {
            if (strncmp(name, id, len) != 0 || name[len + strspn(name + len, "ai")])
                continue;
            faults += !holds(test_case, name + len, trial, &on_point);
            failed += !!strchr(trial->outcome, '.');
            open |= !strcmp(trial->outcome, OPEN);
            if (!strncmp(trial->outcome, PASS, 4))
                passed |= options ? 1U << (trial->outcome[5] - '1') : 1;
        }
        free(list);
    }
    bool covered = failed && on_point && (passed ? passed == (options ? (1U << options) - 1 : 1) : open);
    if (!covered)
        print_error("%s lacks a trial that passes on each option, or one that is wrong in its point\n", id);
    return faults + !covered;
}

TEST(test_each_case_passes_a_right_cbc_and_fails_a_wrong_one_on_the_right_check)
{
    size_t faults = 0;
    EACH_ITEM (test_case, cases)
        faults += try_case(test_case);
    assert_int_equal(faults, 0);
}

/* The first trial of the case that passes or is open; its suffix goes in `suffix`. */
static const struct trial *sound_trial(const char *id, char suffix[static 3])
{
    for (const struct trial *trial = trials; trial < trials + ARRAY_LEN(trials); trial++)
        for (const char *at = trial->cases; (at = strstr(at, id)); at++) {
            size_t len = strspn(at + strlen(id), "ai");
            if ((at == trial->cases || at[-1] == ' ') && strchr(" ", at[strlen(id) + len]) &&
                !strchr(trial->outcome, '.') && strcmp(trial->outcome, "inconclusive") != 0) {
                snprintf(suffix, 3, "%.*s", (int)len, at + strlen(id));
                return trial;
            }
        }
    fail_msg("%s has no sound trial", id);
    return trials;
}

static json_t *play_with(const char *id, const char *suffix, const char *request, const char *words, const char *script)
{
    struct judge_bench bench;
    struct buf whole = {0};
    open_for(&bench, id);
    assert_int_equal(judge_bench_start(&bench, id, request), JUDGE_STARTED);
    buf_printf(&whole, "set %s %s %s; %s; wait 2m; finish", strchr(suffix, 'a') ? ENGLISH : "",
               strchr(suffix, 'i') ? "+ind" : "", words, script);
    judge_bench_play(&bench, buf_text(&whole));
    json_t *run = judge_bench_run(&bench);
    buf_free(&whole);
    judge_bench_close(&bench);
    return run;
}

TEST(test_tais_in_place_of_cells_fail_only_where_the_page_demands_cells)
{
    json_t *demanding = quoted_json("['START-[1-489]', 'START-1?', 'STOP-[78]', 'UPDATE-*', 'CONCURRENCY-[3-6]']");
    size_t faults = 0;
    EACH_ITEM (test_case, cases) {
        const char *id = member_text(test_case, "id");
        char suffix[3];
        const struct trial *trial = sound_trial(id, suffix);
        /* A part of the area has to be a whole tracking area. */
        const char *script = strcmp(id, "STOP-9") ? trial->script : "write cells=257,769; stop cells=769";
        json_t *run = play_with(id, suffix, strcmp(id, "STOP-9") ? trial->request : NULL, "+by_tais", script);
        bool demands = globs_match(demanding, id);
        if (demands ? !find_check(run, "write.area_form", "fail") : !member_is(run, "verdict", "pass")) {
            print_error("%s: %s\n", id, member_text(run, "reason"));
            faults++;
        }
        json_decref(run);
    }
    json_decref(demanding);
    assert_int_equal(faults, 0);
}

TEST(test_a_cbc_that_ignores_every_answer_or_dies_passes_no_fault_case)
{
    json_t *fault_cases = quoted_json(
        "['START-[89]', 'START-1?', 'FAILRESTART-*', 'ERROR-*', 'TIMEOUT-*', 'RESTART-*', 'LINK-*', 'SCALE-*']");
    size_t runs = 0;
    EACH_ITEM (test_case, cases) {
        const char *id = member_text(test_case, "id");
        size_t rows = json_array_size(json_object_get(test_case, "iterations"));
        for (size_t row = rows > 0; globs_match(fault_cases, id) && row <= rows; row++) {
            for (int way = 0; way < 8; way++) {
                char request[80], script[200];
                snprintf(request, sizeof request, "'expect': {'cbc_timeout': '2s'}, 'iteration': %s",
                         row ? (char[]){(char)('0' + row), 0} : "null");
                bool stops =
                    globs_match(json_object_get(json_array_get(json_object_get(test_case, "actions"), 1), "cbe"),
                                "cancel") &&
                    strcmp(id, "LINK-1") != 0;
                snprintf(script, sizeof script, "%s connect cbc=1; connect mme=b; write %s; %s; %s",
                         strcmp(id, "LINK-2") ? "" : "wait 4s;",
                         strncmp(id, "SCALE", 5) ? (way & 4 ? "cells=257,513,769" : "") : "-cells -tais",
                         stops                         ? "stop"
                         : strcmp(id, "FAILRESTART-5") ? ""
                                                       : "write " ENGLISH,
                         way & 2 ? "drop" : "");
                json_t *run = play_with(id, way & 1 ? "i" : "", request, "", script);
                if (member_is(run, "outcome", "pass"))
                    fail_msg("%s, %s: \"%s\" passes", id, request, script);
                runs++;
                json_decref(run);
            }
        }
    }
    json_decref(fault_cases);
    assert_int_equal(runs, 8 * 49);
}

TEST(test_a_silent_cbc_is_inconclusive_in_every_case)
{
    EACH_ITEM (test_case, cases) {
        struct judge_bench bench;
        open_for(&bench, member_text(test_case, "id"));
        assert_int_equal(judge_bench_start(&bench, member_text(test_case, "id"), "'timeout': '1m'"), JUDGE_STARTED);
        judge_bench_play(&bench, member_is(test_case, "id", "LINK-2")
                                     ? "wait 59s"
                                     : "connect; connect cbc=1; connect mme=b; wait 59s");
        assert_int_equal(judge_current(bench.judge), bench.run);
        judge_bench_play(&bench, "wait 1s");
        json_t *run = judge_bench_run(&bench), *counts = json_object_get(run, "counts");
        assert_string_equal(member_text(run, "verdict"), "inconclusive");
        assert_int_equal(member_number(counts, "pass") + member_number(counts, "fail"), 0);
        json_decref(run);
        judge_bench_close(&bench);
    }
}

TEST(test_the_catalogue_has_the_specification_s_cases_and_rows_and_each_row_stages)
{
    static const char expected[] = "START 26 23 26 23 28 10 9 0 0 0 0 2 2 STOP 26 23 26 23 10 9 10 9 10 "
                                   "UPDATE 10 9 10 9 10 9 10 9 10 9 10 9 CONCURRENCY 361 100 9 9 9 9 "
                                   "FAILRESTART 0 0 2 0 2 ERROR 7 4 3 3 2 0 0 0 0 TIMEOUT 0 0 "
                                   "RESTART 0 0 0 LINK 0 0 0 0 SCALE 0 0 CANCEL 0 0 0 TEXT 0 0 0 0 0 0 0 0 ETWS 0 ";
    struct judge_bench bench;
    struct buf seen = {0};
    size_t specified = 0;
    judge_bench_open(&bench, large_network, cases);
    json_t *list = judge_cases_json(bench.judge);
    EACH_ITEM (test_case, list) {
        size_t rows = json_array_size(json_object_get(test_case, "iterations"));
        if (!member_is(json_array_get(list, test_case_index - 1), "group", member_text(test_case, "group")))
            buf_printf(&seen, "%s ", member_text(test_case, "group"));
        buf_printf(&seen, "%zu ", rows);
        specified += member_is(test_case, "origin", "specification");
        assert_true(*member_text(test_case, "about") && *member_text(test_case, "automatic"));
        assert_true(json_array_size(json_object_get(test_case, "instructions")));
        for (size_t row = 1; row <= rows; row++) {
            char request[40];
            snprintf(request, sizeof request, "'iteration': %zu", row);
            if (judge_bench_start(&bench, member_text(test_case, "id"), request) != JUDGE_STARTED)
                fail_msg("%s %zu: %s", member_text(test_case, "id"), row, problem_describe(&bench.problem));
            judge_finish(bench.judge, bench.now, bench.run);
        }
    }
    assert_string_equal(buf_text(&seen), expected);
    assert_int_equal(specified, 56);
    json_decref(list);

    list = judge_runs_json(bench.judge);
    assert_int_equal(json_array_size(list), JUDGE_KEPT_RUNS);
    assert_int_equal(member_number(json_array_get(list, JUDGE_KEPT_RUNS - 1), "id"), bench.run);
    json_decref(list);
    buf_free(&seen);
    judge_bench_close(&bench);
}

int main(void)
{
    struct problem problem;
    cases = case_files_load(NULL, &problem);
    /* These are runs by hand, which no history has. */
    for (size_t i = json_array_size(cases); i--;)
        if (json_object_get(json_array_get(cases, i), "history"))
            json_array_remove(cases, i);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_each_case_passes_a_right_cbc_and_fails_a_wrong_one_on_the_right_check),
        cmocka_unit_test(test_tais_in_place_of_cells_fail_only_where_the_page_demands_cells),
        cmocka_unit_test(test_a_cbc_that_ignores_every_answer_or_dies_passes_no_fault_case),
        cmocka_unit_test(test_a_silent_cbc_is_inconclusive_in_every_case),
        cmocka_unit_test(test_the_catalogue_has_the_specification_s_cases_and_rows_and_each_row_stages),
    };
    int failed = cmocka_run_group_tests(tests, NULL, NULL);
    json_decref(cases);
    return failed;
}
