"""Reads areas' boundaries from GeoJSON."""

import json
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from vivarium_alzheimers.data.reading.recorded import join_key
from vivarium_alzheimers.data.reading.request import some_of
from vivarium_alzheimers.equations.arrays import Floats
from vivarium_alzheimers.errors import UserError

LARGEST_MAP = 100 * 10**6


def read_boundaries(
    path: Path, *lookups: Mapping[str, int]
) -> list[tuple[int | None, list[Floats]]]:
    """Each feature's area, if it has one, and its rings of points.

    Each of `lookups` gives areas by `join_key`. The first that any property matches is used.
    """
    if not path.is_file():
        raise UserError(f"There is no file {path}.")
    if path.stat().st_size > LARGEST_MAP:
        raise UserError(f"{path} is over {LARGEST_MAP // 10**6} MB, the limit. Simplify it first.")
    try:
        features = json.loads(path.read_bytes())["features"]
        labels = [{"": each.get("id"), **(each.get("properties") or {})} for each in features]
        shapes = [list(_rings(each["geometry"])) for each in features]
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
        raise UserError(
            f"{path} is not GeoJSON: it needs a FeatureCollection of polygons. Convert TopoJSON or "
            "a shapefile first."
        ) from error
    if not any(shapes):
        raise UserError(f"{path} has no polygons. Give the areas' boundaries, and not points.")
    names = list(dict.fromkeys(name for each in labels for name in each))
    for lookup in lookups:
        joins = [[lookup.get(join_key(each.get(name))) for each in labels] for name in names]
        best = max(joins, key=lambda areas: len(set(areas) - {None}))
        if set(best) - {None}:
            return [(area, rings) for area, rings in zip(best, shapes, strict=True) if rings]
    raise UserError(
        f"No feature of {path} has an area's code or name. Its properties are "
        f"{some_of(filter(None, names)) or 'empty'}."
    )


def _rings(geometry: dict[str, Any] | None) -> Iterator[Floats]:
    kind = geometry["type"] if geometry else None
    if geometry and kind == "GeometryCollection":
        for part in geometry["geometries"]:
            yield from _rings(part)
    elif geometry and kind in ("Polygon", "MultiPolygon"):
        polygons = geometry["coordinates"] if kind == "MultiPolygon" else [geometry["coordinates"]]
        for ring in (ring for polygon in polygons for ring in polygon if ring):
            points = np.array(ring, float)[:, [0, 1]]
            if not (np.abs(points) < 1e9).all():
                raise ValueError("a coordinate is not a number")
            yield points
