"""How a PWS-IWF behaves, as docs/5g.md has it."""
import json

import peer
import pytest
from checking import check_profile, refusal
from codecs_under_test import encode
from iwf_peer import (BOTH_RADIOS, LAST_22_BITS, LAST_CELL, LAST_TAC, OF_IWF_A, WIDE_CELLS, WIDE_GNB, cells_in, counts,
                      empty_gnbs, for_iwf, gnb, reached, stop, write)
from program import run
from pytest_mmesim import ApiError, wait_until

NG_ENB = {"ng_enb": {"plmn": "001-01", "id": {"macro": 1}}}


@pytest.fixture
def sim(mmesim):
    return mmesim(BOTH_RADIOS)


@pytest.fixture
def iwf(sim, cbc):
    return cbc(sim, "iwf-a")


def last_findings(sim):
    """Those of the last request, by code."""
    request, = sim.get("/messages", direction="in", last=1)["items"]
    return {each["code"]: each for each in sim.get(f"/messages/{request['id']}")["findings"]}


def test_a_request_reaches_the_cells_of_its_area_in_the_gnbs_that_it_is_routed_to(sim, iwf):
    for area, cells in [({}, OF_IWF_A), ({"tacs": [2, 70000]}, [513, *WIDE_CELLS]), ({"tai": 1}, [257, 258]),
                        ({"tai": 1, "tacs": [2]}, []), ({"cells": [257, 513, 769]}, [257, 513]),
                        ({"cells": [257, 513], "tacs": [2]}, [513]), ({"eais": [7, 8]}, [257, 258]),
                        ({"node": {"gnb": gnb(2, 28)}, "tacs": [1]}, [513]),
                        ({"node": {"gnb": gnb(1, 28)}, "cells": [258, 513]}, [258])]:
        assert reached(iwf, write(**area)) == cells, area
        assert cells_in(sim) == ([], cells)
        assert reached(iwf, stop()) == cells


def test_unknown_tais_and_gnbs_are_told(sim, iwf):
    assert iwf.ask(write(tacs=[1, 3, 99, 3]))["unknown-5gs-tracking-area-list"] == ["001-01-3", "001-01-99"]
    iwf.receive()
    assert last_findings(sim)["unknown-tai"]["clause"] == "TS 29.168 4.3.4.3.11"
    refused = iwf.ask(write(tacs=[3, 99]))
    assert refused["cause"] == 4 and not refused.extensions
    for node in gnb(1, 24), gnb(3, 28):
        assert iwf.ask(write(node={"gnb": node}))["cause"] == 2
        assert "gNB nr:001-01-" in last_findings(sim)["unknown-enb"]["text"]
    assert reached(iwf, write(cells=[259, 513], tacs=[1])) == [] and empty_gnbs(iwf.received[-1]) == [1]
    findings = last_findings(sim)
    assert "nr:001-01-259" in findings["unknown-cell"]["text"]
    assert "outside List of 5GS TAIs" in findings["cell-outside-tais"]["text"]


def test_a_pool_shares_its_cells_and_the_other_radio_shares_nothing(sim, iwf, cbc):
    mme, twin = cbc(sim, "mme-a"), cbc(sim, "iwf-b")
    mme.ask(peer.write(cells=[257, 513]))
    assert reached(iwf, stop(cells=[257])) == [] and "stop-unknown" in last_findings(sim)
    assert reached(iwf, write(cells=[257, 258])) == [257, 258]
    sim.post("/events", {"event": "advance-clock", "by": "2m"})
    assert reached(twin, write(cells=[257, 513])) == [257]
    reached(twin, stop(cells=[257]))
    assert counts(twin.received[-1]) == {257: 3}, "the duplicate has not started it again"
    assert reached(iwf, stop(cells=[257])) == [] and cells_in(sim) == ([257, 513], [258])
    reached(iwf, write(serial=0x4020, tacs=[2]))
    assert reached(iwf, stop(serial=1, stop_all=True)) == [258, 513] and cells_in(sim) == ([257, 513], [])
    reached(iwf, write(cells=[257]))
    mme.ask(peer.stop(stop_all=True))
    assert cells_in(sim) == ([], [257])
    pools = [each["pool"] for each in sim.items("/mmes")]
    assert pools[1] and pools[1] == pools[2] and not pools[0] and not pools[3]


