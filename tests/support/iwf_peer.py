"""Requests for a PWS-IWF, what its answers hold, and a network whose two radios share their numbers."""
import peer
from codecs_under_test import output_lines
from peer import named, number_of
from program import TOP

LAST_CELL, LAST_TAC, LAST_22_BITS = 2 ** 36 - 1, 2 ** 24 - 1, 2 ** 22 - 1
WIDE_GNB = 0x80000001
WIDE_CELLS = [WIDE_GNB * 16 + 14, WIDE_GNB * 16 + 15]

# With 28 bits for its id, a gNB has the identities of the eNB with the same id.
TWINS = [{"id": 1, "tac": 1, "eais": [7], "cells": [1, 2]}, {"id": 2, "tac": 2, "cells": [1]},
         {"id": 3, "tac": 3, "cells": [1]}]
BOTH_RADIOS = {
    "network": {"enbs": TWINS, "gnbs": [*({**twin, "bits": 28} for twin in TWINS),
                                        {"id": LAST_22_BITS, "bits": 22, "tac": LAST_TAC, "cells": [16383]},
                                        {"id": WIDE_GNB, "bits": 32, "tac": 70000, "cells": [14, 15]}]},
    "mmes": [{"name": "mme-a"}, {"kind": "iwf", "tacs": [1, 2, 70000, LAST_TAC]}, {"kind": "iwf", "tacs": [1]},
             {"kind": "iwf", "tacs": [3]}],
}
OF_IWF_A = [257, 258, 513, *WIDE_CELLS, LAST_CELL]


def gnb(number, bits, plmn="001-01"):
    return {"plmn": plmn, "id": {"gnb": {"bits": bits, "value": number}}}


def for_iwf(pdu, plmn="001-01", tacs=None, cells=None, tai=None, eais=None, ecgis=None, node=None, selector=True,
            test=False):
    """Adds the 5GS IEs. `tacs` is IE 34; `cells`, `tai`, `eais` or `ecgis` is IE 35; `node` is IE 36."""
    area = ({"nr_cells": named(cells, plmn)} if cells else {"tai": f"{plmn}-{tai}"} if tai else
            {"eais": eais} if eais else {"cells": named(ecgis, plmn)} if ecgis else None)
    ies = [["list-of-5gs-tais", "ignore", tacs and named(tacs, plmn)], ["warning-area-list-5gs", "ignore", area],
           ["global-ran-node-id", "ignore", node], ["rat-selector-5gs", "ignore", selector],
           ["test-flag-5gs", "reject", test]]
    return {**pdu, "extensions": [ie for ie in ies if ie[2]]} if any(ie[2] for ie in ies) else pdu


def write(serial=0x4010, **area):
    return for_iwf(peer.write(serial=serial, indication=True), **area)


def stop(serial=0x4010, stop_all=False, **area):
    return for_iwf(peer.stop(serial=serial, indication=True, stop_all=stop_all), **area)


def counts(indication):
    """Each reported NR cell's identity, with its number of broadcasts or None."""
    report = next((indication[name] for name in indication.names if name.endswith("ed-area-list-5gs")), {})
    return {number_of(row["cell"]): row.get("broadcasts")
            for group in (report, *report.get("tais", [])) for row in group.get("cells", [])}


def empty_gnbs(indication):
    nodes = indication["broadcast-empty-area-list-5gs"] if "broadcast-empty-area-list-5gs" in indication else []
    return sorted(node["gnb"]["id"]["gnb"]["value"] for node in nodes)


def reached(iwf, request):
    """The cells in the indication of a request that must be accepted."""
    assert iwf.ask(request)["cause"] == 0
    return sorted(counts(iwf.receive()))


def cells_in(sim, state="broadcasting"):
    """The identities of LTE's cells in that state, and of NR's."""
    names = [cell["ecgi"] for cell in sim.items("/cells", state=state)]
    return tuple([number_of(name) for name in names if name.startswith("nr:") == nr] for nr in (False, True))


def ask_erlang(erlang, mode, pdus):
    """The lines that tests/tools/asn1_reader.escript gives for PDUs in hex."""
    (erlang.folder / "pdus").write_text("\n".join(pdus))
    return output_lines(["escript", TOP / "tests/tools/asn1_reader.escript", mode, "pdus"], cwd=erlang.folder)
