"""Coordinate systems through pyproj."""

from __future__ import annotations

from functools import lru_cache
from typing import Any

import numpy as np
import pyproj

from ..engine.geo.grid import Crs


def describe(definition: Any) -> Crs:
    whole = pyproj.CRS.from_user_input(definition)
    code = whole.to_json_dict().get("id")
    name = whole.name + (f", {code['authority']}:{code['code']}" if code else "")
    level = whole.sub_crs_list[0] if whole.is_compound else whole
    vertical = whole.axis_info[-1].unit_conversion_factor if whole.is_compound else None
    axis, base = level.axis_info[0], level.geodetic_crs
    own = (whole.to_wkt(), name, level.is_geographic, axis.unit_conversion_factor, axis.unit_name, vertical)
    if base is None or base.ellipsoid is None:
        return Crs(*own, "", 0, 0, 0)
    major, minor = base.ellipsoid.semi_major_metre, base.ellipsoid.semi_minor_metre
    return Crs(*own, base.to_wkt(), base.axis_info[0].unit_conversion_factor, major, 1 - minor / major)


@lru_cache(maxsize=32)
def _transformer(source: str, target: str) -> pyproj.Transformer:
    return pyproj.Transformer.from_crs(source, target, always_xy=True)


def transform_points(source: str, target: str, x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, ...]:
    return tuple(np.asarray(values) for values in _transformer(source, target).transform(x, y))


def are_same(one: Crs | None, other: Crs | None) -> bool:
    if one is None or other is None or one == other:
        return one == other
    return bool(pyproj.CRS(one.wkt).equals(other.wkt, ignore_axis_order=True))
