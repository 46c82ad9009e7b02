"""One identifier and serial: where it should be on air, the requests for that, and what the MMEs have said of it."""
import asyncio
import math
import time
from collections import defaultdict
from dataclasses import dataclass, field
from typing import Iterator, Optional

import coordinates
import log
import network
import pages
from cap import Info
from link import STOP, WRITE, Link
from network import Pool
from radios import Ies, radio_of
from tasks import begin

TIMER = 1.0  # seconds
# In one request. A 5GS list holds 16,384 cells or 2,048 TAIs, but at 8 and 7 octets each, fewer fit in 65,535 octets.
MOST_CELLS, MOST_TAIS = 6000, 2048
LOCAL_LANGUAGE = "en"
ETWS = range(4352, 4357)
ACCEPTED, NOT_ON_AIR = 0, 3  # the causes message-accepted and valid-message-not-identified
NAMES = {WRITE: "write", STOP: "stop"}


@dataclass(frozen=True)
class Request:
    """A write or a stop, which goes to the MMEs of a pool in turn until one answers."""
    procedure: int
    cells: set[str]
    info: Info  # what the CBE was asking for when the request was made
    first: bool = False  # a write that starts the count
    node: Optional[Ies] = None  # a write that reloads this eNB or gNB
    stop_all: bool = False
    answered: asyncio.Event = field(default_factory=asyncio.Event)

    def part(self, cells: set[str]) -> "Request":
        return Request(self.procedure, cells, self.info, self.first, self.node, self.stop_all)

    async def wait(self) -> bool:
        """Whether an answer came in time."""
        try:
            return await asyncio.wait_for(self.answered.wait(), TIMER)
        except asyncio.TimeoutError:
            return self.answered.is_set()


@dataclass(eq=False)
class Attempt:
    """A request as it was sent to one MME, which has not answered yet."""
    request: Request
    link: Link
    cells: set[str]  # those that its answer still matters for
    overdue: bool = False


def refused(procedure: int, ies: Ies) -> bool:
    return ies.get("cause") not in ((ACCEPTED, NOT_ON_AIR) if procedure == STOP else (ACCEPTED,))


