"""Shapes as Warning Area Coordinates (TS 23.041 9.3.63), by which a handset knows whether it is inside."""
import math

from shapes import Point, Shapes

POLYGON, CIRCLE = 2, 3  # the tags


def angle(degrees: float, span: int) -> str:
    return f"{min(int((degrees / span + 0.5) * (1 << 22)), (1 << 22) - 1):022b}"


def point(place: Point) -> str:
    return angle(place[0], 180) + angle(place[1], 360)


def item(tag: int, bits: str) -> bytes:
    bits += "0" * (-len(bits) % 8)
    length = 2 + len(bits) // 8
    return int(f"{tag:04b}{length:010b}00{bits}", 2).to_bytes(length, "big")


def encode(shapes: Shapes) -> bytes:
    """A radius is in 64ths of a kilometre."""
    return (b"".join(item(POLYGON, "".join(map(point, corners))) for corners in shapes.polygons) +
            b"".join(item(CIRCLE, f"{point(each.centre)}{math.ceil(each.km * 64):020b}") for each in shapes.circles))
