"""Reads a CAP 1.2 message. One that the CBC cannot act on raises LookupError, ValueError or xml.ParseError."""
import xml.etree.ElementTree as xml
from dataclasses import dataclass
from typing import Optional

import network

Point = tuple[float, float]  # latitude and longitude


@dataclass(frozen=True)
class Info:
    """What is asked for in one language."""
    identifier: int
    language: str
    text: str
    cells: Optional[set[str]]  # None for everywhere
    polygon: list[Point]  # empty if the area was not given as one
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


def inside(point: Point, polygon: list[Point]) -> bool:
    lat, lon = point
    return sum((a[0] > lat) != (b[0] > lat) and lon < a[1] + (lat - a[0]) * (b[1] - a[1]) / (b[0] - a[0])
               for a, b in zip(polygon, polygon[1:])) % 2 == 1


def pairs(info: xml.Element, path: str) -> list[tuple[str, str]]:
    return [(each.findtext("{*}valueName", ""), each.findtext("{*}value", "")) for each in info.findall(path)]


def read_polygon(info: xml.Element) -> list[Point]:
    points = [point.split(",") for point in info.findtext("{*}area/{*}polygon", "").split()]
    return [(float(lat), float(lon)) for lat, lon in points]


def read_cells(info: xml.Element) -> Optional[set[str]]:
    if info.find("{*}area") is None:
        return None
    geocodes, polygon = pairs(info, "{*}area/{*}geocode"), read_polygon(info)
    cells = {code for name, code in geocodes if name != "TAI"}
    if tais := {code for name, code in geocodes if name == "TAI"}:
        cells |= {cell for cell, tai in network.tai_of.items() if tai in tais}
    if polygon:
        cells |= {cell for cell, point in network.positions.items() if inside(point, polygon)}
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
                info.findtext("{*}instruction", ""), read_cells(info), read_polygon(info), period,
                read_count(info, period), asked["writeIndication"] == "true", asked["stopIndication"] == "true")


def read(body: bytes) -> Message:
    root = xml.fromstring(body)
    kind = root.findtext("{*}msgType", "")
    if kind not in ("Alert", "Update", "Cancel"):
        raise ValueError(f"cannot act on the msgType {kind!r}")
    name = root.findtext("{*}identifier", "") if kind == "Alert" else root.findtext("{*}references", "").split(",")[1]
    return Message(kind, name, [read_info(info) for info in root.findall("{*}info")],
                   ("stopAll", "true") in pairs(root, "{*}info/{*}parameter"))
