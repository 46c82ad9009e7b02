"""What passes between a CBC and an IWF, with its values, as tshark and Erlang's asn1 read it."""
import json
import subprocess

import pytest
from codecs_under_test import Erlang, decode, encode, tool
from dissect import complaints
from iwf_peer import (BOTH_RADIOS, LAST_22_BITS, LAST_CELL, LAST_TAC, OF_IWF_A, WIDE_CELLS, WIDE_GNB, ask_erlang,
                      counts, gnb, stop, write)
from peer import named
from program import run
from test_codec_erlang import Source, differing, random_pdus

ZERO, ZERO_ENB = ["000-000-0"], {"plmn": "000-000", "id": {"macro": 0}}


@pytest.fixture(scope="module")
def erlang(tmp_path_factory):
    return Erlang(tmp_path_factory.mktemp("erlang"))


def in_our_form(value, key=None):
    """Erlang's value, as docs/pdus.md spells it."""
    if isinstance(value, dict):
        value = {name.replace("-", "_"): in_our_form(member, name) for name, member in value.items()}
        number = value.get("id", value.get("tac"))
        return f"{value['plmn']}-{number}" if "plmn" in value and isinstance(number, int) else value
    if not isinstance(value, list) or not isinstance(value[0], int):
        return [in_our_form(item) for item in value] if isinstance(value, list) else value
    size, number = value
    if key == "plmn":
        digits = "".join(f"{number:06x}"[at ^ 1] for at in range(6))
        return f"{digits[:3]}-{digits[3:].lstrip('f')}"
    return {"bits": size, "value": number} if key == "gnb" else f"{number:0{size // 4}x}" if size > 36 else number


def assert_erlang_agrees(erlang, pdus, ours):
    for line, pdu in zip(ask_erlang(erlang, "decode", pdus), ours, strict=True):
        (kind, head), = json.loads(line).items()
        assert (kind, head["procedure"], head["criticality"]) == (pdu["kind"], pdu["procedure"], pdu["criticality"])
        for container in "ies", "extensions":
            theirs = [[ie["criticality"], in_our_form(ie["value"])] for ie in head["body"].get(container, [])]
            same = theirs == [ie[1:] for ie in pdu.get(container, [])]
            assert same, str(theirs)[:1000]


def seen_by_tshark(folder, *fields):
    """Each field's values over the PDUs that `complaints` last looked at."""
    words = ["tshark", "-n", "-r", folder / "pdus.pcap", "-Tfields", *(f"-esbc-ap.{field}" for field in fields)]
    lines = subprocess.run(words, capture_output=True, text=True, check=True).stdout.splitlines()
    return [{value for cell in column for value in cell.split(",") if value}
            for column in zip(*(line.split("\t") for line in lines))]


def journalled(sim):
    return [sim.get(f"/messages/{each['id']}")["hex"] for each in sim.items("/messages")]


def values(pdu):
    return {name: value for name, _, value in pdu.ies + pdu.extensions
            if name not in ("message-identifier", "serial-number")}


def exchange_every_form(sim, iwf, plmn):
    def rows(cells, **count):
        return [{"cell": cell, **count} for cell in named(cells, plmn)]

    def by_cell(*cells):
        return lambda **count: {"cells": rows(cells, **count)}

    def by_tai(**count):
        return {"tais": [{"tai": f"{plmn}-70000", "cells": rows(WIDE_CELLS, **count)}]}

    short, wide = gnb(LAST_22_BITS, 22, plmn), gnb(WIDE_GNB, 32, plmn)
    for area, report in [({"cells": [LAST_CELL, 257]}, by_cell(LAST_CELL, 257)), ({"tai": 70000}, by_tai),
                         ({"tacs": [LAST_TAC, 0xabcdef]}, by_cell(LAST_CELL)), ({"eais": [7]}, by_cell(257, 258)),
                         ({"node": {"gnb": short}}, by_cell(LAST_CELL)),
                         ({"node": {"gnb": wide}}, by_cell(*WIDE_CELLS)),
                         ({}, by_cell(257, 258, 513, LAST_CELL, *WIDE_CELLS))]:
        response = {"cause": 0, **({"unknown-5gs-tracking-area-list": [f"{plmn}-11259375"]} if "tacs" in area else {})}
        assert values(iwf.ask(write(plmn=plmn, **area))) == response
        assert values(iwf.receive()) == {"broadcast-scheduled-area-list-5gs": report()}
        area = {"cells": list(counts(iwf.received[-1]))} if "node" in area else area
        assert values(iwf.ask(stop(plmn=plmn, **area))) == response
        assert values(iwf.receive()) == {"broadcast-cancelled-area-list-5gs": report(broadcasts=1)}

    iwf.ask(stop(plmn=plmn, cells=[LAST_CELL, WIDE_CELLS[0]]))
    assert values(iwf.receive()) == {"broadcast-empty-area-list-5gs": [{"gnb": short}, {"gnb": wide}]}
    for number, node, cells, tac, eais in [(LAST_22_BITS, short, [LAST_CELL], LAST_TAC, {}),
                                           (WIDE_GNB, wide, WIDE_CELLS, 70000, {}),
                                           (1, gnb(1, 28, plmn), [257, 258], 1, {"list-of-eais-restart": [7]})]:
        sim.post("/events", {"event": "cell-failure", "gnbs": number})
        assert values(iwf.receive()) == {"failed-cell-list": ZERO, "global-enb-id": ZERO_ENB,
                                         "failed-cell-list-nr": named(cells, plmn), "global-gnb-id": node}
        iwf.ask(write(plmn=plmn, cells=cells))
        assert values(iwf.receive()) == {"broadcast-empty-area-list-5gs": [{"gnb": node}]}
        sim.post("/events", {"event": "cell-restart", "gnbs": number})
        assert list(values(iwf.receive()).items()) == [
            ("restarted-cell-list", ZERO), ("global-enb-id", ZERO_ENB), ("list-of-tais-restart", ZERO), *eais.items(),
            ("restarted-cell-list-nr", named(cells, plmn)), ("list-of-5gs-tai-for-restart", [f"{plmn}-{tac}"]),
            ("global-gnb-id", node)]


