"""What the CBE asks for: alerts, their updates and their cancellations; and each alert's status."""
import itertools
from typing import Any, Coroutine

import log
from broadcast import Broadcast
from cap import Info, Message
from tasks import begin

Alert = list[Broadcast]  # one for each language

by_name: dict[str, Alert] = {}  # by CAP's identifier
known: dict[tuple[int, int], Broadcast] = {}  # by identifier and serial
message_codes = itertools.cycle(range(1, 1023))


def new_serial(identifier: int) -> int:
    return 0x4000 | next(message_codes) << 4


def start(broadcast: Broadcast, count: int) -> Coroutine[Any, Any, None]:
    known[broadcast.info.identifier, broadcast.serial] = broadcast
    return broadcast.write(broadcast.cells, count)


async def replace(old: Broadcast, new: Broadcast) -> None:
    """Stops and writes again, which every eNB follows."""
    moved = new.info.text == old.info.text and old.has_timing(new.info)
    await old.stop(old.cells)
    await start(new, old.remaining() if moved else new.info.count)


def update(old: Broadcast, info: Info) -> Broadcast:
    """Only a new text gets a new serial, and so sounds again."""
    new = Broadcast(info, old.serial & ~15 | (old.serial + (info.text != old.info.text)) & 15)
    begin(replace(old, new))
    return new


def cancel(alert: Alert, infos: list[Info], stop_all: bool) -> None:
    """The infos name the languages and the cells. With none it is the whole alert."""
    parts = {info.language: info.cells for info in infos}
    for each in alert:
        if each.state != "stopped" and (not parts or each.info.language in parts):
            begin(each.stop(parts.get(each.info.language, each.cells), stop_all))


def take(message: Message) -> None:
    log.write(f"{message.kind} {message.name}")
    if message.kind == "Alert":
        by_name[message.name] = [Broadcast(info, new_serial(info.identifier)) for info in message.infos]
        for each in by_name[message.name]:
            begin(start(each, each.info.count))
    elif message.kind == "Update":
        by_name[message.name] = [update(old, info) for old, info in zip(by_name[message.name], message.infos)]
    else:
        cancel(by_name[message.name], message.infos, message.stop_all)


def status(name: str) -> str:
    states = {each.status() for each in by_name[name]}
    states = states - {"stopped"} or states
    return states.pop() if len(states) == 1 else "pending" if "pending" in states else "partial"
