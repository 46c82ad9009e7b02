"""What the CBE asks for: alerts, their updates and their cancellations; and each alert's status."""
import asyncio
from typing import Optional

import log
from broadcast import Broadcast
from cap import Info, Message
from tasks import begin

Alert = dict[str, list[Broadcast]]  # by language: each text that it has had, with the latest last

by_name: dict[str, Alert] = {}  # by CAP's identifier
known: dict[tuple[int, int], Broadcast] = {}  # by identifier and serial
CODES = 1022
KEPT = 300  # alerts that are remembered, unless more are on air
last_code = 0


def new_serial(identifier: int) -> int:
    """With the next message code that is not on air, for the whole PLMN (TS 23.041 9.4.1.2.1)."""
    global last_code
    for _ in range(CODES):
        last_code = last_code % CODES + 1
        serial = 0x4000 | last_code << 4
        earlier = (known.get((identifier, serial | number)) for number in range(16))
        if not any(each and each.cell_states() for each in earlier):
            return serial
    raise ValueError(f"every message code of {identifier} is in use")


def next_serial(old: Broadcast, info: Info) -> int:
    """A handset ignores a serial that it has shown, so the update number does not go round."""
    if info.identifier != old.info.identifier or old.serial & 15 == 15:
        return new_serial(info.identifier)
    return old.serial + 1


def add(texts: list[Broadcast], info: Info, serial: int) -> Broadcast:
    known[info.identifier, serial] = new = Broadcast(info, serial)
    texts.append(new)
    return new


def start(alert: Alert, info: Info) -> None:
    serial = new_serial(info.identifier)
    new = add(alert.setdefault(info.language, []), info, serial)
    begin(new.write(new.wanted, first=True))


async def replace(texts: list[Broadcast], new: Broadcast, info: Info, first: bool) -> None:
    """Stops and writes again, which every eNB follows."""
    await asyncio.gather(*(old.stop(old.may_carry()) for old in texts))
    if new.info is info:
        await new.write(new.wanted, first=first)


def update(texts: list[Broadcast], info: Info) -> None:
    """Only a new text gets a new serial, and so sounds again. A move keeps the count that is left."""
    old = texts[-1]
    if (info.identifier, info.text) == (old.info.identifier, old.info.text):
        moved = old.has_timing(info)
        old.ask_for(info)
        begin(replace(texts[:], old, info, first=not moved))
    else:
        earlier = texts[:]
        new = add(texts, info, next_serial(old, info))
        old.wanted = set()
        begin(replace(earlier, new, info, first=True))


def cancel(alert: Alert, infos: list[Info], stop_all: bool = False) -> None:
    """The infos name the languages and the cells. With none, or with `stop_all`, it is the whole alert."""
    parts = {info.language: info.cells for info in infos if not stop_all}
    for language, texts in alert.items():
        if language in parts or not parts:
            for each in texts:
                each.cancel(parts.get(language), stop_all)


def take_update(alert: Alert, infos: list[Info]) -> None:
    for language in alert.keys() - {info.language for info in infos}:
        cancel({language: alert[language]}, [])
    for info in infos:
        if info.language in alert:
            update(alert[info.language], info)
        else:
            start(alert, info)


def cell_states(alert: Alert) -> set[str]:
    return {state for texts in alert.values() for each in texts for state in each.cell_states()}


def is_copy(message: Message) -> bool:
    """The CBE has sent the alert twice."""
    return bool(cell_states(by_name.get(message.name, {})))


def forget_old_alerts() -> None:
    """Or a CBC that runs for hours would grow, and slow down."""
    for name in [name for name in list(by_name)[:-KEPT] if not cell_states(by_name[name])]:
        for each in (each for texts in by_name.pop(name).values() for each in texts):
            if known.get((each.info.identifier, each.serial)) is each:
                del known[each.info.identifier, each.serial]


def take(message: Message) -> None:
    log.write(f"{message.kind} {message.name}")
    if message.kind == "Cancel":
        cancel(by_name[message.name], message.infos, message.stop_all)
        for name, other in by_name.items() if message.stop_all else ():
            if name != message.name and cell_states(other):
                cancel(other, [])
    elif message.kind == "Update":
        take_update(by_name[message.name], message.infos)
    elif not is_copy(message):
        forget_old_alerts()
        by_name[message.name] = {}
        for info in message.infos:
            start(by_name[message.name], info)


def status(name: str) -> Optional[str]:
    """None for an alert that was never submitted."""
    if name not in by_name:
        return None
    states = cell_states(by_name[name])
    if "pending" in states:
        return "pending"
    if "active" in states:
        return "active" if len(states) == 1 else "partial"
    return "uncertain" if "uncertain" in states else "failed" if states else "stopped"