def test_a_test_is_answered_as_a_write_is_and_leaves_the_air_alone(sim, iwf):
    reached(iwf, write(cells=[257]))
    sim.post("/events", {"event": "cell-failure", "cells": "nr:513", "notify": False})
    replacing = for_iwf(peer.write(serial=0x4020, indication=True, concurrent=False, count=5), tacs=[1, 2], test=True)
    assert reached(iwf, replacing) == [257, 258] and empty_gnbs(iwf.received[-1]) == [2]
    assert "test-flag" in last_findings(sim)
    assert reached(iwf, stop(serial=0x4020)) == [] and cells_in(sim) == ([], [257])
    never_broadcast = peer.write(serial=0x4030, indication=True, concurrent=False, count=0)
    assert [reached(iwf, for_iwf(never_broadcast, tacs=[1], test=test)) for test in (False, True)] == [[], []]
    assert iwf.ask(stop(test=True))["cause"] == 1


def test_the_rat_selector_must_fit_the_places(sim, iwf):
    for area in ({"selector": False}, {"selector": False, "cells": [257]}, {"selector": False, "ecgis": [257]},
                 {"ecgis": [257]}):
        assert reached(iwf, write(**area)) == [] and not iwf.received[-1].extensions
        assert list(last_findings(sim)) == ["rat-selector"]
    for area in {}, {"cells": [257]}:
        assert iwf.ask(write(node=NG_ENB, **area))["cause"] == 2
        assert "names an ng-eNB" in last_findings(sim)["rat-selector"]["text"]
    assert cells_in(sim) == ([], [])


def test_the_other_radio_s_ies_are_not_understood(sim, iwf, cbc):
    refused = iwf.ask(for_iwf(peer.write(tacs=[1])))
    assert refused["cause"] == 1 and refused["criticality-diagnostics"]["ies"][0]["id"] == 14
    assert reached(iwf, for_iwf(peer.write(cells=[257], indication=True), cells=[513])) == [513]
    assert reached(iwf, for_iwf(peer.write(cells=[257], enb=1, indication=True))) == OF_IWF_A
    assert "every NR cell" in last_findings(sim)["lte-ie"]["text"] and cells_in(sim)[0] == []
    mme = cbc(sim, "mme-a")
    assert mme.ask(write(cells=[257], test=True))["cause"] == 1
    assert not mme.ask(write(cells=[257], tacs=[99])).extensions and mme.receive().cells == [257, 258, 513, 769]
    assert list(last_findings(sim)) == ["5gs-ie"]


def test_a_list_that_only_the_standard_s_tables_allow_is_refused(sim, iwf):
    too_many = [34, "ignore", f"{2049 - 1:04x}" + "0000f110000001" * 2049]
    assert iwf.ask({**peer.write(), "extensions": [too_many]})["cause"] == 13
    assert "has 2049 TAIs, and holds at most 2048" in last_findings(sim)["list-too-long"]["text"]
    assert len(iwf.ask(write(tacs=range(1, 2049)))["unknown-5gs-tracking-area-list"]) == 2046


def test_each_condition_tells_the_radios_apart(sim, iwf, cbc):
    mme = cbc(sim, "mme-a")
    for when, matched in [({"radio": "nr"}, "iwf"), ({"radio": "lte"}, "mme"), ({"cell": 257}, "mme"),
                          ({"cell": "nr:257-258"}, "iwf"), ({"cell": f"nr:001-01-1..{LAST_CELL}"}, "iwf"),
                          ({"tac": "nr:1"}, "iwf"), ({"radio": "nr", "tac": f"1-{LAST_TAC}"}, "iwf"),
                          ({"mme": "iwf-a", "cell": 257}, "iwf"), ({"mme": "iwf-a", "cell": "lte:257"}, ""),
                          ({"has_ie": "warning-area-list-5gs"}, "iwf"), ({"has_ie": "warning-area-list"}, "mme"),
                          ({"peer": "127.0.0.1", "request": "write-replace", "message_identifier": 4370,
                            "serial_number": 0x4010}, "iwf mme")]:
        sim.put("/rules", [{"when": when, "then": {"cause": 7}}])
        causes = {"iwf": iwf.ask(for_iwf(peer.write(), cells=[257]))["cause"],
                  "mme": mme.ask(peer.write(cells=[257]))["cause"]}
        assert [name for name in causes if causes[name]] == matched.split(), when


