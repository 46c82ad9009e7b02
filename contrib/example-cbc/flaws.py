"""What the example CBC gets wrong when it is told to, as in `EXAMPLE_CBC_FLAW=no-timer`. With none it conforms."""
import asyncio
import dataclasses
import itertools
import os
import re
from typing import Any, Callable

import alerts
import broadcast
import cap
import coordinates
import indications
import log
import network
import pages
import server
from broadcast import Attempt, Broadcast, Request
from link import STOP, STOP_REPORT, WRITE, WRITE_REPORT, Ies, Link
from network import Pool
from tasks import begin
from variants import Function, Variants, change_result, follow, replace, wrap

FLAWS = Variants("flaw")
flaw = FLAWS.add


def nothing(*_: Any) -> None:
    pass


def set_ies(method: str, ies: Ies) -> None:
    change_result(Broadcast, method, lambda usual_ies: usual_ies | ies)


def send_unrecorded(message: Broadcast, request: Request) -> None:
    """The CBC keeps no note of the request, so its status stays as it is."""
    for pool, cells in message.pools(request).items():
        for link in [link for link in pool if link.pipe][:1]:
            link.send(request.procedure, message.ies(link, request.part(cells)))


def stray_tais(ies: Ies) -> list[str]:
    return [tai for tai in ies.get("unknown-tracking-area-list", []) if tai not in network.tai_of.values()]


def losers() -> set[Broadcast]:
    """A set that each broadcast is put in when it loses a cell."""
    found: set[Broadcast] = set()
    follow(Broadcast, "mark_lost", lambda self, cells: found.add(self) if cells else None)
    return found


def cancel_without_stop(applies: Callable[[Broadcast], bool]) -> None:
    wrap(Broadcast, "cancel", lambda usual, self, *how: self.wanted.clear() if applies(self) else usual(self, *how))


# Writes.

@flaw("wrong-level", "Sends every alert under the next identifier")
def wrong_level() -> None:
    change_result(cap, "read_info", lambda info: dataclasses.replace(info, identifier=info.identifier + 1))


@flaw("not-concurrent", "Leaves out the concurrent indicator")
def not_concurrent() -> None:
    set_ies("write_ies", {"concurrent-warning-message-indicator": False})


@flaw("tais-for-cells", "Addresses tracking areas in place of cells")
def tais_for_cells() -> None:
    change_result(Broadcast, "ies", lambda ies: ies | {"warning-area-list": {"tais": ies["list-of-tais"]}}
                  if "list-of-tais" in ies else ies)


@flaw("no-language", "Never says which language a text is in")
def no_language() -> None:
    wrap(pages, "encode", lambda usual, text, _, local: usual(text, "", local))


@flaw("wrong-language", "Says that every additional language is Italian")
def wrong_language() -> None:
    wrap(pages, "encode", lambda usual, text, language, local: usual(text, language if local else "it", local))


@flaw("no-indications", "Never asks for an indication")
def no_indications() -> None:
    change_result(cap, "read_info",
                  lambda info: dataclasses.replace(info, write_indication=False, stop_indication=False))


@flaw("one-message-code", "Gives every alert the same message code")
def one_message_code() -> None:
    replace(alerts, "new_serial", lambda _: 0x4010)


@flaw("writes-to-every-mme", "Sends each request to every MME of the pool at once")
def writes_to_every_mme() -> None:
    change_result(Broadcast, "turns", lambda turns: [[link for turn in turns for link in turn]])


@flaw("garbles-second-page", "Garbles the second page")
def garbles_second_page() -> None:
    def garbled(page: bytes) -> bytes:
        return page[:4] + page[5:13] + page[4:5] + page[13:]
    wrap(pages, "content", lambda usual, each: usual([each[0], *map(garbled, each[1:2]), *each[2:]] if each else []))


@flaw("zero-spare-bits", "Fills a page with zeros, so that seven spare bits read as @")
def zero_spare_bits() -> None:
    pages.FILLER = 0


