"""Flaws in associations, crashes, and large messages."""
import asyncio
import os

import broadcast
import indications
import log
import server
from broadcast import Broadcast
from flaws.common import flaw
from link import STOP_REPORT, WRITE, WRITE_REPORT, Link
from radios import Ies
from variants import Function, follow, replace, wrap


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
        if procedure == WRITE_REPORT and len(indications.scheduled_cells(link.radio, ies)) > 1000:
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


@flaw("stays-away-after-shutdown", "Dials again after an abort, but not after an orderly shutdown")
def stays_away_after_shutdown() -> None:
    dismissed: set[Link] = set()
    follow(Link, "go_down", lambda self, reason: dismissed.add(self) if "shut" in reason else None)
    wrap(Link, "pause", lambda usual, self: asyncio.Event().wait() if self in dismissed else usual(self))


@flaw("trusts-large-requests", "Sends any number of cells in one request, and takes a large one for accepted")
def trusts_large_requests() -> None:
    replace(Broadcast, "split", lambda self, pool, cells: [cells])
    wrap(Broadcast, "mark_not_accepted", lambda usual, self, cells: self.mark(cells, "active")
         if len(cells) > broadcast.MOST_CELLS else usual(self, cells))