def test_each_action_works_on_an_iwf(sim, cbc):
    iwf = cbc(sim, "iwf-a", spoilt=True)

    def under(then, request=write(tacs=[1, 2])):
        sim.post("/reset")
        sim.put("/rules", [{"when": {"radio": "nr"}, "then": then}])
        iwf.send(request)
        return iwf.drain()

    def reports(then):
        return [(sorted(counts(each)), empty_gnbs(each)) for each in under(then)[1:]]

    assert under({"answer": "silence", "apply": True}) == [] and cells_in(sim) == ([], [257, 258, 513])
    assert [each["cause"] for each in under({"cause": 7, "copies": 2})] == [7, 7] and cells_in(sim) == ([], [])
    assert [each.type for each in under({"answer": "error-indication"})] == ["error-indication"]
    assert under({"not_understood": "rat-selector-5gs"})[0]["criticality-diagnostics"]["ies"][0]["id"] == 38
    for tais, listed, cells in [([2, 70000, "lte:1"], [2, 70000], [257, 258]), ({"first": 1}, [1], [513])]:
        response, report = under({"unknown_tais": tais})
        assert (response["unknown-5gs-tracking-area-list"], list(counts(report))) == (peer.named(listed), cells)
    assert reports({"fail": {"gnbs": 2}}) == reports({"fail": {"tacs": 2}}) == [([257, 258], [2])]
    assert reports({"fail": {"enbs": 2, "cells": "lte:257"}}) == [([257, 258, 513], [])]
    assert reports({"fail": {"first_enbs": 1}}) == [([513], [1])]
    assert reports({"indication": {"omit": {"cells": 257}, "copies": 2}}) == [([258, 513], [])] * 2
    assert reports({"indication": {"max_cells": "per-enb"}}) == [([257, 258], []), ([513], [])]
    assert reports({"indication": {"max_cells": 1, "form": "eais"}}) == [([257], []), ([258], []), ([513], [])]
    assert reports({"indication": {"send": "never"}}) == []
    response, _ = under({"tamper": {"set": {"unknown-5gs-tracking-area-list": [70000]}}})
    assert response.extensions == [["unknown-5gs-tracking-area-list", "ignore", ["001-01-70000"]]]
    for change, left in ("drop", 0), ("repeat", 2):
        _, report = under({"tamper": {"message": "indication", change: "broadcast-scheduled-area-list-5gs"}})
        assert len(report.extensions) == left
    assert under({"events": [{"event": "cell-failure", "cells": 257}]})[-1]["failed-cell-list-nr"] == ["001-01-257"]
    sim.put("/rules", [{"then": {"delay": "10ms", "indication": {"delay": "10ms"}}}])
    assert reached(iwf, write(cells=[LAST_CELL])) == [LAST_CELL]


def test_each_event_works_on_an_iwf(sim, iwf, cbc):
    mme, twin = cbc(sim, "mme-a"), cbc(sim, "iwf-b")

    def told(**event):
        sim.post("/events", event)
        return [len(each.drain()) for each in (mme, iwf, twin)]

    assert told(event="cell-failure", gnbs=1) == [0, 1, 0] and cells_in(sim, "failed") == ([], [257, 258])
    assert told(event="cell-restart", cells=257, via=["iwf-a", "iwf-b"]) == [0, 1, 1]
    assert told(event="cell-failure", enbs=2, gnbs=2, via=["mme-a", "iwf-a"]) == [1, 1, 0]
    assert cells_in(sim, "failed") == ([513], [258, 513])
    assert told(event="cell-restart", radio="nr", notify=False) == [0, 0, 0] and cells_in(sim, "failed") == ([513], [])
    assert told(event="cell-failure", radio="nr", first_cells=1, tamper={"drop": "global-gnb-id"}) == [0, 1, 0]
    assert "global-gnb-id" not in iwf.received[-2] and cells_in(sim, "failed") == ([513], [257])
    assert told(event="cell-failure", tacs=[3, "nr:3"]) == [1, 0, 0]
    assert "1 gNB: the IWF that would tell" in sim.items("/events", kind="note")[-1]["text"]
    assert told(event="send", mme="iwf-b", pdu=stop()) == [0, 0, 1]
    sim.post("/events", {"event": "mme-down", "mme": "iwf-a"})
    iwf.event("down")
    sim.post("/events", {"event": "cell-restart", "gnbs": 1})
    twin.receive(peer.RESTART_INDICATION)
    sim.post("/events", {"event": "association", "mme": "iwf-b", "action": "abort"})
    twin.event("down")
    sim.post("/events", {"event": "mme-up", "mme": "iwf-a"})
    sim.put("/rules", [{"when": {"radio": "nr", "request": "associate"}, "then": {"association": "accept"}}])
    cbc(sim, "mme-a")
    assert reached(cbc(sim, "iwf-a"), write(tacs=[1])) == [257, 258] and sim.items("/rules")[0]["hits"] == 1