@flaw("cuts-escapes", "Lets the end of a page cut an escaped character in two")
def cuts_escapes() -> None:
    change_result(pages, "septets", lambda letters: [[unit] for units in letters for unit in units])


@flaw("etws-without-type", "Sends an ETWS warning with no primary notification")
def etws_without_type() -> None:
    set_ies("write_ies", {"warning-type": None})


@flaw("slow-second-language", "Repeats each additional language every 4,095 seconds")
def slow_second_language() -> None:
    wrap(Broadcast, "write_ies", lambda usual, self, request: usual(self, request) | (
        {} if self.info.language == broadcast.LOCAL_LANGUAGE else {"repetition-period": 4095}))


@flaw("swaps-coordinates", "Swaps latitude and longitude in the coordinates of a polygon")
def swaps_coordinates() -> None:
    wrap(coordinates, "encode", lambda usual, corners: usual([(lon, lat) for lat, lon in corners]))


# Stops and updates.

@flaw("wrong-stop-serial", "Stops an alert under another serial")
def wrong_stop_serial() -> None:
    wrap(Broadcast, "stop_ies",
         lambda usual, self, request: usual(self, request) | {"serial-number": self.serial ^ 0x3FF0})


@flaw("stops-too-much", "Stops all of an alert when it is asked to stop a part")
def stops_too_much() -> None:
    wrap(alerts, "cancel", lambda usual, alert, _, *more: usual(alert, [], *more))


@flaw("stops-one-tai", "Lists only the first of an alert's tracking areas in its stop")
def stops_one_tai() -> None:
    def ies(usual: Function, self: Broadcast, link: Link, request: Request) -> Any:
        right = usual(self, link, request)
        if request.procedure == STOP and "list-of-tais" in right:
            del right["list-of-tais"][1:]
        return right
    wrap(Broadcast, "ies", ies)


@flaw("stops-one-pool", "Stops an alert through one pool of MMEs, and forgets the others")
def stops_one_pool() -> None:
    def pools(usual: Function, self: Broadcast, request: Request) -> Any:
        right = usual(self, request)
        if request.procedure == WRITE or not right:
            return right
        first = next(iter(right))
        self.mark_stopped(request.cells - right[first])
        return {first: right[first]}
    wrap(Broadcast, "pools", pools)


@flaw("withdraws", "Stops each alert as soon as it has written it, and still says active")
def withdraws() -> None:
    async def write(usual: Function, self: Broadcast, cells: set[str], **how: Any) -> None:
        await usual(self, cells, **how)
        send_unrecorded(self, Request(STOP, cells, self.info))
    wrap(Broadcast, "write", write)


@flaw("leaves-old-text", "Never stops the old text of an updated alert")
def leaves_old_text() -> None:
    def forget_old_texts(texts: list[Broadcast], _: cap.Info) -> None:
        for old in texts[:-1]:
            old.mark_stopped(old.may_carry())
    follow(alerts, "update", forget_old_texts)


@flaw("keeps-full-count", "Starts the count again when an alert moves")
def keeps_full_count() -> None:
    replace(Broadcast, "has_timing", lambda *_: False)


@flaw("keeps-old-period", "Ignores a new repetition period")
def keeps_old_period() -> None:
    wrap(alerts, "update",
         lambda usual, texts, info: usual(texts, dataclasses.replace(info, period=texts[-1].info.period)))


@flaw("refuses-cancels", "Refuses every cancellation after the first")
def refuses_cancels() -> None:
    cancels = itertools.count()

    def take(usual: Function, message: cap.Message) -> None:
        if message.kind == "Cancel" and next(cancels) > 0:
            raise ValueError("the alert cannot be cancelled")
        usual(message)
    wrap(alerts, "take", take)


