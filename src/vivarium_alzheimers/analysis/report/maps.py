"""Boundaries as SVG paths, which need no base map and so no network."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from vivarium_alzheimers.equations.arrays import Floats

SIDE = 1000
"""Of the drawing. Points are rounded to whole units of it, which also thins them."""


class Shape(NamedTuple):
    place: int | None
    rings: list[Floats]
    """Each holds points, as longitude and latitude or on a national grid."""


class Drawing(NamedTuple):
    width: int
    height: int
    paths: list[tuple[int | None, str]]
    """The largest first, so that a county does not hide its districts."""


def drawing(shapes: Sequence[Shape]) -> Drawing:
    """Framed on the shapes that are places."""
    points = np.concatenate([r for shape in shapes if shape.place is not None for r in shape.rings])
    are_degrees = (np.abs(points) <= (360, 90)).all()
    # Alaska and Fiji lie on both sides of the date line.
    wraps = are_degrees and np.ptp(points[:, 0] % 360) < np.ptp(points[:, 0]) - 1
    middle = (points[:, 1].min() + points[:, 1].max()) / 2
    stretch = (np.cos(np.radians(middle)) if are_degrees else 1, -1)

    def flat(ring: Floats) -> Floats:
        return np.column_stack([ring[:, 0] % 360 if wraps else ring[:, 0], ring[:, 1]]) * stretch

    corner, extent = flat(points).min(axis=0), np.ptp(flat(points), axis=0)
    scale = SIDE / (extent.max() or 1)
    paths = []
    for place, rings in shapes:
        placed = [np.rint((flat(ring) - corner) * scale).astype(int) for ring in rings]
        size = np.ptp(np.concatenate(placed), axis=0).prod()
        paths.append((size, place, "".join(map(_path, placed))))
    paths.sort(key=lambda path: -path[0])
    width, height = np.ceil(extent * scale).clip(1).astype(int).tolist()
    return Drawing(width, height, [(place, path) for _, place, path in paths])


def _path(ring: Floats) -> str:
    steps = np.diff(ring, axis=0)
    moves = " ".join(map(str, steps[steps.any(axis=1)].ravel().tolist()))
    return f"M{ring[0, 0]} {ring[0, 1]}l{moves or '1 0 0 1'}z"
