"""Reads a CAP 1.2 message. One that the CBC cannot act on raises LookupError, ValueError or xml.ParseError."""
import time
import xml.etree.ElementTree as xml
from dataclasses import dataclass
from datetime import datetime
from typing import Optional

import network
import shapes
from radios import RADIOS
from shapes import Circle, Point, Shapes

GEOCODES = {name for radio in RADIOS for name in (radio.cell_geocode, radio.tai_geocode)}


@dataclass(frozen=True)
class Info:
    """What is asked for in one language."""
    identifier: int
    language: str
    text: str
    cells: Optional[set[str]]  # None for everywhere
    shapes: Shapes  # those that the area was given as
    period: int
    count: int  # 0 for until it is cancelled
    write_indication: bool
    stop_indication: bool


@dataclass(frozen=True)
class Message:
    kind: str  # Alert, Update or Cancel
    name: str  # the identifier of the alert's first message
    infos: list[Info]
    stop_all: bool


def pairs(info: xml.Element, path: str) -> list[tuple[str, str]]:
    name, value = (info.tag[:info.tag.find("}") + 1] + tag for tag in ("valueName", "value"))  # far quicker than {*}
    return [(each.findtext(name, ""), each.findtext(value, "")) for each in info.findall(path)]


def read_point(text: str) -> Point:
    lat, lon = text.split(",")
    return float(lat), float(lon)


def read_shapes(info: xml.Element) -> Shapes:
    polygons, circles = ([(each.text or "").split() for each in info.findall(f"{{*}}area/{{*}}{name}")]
                         for name in ("polygon", "circle"))
    return Shapes([[read_point(corner) for corner in corners] for corners in polygons],
                  [Circle(read_point(centre), float(km)) for centre, km in circles])


def read_cells(info: xml.Element) -> Optional[set[str]]:
    if info.find("{*}area") is None:
        return None
    geocodes = pairs(info, "{*}area/{*}geocode")
    cells = {radio.prefix + code for radio in RADIOS for name, code in geocodes if name == radio.cell_geocode}
    cells |= shapes.cells_in(read_shapes(info))
    if tais := {radio.prefix + code for radio in RADIOS for name, code in geocodes if name == radio.tai_geocode}:
        cells |= {cell for cell, tai in network.tai_of.items() if tai in tais}
    if unknown := {name for name, _ in geocodes} - GEOCODES:
        raise ValueError(f"cannot read the geocode {min(unknown)!r}")
    if unknown := cells - network.tai_of.keys():
        raise ValueError(f"there is no cell {min(unknown)}")
    if not cells:
        raise ValueError("the area has no cell")
    return cells


def read_count(info: xml.Element, period: int) -> int:
    return int(dict(pairs(info, "{*}parameter"))["numberOfBroadcasts"])


def read_info(info: xml.Element) -> Info:
    asked = dict(pairs(info, "{*}parameter"))
    period = int(asked["repetitionPeriod"])
    if period < 1:
        raise ValueError("the shortest period is 1 second")
    return Info(int(asked["messageIdentifier"]), info.findtext("{*}language", "")[:2],
                info.findtext("{*}instruction", ""), read_cells(info), read_shapes(info), period,
                read_count(info, period), asked["writeIndication"] == "true", asked["stopIndication"] == "true")


def has_expired(info: xml.Element) -> bool:
    expires = info.findtext("{*}expires")
    return expires is not None and datetime.fromisoformat(expires).timestamp() <= time.time()


def read(body: bytes) -> Message:
    root = xml.fromstring(body)
    kind = root.findtext("{*}msgType", "")
    if kind not in ("Alert", "Update", "Cancel"):
        raise ValueError(f"cannot act on the msgType {kind!r}")
    if kind != "Cancel" and any(has_expired(info) for info in root.findall("{*}info")):
        raise ValueError("the message has expired")
    name = root.findtext("{*}identifier", "") if kind == "Alert" else root.findtext("{*}references", "").split(",")[1]
    return Message(kind, name, [read_info(info) for info in root.findall("{*}info")],
                   ("stopAll", "true") in pairs(root, "{*}info/{*}parameter"))