@flaw("stops-old-area", "Stops the old area when an alert that has moved is cancelled")
def stops_old_area() -> None:
    first_area: dict[Broadcast, set[str]] = {}
    follow(Broadcast, "ask_for", lambda self, _: first_area.setdefault(self, set(self.wanted)))

    def cancel(usual: Function, self: Broadcast, *how: Any) -> None:
        if self.wanted and self.info.cells not in (None, first_area[self]):
            self.accepted = set(first_area[self])
        usual(self, *how)
    wrap(Broadcast, "cancel", cancel)


@flaw("keeps-partial-alert", "Does not stop a cancelled alert that has lost a cell")
def keeps_partial_alert() -> None:
    skipped = losers()
    cancel_without_stop(lambda message: message in skipped)


@flaw("keeps-unanswered-alert", "Does not stop a cancelled alert whose write had no answer")
def keeps_unanswered_alert() -> None:
    cancel_without_stop(lambda message: "uncertain" in message.cell_states())


@flaw("comes-back", "Writes an alert that has lost a cell again, 300 ms after its cancellation")
def comes_back() -> None:
    returning = losers()

    def cancel(usual: Function, self: Broadcast, *how: Any) -> None:
        before = set(self.wanted)
        usual(self, *how)
        if self in returning:
            request = Request(WRITE, before - self.wanted, self.info)
            asyncio.get_running_loop().call_later(0.3, send_unrecorded, self, request)
    wrap(Broadcast, "cancel", cancel)


# Answers, the log and the status.

@flaw("ignores-cause", "Takes every answer for an acceptance")
def ignores_cause() -> None:
    replace(broadcast, "refused", lambda *_: False)


@flaw("no-timer", "Waits for an answer for ever")
def no_timer() -> None:
    replace(Request, "wait", lambda self: self.answered.wait())


@flaw("logs-nothing", "Logs nothing")
def logs_nothing() -> None:
    replace(log, "write", nothing)


@flaw("names-nothing", "Logs a fault without its eNB or tracking area")
def names_nothing() -> None:
    wrap(log, "write", lambda usual, line: usual(re.sub(r"(eNB|TAI) \S+", r"\1 (unnamed)", line)))


@flaw("stopped-after-refusal", "Says stopped after a stop that was refused or not answered")
def stopped_after_refusal() -> None:
    tried: set[Broadcast] = set()

    async def stop(usual: Function, self: Broadcast, *what: Any) -> None:
        await usual(self, *what)
        tried.add(self)
    wrap(Broadcast, "stop", stop)
    wrap(Broadcast, "cell_states", lambda usual, self: set() if self in tried and not self.wanted else usual(self))


@flaw("stopped-after-timer", "Says stopped after a refused stop, but only once its timer has run out")
def stopped_after_timer() -> None:
    follow(Broadcast, "cancel", lambda self, *_: asyncio.get_running_loop().call_later(
        broadcast.TIMER, self.mark_stopped, self.may_carry() - self.wanted))


@flaw("active-after-silence", "Says active after a write that was not answered")
def active_after_silence() -> None:
    wrap(Broadcast, "mark",
         lambda usual, self, cells, state: usual(self, cells, "active" if state == "uncertain" else state))


@flaw("active-while-down", "Says active when it had no MME to ask")
def active_while_down() -> None:
    async def ask_pool(usual: Function, self: Broadcast, pool: Pool, request: Request) -> None:
        if request.procedure == WRITE and not any(link.pipe for link in pool):
            self.mark(request.cells, "active")
        await usual(self, pool, request)
    wrap(Broadcast, "ask_pool", ask_pool)


@flaw("ignores-late-answer", "Ignores an answer that comes after its timer")
def ignores_late_answer() -> None:
    def act_on_answer(usual: Function, self: Broadcast, attempt: Attempt, ies: Ies) -> None:
        if not attempt.overdue:
            usual(self, attempt, ies)
    wrap(Broadcast, "act_on_answer", act_on_answer)


@flaw("never-fails-over", "Never turns to another MME of the pool")
def never_fails_over() -> None:
    change_result(Broadcast, "turns", lambda turns: itertools.islice(turns, 1))


