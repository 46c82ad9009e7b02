"""NR in the API: cells, counts, the websocket, handsets and the test alert."""
import json

import pytest

from nr_profiles import ALIKE, ALIKE_LTE, ALIKE_NR, BOTH_RADIOS, IWF, MME
from pytest_mmesim import ApiError
from test_api_openapi import Tour
from test_websocket_feed import feed
from web_client import ask


def names(sim, **query):
    return [cell["ecgi"] for cell in sim.items("/cells", **query)]


def on_air(sim):
    return names(sim, state="broadcasting")


def send(sim, **body):
    """Waits for each answer."""
    sent = sim.post("/test-alert", body)
    for mme in sent["mmes"]:
        assert sim.get("/messages", mme=mme, direction="out", after=sent["after"], wait="30s")["items"]
    return sent["mmes"], sent["cells"], sent["note"]


def test_cells_are_found_by_radio_and_gnb_and_paged_across_both(mmesim):
    sim = mmesim(ALIKE)
    assert names(sim, limit=1) == ALIKE_LTE + ALIKE_NR
    assert names(sim, radio="lte") == names(sim, tac=1) == ALIKE_LTE
    assert names(sim, radio="nr", limit=2) == ALIKE_NR
    assert names(sim, gnb=16) == names(sim, tac="nr:1") == names(sim, radio="nr", tac=1) == ALIKE_NR[:2]
    assert names(sim, gnb=16, tac=1) == ALIKE_NR[:2] and names(sim, enb=16) == ["001-01-4097"]
    assert names(sim, gnb=2 ** 32 - 1) == ALIKE_NR[-1:]
    assert [sim.get(f"/cells/{name}")["enb"] for name in ("257", "nr:257", "nr%3A001-01-257")] == [1, 16, 16]
    for query, error in ({"radio": "5g"}, "radio"), ({"gnb": 2 ** 32}, "a gNB's id"):
        with pytest.raises(ApiError, match=error):
            sim.get("/cells", **query)


def test_counts_the_websocket_and_handsets_tell_the_radios_apart_as_the_document_says(mmesim):
    sim = mmesim(ALIKE)
    tour = Tour(sim)
    tour.visit("POST", "/handsets", body={"name": "five", "cell": "nr:257"})
    tour.visit("POST", "/handsets", body={"name": "four", "cell": 257})
    tour.visit("POST", "/events", body={"event": "cell-failure", "radio": "nr", "gnbs": [2 ** 32 - 1]})
    tour.visit("POST", "/rules", body={"when": {"radio": "nr"}, "then": {"answer": "accept"}})
    tour.visit("POST", "/test-alert", body={"radio": "nr", "gnb": 16, "gnb_bits": 32, "test": True})
    request = sim.get("/messages", direction="in", wait="30s")["items"][0]["id"]
    send(sim, cells=[4097, "nr:257..258"])
    for route in "/health", "/mmes", "/cells", "/warnings", "/handsets", "/findings":
        tour.visit("GET", route)

    assert sim.get("/health")["nr"] == {"iwfs": 1, "cells": 5, "broadcasting_cells": 2, "failed_cells": 1}
    metrics = ask(sim, "GET", "/metrics").body.decode().splitlines()
    assert [line for line in metrics if line.startswith("mmesim_nr")] == [
        'mmesim_nr_cells{state="idle"} 2', 'mmesim_nr_cells{state="broadcasting"} 2',
        'mmesim_nr_cells{state="failed"} 1']
    assert [(each["active_cells"], each["active_nr_cells"]) for each in sim.items("/warnings")] == [(3, 2)]
    assert [(each.get("radio"), len(each["alerts"])) for each in sim.items("/handsets")] == [("nr", 1), (None, 0)]
    assert sim.put("/handsets/five", sim.get("/handsets/five"))["cell"] == "nr:001-01-257"
    decoded, = sim.post("/decode", {"text": sim.get(f"/messages/{request}")["hex"]})["items"]
    assert [ie[0] for ie in decoded["pdu"]["extensions"]] == ["global-ran-node-id", "rat-selector-5gs", "test-flag-5gs"]
    with feed(sim) as messages:
        snapshot = next(messages)
    assert snapshot["layout"]["runs"] == [
        [257, 1, 1, 1, 20, "001-01"], [3840], [-3840, 2, 1, 1, 32, "001-01", "nr"],
        [2 ** 35 + 16383 - 257, 1, 1, 70000, 22], [2 ** 35 - 16383 - 17, 1, 2, 2 ** 24 - 1, 32]]
    assert snapshot["states"] == [[0, "ib3i2f"]] and snapshot["air"]["newest"][0]["active_nr_cells"] == 2


