"""Flaws in stops and updates."""
import asyncio
import dataclasses
import itertools
from typing import Any

import alerts
import cap
from broadcast import Broadcast, Request
from flaws.common import cancel_without_stop, flaw, losers, send_unrecorded
from link import STOP, WRITE, Link
from network import Pool
from variants import Function, follow, replace, wrap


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
        if request.procedure == STOP and link.radio.tais in right:
            del right[link.radio.tais][1:]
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


@flaw("fails-over-cancelled", "Takes an unanswered write to the next MME, though the alert has been cancelled since")
def fails_over_cancelled() -> None:
    wrap(Broadcast, "due", lambda usual, self, request: set(request.cells) if request.procedure == WRITE
         else usual(self, request))


@flaw("drops-second-update", "Ignores an update that comes while the last is under way")
def drops_second_update() -> None:
    wrap(alerts, "take_update",
         lambda usual, alert, infos: None if "pending" in alerts.cell_states(alert) else usual(alert, infos))


@flaw("forgets-when-down", "Takes an alert for stopped if no MME was up for its stop")
def forgets_when_down() -> None:
    async def ask_pool(usual: Function, self: Broadcast, pool: Pool, request: Request) -> None:
        if request.procedure == STOP and not any(link.pipe for link in pool):
            self.mark_stopped(request.cells)
        await usual(self, pool, request)
    wrap(Broadcast, "ask_pool", ask_pool)