def test_every_form_of_area_reads_alike_in_tshark_and_erlang(mmesim, cbc, erlang, tmp_path):
    pdus = []
    # The test's CBC reads in S1AP's order, in which the NAS octets of 310-410 spell 310-041.
    for order, plmn in ("nas", "310-041"), ("s1ap", "310-410"):
        sim = mmesim({**BOTH_RADIOS, "plmn": "310-410", "dialect": {"mnc_order": order}})
        exchange_every_form(sim, cbc(sim, "iwf-a", spoilt=True), plmn)
        if order == "s1ap":
            for area in (["--cells", f"nr:{LAST_CELL}"], ["--tais", "nr:70000", "--tacs", 70000],
                         ["--radio", "nr", "--eais", 7], ["--gnb", WIDE_GNB, "--gnb-bits", 32, "--test"],
                         ["--gnb", LAST_22_BITS, "--gnb-bits", 22]):
                run("cbc", "write", "--plmn", plmn, *area, *sim.cbc_flags("iwf-a"))
        pdus += journalled(sim)
    assert complaints(pdus, tmp_path) == []
    assert_erlang_agrees(erlang, pdus, [line["pdu"] for line in decode(pdus)])
    plmns, cells, tacs, gnbs = seen_by_tshark(tmp_path, "pLMNidentity", "nRCellIdentity", "tAC_5GS", "gNB_ID")
    assert plmns == {"134001", "130014", "000000"}
    assert cells == {f"{cell:09x}0" for cell in OF_IWF_A}
    assert tacs == {"1", "70000", str(LAST_TAC), "11259375"}
    assert gnbs == {"fffffc", "80000001", "00000010", "0"}, "the last is the CHOICE, which has the same name"


def test_random_messages_with_both_radios_ies_pass_through_the_core_s_structs_unchanged():
    pdus = encode(value for value, _ in random_pdus(Source(6), 40, lambda number: True))
    assert differing(tool("recode", pdus), pdus) == []


def test_a_report_of_16384_cells_or_more_is_sent_in_fragments(mmesim, cbc, erlang):
    """Only Erlang judges these: tshark 4.0 cannot read a list that is in fragments."""
    sim = mmesim({"network": {"generate": {"gnbs_per_ta": 5, "cells_per_gnb": 3277}},
                  "mmes": [{"kind": "iwf", "indication": {"max_cells": 65535}}],
                  "rules": [{"when": {"request": "write-replace"}, "then": {"indication": {"max_cells": 16384}}}]})
    iwf = cbc(sim, spoilt=True)
    cells = [node * 4096 + local for node in range(1, 6) for local in range(1, 3278)]
    iwf.ask(write())
    reports = [iwf.receive(), iwf.receive()]
    iwf.ask(stop())
    reports.append(iwf.receive())
    assert [list(counts(each)) for each in reports] == [cells[:16384], cells[16384:], cells]
    assert_erlang_agrees(erlang, [each.hex for each in reports], [each.pdu for each in reports])


def test_a_report_of_more_than_2048_tais_is_split(mmesim, cbc, erlang):
    sim = mmesim({"network": {"generate": {"tas": 2050, "gnbs_per_ta": 1, "cells_per_gnb": 1}},
                  "mmes": [{"kind": "iwf", "indication": {"form": "tais"}}]})
    iwf = cbc(sim)
    iwf.ask(write())
    reports = [iwf.receive(), iwf.receive()]
    groups = [{"tai": f"001-01-{tac}", "cells": [{"cell": f"001-01-{tac * 4096 + 1}"}]} for tac in range(1, 2051)]
    assert [each["broadcast-scheduled-area-list-5gs"]["tais"] for each in reports] == [groups[:2048], groups[2048:]]
    assert_erlang_agrees(erlang, [each.hex for each in reports], [each.pdu for each in reports])