class Broadcast:
    def __init__(self, info: Info, serial: int) -> None:
        self.info, self.serial = info, serial
        self.started = time.monotonic()  # when the count began
        self.wanted: set[str] = set()  # the cells in which the CBE wants it
        self.states: dict[str, str] = {}  # by cell: pending, active, uncertain or failed
        self.accepted: set[str] = set()  # the cells of the writes that were accepted, until a stop is
        self.unreported: set[str] = set()  # the cells that no indication has listed since their write
        self.parts = 0  # how many indications have come
        self.last_part: dict[Link, int] = {}  # which of them was the latest from each MME
        self.writes: list[Request] = []  # under way; the last one for a cell says whether it failed there
        self.attempts: list[Attempt] = []
        # An answer names only the identifier and serial, so an MME gets one write and one stop of them at a time.
        self.locks: dict[tuple[int, Link], asyncio.Lock] = defaultdict(asyncio.Lock)
        self.ask_for(info)

    def __str__(self) -> str:
        return f"{self.info.identifier}/{self.serial:#06x}"

    # What the CBE wants.

    def has_timing(self, info: Info) -> bool:
        return (info.period, info.count) == (self.info.period, self.info.count)

    def ask_for(self, info: Info) -> None:
        """The requests that were made for the earlier info go no further."""
        if not self.has_timing(info):
            self.started = time.monotonic()
        self.info, self.wanted = info, network.all_cells() if info.cells is None else set(info.cells)
        self.mark(self.wanted, "pending")

    def cancel(self, cells: Optional[set[str]], stop_all: bool) -> None:
        """In those cells, or in all. The stop also covers the cells for which an earlier one failed."""
        self.wanted = set() if cells is None else self.wanted - cells
        begin(self.stop(self.may_carry() - self.wanted, stop_all))

    def periods_gone(self) -> float:
        return (time.monotonic() - self.started) / self.info.period

    def has_run_out(self) -> bool:
        return 0 < self.info.count <= self.periods_gone()

    def remaining(self) -> int:
        """How many broadcasts fit in from now, with the last no later than was asked."""
        return max(0, self.info.count - math.ceil(self.periods_gone()))

    # What the CBC knows.

    def unanswered(self, procedure: int) -> list[Attempt]:
        return [each for each in self.attempts if each.request.procedure == procedure]

    def in_doubt(self) -> set[str]:
        """An MME may have acted on a write that it has not answered."""
        return {cell for each in self.unanswered(WRITE) for cell in each.cells}

    def may_carry(self) -> set[str]:
        return self.accepted | self.in_doubt()

    def cell_states(self) -> set[str]:
        """Empty once it has ended. After a refused or unanswered stop it is on air, as far as the CBC knows."""
        if self.has_run_out():
            return set()
        return ({self.states[cell] for cell in self.wanted} |
                {"active" if cell in self.accepted and self.states[cell] != "failed" else "uncertain"
                 for cell in self.may_carry() - self.wanted})

    def cells_that_are(self, state: str) -> set[str]:
        return {cell for cell in self.wanted if self.states[cell] == state}

    def mark(self, cells: set[str], state: str) -> None:
        self.states.update(dict.fromkeys(cells, state))

    def mark_lost(self, cells: set[str]) -> None:
        self.mark(cells, "failed")

    def mark_not_accepted(self, cells: set[str]) -> None:
        doubtful = cells & self.in_doubt()
        self.mark(doubtful, "uncertain")
        self.mark(cells - doubtful, "failed")

    def mark_stopped(self, cells: set[str]) -> None:
        self.accepted -= cells
        for each in self.unanswered(WRITE):
            each.cells -= cells

    # Requests.

    async def write(self, cells: set[str], first: bool = False, node: Optional[Ies] = None) -> None:
        request = Request(WRITE, cells & self.wanted, self.info, first, node)
        if first:
            self.started = time.monotonic()
        self.mark(request.cells, "pending")
        self.unreported |= request.cells
        self.writes.append(request)
        await self.ask_pools(request)
        self.writes.remove(request)
        if request.info is self.info:
            others = {cell for each in self.writes if each.info is self.info for cell in each.cells}
            self.mark_not_accepted(request.cells & self.cells_that_are("pending") - others)

    async def stop(self, cells: set[str], stop_all: bool = False) -> None:
        await self.ask_pools(Request(STOP, cells, self.info, stop_all=stop_all))

    def pools(self, request: Request) -> dict[Pool, set[str]]:
        """One MME of each pool gets its part of the cells. An alert for everywhere goes to every MME."""
        if self.info.cells is None and request.cells == network.all_cells():
            return {(link,): set(network.cells_of(link)) for link in network.links}
        return network.by_pool(request.cells)

    async def ask_pools(self, request: Request) -> None:
        await asyncio.gather(*(self.ask_pool(pool, request.part(part))
                               for pool, cells in self.pools(request).items() for part in self.split(pool, cells)))

    def names_cells(self, link: Link, cells: set[str]) -> bool:
        return self.info.cells is not None or cells != network.cells_of(link)

    def split(self, pool: Pool, cells: set[str]) -> list[set[str]]:
        if not pool or not self.names_cells(pool[0], cells):
            return [cells]
        parts: list[set[str]] = [set()]
        tais: set[str] = set()  # of the last part
        for cell in sorted(cells):
            if len(parts[-1]) == MOST_CELLS or len(tais) == MOST_TAIS and network.tai_of[cell] not in tais:
                parts.append(set())
                tais.clear()
            parts[-1].add(cell)
            tais.add(network.tai_of[cell])
        return parts

    def turns(self, pool: Pool, request: Request) -> Iterator[list[Link]]:
        """The MMEs that are up, one at a time. But a stop goes at once to all that may yet act on a write."""
        waiting = {each.link for each in self.unanswered(WRITE) if each.cells & request.cells}
        left = list(pool)
        while up := [link for link in left if link.pipe]:
            turn = [link for link in up if request.procedure == STOP and link in waiting] or up[:1]
            left = [link for link in left if link not in turn]
            yield turn

    async def ask_pool(self, pool: Pool, request: Request) -> None:
        if not any(link.pipe for link in pool):
            log.write(f"no {radio_of(min(request.cells)).peer} is up for {self}")
        for turn in self.turns(pool, request):
            await asyncio.gather(*(self.ask_mme(link, request) for link in turn))
            if request.answered.is_set():
                return

    def due(self, request: Request) -> set[str]:
        """The cells that still need it. The alert may have been cancelled or updated since, or have run out."""
        if request.info is not self.info:
            return set()
        if request.procedure == STOP:
            return request.cells & self.may_carry()
        too_late = self.has_run_out() if request.first else self.info.count and not self.remaining()
        return set() if too_late else request.cells & self.wanted

    async def ask_mme(self, link: Link, request: Request) -> None:
        async with self.locks[request.procedure, link]:
            if not link.pipe or not (cells := self.due(request)):
                return
            if request.procedure == WRITE:
                for stop in self.unanswered(STOP):
                    stop.cells -= cells
            self.attempts.append(attempt := Attempt(request, link, cells))
            link.send(request.procedure, self.ies(link, request.part(cells)))
            if not await request.wait():
                attempt.overdue = True
                log.write(f"{link.name} did not answer the {NAMES[request.procedure]} of {self}")

    def ies(self, link: Link, request: Request) -> Ies:
        ies: Ies = {"message-identifier": self.info.identifier, "serial-number": self.serial}
        if self.names_cells(link, request.cells):
            ies |= link.radio.area_ies({network.tai_of[cell] for cell in request.cells}, request.cells)
        ies |= self.write_ies(link, request) if request.procedure == WRITE else self.stop_ies(request)
        return ies | link.radio.selector_ies()

    def write_ies(self, link: Link, request: Request) -> Ies:
        info, etws = self.info, self.info.identifier in ETWS
        scheme, content = pages.encode(info.text, info.language, info.language == LOCAL_LANGUAGE)
        # A count of 0 is for ever, so a last period that has begun just now does not make it 0.
        count = info.count if request.first or not info.count else max(1, self.remaining())
        return {"repetition-period": min(info.period, 4095),
                "extended-repetition-period": info.period if info.period > 4095 else None,
                "number-of-broadcasts-requested": count,
                "warning-type": (info.identifier - ETWS[0]) << 9 | 0x180 if etws else None,
                "data-coding-scheme": scheme,
                "warning-message-content": content.hex(),
                "concurrent-warning-message-indicator": not etws,
                "send-write-replace-warning-indication": info.write_indication,
                **link.radio.reload_ies(request.node),
                "warning-area-coordinates": coordinates.encode(info.shapes).hex() or None}

    def stop_ies(self, request: Request) -> Ies:
        return {"send-stop-warning-indication": self.info.stop_indication, "stop-all-indicator": request.stop_all}

    # Answers.

    def take_answer(self, link: Link, procedure: int, ies: Ies) -> None:
        """It is for the latest request to that MME, since the answers to earlier ones are most likely lost."""
        attempt = next((each for each in reversed(self.unanswered(procedure)) if each.link is link), None)
        if not attempt:
            return
        if attempt.overdue:
            log.write(f"{link.name} answered late for {self}")
        self.act_on_answer(attempt, ies)

    def act_on_answer(self, attempt: Attempt, ies: Ies) -> None:
        name, procedure, cells = attempt.link.name, attempt.request.procedure, attempt.cells
        self.attempts.remove(attempt)
        attempt.request.answered.set()
        tais = attempt.link.radio.names(ies.get(attempt.link.radio.unknown_tais, []))
        unknown = {cell for cell in cells if network.tai_of[cell] in tais}
        if refused(procedure, ies):
            log.write(f"{name} refused the {NAMES[procedure]} of {self}: cause {ies.get('cause')}")
            self.mark_not_accepted(cells & self.cells_that_are("uncertain"))
        elif procedure == WRITE:
            self.accepted |= cells
            self.mark(cells, "active")
            self.mark_lost(unknown | cells & network.failed)
        else:
            self.mark_stopped(cells - {cell for cell in unknown if self.states[cell] != "failed"})
        for tai in sorted(tais):
            log.write(f"{name} does not know TAI {tai}")
