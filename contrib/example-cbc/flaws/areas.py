"""Flaws in choosing cells from a shape, and in its coordinates."""
import dataclasses
import math

import cap
import coordinates
import network
import shapes
from flaws.common import flaw
from variants import change_result, replace, wrap


@flaw("swaps-coordinates", "Swaps latitude and longitude in the coordinates of a polygon")
def swaps_coordinates() -> None:
    wrap(coordinates, "point", lambda usual, place: usual(place[::-1]))


@flaw("fills-hollows", "Takes the cells in the box round a polygon")
def fills_hollows() -> None:
    replace(shapes, "in_polygon", lambda point, polygon: all(
        min(values) <= value <= max(values) for value, values in zip(point, zip(*polygon))))


@flaw("first-polygon-only", "Reads only the first polygon of an area")
def first_polygon_only() -> None:
    change_result(cap, "read_shapes", lambda read: dataclasses.replace(read, polygons=read.polygons[:1]))


@flaw("first-coordinates-only", "Takes the cells of every polygon, and sends the coordinates of the first")
def first_coordinates_only() -> None:
    wrap(coordinates, "encode", lambda usual, given: usual(dataclasses.replace(given, polygons=given.polygons[:1])))


@flaw("square-for-circle", "Takes the cells in the square round a circle")
def square_for_circle() -> None:
    wrap(shapes, "km_between", lambda usual, a, b: max(usual(a, (a[0], b[1])), usual(a, (b[0], a[1]))))


@flaw("equal-degrees", "Takes a degree of longitude to be as long as one of latitude")
def equal_degrees() -> None:
    replace(shapes, "km_between", lambda a, b: shapes.KM_A_DEGREE * math.dist(a, b))


@flaw("one-pool-of-shape", "Keeps a shape to the cells of one pool")
def one_pool_of_shape() -> None:
    change_result(shapes, "cells_in", lambda cells: next(iter(network.by_pool(cells).values()), cells))
