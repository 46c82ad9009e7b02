"""Flaws in waiting for answers, in the log and in the status."""
import asyncio
import itertools
import re
from typing import Any

import broadcast
import log
from broadcast import Attempt, Broadcast, Request
from flaws.common import flaw, nothing
from link import STOP, WRITE
from network import Pool
from radios import Ies
from variants import Function, change_result, follow, replace, wrap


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
    wrap(log, "write", lambda usual, line: usual(re.sub(r"([eg]NB|TAI) \S+", r"\1 (unnamed)", line)))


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


@flaw("stops-at-one-mme", "Turns to another MME with a write, but never with a stop")
def stops_at_one_mme() -> None:
    wrap(Broadcast, "turns", lambda usual, self, pool, request: itertools.islice(
        usual(self, pool, request), 1 if request.procedure == STOP else None))


@flaw("needs-whole-pool", "Sends nothing to a pool while one of its MMEs is down")
def needs_whole_pool() -> None:
    wrap(Broadcast, "turns",
         lambda usual, self, pool, request: usual(self, pool, request) if all(link.pipe for link in pool) else [])


@flaw("active-after-update", "Says active after an update, whatever the MME has answered")
def active_after_update() -> None:
    wrap(Broadcast, "mark", lambda usual, self, cells, state: usual(
        self, cells, "active" if state == "failed" and self.serial & 15 else state))
