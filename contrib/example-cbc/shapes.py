"""CAP's polygons and circles, and the cells in them."""
import math
from dataclasses import dataclass

import network

Point = tuple[float, float]  # latitude and longitude
KM_A_DEGREE = 111.195


@dataclass(frozen=True)
class Circle:
    centre: Point
    km: float


@dataclass(frozen=True)
class Shapes:
    polygons: list[list[Point]]  # each ends with its first corner
    circles: list[Circle]


def in_polygon(point: Point, polygon: list[Point]) -> bool:
    lat, lon = point
    return sum((a[0] > lat) != (b[0] > lat) and lon < a[1] + (lat - a[0]) * (b[1] - a[1]) / (b[0] - a[0])
               for a, b in zip(polygon, polygon[1:])) % 2 == 1


def km_between(a: Point, b: Point) -> float:
    return KM_A_DEGREE * math.hypot(a[0] - b[0], (a[1] - b[1]) * math.cos(math.radians(a[0])))


def in_circle(point: Point, circle: Circle) -> bool:
    return km_between(circle.centre, point) <= circle.km


def in_band(latitudes: list[float]) -> list[tuple[str, Point]]:
    south, north = min(latitudes), max(latitudes)
    return [(cell, point) for cell, point in network.positions.items() if south <= point[0] <= north]


def cells_in(shapes: Shapes) -> set[str]:
    """A cell is where its antenna is."""
    return ({cell for each in shapes.polygons for cell, point in in_band([lat for lat, _ in each])
             if in_polygon(point, each)} |
            {cell for each in shapes.circles
             for cell, point in in_band([each.centre[0] + way * each.km / KM_A_DEGREE for way in (-1, 1)])
             if in_circle(point, each)})
