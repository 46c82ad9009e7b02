"""One message on air: writing it, stopping it, and what the MMEs have said of it."""
import asyncio
import time
from dataclasses import dataclass, field
from typing import Iterator, Optional

import log
import network
import pages
from cap import Info
from link import STOP, WRITE, Ies, Link
from network import Pool

TIMER = 1.0  # seconds
LOCAL_LANGUAGE = "en"
ETWS = range(4352, 4357)
NAMES = {WRITE: "write", STOP: "stop"}


@dataclass
class Request:
    """A write or a stop, which goes to the MMEs of a pool in turn until one answers."""
    procedure: int
    cells: Optional[set[str]]  # None for everywhere
    count: int = 0
    enb: Optional[Ies] = None  # a write that reloads this eNB
    stop_all: bool = False
    answered: asyncio.Event = field(default_factory=asyncio.Event)
    accepted: bool = False
    asked: set[Link] = field(default_factory=set)
    overdue: set[Link] = field(default_factory=set)

    def part(self, cells: Optional[set[str]]) -> "Request":
        return Request(self.procedure, cells, self.count, self.enb, self.stop_all)

    async def wait(self) -> bool:
        """Whether an answer came in time."""
        try:
            return await asyncio.wait_for(self.answered.wait(), TIMER)
        except asyncio.TimeoutError:
            return self.answered.is_set()


def refused(procedure: int, ies: Ies) -> bool:
    return bool(ies.get("cause") != 0)


class Broadcast:
    def __init__(self, info: Info, serial: int) -> None:
        self.info, self.serial, self.cells = info, serial, info.cells
        self.state = "pending"
        self.ending = False  # its last stop is for all of it
        self.started = time.monotonic()
        self.lost: set[str] = set()  # cells that do not have it
        self.reported: set[str] = set()
        self.parts = 0  # how many indications have come
        self.requests: dict[tuple[int, Link], Request] = {}  # the latest of each procedure

    def __str__(self) -> str:
        return f"{self.info.identifier}/{self.serial:#06x}"

    def status(self) -> str:
        if self.state != "active" or not self.lost:
            return self.state
        return "failed" if self.cells and self.cells <= self.lost else "partial"

    def has_timing(self, info: Info) -> bool:
        return info.period == self.info.period

    def remaining(self) -> int:
        return self.info.count and max(1, self.info.count - int((time.monotonic() - self.started) / self.info.period))

    def mark_restarted(self, cells: set[str]) -> None:
        self.lost -= cells

    def mark_not_accepted(self, state: str) -> None:
        if self.state == "pending":
            self.state = state

    def mark_stopped(self, cells: Optional[set[str]]) -> None:
        if cells == self.cells:
            self.state = "stopped"
        elif cells and self.cells:
            self.cells = self.cells - cells

    # Requests.

    async def write(self, cells: Optional[set[str]], count: int, enb: Optional[Ies] = None) -> None:
        await self.ask_pools(Request(WRITE, cells, count, enb))

    async def stop(self, cells: Optional[set[str]], stop_all: bool = False) -> None:
        """A refused or unanswered stop leaves it on air, as far as the CBC knows."""
        self.ending = cells == self.cells
        if self.state == "failed" or await self.ask_pools(Request(STOP, cells, stop_all=stop_all)):
            self.mark_stopped(cells)

    def pools(self, request: Request) -> dict[Pool, set[str]]:
        """One MME of each pool gets its part of the cells. An alert for everywhere goes to every MME."""
        return network.by_pool(request.cells) if request.cells else {(link,): set() for link in network.links}

    async def ask_pools(self, request: Request) -> bool:
        asking = [self.ask_pool(pool, request.part(cells)) for pool, cells in self.pools(request).items()]
        return all(await asyncio.gather(*asking))

    def turns(self, pool: Pool, request: Request) -> Iterator[list[Link]]:
        return iter([[link] for link in pool if link.pipe])

    async def ask_pool(self, pool: Pool, request: Request) -> bool:
        self.requests.update({(request.procedure, link): request for link in pool})
        if not any(link.pipe for link in pool):
            await asyncio.sleep(TIMER / 2)  # an association may be just coming up
        for turn in filter(None, self.turns(pool, request)):
            for link in turn:
                link.send(request.procedure, self.ies(link, request))
            request.asked.update(turn)
            if await request.wait():
                return request.accepted
            request.overdue.update(turn)
            log.write(f"{turn[0].name} did not answer the {NAMES[request.procedure]} of {self}")
        if not request.overdue:
            log.write(f"no MME is up for {self}")
        if request.procedure == WRITE:
            self.mark_not_accepted("uncertain" if request.overdue else "failed")
        return False

    def ies(self, link: Link, request: Request) -> Ies:
        ies: Ies = {"message-identifier": self.info.identifier, "serial-number": self.serial}
        if request.cells:
            ies["list-of-tais"] = sorted({network.tai_of[cell] for cell in request.cells})
            ies["warning-area-list"] = {"cells": sorted(request.cells)}
        return ies | (self.write_ies(request) if request.procedure == WRITE else self.stop_ies(request))

    def write_ies(self, request: Request) -> Ies:
        info, etws = self.info, self.info.identifier in ETWS
        scheme, content = pages.encode(info.text, info.language, info.language == LOCAL_LANGUAGE)
        return {"repetition-period": min(info.period, 4095),
                "extended-repetition-period": info.period if info.period > 4095 else None,
                "number-of-broadcasts-requested": request.count,
                "warning-type": (info.identifier - ETWS[0]) << 9 | 0x180 if etws else None,
                "data-coding-scheme": scheme,
                "warning-message-content": content.hex(),
                "concurrent-warning-message-indicator": not etws,
                "send-write-replace-warning-indication": info.write_indication,
                "global-enb-id": request.enb}

    def stop_ies(self, request: Request) -> Ies:
        return {"send-stop-warning-indication": self.info.stop_indication, "stop-all-indicator": request.stop_all}

    # Answers.

    def take_answer(self, link: Link, procedure: int, ies: Ies) -> None:
        request = self.requests.get((procedure, link))
        if not request or link not in request.asked:
            return
        request.asked.remove(link)
        if link in request.overdue:
            log.write(f"{link.name} answered late for {self}")
        if not request.answered.is_set():
            self.act_on_answer(link, request, ies)

    def act_on_answer(self, link: Link, request: Request, ies: Ies) -> None:
        request.answered.set()
        request.accepted = not refused(request.procedure, ies)
        if not request.accepted:
            log.write(f"{link.name} refused the {NAMES[request.procedure]} of {self}: cause {ies['cause']}")
        for tai in ies.get("unknown-tracking-area-list", []):
            log.write(f"{link.name} does not know TAI {tai}")
            self.lost |= {cell for cell in self.cells or [] if network.tai_of[cell] == tai}
        if request.procedure == WRITE and self.state != "stopped":
            self.state = "active" if request.accepted else "failed"
        elif request.procedure == STOP and link in request.overdue and self.ending and request.accepted:
            self.state = "stopped"
