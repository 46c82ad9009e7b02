"""NR in the journal: its messages, their filter and exports, and what a restart brings back."""
import csv
import io
import json
import shutil
import subprocess

import peer
from iwf_peer import BOTH_RADIOS, LAST_22_BITS, LAST_CELL, WIDE_CELLS, cells_in, counts, gnb, reached, stop, write
from journals import load
from program import TOP, run


def exported(path, *flags):
    return list(csv.DictReader(io.StringIO(run("export", path, "--csv", "-", *flags).stdout)))


def test_an_iwf_s_messages_are_marked_as_nr_in_lists_and_exports(mmesim, cbc, tmp_path):
    path, capture = tmp_path / "lab.db", tmp_path / "lab.pcapng"
    sim = mmesim(BOTH_RADIOS, "--db", path)
    cbc(sim, "mme-a").ask(peer.write(cells=[259]))
    reached(cbc(sim, "iwf-a"), write(cells=[LAST_CELL, 259]))
    assert [each.get("radio") for each in sim.items("/messages")] == [None] * 2 + ["nr"] * 3
    assert [each["cells"] for each in sim.items("/messages", radio="nr")] == [1, None, 1]
    for radio, mme in ("lte", "mme-a"), ("nr", "iwf-a"):
        assert sim.items("/messages", radio=radio) == sim.items("/messages", mme=mme)
        assert [each["mme"] for each in sim.items("/findings", radio=radio)] == [mme]
    assert [row["radio"] for row in exported(path)] == [""] * 2 + ["nr"] * 3
    assert len(json.loads(run("export", path, "--json", "-", "--radio", "nr").stdout)["messages"]) == 3
    run("export", path, "--pcap", capture)
    fields = ["-eframe.comment", "-esbc-ap.nRCellIdentity", "-e_ws.malformed"]
    lines = subprocess.run(["tshark", "-r", capture, "-Tfields", *fields], capture_output=True, text=True, check=True)
    assert [line.split() for line in lines.stdout.splitlines()] == [
        [], [], ["NR", "fffffffff0,0000001030"], ["NR"], ["NR", "fffffffff0"]]

    load(sim, 600, "--cells", 1)
    assert sim.stop() == 0
    assert [len(exported(path, "--radio", radio)) for radio in ("nr", "lte")] == [3, 1202], "through the index too"


def test_an_older_release_s_messages_are_lte_s(mmesim, tmp_path):
    for release in "0.1.0", "0.2.0":
        path = shutil.copy(TOP / f"tests/data/journal-{release}.db", tmp_path)
        whole = exported(path)
        assert whole and exported(path, "--radio", "lte") == whole and not exported(path, "--radio", "nr")
        assert len(mmesim(None, "--db", path).items("/messages", radio="lte", view="all")) == len(whole)


def test_a_restart_brings_back_nr_s_broadcasts_failures_and_learnt_cells(mmesim, cbc, tmp_path):
    def picture(sim):
        return [(cell["ecgi"], cell["enb"], cell["enb_kind"], cell["tac"], cell["state"],
                 [on["serial_number"] for on in cell["broadcasts"]]) for cell in sim.items("/cells")]

    flags = "--db", tmp_path / "lab.db"
    sim = mmesim(BOTH_RADIOS, "--learn", *flags)
    iwf, learnt = cbc(sim, "iwf-a"), (LAST_22_BITS - 1) << 14
    cbc(sim, "mme-a").ask(peer.write(cells=[258, 9001]))
    reached(iwf, write(cells=[257, LAST_CELL, *WIDE_CELLS]))
    reached(iwf, write(serial=0x4020, cells=[learnt], tacs=[80000], node={"gnb": gnb(LAST_22_BITS - 1, 22)}))
    reached(iwf, write(serial=0x4030, eais=[99]))
    reached(iwf, write(serial=0x4040, cells=[258], test=True))
    sim.post("/events", {"event": "cell-failure", "cells": "nr:513", "notify": False})
    sim.post("/events", {"event": "advance-clock", "by": "10m"})
    sim.post("/rules", {"when": {"radio": "nr", "request": "stop"}, "then": {"fail": {"cells": 257}}})
    before = picture(sim)
    assert sim.stop() == 0

    sim = mmesim(BOTH_RADIOS, "--learn", *flags)
    assert picture(sim) == before and cells_in(sim, "failed") == ([], [513])
    iwf = cbc(sim, "iwf-a")
    assert reached(iwf, stop()) == [*WIDE_CELLS, LAST_CELL] and counts(iwf.received[-1])[LAST_CELL] >= 11
    assert reached(iwf, stop(serial=0x4020, tacs=[80000])) == [learnt]
    assert len(reached(iwf, stop(serial=0x4030, eais=[99]))) == 1 and cells_in(sim) == ([258, 9001], [257])
    assert sim.stop() == 0

    sim = mmesim(None, *flags)
    assert "cell nr:001-01-257 (1 in all), which the network no longer has" in sim.log and cells_in(sim) == ([258], [])
