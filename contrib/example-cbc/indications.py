"""What the MMEs send: answers go to their broadcast, and indications are acted on here."""
import asyncio
import time

import alerts
import log
import network
import store
from broadcast import Broadcast
from link import ERROR, FAILURE, RESTART, STOP, STOP_REPORT, WRITE, WRITE_REPORT, Link
from radios import Ies, Radio, node_name
from tasks import begin

# The IEs of indications that are marked reject, as no 5GS one is. An Error Indication answers one that makes no sense.
REJECT = {"message-identifier": 5, "serial-number": 11, "broadcast-scheduled-area-list": 23,
          "broadcast-cancelled-area-list": 25, "global-enb-id": 28, "failed-cell-list": 33}
LAST_PART = 0.2  # seconds after a part of an indication, by when any more have come
SAME_RESTART = 0.2  # seconds in which a second report of a cell's restart is a copy (TS 29.168 4.3.3E.2)

restarted: dict[str, float] = {}  # by cell: when


def diagnostics(procedure: int, ie_id: int) -> Ies:
    return {"procedure": procedure, "trigger": "initiating", "criticality": "ignore",
            "ies": [{"criticality": "reject", "id": ie_id, "error": "not-understood"}]}


def send_error(link: Link, procedure: int, ie_id: int) -> None:
    link.send(ERROR, {"cause": 2, "criticality-diagnostics": diagnostics(procedure, ie_id)})


def scheduled_cells(radio: Radio, ies: Ies) -> set[str]:
    report = ies.get(radio.scheduled, {})
    return radio.names(row["cell"] for area in [report, *report.get("tais", [])] for row in area.get("cells", []))


async def take_report(link: Link, broadcast: Broadcast, ies: Ies) -> None:
    for node in ies.get(link.radio.empty_nodes, []):
        log.write(f"{broadcast} did not start in {node_name(node)}")
    working = scheduled_cells(link.radio, ies) & broadcast.unreported
    broadcast.unreported -= working
    broadcast.mark(working, "active")
    network.failed -= working
    broadcast.parts += 1
    broadcast.last_part[link] = this_part = broadcast.parts
    await asyncio.sleep(LAST_PART)
    if broadcast.last_part[link] != this_part:
        return
    if missing := broadcast.unreported & broadcast.cells_that_are("active") & network.cells_of(link):
        log.write(f"{broadcast} did not start in cells {' '.join(sorted(missing)[:20])}")
        broadcast.mark_lost(missing)
        store.save_soon()


def wanted_in(cells: set[str]) -> list[Broadcast]:
    return [each for each in alerts.known.values() if each.wanted & cells and not each.has_run_out()]


def note_empty(cells: set[str]) -> None:
    """What a failed stop had left in those cells is gone too."""
    for broadcast in alerts.known.values():
        broadcast.mark(cells & broadcast.accepted - broadcast.wanted, "failed")


def take_failure(link: Link, cells: set[str], node: Ies) -> None:
    log.write(f"{node_name(node)} has failed")
    network.failed |= cells
    for cell in cells:
        restarted.pop(cell, None)
    for broadcast in wanted_in(cells):
        broadcast.unreported -= cells
        broadcast.mark_lost(cells & broadcast.wanted)
    note_empty(cells)


def newly_restarted(cells: set[str]) -> set[str]:
    """Each MME of a pool reports the restart, and one reload is enough."""
    now = time.monotonic()
    fresh = {cell for cell in cells if cell not in restarted or now - restarted[cell] > SAME_RESTART}
    restarted.update(dict.fromkeys(fresh, now))
    return fresh


def reload(broadcasts: list[Broadcast], cells: set[str], node: Ies) -> None:
    for broadcast in broadcasts:
        begin(broadcast.write(cells, node=node))


def take_restart(cells: set[str], node: Ies) -> None:
    if fresh := newly_restarted(cells):
        log.write(f"{node_name(node)} has restarted")
        network.failed -= fresh
        note_empty(fresh)
        reload(wanted_in(fresh), fresh, node)


def senseless(procedure: int, ies: Ies) -> list[str]:
    """The IEs with a PLMN that is not made of digits, or that report on a warning which the CBC has not sent."""
    names = [name for name, value in ies.items() if "fff-" in str(value)]
    identifier = ies.get("message-identifier")
    if procedure in (WRITE_REPORT, STOP_REPORT) and (identifier, ies.get("serial-number")) not in alerts.known:
        names.append("serial-number" if any(identifier == each for each, _ in alerts.known) else "message-identifier")
    return names


def receive(link: Link, procedure: int, ies: Ies) -> None:
    radio = link.radio
    broadcast = alerts.known.get((ies.get("message-identifier", -1), ies.get("serial-number", -1)))
    if rejected := [name for name in senseless(procedure, ies) if name in REJECT]:
        log.write(f"cannot understand {rejected[0]} from {link.name}")
        send_error(link, procedure, REJECT[rejected[0]])
    elif procedure in (WRITE, STOP) and broadcast:
        broadcast.take_answer(link, procedure, ies)
        store.save()  # If the next PDU crashes the CBC, it must not ask for that one again.
    elif procedure == WRITE_REPORT and broadcast:
        begin(take_report(link, broadcast, ies))
    elif procedure == FAILURE and radio.node in ies:  # from an IWF, one with no gNB is about an ng-eNB
        take_failure(link, radio.names(ies.get(radio.failed_cells, [])), ies[radio.node])
        store.save_soon()
    elif procedure == RESTART and radio.node in ies:
        take_restart(radio.names(ies.get(radio.restarted_cells, [])), ies[radio.node])
        store.save_soon()
