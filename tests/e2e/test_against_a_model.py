"""Seeded random requests and events, held against a plain model of docs/behaviour.md.

The two radios have the same numbers, and a model each.
"""
import random

import pytest
from iwf_peer import counts, empty_gnbs, for_iwf
from peer import stop, write

HOUR = 3600  # every period is whole hours, so the time that the test itself takes changes no count
CELLS = {enb * 256 + local: {"enb": enb, "tac": 1 + (enb + local // 3) % 4, "eais": [enb % 3, 5][:local]}
         for enb in range(1, 7) for local in (1, 2, 3)}
SERVED = {1, 2, 3}


class Model:
    def __init__(self, empty_list_scope):
        self.empty_list_scope = empty_list_scope
        self.now = 0
        self.failed = set()
        self.air = {cell: {} for cell in CELLS}  # (identifier, serial): (start, period, count)

    def sent(self, cell, reference):
        start, period, _ = self.air[cell][reference]
        return 1 + (self.now - start) // period

    def advance(self, seconds):
        self.now += seconds
        for cell, warnings in self.air.items():
            self.air[cell] = {reference: timing for reference, timing in warnings.items()
                              if not timing[2] or self.sent(cell, reference) <= timing[2]}

    def addressed(self, tacs=None, cells=None, tais=None, eais=None):
        tacs = SERVED & set(tacs or SERVED)
        enbs = {cell["enb"] for cell in CELLS.values() if cell["tac"] in tacs}
        return [name for name, cell in CELLS.items() if cell["enb"] in enbs and (not cells or name in cells)
                and (not tais or cell["tac"] in tais) and (not eais or set(eais) & set(cell["eais"]))]

    def write(self, cell, reference, period, count, concurrent):
        if cell in self.failed or reference in self.air[cell] or not (count or concurrent):
            return reference in self.air[cell]
        self.air[cell] = {**(self.air[cell] if concurrent else {}), reference: (self.now, period, count)}
        return True

    def stop(self, cell, reference, stop_all):
        """The number of broadcasts to report, or None."""
        if stop_all:
            had, self.air[cell] = self.air[cell], {}
            return 0 if had else None
        if reference not in self.air[cell]:
            return None
        sent = self.sent(cell, reference)
        del self.air[cell][reference]
        return sent


def random_area(rng):
    form, choices = rng.choice([("cells", list(CELLS)), ("tais", range(1, 6)), ("eais", range(7)), (None, None)])
    area = {form: rng.sample(choices, rng.randint(1, len(choices) // 2))} if form else {}
    return {**area, "tacs": rng.sample(range(1, 6), rng.randint(1, 3))} if rng.random() < 0.5 else area


def one_request(rng, model, peer, nr):
    reference, area = (rng.choice([4370, 4371]), rng.choice([0x4010, 0x4011])), random_area(rng)
    if nr and "tais" in area:
        del area["tais"][1:]
    addressed, lte_area = model.addressed(**area), {} if nr else area
    if rng.random() < 0.6:
        timing = {"period": rng.randint(2, 4) * HOUR, "count": rng.randint(0, 4), "concurrent": rng.random() < 0.8}
        expected = {cell: None for cell in addressed if model.write(cell, reference, **timing)}
        request = write(*reference, **lte_area, indication=True, extended_period=timing.pop("period"), **timing)
    else:
        stop_all = rng.random() < 0.15
        expected = {cell: sent for cell in addressed if (sent := model.stop(cell, reference, stop_all)) is not None}
        request = stop(*reference, **lte_area, indication=True, stop_all=stop_all)
    if nr:
        request = for_iwf(request, tacs=area.get("tacs"), cells=area.get("cells"), eais=area.get("eais"),
                          tai=area.get("tais", [None])[0])
    known = SERVED & set(area.get("tacs", SERVED))
    assert peer.ask(request)["cause"] == (0 if known else 4), request
    if known:
        indication = peer.receive()
        listed = model.addressed(area.get("tacs")) if model.empty_list_scope == "all" else addressed
        empty = {CELLS[cell]["enb"] for cell in listed} - {CELLS[cell]["enb"] for cell in expected}
        seen = (counts(indication), empty_gnbs(indication)) if nr else (indication.counts, indication.empty_enbs)
        assert seen == (expected, sorted(empty)), request


@pytest.mark.parametrize("seed, empty_list_scope", [(1, "addressed"), (2, "all")])
def test_reports_and_cells_agree_with_the_model(mmesim, cbc, seed, empty_list_scope):
    enbs = [{"id": enb, "tac": 1, "cells": [{"id": name % 256, "tac": cell["tac"], "eais": cell["eais"]}
                                            for name, cell in CELLS.items() if cell["enb"] == enb]}
            for enb in range(1, 7)]
    sim = mmesim({"network": {"enbs": enbs, "gnbs": [{**enb, "bits": 28} for enb in enbs]},
                  "mmes": [{"name": "m", "tacs": sorted(SERVED)}, {"name": "other"},
                           {"name": "i", "kind": "iwf", "tacs": sorted(SERVED)}],
                  "dialect": {"empty_list_scope": empty_list_scope}})
    rng = random.Random(seed)
    radios = {prefix: (Model(empty_list_scope), cbc(sim, name)) for prefix, name in (("", "m"), ("nr:", "i"))}
    for _ in range(60):
        hours = rng.randint(0, 3)
        for prefix, (model, peer) in radios.items():
            for _ in range(5):
                one_request(rng, model, peer, nr=bool(prefix))
            cell, fails = rng.choice(list(CELLS)), rng.random() < 0.3
            sim.post("/events", {"event": "cell-failure" if fails else "cell-restart", "cells": f"{prefix}{cell}",
                                 "notify": False})
            model.air[cell] = {}
            model.failed = model.failed | {cell} if fails else model.failed - {cell}
            model.advance(hours * HOUR)
        sim.post("/events", {"event": "advance-clock", "by": f"{hours}h"})
        seen = {each["ecgi"]: [(on["message_identifier"], on["serial_number"], on["sent"]) for on in each["broadcasts"]]
                for each in sim.items("/cells")}
        assert seen == {f"{prefix}001-01-{cell}": [(*on, model.sent(cell, on)) for on in model.air[cell]]
                        for prefix, (model, _) in radios.items() for cell in CELLS}
        assert sum(each["active_cells"] for each in sim.items("/warnings")) == sum(map(len, seen.values()))
