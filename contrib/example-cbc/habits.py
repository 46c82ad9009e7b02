"""What the example CBC does in another legal way when it is told to, as in `EXAMPLE_CBC_HABIT=queues`."""
import asyncio
import collections
import dataclasses
import itertools
import random
import time
import unicodedata
import xml.etree.ElementTree as xml
from datetime import datetime
from typing import Callable, Iterable, Iterator

import alerts
import cap
import log
import network
import pages
import server
import shapes
import store
from broadcast import Broadcast, Request
from link import Link
from network import Pool
from radios import NR, Ies, Radio, radio_of
from tasks import begin
from variants import Function, Variants, change_result, replace, wrap

HABITS = Variants("habit")
habit = HABITS.add


def send_in_parts(split: Callable[[list[str]], Iterable[list[str]]]) -> None:
    """Each part of a pool's cells gets a request of its own. An alert for everywhere names no cells to split."""
    async def ask_pool(usual: Function, self: Broadcast, pool: Pool, request: Request) -> None:
        cells = sorted(request.cells)
        for part in [cells] if self.info.cells is None else filter(None, split(cells)):
            await usual(self, pool, request.part(set(part)))
    wrap(Broadcast, "ask_pool", ask_pool)


@habit("splits-requests", "Sends the cells for one MME in two requests")
def splits_requests() -> None:
    send_in_parts(lambda cells: [cells[:len(cells) // 2], cells[len(cells) // 2:]])


@habit("request-per-tai", "Sends one request for each tracking area")
def request_per_tai() -> None:
    send_in_parts(lambda cells: [[cell for cell in cells if network.tai_of[cell] == tai]
                                 for tai in sorted({network.tai_of[cell] for cell in cells})])


@habit("retries-same-mme", "Tries a silent MME once more before it turns to the pool")
def retries_same_mme() -> None:
    def first_twice(turns: Iterator[list[Link]]) -> Iterator[list[Link]]:
        return itertools.chain(list(itertools.islice(turns, 1)) * 2, turns)
    change_result(Broadcast, "turns", first_twice)


@habit("writes-then-stops", "Writes an update's new serial, and then stops the old one")
def writes_then_stops() -> None:
    async def write_first(usual: Function, texts: list[Broadcast], new: Broadcast, info: cap.Info, first: bool) -> None:
        if new in texts:  # under one serial, a later stop would end the new write
            await usual(texts, new, info, first)
        else:
            await usual([], new, info, first)
            await asyncio.gather(*(old.stop(old.may_carry()) for old in texts))
    wrap(alerts, "replace", write_first)


@habit("slow-link", "Can use a link only 200 ms after it has associated")
def slow_link() -> None:
    wrap(Link, "come_up", lambda usual, self, pipe: asyncio.get_running_loop().call_later(
        0.2, lambda: None if pipe.is_closing() else usual(self, pipe)))


def count_until_expiry(info: xml.Element, period: int) -> int:
    expires = info.findtext("{*}expires")
    return max(1, int((datetime.fromisoformat(expires).timestamp() - time.time()) / period)) if expires else 0


@habit("queues", "Acts on each CAP message in turn after 1 to 3 s, says pending until then, and counts from `expires`")
def queues() -> None:
    waiting: collections.Counter[str] = collections.Counter()  # messages, by their alert's name
    in_turn, chance = asyncio.Lock(), random.Random(1)

    async def take_later(usual: Function, name: str, body: bytes) -> None:
        due = time.monotonic() + chance.uniform(1, 3)
        async with in_turn:
            await asyncio.sleep(due - time.monotonic())
            waiting[name] -= 1
            try:
                usual(body)
            except (LookupError, ValueError) as error:
                log.write(f"cannot act on {name}: {error!r}")

    def take_cap(usual: Function, body: bytes) -> str:
        message = cap.read(body)
        if message.kind != "Alert" and not alerts.status(message.name):
            raise KeyError(message.name)
        waiting[message.name] += 1
        begin(take_later(usual, message.name, body))
        return message.name

    wrap(server, "take_cap", take_cap)
    wrap(alerts, "status", lambda usual, name: "pending" if waiting[name] else usual(name))
    replace(cap, "read_count", count_until_expiry)


@habit("starts-slowly", "Answers HTTP 503 for its first 2 s")
def starts_slowly() -> None:
    ready = time.monotonic() + 2

    async def reply(usual: Function, method: str, path: str, body: bytes) -> object:
        return await usual(method, path, body) if time.monotonic() >= ready else ("503 Service Unavailable", "starting")
    wrap(server, "reply", reply)


@habit("keeps-to-gsm7", "Replaces a Latin character that GSM 7-bit lacks by its near equal")
def keeps_to_gsm7() -> None:
    others = str.maketrans("“”„«»‘’–—Ł", "\"\"\"\"\"''--L") | {ord("…"): "..."}

    def plain(letter: str) -> str:
        return letter if letter in pages.ALPHABET else unicodedata.normalize("NFD", letter)[0]
    change_result(cap, "read_info", lambda info: dataclasses.replace(
        info, text="".join(map(plain, info.text.translate(others)))))


@habit("goes-by-coverage", "Also takes each cell that is within 1 km of one in a shape")
def goes_by_coverage() -> None:
    change_result(shapes, "cells_in", lambda inside: {
        cell for each in inside for cell, point in network.positions.items()
        if shapes.km_between(network.positions[each], point) < 1})


@habit("never-splits", "Sends any number of cells in one request, and says uncertain if that has no answer")
def never_splits() -> None:
    replace(Broadcast, "split", lambda self, pool, cells: [cells])


@habit("refuses-copies", "Refuses an alert that it has already")
def refuses_copies() -> None:
    def is_copy(usual: Function, message: cap.Message) -> bool:
        if usual(message):
            raise ValueError("the alert is here already")
        return False
    wrap(alerts, "is_copy", is_copy)


@habit("rewrites-on-start", "Writes its alerts again under the same serials after its own restart")
def rewrites_on_start() -> None:
    async def resume(broadcast: Broadcast) -> None:
        await store.associated()
        await broadcast.write(broadcast.wanted)
    replace(store, "resume", resume)


def change_whole_nr_areas(change: Callable[[Ies], Ies]) -> None:
    """`change` gets the area's IEs of each request to an IWF that is for all the cells of its tracking areas."""
    def area_ies(usual: Function, radio: Radio, tais: set[str], cells: set[str]) -> Ies:
        ies: Ies = usual(radio, tais, cells)
        whole = radio is NR and len(cells) == sum(tai in tais for tai in network.tai_of.values())
        return change(ies) if whole else ies
    wrap(Radio, "area_ies", area_ies)


@habit("5gs-tais-alone", "Names whole 5GS tracking areas by IE 34, with no IE 35")
def tais_alone() -> None:
    change_whole_nr_areas(lambda ies: {NR.tais: ies[NR.tais]})


@habit("request-per-5gs-tai", "Sends one request for each tracking area, and names a whole 5GS one in IE 35")
def request_per_5gs_tai() -> None:
    request_per_tai()
    change_whole_nr_areas(lambda ies: ies | {NR.area: {"tai": ies[NR.tais][0]}})


@habit("nr-first", "For an area, asks the MMEs only once the IWFs have answered or timed out")
def nr_first() -> None:
    async def ask_pools(usual: Function, self: Broadcast, request: Request) -> None:
        nr_cells = {cell for cell in request.cells if radio_of(cell) is NR}
        for cells in [request.cells] if self.info.cells is None else [nr_cells, request.cells - nr_cells]:
            await usual(self, request.part(cells))
    wrap(Broadcast, "ask_pools", ask_pools)
