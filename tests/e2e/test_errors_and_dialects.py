"""TS 29.168 clause 4.5 on the wire, and each way in which an MME may depart from the standard."""
import pytest
from dissect import complaints
from peer import ERROR_INDICATION, WRITE_RESPONSE, on_air, request, stop, write


def changed(pdu, drop=None, add=None, swap=None):
    ies = [ie for ie in pdu["ies"] if ie[0] != drop] + ([add] if add else [])
    if swap:
        ies[swap], ies[swap + 1] = ies[swap + 1], ies[swap]
    return {**pdu, "ies": ies}


def listing(criticality, ie, error):
    return {"ies": [{"criticality": criticality, "id": ie, "error": error}]}


def of_procedure(procedure, criticality, trigger="initiating"):
    return {"procedure": procedure, "trigger": trigger, "criticality": criticality}


GOOD = write(cells=[257])
A_RESPONSE = {"kind": "successful", "procedure": 0, "criticality": "reject",
              "ies": [*GOOD["ies"][:2], ["cause", "reject", 0]]}


@pytest.mark.parametrize("pdu, carried_out, answer, cause, diagnostics", [
    pytest.param("ffffff", False, ERROR_INDICATION, 13, ..., id="undecodable"),
    pytest.param(changed(GOOD, "repetition-period", [10, "reject", "ffff"]), False, ERROR_INDICATION, 13, ...,
                 id="range"),
    pytest.param(request(99, []), False, ERROR_INDICATION, 5, of_procedure(99, "reject"), id="procedure, reject"),
    pytest.param({**request(99, []), "criticality": "notify"}, False, ERROR_INDICATION, 5, of_procedure(99, "notify"),
                 id="procedure, notify"),
    pytest.param({**request(99, []), "criticality": "ignore"}, False, None, None, None, id="procedure, ignore"),
    pytest.param(changed(GOOD, add=[999, "reject", "00"]), False, WRITE_RESPONSE, 1,
                 listing("reject", 999, "not-understood"), id="IE, reject"),
    pytest.param(changed(GOOD, "repetition-period"), False, WRITE_RESPONSE, 6, listing("reject", 10, "missing"),
                 id="missing IE"),
    pytest.param(changed(GOOD, "serial-number"), False, ERROR_INDICATION, 6,
                 {**of_procedure(0, "reject"), **listing("reject", 11, "missing")}, id="missing serial"),
    pytest.param(changed(GOOD, add=[999, "notify", "00"]), True, WRITE_RESPONSE, 0,
                 listing("notify", 999, "not-understood"), id="IE, notify"),
    pytest.param(changed(GOOD, add=[999, "ignore", "00"]), True, WRITE_RESPONSE, 0, None, id="IE, ignore"),
    pytest.param(changed(GOOD, swap=3), False, WRITE_RESPONSE, 18, None, id="out of order"),
    pytest.param(changed(GOOD, add=GOOD["ies"][-1]), False, WRITE_RESPONSE, 18, None, id="repeated"),
    pytest.param(A_RESPONSE, False, None, None, None, id="stray response"),
    pytest.param({**request(3, GOOD["ies"][:2]), "criticality": "ignore"}, False, ERROR_INDICATION, 15,
                 of_procedure(3, "ignore"), id="stray indication"),
    pytest.param({**request(2, [[999, "reject", "00"]]), "criticality": "ignore"}, False, None, None, None,
                 id="faulty Error Indication"),
])
def test_each_fault_gets_its_answer_and_the_association_lives(mmesim, cbc, pdu, carried_out, answer, cause,
                                                              diagnostics):
    sim = mmesim()
    peer = cbc(sim)
    peer.send(pdu)
    answers = peer.drain()
    assert [(each.type, each["cause"]) for each in answers] == ([(answer, cause)] if answer else [])
    assert on_air(sim) == ([257] if carried_out else [])
    if answer and diagnostics is not ...:
        assert dict((ie[0], ie[2]) for ie in answers[0].ies).get("criticality-diagnostics") == diagnostics


def test_diagnostics_never_say_ignore(mmesim, cbc):
    sim = mmesim({"rules": [{"then": {"not_understood": ["warning-area-list"]}}]})
    assert cbc(sim).ask(GOOD)["criticality-diagnostics"] == listing("reject", 15, "not-understood")


@pytest.fixture
def speaking(mmesim, cbc):
    """mme-a with the default dialect, and then mme-b with the given one, each as (simulator, CBC)."""
    def start(dialect, **profile):
        sim = mmesim({"mmes": [{"name": "mme-a"}, {"name": "mme-b", "listen": "127.0.0.1:1", "dialect": dialect}],
                      **profile})
        for name in "mme-a", "mme-b":
            sim.post("/reset")
            yield sim, cbc(sim, name)
    return start


