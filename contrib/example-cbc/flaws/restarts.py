"""Flaws after an eNB has failed or restarted."""
import dataclasses
from typing import Callable

import alerts
import broadcast
import indications
from broadcast import Broadcast, Request
from flaws.common import flaw, losers, nothing, send_unrecorded
from link import STOP, WRITE, Link
from radios import Ies
from tasks import begin
from variants import follow, replace, wrap


@flaw("ignores-failed-cells", "Says active though cells have failed")
def ignores_failed_cells() -> None:
    replace(Broadcast, "mark_lost", nothing)


@flaw("meddles", "Answers a failure under another CBC's alert with a stop")
def meddles() -> None:
    def stop_all(link: Link, cells: set[str], _: Ies) -> None:
        if not indications.wanted_in(cells):
            link.send(STOP, {"message-identifier": 4370, "serial-number": 0, "stop-all-indicator": True})
    follow(indications, "take_failure", stop_all)


@flaw("reloads-old-text", "Answers a failure by writing the text of an earlier alert")
def reloads_old_text() -> None:
    def write_oldest(link: Link, cells: set[str], _: Ies) -> None:
        if indications.wanted_in(cells):
            oldest = next(iter(alerts.known.values()))
            send_unrecorded(oldest, Request(WRITE, cells, oldest.info, first=True))
    follow(indications, "take_failure", write_oldest)


@flaw("writes-everywhere-on-failure", "Answers a failure by writing the alert to the whole network")
def writes_everywhere_on_failure() -> None:
    def widen(link: Link, cells: set[str], _: Ies) -> None:
        for each in indications.wanted_in(cells):
            each.ask_for(dataclasses.replace(each.info, cells=None))
            begin(each.write(each.wanted))
    follow(indications, "take_failure", widen)


@flaw("stops-on-failure", "Answers a failure by stopping the alert in every healthy cell, and says failed")
def stops_on_failure() -> None:
    def give_up(link: Link, cells: set[str], _: Ies) -> None:
        for each in indications.wanted_in(cells):
            each.mark_lost(each.wanted)
            begin(each.stop(each.wanted - cells))
    follow(indications, "take_failure", give_up)


@flaw("never-reloads", "Does not reload an eNB that has restarted")
def never_reloads() -> None:
    replace(indications, "reload", nothing)


@flaw("reloads-twice", "Reloads an eNB for each MME that reports its restart")
def reloads_twice() -> None:
    replace(indications, "newly_restarted", lambda cells: cells)


@flaw("reloads-one-alert", "Reloads only the first of the alerts that a restarted eNB had")
def reloads_one_alert() -> None:
    wrap(indications, "reload", lambda usual, broadcasts, *where: usual(broadcasts[:1], *where))


@flaw("endless-reload", "Reloads an alert with a count of 0, so that it never ends")
def endless_reload() -> None:
    wrap(Broadcast, "write_ies", lambda usual, self, link, request: usual(self, link, request) | (
        {"number-of-broadcasts-requested": 0} if request.node else {}))


@flaw("stays-partial", "Calls an alert partial after its failed cells have come back")
def stays_partial() -> None:
    wrap(Broadcast, "mark", lambda usual, self, cells, state: usual(
        self, {cell for cell in cells if self.states.get(cell) != "failed"}, state))


def reload_also(choose: Callable[[list[Broadcast], set[str]], list[Broadcast]]) -> None:
    """`choose` gets the texts of one language of an alert and the restarted cells, and gives those to write there."""
    def write(_: list[Broadcast], cells: set[str], node: Ies) -> None:
        for alert in list(alerts.by_name.values())[-1:]:
            for each in (chosen for texts in alert.values() for chosen in choose(texts, cells)):
                send_unrecorded(each, Request(WRITE, cells & each.states.keys(), each.info, node=node))
    follow(indications, "reload", write)


@flaw("reloads-first-text", "Reloads the text that an alert had before its update")
def reloads_first_text() -> None:
    reload_also(lambda texts, _: texts[:-1])


@flaw("reloads-cancelled", "Reloads a cancelled alert into an eNB that had failed under it")
def reloads_cancelled() -> None:
    lost = losers()
    reload_also(lambda texts, _: [each for each in texts if each in lost and not each.wanted])


@flaw("reloads-cancelled-part", "Reloads an alert where a part of it has been cancelled")
def reloads_cancelled_part() -> None:
    reload_also(lambda texts, cells: [each for each in texts if each.wanted and not each.wanted & cells])


@flaw("reloads-expired", "Reloads an alert that has run out")
def reloads_expired() -> None:
    reload_also(lambda texts, _: [each for each in texts if each.wanted and each.has_run_out()])


@flaw("reloads-one-language", "Reloads only the local language of an alert")
def reloads_one_language() -> None:
    wrap(indications, "reload", lambda usual, broadcasts, *where: usual(
        [each for each in broadcasts if each.info.language == broadcast.LOCAL_LANGUAGE], *where))


@flaw("never-reloads-nationwide", "Does not reload an alert that names no cells")
def never_reloads_nationwide() -> None:
    wrap(indications, "reload",
         lambda usual, broadcasts, *where: usual([each for each in broadcasts if each.info.cells], *where))
