"""What the CBC must still know after a restart, in a file of MMESIM_CBC_FOLDER. Without that it keeps nothing."""
import asyncio
import os
import pickle
import time
from dataclasses import dataclass
from pathlib import Path

import alerts
import network
from broadcast import TIMER, Broadcast
from cap import Info
from tasks import begin

FILE = Path(folder, "alerts.pickle") if (folder := os.environ.get("MMESIM_CBC_FOLDER")) else None
save_is_due = False


@dataclass
class Kept:
    """A broadcast that has not ended. Each list is one text of words, which is quick to write for a whole nation."""
    name: str
    info: Info
    serial: int
    started: float
    wanted: str
    may_carry: str
    cells: str
    states: str  # of those cells


def save() -> None:
    global save_is_due
    save_is_due = False
    if not FILE:
        return
    live = [Kept(name, each.info, each.serial, each.started,
                 *map(" ".join, (each.wanted, each.may_carry(), each.states, each.states.values())))
            for name, alert in alerts.by_name.items() for texts in alert.values() for each in texts
            if not each.has_run_out() and (each.wanted or each.may_carry())]
    draft = FILE.with_suffix(".new")
    draft.write_bytes(pickle.dumps((alerts.last_code, list(alerts.by_name), network.failed, live)))
    draft.replace(FILE)


def save_soon() -> None:
    """Once for all the PDUs that have come together."""
    global save_is_due
    if not save_is_due:
        save_is_due = True
        asyncio.get_running_loop().call_soon(save)


async def associated() -> None:
    """Waits for every MME, but no longer than for an answer."""
    deadline = time.monotonic() + TIMER
    while time.monotonic() < deadline and not all(link.pipe for link in network.links):
        await asyncio.sleep(0.02)


async def resume(broadcast: Broadcast) -> None:
    """Sends what was under way. The same serial does not sound again."""
    pending = broadcast.cells_that_are("pending")
    await associated()
    await broadcast.stop(broadcast.may_carry() - broadcast.wanted)
    await broadcast.write(pending)


def load() -> None:
    if not FILE or not FILE.exists():
        return
    alerts.last_code, names, network.failed, live = pickle.loads(FILE.read_bytes())
    alerts.by_name.update({name: {} for name in names})
    for kept in live:
        new = alerts.add(alerts.by_name[kept.name].setdefault(kept.info.language, []), kept.info, kept.serial)
        new.started, new.wanted, new.accepted = kept.started, set(kept.wanted.split()), set(kept.may_carry.split())
        new.states = dict(zip(kept.cells.split(), kept.states.split()))
        begin(resume(new))
