"""The MMEs, the IWFs and the cells that the CBC knows. A pool is of one radio, and so is each request."""
import functools
import json
import urllib.request
from typing import Any, Callable, Iterator

from link import Link
from radios import Ies

Pool = tuple[Link, ...]

links: list[Link] = []
tai_of: dict[str, str] = {}  # by cell
positions: dict[str, tuple[float, float]] = {}
failed: set[str] = set()  # the cells that have been reported failed, and not yet restarted


def items(url: str) -> Iterator[Any]:
    opener, after = urllib.request.build_opener(urllib.request.ProxyHandler({})), ""
    while True:
        with opener.open(f"{url}?limit=1000{after}") as reply:
            page = json.load(reply)
        yield from page["items"]
        if page["next"] is None:
            return
        after = f"&after={page['next']}"


def load(url: str, receive: Callable[[Link, int, Ies], None]) -> None:
    """Reads them from mmesim's API. `receive` gets each PDU that an MME sends."""
    for cell in items(f"{url}/api/v1/cells"):
        tai_of[cell["ecgi"]] = f"{cell['ecgi'].rsplit('-', 1)[0]}-{cell['tac']}"
        if cell["lat"] is not None:
            positions[cell["ecgi"]] = cell["lat"], cell["lon"]
    links.extend(Link(mme, receive) for mme in items(f"{url}/api/v1/mmes") if mme["listen"])


@functools.cache
def pool_of(tai: str) -> Pool:
    return tuple(link for link in links if link.serves(tai))


@functools.cache
def cells_of(link: Link) -> frozenset[str]:
    return frozenset(cell for cell, tai in tai_of.items() if link in pool_of(tai))


def all_cells() -> set[str]:
    return {cell for link in links for cell in cells_of(link)}


def by_pool(cells: set[str]) -> dict[Pool, set[str]]:
    pools: dict[Pool, set[str]] = {}
    for cell in sorted(cells):
        pools.setdefault(pool_of(tai_of[cell]), set()).add(cell)
    return pools