def test_unknown_tais_with_error(speaking):
    responses = [peer.ask(write(tacs=[99])) for _, peer in speaking({"unknown_tais_with_error": True})]
    assert [(each["cause"], "unknown-tracking-area-list" in each) for each in responses] == [(4, False), (4, True)]


def test_new_update_number(speaking):
    def serials(sim, peer):
        for serial in 0x4010, 0x4020, 0x4011:
            peer.ask(write(serial=serial, cells=[257]))
        return [each["serial_number"] for each in sim.items("/warnings")]

    assert [serials(*each) for each in speaking({"new_update_number": "replace"})] == [
        [0x4010, 0x4020, 0x4011], [0x4020, 0x4011]]


def test_same_serial(speaking):
    def periods(sim, peer):
        peer.ask(write(cells=[257], period=60))
        peer.ask(write(cells=[257], period=90))
        return [each["period"] for each in sim.get("/cells/001-01-257")["broadcasts"]]

    assert [periods(*each) for each in speaking({"same_serial": "retime"})] == [[60], [90]]


def test_stop_unknown(speaking):
    def causes(peer):
        return [peer.ask(pdu)["cause"] for pdu in (stop(), stop(stop_all=True), write(cells=[257]), stop())]

    assert [causes(peer) for _, peer in speaking({"stop_unknown": "error"})] == [[0, 0, 0, 0], [3, 0, 0, 0]]


@pytest.mark.parametrize("value, place", [("ie", (3, 0)), ("omit", (2, 0))])
def test_write_empty_list(speaking, value, place):
    def lengths(peer):
        peer.ask(write(cells=[256 + 9], indication=True))
        indication = peer.receive()
        return len(indication.ies), len(indication.extensions)

    assert [lengths(peer) for _, peer in speaking({"write_empty_list": value})] == [(2, 1), place]


def test_empty_list_scope(speaking):
    def empty(peer):
        peer.ask(write(tacs=[1, 2], cells=[257], indication=True))
        return peer.receive().empty_enbs

    assert [empty(peer) for _, peer in speaking({"empty_list_scope": "all"})] == [[], [2, 3, 4]]


def test_mnc_order(speaking):
    """310-410 is 134001 in S1AP's order. In that of NAS it is 130014, which S1AP's reads as 310-041."""
    def outcome(peer):
        for plmn in "310-410", "310-041":
            peer.send(write(tacs=[f"{plmn}-1"], indication=True))
        pdus = peer.drain()
        return ([pdu["cause"] for pdu in pdus if "cause" in pdu],
                [octets for pdu in pdus for octets in ("134001", "130014") if pdu.report and octets in pdu.hex])

    peers = speaking({"mnc_order": "nas"}, plmn="310-410", network={"enbs": [{"id": 1, "tac": 1, "cells": [1]}]})
    assert [outcome(peer) for _, peer in peers] == [([0, 4], ["134001"]), ([4, 0], ["130014"])]


def test_ie_order(speaking):
    assert [peer.ask(changed(GOOD, swap=3))["cause"] for _, peer in speaking({"ie_order": "lenient"})] == [18, 0]


def test_ppid(speaking):
    def outcome(sim, peer):
        peer.send(GOOD, ppid=0)
        return len(peer.drain()), on_air(sim)

    assert [outcome(*each) for each in speaking({"ppid": "strict"})] == [(1, [257]), (0, [])]


def test_max_message_takes_that_many_octets_and_discards_more(mmesim, cbc):
    usual = mmesim()
    cbc(usual).ask(GOOD)
    size = usual.items("/messages")[0]["size"]
    sim = mmesim({"dialect": {"max_message": size}})
    peer = cbc(sim)
    peer.send(write(cells=[257, 258]))
    peer.send(GOOD)
    assert (len(peer.drain()), on_air(sim)) == (1, [257])
    sim.wait_for_log(f"discarded, because it has {size + 7} octets and this MME takes {size}")


def test_the_profiles_dialect_is_every_mmes(mmesim, cbc):
    sim = mmesim({"dialect": {"stop_unknown": "error"}})
    assert cbc(sim, "mme-c").ask(stop())["cause"] == 3


def test_tshark_would_object_to_a_malformed_pdu(tmp_path):
    sound = "00024008000001000140010d"
    assert [line.split(":")[0] for line in complaints([sound, sound[:-2]], tmp_path)] == [sound[:-2]]