def test_a_wrong_name_is_refused_with_its_radio_s_range(sim):
    for rule, error in [({"when": {"cell": f"nr:{LAST_CELL + 1}"}}, f"0 to {LAST_CELL}"),
                        ({"when": {"cell": LAST_CELL}}, "0 to 268435455"),
                        ({"when": {"tac": "1..nr:5"}}, "a rising range"), ({"when": {"radio": "5g"}}, "lte"),
                        ({"then": {"fail": {"cells": "nr:259"}}}, "no cell nr:001-01-259"),
                        ({"then": {"fail": {"gnbs": 4}}}, "no gNB nr:001-01-4"),
                        ({"then": {"fail": {"tacs": 70000}}}, "0 to 65535"),
                        ({"then": {"unknown_tais": [f"nr:{LAST_TAC + 1}"]}}, "a 5GS tracking area"),
                        ({"then": {"unknown_tais": [f"nr:{tac}" for tac in range(2049)]}}, "at most 2048")]:
        with pytest.raises(ApiError, match=error):
            sim.post("/rules", {"then": {}, **rule})


def test_a_profile_s_mistakes_are_named(tmp_path):
    for profile, error in [("network: {gnbs: [{id: 1, bits: 21, tac: 1, cells: [1]}]}", "22 to 32"),
                           ("network: {gnbs: [{id: 4194304, bits: 22, tac: 1, cells: [1]}]}", "4194303"),
                           ("network: {gnbs: [{id: 1, bits: 32, tac: 1, cells: [16]}]}", "15"),
                           ("network: {generate: {cells_per_gnb: 2}}", 'needs "gnbs_per_ta"'),
                           ("network: {generate: {enbs_per_ta: 200000, gnbs_per_ta: 200000}}", "1200000 cells"),
                           ("mmes: [{kind: amf}]", 'unknown kind "amf"'), ("mmes: [{tacs: ['nr:1']}]", "kind: iwf"),
                           ("mmes: [{kind: iwf, tacs: [1]}]", "no cell in tracking area nr:001-01-1")]:
        assert error in refusal(check_profile(tmp_path, profile)), profile


def test_each_radio_learns_its_own_cells(mmesim, cbc):
    sim = mmesim({"network": {"learn": True}, "mmes": [{}, {"kind": "iwf"}]})
    iwf, mme = cbc(sim, "iwf-a"), cbc(sim, "mme-a")
    before = len(sim.items("/cells"))
    reached(iwf, write(cells=[9001], selector=False))
    reached(iwf, write(ecgis=[9001]))
    assert len(sim.items("/cells")) == before
    assert reached(iwf, write(cells=[9001], tacs=[70000])) == [9001]
    assert reached(iwf, write(cells=[LAST_CELL], node={"gnb": gnb(LAST_22_BITS, 22)})) == [LAST_CELL]
    assert reached(iwf, write(cells=[LAST_CELL - 5000])) == [LAST_CELL - 5000]
    learnt = [sim.get(f"/cells/nr:001-01-{cell}") for cell in (9001, LAST_CELL, LAST_CELL - 5000)]
    assert [(cell["enb"], cell["enb_kind"], cell["tac"]) for cell in learnt] == [
        (2, "24-bit", 70000), (LAST_22_BITS, "22-bit", 1), (LAST_22_BITS, "22-bit", 1)]
    mme.ask(peer.write(serial=0x4020, eais=[99]))
    assert len(reached(iwf, write(serial=0x4020, eais=[99]))) == len(reached(iwf, write(tacs=[9]))) == 1
    assert tuple(map(len, cells_in(sim))) == (1, 5)
    sim.post("/reset")
    assert len(sim.items("/cells")) == before


