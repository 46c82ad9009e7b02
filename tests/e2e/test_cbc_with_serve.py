"""`mmesim cbc` and the test alert against the simulator, and the examples of docs/cbc.md and docs/connecting.md."""
import json
import re
import shlex

import pytest
from cbc_process import run_cbc
from doc_examples import examples
from netns import UNPRIVILEGED, Network
from peer import STOP_RESPONSE, WRITE_INDICATION, WRITE_RESPONSE, on_air
from pytest_mmesim import ApiError, wait_until


@pytest.mark.parametrize("server", [[], UNPRIVILEGED], ids=["root", "user"])
@pytest.mark.parametrize("client", [[], UNPRIVILEGED], ids=["root", "user"])
def test_write_and_stop_need_no_flags(server, client):
    with Network() as network:
        network.start(*server, "mmesim", "serve", until="mmesim ready")
        network.run(*client, "mmesim", "cbc", "write", "--text", "Flood warning")
        assert [(each["text"], each["active_cells"]) for each in network.items("/warnings")] == [("Flood warning", 3)]
        network.run(*client, "mmesim", "cbc", "stop")
        assert network.items("/warnings") == network.items("/findings") == []


def test_a_write_with_no_flags_passes_start_1(mmesim):
    sim = mmesim()
    run = sim.post("/runs", {"case": "START-1"})
    run_cbc("write", "--text", "Flood warning", *sim.cbc_flags())
    run = sim.post(f"/runs/{run['id']}/finish")
    assert run["verdict"] == "pass", run
    assert "warn" not in json.dumps(run["checks"]).split('"')


@pytest.mark.wire
def test_load_leaves_nothing_on_air(mmesim):
    sim = mmesim()
    result = json.loads(run_cbc("load", "--count", 100, "--in-flight", 16, "--json", *sim.cbc_flags()).stdout)
    assert (result["accepted"], result["unexpected"], on_air(sim)) == (100, 0, [])


def test_load_counts_refusals_and_silences(mmesim):
    actions = [{"answer": each} for each in ("error", "error-indication", "accept", "silence")]
    sim = mmesim({"rules": [{"then": actions}]})
    result = json.loads(run_cbc("load", "--count", 4, "--timeout", "3s", "--json", *sim.cbc_flags(), status=1).stdout)
    assert (result["refused"], result["accepted"], result["unanswered"]) == (2, 1, 1)


def test_the_examples_of_cbc_md():
    steps = re.findall(r"^\$ (.*)\n((?:[^$].*\n)*)", "".join(examples("cbc.md", "console")), re.MULTILINE)
    assert len(steps) > 10
    with Network() as network:
        network.start("mmesim", "serve", until="mmesim ready")
        for command, expected in steps:
            if command.endswith("&"):
                said = network.start(*shlex.split(command[:-1]), until="\n")
            else:
                said = network.run("env", "no_proxy=*", "sh", "-c", command)
            assert re.fullmatch(re.escape(expected.strip()).replace(r"\.\.\.", ".*"), said.strip()), (command, said)


@pytest.mark.parametrize("profile", examples("connecting.md", "yaml"), ids=["addresses", "multi-homed"])
def test_the_profiles_of_connecting_md(profile, tmp_path):
    (tmp_path / "profile.yaml").write_text(profile)
    with Network() as network:
        network.run("sh", "-ec", "ip address add 192.0.2.1 dev lo; ip address add 198.51.100.1 dev lo")
        network.start("mmesim", "serve", tmp_path / "profile.yaml", until="mmesim ready")
        addresses = re.findall(r'"(\S+:29168)"', profile)
        for address in addresses:
            network.run("mmesim", "cbc", "stop", "--to", address)
        assert len(network.items("/messages?direction=out")) == len(addresses) > 1


def answer(sim, kind, count=1):
    return wait_until(lambda: sim.items("/messages", type=kind)[count - 1:], kind)[0]


