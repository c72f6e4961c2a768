"""Well-known binary, the one geometry format that QGIS and shapely both speak."""

from __future__ import annotations

import struct
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ..errors import InputError

_POINT, _LINE, _POLYGON, _MULTIPOLYGON, _TRIANGLE = 1, 2, 3, 6, 17
_COLLECTIONS = (4, 5, 6, 7, 15, 16)
_WITH_Z = 1000


@dataclass
class Parts:
    """A geometry's single parts as x, y arrays. Z and M are kept only along lines."""

    points: list[np.ndarray] = field(default_factory=list)
    lines: list[np.ndarray] = field(default_factory=list)
    polygons: list[list[np.ndarray]] = field(default_factory=list)
    measures: list[np.ndarray | None] = field(default_factory=list)  # for each line
    heights: list[np.ndarray | None] = field(default_factory=list)  # likewise


def read_wkb(wkb: bytes) -> Parts:
    parts = Parts()
    if wkb:
        _Reader(wkb).read_into(parts)
    return parts


class _Reader:
    def __init__(self, wkb: bytes) -> None:
        self._wkb = wkb
        self._position = 0
        self._order = "<"

    def read_into(self, parts: Parts) -> None:
        self._order = "<" if self._wkb[self._position] else ">"
        self._position += 1
        code = self._integer()
        # Extra dimensions are marked by thousands (ISO) or by the two top bits (OGR, PostGIS).
        thousands, kind = divmod(code & 0xFFFF, 1000)
        has_z, has_m = thousands % 2 or code >> 31 & 1, thousands // 2 or code >> 30 & 1
        dimensions = 2 + has_z + has_m
        if kind == _POINT:
            point = self._coordinates(1, dimensions)[0]
            if np.isfinite(point).all():
                parts.points.append(point)
        elif kind == _LINE:
            values = self._values(self._integer(), dimensions)
            parts.lines.append(values[:, :2].astype(float))
            parts.measures.append(values[:, -1].astype(float) if has_m else None)
            parts.heights.append(values[:, 2].astype(float) if has_z else None)
        elif kind in (_POLYGON, _TRIANGLE):
            parts.polygons.append([self._coordinates(self._integer(), dimensions) for _ in range(self._integer())])
        elif kind in _COLLECTIONS:
            for _ in range(self._integer()):
                self.read_into(parts)
        else:
            raise InputError(f"Geometry type {kind} is not supported. Convert it to straight segments.")

    def _integer(self) -> int:
        self._position += 4
        return int(struct.unpack_from(self._order + "I", self._wkb, self._position - 4)[0])

    def _coordinates(self, count: int, dimensions: int) -> np.ndarray:
        return self._values(count, dimensions)[:, :2].astype(float)

    def _values(self, count: int, dimensions: int) -> np.ndarray:
        values = np.frombuffer(self._wkb, self._order + "f8", count * dimensions, self._position)
        self._position += values.nbytes
        return values.reshape(count, dimensions)


def _header(kind: int, dimensions: int) -> bytes:
    return struct.pack("<BI", 1, kind + (_WITH_Z if dimensions == 3 else 0))


def _counted(points: np.ndarray) -> bytes:
    return struct.pack("<I", len(points)) + np.asarray(points, "<f8").tobytes()


def point_wkb(point: Sequence[float]) -> bytes:
    return _header(_POINT, len(point)) + np.asarray(point, "<f8").tobytes()


def line_wkb(points: np.ndarray) -> bytes:
    return _header(_LINE, points.shape[1]) + _counted(points)


def polygon_wkb(rings: Sequence[np.ndarray]) -> bytes:
    return _header(_POLYGON, 2) + struct.pack("<I", len(rings)) + b"".join(map(_counted, rings))


def multipolygon_wkb(polygons: Sequence[Sequence[np.ndarray]]) -> bytes:
    return _header(_MULTIPOLYGON, 2) + struct.pack("<I", len(polygons)) + b"".join(map(polygon_wkb, polygons))