def test_the_built_in_cbc_writes_stops_and_loads_on_nr(mmesim, start_cbc):
    sim = mmesim(None, "both-radios")

    def cbc(*words, status=0):
        return run("cbc", *words, *sim.cbc_flags("iwf-a"), status=status)

    cbc("write", "--test")
    assert cells_in(sim) == ([], [])
    cbc("write", "--radio", "nr")
    assert cells_in(sim) == ([], [4097, 4098, 8193])
    assert "cancelled in 1 cell" in cbc("stop", "--cells", "NR:4097..4097", "--indication").stdout
    cbc("stop", "--radio", "nr")
    cbc("write", "--gnb", 3)
    assert cells_in(sim) == ([], [12289, 12290, 12291])
    assert "unknown TAIs nr:001-01-5" in cbc("stop", "--all", "--tacs", "nr:1..5").stdout
    load = json.loads(cbc("load", "--radio", "nr", "--cells", 7, "--count", 3, "--json").stdout)
    assert load["accepted"] == 3 and cells_in(sim) == ([], [4097, 4098, 4099, 8193, 8194, 8195, 12289])

    wait_until(lambda: not sim.mme("iwf-a")["associations"])
    listener = start_cbc("listen", *sim.cbc_flags("iwf-a"))
    wait_until(lambda: sim.mme("iwf-a")["associations"])
    sim.post("/events", {"event": "cell-failure", "cells": "nr:4097"})
    assert [listener.line(), listener.line()][1] == "pws-failure-indication: gNB nr:001-01-1; cells nr:001-01-4097"

    for words, error in [("write --cells 1,nr:2", "one request is for one radio"),
                         ("write --tais nr:1,2", "holds one tracking area"),
                         ("write --cells nr:1..16385", "at most 16384"), ("write --tacs nr:1..2049", "at most 2048"),
                         ("write --radio nr --enb 1", "for the radio lte"), ("write --radio lte --test", "radio nr"),
                         (f"write --gnb {WIDE_GNB}", "more than 24 bits"), ("write --gnb-bits 22", "needs --gnb"),
                         ("write --gnb 1 --everywhere", "either this or --gnb"),
                         ("load --radio nr --cells 16385", "16384")]:
        assert error in cbc(*words.split(), status=2).stderr


def test_decode_reads_a_request_as_the_profile_s_mme_or_iwf_would(tmp_path):
    def brief(pdus, profile=None):
        (tmp_path / "lab.yaml").write_text(json.dumps(profile))
        flags = ["--profile", tmp_path / "lab.yaml"] if profile else []
        lines = run("decode", "--brief", *flags, input="\n".join(encode(pdus))).stdout.splitlines()
        return [line.split(", ", 1)[1] for line in lines]

    pdus = [write(cells=[259]), write(tacs=[1], selector=False), peer.write(cells=[257]), stop(cells=[257])]
    assert brief(pdus) == ["1 cell on NR", "1 TAI, for ng-eNBs", "1 cell", "1 cell on NR"]
    assert brief(pdus, BOTH_RADIOS) == ["1 cell on NR; findings: unknown-cell",
                                        "1 TAI, for ng-eNBs; findings: rat-selector", "1 cell",
                                        "1 cell on NR; findings: stop-unknown"]
    assert brief(pdus[:1], {"version": 1}) == ["everywhere; findings: 5gs-ie"]
    assert brief([write(ecgis=[257], node={"gnb": gnb(1, 28)}, selector=False)])[0].endswith("findings: rat-selector")
    only_the_iwf_is_nas = {**BOTH_RADIOS, "plmn": "310-410",
                           "mmes": [{}, {"kind": "iwf", "dialect": {"mnc_order": "nas"}}]}
    assert brief([write(node={"gnb": gnb(1, 28, "310-041")})], only_the_iwf_is_nas) == ["gNB nr:310-410-1 on NR"]