@pytest.mark.wire
def test_a_test_alert_goes_over_sctp_and_leaves_no_association(mmesim):
    sim = mmesim()
    first = sim.post("/test-alert", {"mme": "mme-b", "text": "Flood", "cells": ["257..258", 513], "indication": True})
    assert answer(sim, WRITE_INDICATION)["mme"] == first["mme"] == "mme-b"
    assert on_air(sim) == [257, 258, 513]
    second = sim.post("/test-alert", {"tacs": [2]})
    answer(sim, WRITE_RESPONSE, 2)
    assert second["serial_number"] != first["serial_number"] and len(on_air(sim)) > 3
    assert sim.post("/test-alert", {"action": "stop"})["serial_number"] == second["serial_number"]
    answer(sim, STOP_RESPONSE)
    assert on_air(sim) == [257, 258, 513]
    wait_until(lambda: not any(mme["associations"] for mme in sim.items("/mmes")))


@pytest.mark.parametrize("body, complaint", [
    ({"mme": "mme-x"}, "mme"), ({"txet": "Flood"}, 'did you mean "text"'), ({"cells": [257, "x"]}, "cells[1]"),
    ({"text": ""}, "text"), ({"action": "halt"}, "action"), ({"circles": ["1,2"]}, "circles[0]"), ([], "mapping"),
])
def test_a_wrong_test_alert_is_refused_and_sends_nothing(mmesim, body, complaint):
    sim = mmesim()
    with pytest.raises(ApiError) as refusal:
        sim.post("/test-alert", body)
    assert refusal.value.status == 400 and complaint in refusal.value.error
    sim.post("/test-alert", {"mme": "mme-a"})
    answer(sim, WRITE_RESPONSE)
    assert len(sim.items("/messages", direction="in")) == 1


def test_test_alerts_to_a_silent_mme_are_bounded(mmesim):
    sim = mmesim({"rules": [{"then": {"answer": "silence"}}]})
    for _ in range(32):
        sim.post("/test-alert", {"mme": "mme-a"})
    with pytest.raises(ApiError, match="32 test alerts are waiting"):
        sim.post("/test-alert", {"mme": "mme-a"})


def test_a_test_alert_to_an_mme_that_is_down_is_logged(mmesim):
    sim = mmesim()
    sim.post("/events", {"event": "mme-down", "mme": "mme-a"})
    sim.post("/test-alert", {"mme": "mme-a"})
    sim.wait_for_log("the test alert was not sent")


def test_a_test_alert_says_which_mmes_it_takes_and_what_stands_in_its_way(mmesim):
    sim = mmesim()

    def send(**body):
        sent = sim.post("/test-alert", body)
        for mme in sent["mmes"] if "mme" not in body else []:
            assert sim.get("/messages", mme=mme, direction="out", after=sent["after"], wait="30s")["items"]
        return sent["mmes"], sent["cells"], sent["note"]

    assert send() == (["mme-a", "mme-c"], 30, None) and len(on_air(sim)) == 30
    assert send(serial_number=0x6010)[1:] == (0, "A warning with that identifier and serial is on air there already.")
    assert send(action="stop", tais=[1, 2, 3, 4]) == (["mme-a"], 24, None)
    assert send(action="stop") == (["mme-c"], 6, None)
    assert send(action="stop")[1:] == (0, "No cell there is sending that warning.")
    assert send(cells=[9])[1:] == (0, "No MME serves a cell in that area.")
    assert send(period=0, count=5)[1:] == (0, "With that period and count, a cell broadcasts nothing.")
    sim.post("/events", {"event": "cell-failure", "cells": [257]})
    assert send(cells=[257])[1:] == (0, "Every cell there has failed.")
    for mme in "mme-a", "mme-c":
        sim.post("/events", {"event": "mme-down", "mme": mme})
    assert send() == (["mme-b"], 23, "It does not reach 6 cells of mme-c, which is down.")
    assert send(mme="mme-a") == (["mme-a"], 0, "mme-a is down.")