# Failures and restarts.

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
    wrap(Broadcast, "write_ies", lambda usual, self, request: usual(self, request) | (
        {"number-of-broadcasts-requested": 0} if request.enb else {}))


@flaw("stays-partial", "Calls an alert partial after its failed cells have come back")
def stays_partial() -> None:
    wrap(Broadcast, "mark", lambda usual, self, cells, state: usual(
        self, {cell for cell in cells if self.states.get(cell) != "failed"}, state))


# PDUs that make no sense.

@flaw("never-complains", "Sends no Error Indication for an IE that it cannot understand")
def never_complains() -> None:
    replace(indications, "send_error", nothing)


@flaw("complains-elsewhere", "Sends its Error Indication to another MME than the one at fault")
def complains_elsewhere() -> None:
    wrap(indications, "send_error",
         lambda usual, link, *about: usual(network.links[network.links.index(link) - 1], *about))


@flaw("vague-complaint", "Sends an Error Indication that does not name the procedure")
def vague_complaint() -> None:
    change_result(indications, "diagnostics", lambda diagnostics: {"ies": diagnostics["ies"]})


@flaw("complains-of-ignored-ie", "Sends an Error Indication for an IE that is marked ignore")
def complains_of_ignored_ie() -> None:
    def complain(link: Link, procedure: int, ies: Ies) -> None:
        ignored = [name for name in indications.senseless(procedure, ies) if name not in indications.REJECT]
        if ignored or stray_tais(ies):
            log.write(f"cannot understand {(ignored or ['unknown-tracking-area-list'])[0]} from {link.name}")
            indications.send_error(link, procedure, 22)
    follow(indications, "receive", complain)


@flaw("drops-stray-tai", "Logs an answer that has a stray TAI, drops it, and so asks again")
def drops_stray_tai() -> None:
    wrap(indications, "receive", lambda usual, link, procedure, ies: log.write(
        f"cannot understand the answer of {link.name}") if stray_tais(ies) else usual(link, procedure, ies))


# Links, crashes and large messages.

@flaw("never-redials", "Does not associate again after an abort")
def never_redials() -> None:
    replace(Link, "pause", lambda _: asyncio.Event().wait())


@flaw("redials-at-once", "Associates again with no pause")
def redials_at_once() -> None:
    replace(Link, "pause", lambda _: asyncio.sleep(0))


@flaw("crashes-on-stop-report", "Crashes on the indication of a stop")
def crashes_on_stop_report() -> None:
    follow(indications, "receive", lambda link, procedure, ies: os._exit(1) if procedure == STOP_REPORT else None)


@flaw("small-buffer", "Crashes on a message of more than 4,000 octets")
def small_buffer() -> None:
    wrap(Link, "take_pdu",
         lambda usual, self, event: os._exit(1) if len(event.get("hex", "")) > 8000 else usual(self, event))


@flaw("cannot-decode-large",
      "Logs that it cannot understand an indication of over 1,000 cells, drops it, and says active")
def cannot_decode_large() -> None:
    def receive(usual: Function, link: Link, procedure: int, ies: Ies) -> None:
        if procedure == WRITE_REPORT and len(indications.scheduled_cells(ies)) > 1000:
            log.write(f"cannot understand an indication from {link.name}")
        else:
            usual(link, procedure, ies)
    wrap(indications, "receive", receive)


@flaw("first-part-only", "Takes the first part of an indication for the whole")
def first_part_only() -> None:
    async def take_report(usual: Function, link: Link, message: Broadcast, ies: Ies) -> None:
        await usual(link, message, {} if message.parts else ies)
    wrap(indications, "take_report", take_report)


@flaw("hangs-after-fault", "Takes no more alerts once an MME has refused one")
def hangs_after_fault() -> None:
    hung = asyncio.Event()
    follow(broadcast, "refused", lambda procedure, ies: hung.set() if procedure == WRITE and ies.get("cause") else None)
    wrap(server, "reply", lambda usual, method, path, body:
         asyncio.Event().wait() if hung.is_set() and body else usual(method, path, body))
