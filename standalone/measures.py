"""The M values of lines, which give a route's own chainage. pyogrio and geopandas drop them."""

from __future__ import annotations

import re
import struct
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import pyogrio
import shapely

_LINE_M, _MULTILINE_M, _WITH_Z = 2002, 2005, 1000


def of_shapes(shapes: Any) -> list[np.ndarray | None]:
    """Only shapely 2.1 and later can hold them."""
    can_hold = hasattr(shapely, "has_m") and shapely.geos_version >= (3, 12, 0)
    measured = shapely.has_m(shapes) if can_hold else np.zeros(len(shapes), bool)
    return [
        shapely.get_coordinates(shape, include_m=True)[:, -1] if has else None for shape, has in zip(shapes, measured)
    ]


def in_file(path: str, layer: str) -> dict[int, np.ndarray]:
    """By feature id. GDAL's own stream keeps them, so it is passed on to GDAL to be written as text."""
    with tempfile.TemporaryDirectory() as folder:
        listing = Path(folder, "lines.csv")
        with pyogrio.open_arrow(path, layer=layer, columns=[]) as (found, stream):
            layout = {"geometry_name": found["geometry_name"] or "wkb_geometry", "crs": found["crs"]}
            pyogrio.write_arrow(stream, listing, geometry_type="Unknown", GEOMETRY="AS_WKT", **layout)
        lines = listing.read_text(encoding="utf-8").splitlines()[1:]
    keys, *_ = pyogrio.read_bounds(path, layer)
    return {
        key: np.array(re.findall(r"([^ ,()]+)(?=[,)])", line.rpartition('"')[0]), float)
        for key, line in zip(keys.tolist(), lines)
        if len(lines) == len(keys) and re.match(r'"(MULTI)?LINESTRING Z?M \(', line)
    }


def line_with_measures(shape: Any, measures: np.ndarray) -> bytes:
    """ISO WKB, as QGIS gives it."""
    lines, start, more = [], 0, _WITH_Z * shape.has_z
    for part in shapely.get_parts(shape):
        points = shapely.get_coordinates(part, include_z=shape.has_z)
        own, start = measures[start : start + len(points)], start + len(points)
        header = struct.pack("<BII", 1, _LINE_M + more, len(points))
        lines.append(header + np.column_stack([points, own]).astype("<f8").tobytes())
    if shape.geom_type == "LineString":
        return lines[0]
    return struct.pack("<BII", 1, _MULTILINE_M + more, len(lines)) + b"".join(lines)
