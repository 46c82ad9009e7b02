"""What the flaws share."""
import dataclasses
from typing import Any, Callable

import cap
import network
from broadcast import Broadcast, Request
from link import Link
from radios import Ies
from variants import Variants, change_result, follow, wrap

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


def stray_tais(link: Link, ies: Ies) -> set[str]:
    return link.radio.names(ies.get(link.radio.unknown_tais, [])) - set(network.tai_of.values())


def losers() -> set[Broadcast]:
    """A set that each broadcast is put in when it loses a cell."""
    found: set[Broadcast] = set()
    follow(Broadcast, "mark_lost", lambda self, cells: found.add(self) if cells else None)
    return found


def cancel_without_stop(applies: Callable[[Broadcast], bool]) -> None:
    wrap(Broadcast, "cancel", lambda usual, self, *how: self.wanted.clear() if applies(self) else usual(self, *how))


def change_text(change: Callable[[str], str]) -> None:
    change_result(cap, "read_info", lambda info: dataclasses.replace(info, text=change(info.text)))