def test_a_profile_with_lte_alone_says_nothing_of_nr(mmesim):
    sim = mmesim()
    sim.post("/handsets", {"name": "a", "cell": 257})
    send(sim)
    with feed(sim) as messages:
        said = json.dumps([next(messages), *map(sim.get, ("/cells", "/handsets", "/warnings"))])
    assert [word for word in ('"nr', "_nr_", '"radio"', '"lte"') if word in said] == []
    with pytest.raises(ApiError, match="no IWF listens"):
        send(sim, cells=[257, "nr:257"])


def test_a_test_alert_takes_a_request_for_each_radio(mmesim):
    sim = mmesim(BOTH_RADIOS)
    assert send(sim) == (["mme-a", "mme-c", "iwf-a", "iwf-c"], 60, None)
    assert [(each["serial_number"], each["active_cells"]) for each in sim.items("/warnings")] == [(0x6010, 60)]
    assert send(sim, action="stop", radio="nr") == (["iwf-a", "iwf-c"], 30, None)
    assert send(sim, action="stop", tais="5,nr:5") == (["mme-c"], 6, None)
    assert send(sim, action="stop") == (["mme-a"], 24, None) and on_air(sim) == []

    for body, mmes, cells in [
            ({"cells": ["nr:4097", 257]}, ["mme-a", "iwf-a"], ["001-01-257", "nr:001-01-4097"]),
            ({"cells": [257]}, ["mme-a"], ["001-01-257"]),
            ({"cells": [4097], "radio": "nr"}, ["iwf-a"], ["nr:001-01-4097"]),
            ({"cells": ["nr:001-01-4097"], "mme": "iwf-b"}, ["iwf-b"], ["nr:001-01-4097"]),
            ({"tacs": ["nr:5"]}, ["iwf-c"], names(sim, tac="nr:5")),
            ({"mme": "iwf-c"}, ["iwf-c"], names(sim, tac="nr:5"))]:
        assert send(sim, **body) == (mmes, len(cells), None) and on_air(sim) == cells
        assert send(sim, action="stop") == (["iwf-a"] if mmes == ["iwf-b"] else mmes, len(cells), None)
    assert sim.items("/findings", severity="error") == []


def test_a_test_alert_says_what_stands_in_its_way_on_nr(mmesim):
    sim = mmesim(BOTH_RADIOS)
    assert send(sim, test=True) == (["iwf-a", "iwf-c"], 0, "With the test flag, an IWF answers and broadcasts nothing.")
    assert send(sim, cells=["nr:9"]) == (["iwf-a"], 0, "No IWF serves a cell in that area.")
    assert send(sim, cells=["nr:9", 9])[1:] == (0, "No MME or IWF serves a cell in that area.")
    assert send(sim, mme="iwf-c", cells=[4097])[1:] == (0, "iwf-c serves none of those cells; iwf-a does.")
    for body, error in [({"mme": "mme-a", "cells": ["nr:4097"]}, "mme: this is for the radio lte"),
                        ({"tacs": [1], "cells": [257, "nr:4097"]}, "each list must name both"),
                        ({"cells": [257, "nr:x"]}, '"nr:x" is not a cell'),
                        ({"cells": [{}, "nr:4097"]}, r"cells\[0\]"),
                        ({"cells": ["lte:257"], "test": True}, "one request is for one radio")]:
        with pytest.raises(ApiError, match=error):
            send(sim, **body)
    assert on_air(sim) == []
    sim.post("/events", {"event": "mme-down", "mme": "iwf-c"})
    assert send(sim) == (["mme-a", "mme-c", "iwf-a"], 54, "It does not reach 6 cells of iwf-c, which is down.")


def test_a_network_that_learns_takes_both_parts_of_a_test_alert(mmesim):
    sim = mmesim({"network": {"learn": True}, "mmes": [MME, IWF]})
    assert send(sim, cells=[5, "nr:5"]) == (["mme-a", "iwf-a"], 0, None)
    assert on_air(sim) == ["001-01-5", "nr:001-01-5"]
