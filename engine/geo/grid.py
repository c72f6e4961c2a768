"""Coordinate systems, grids and windows as plain values."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np


@dataclass(frozen=True)
class Crs:
    wkt: str
    name: str
    geographic: bool
    unit: float  # metres per unit, or radians if geographic
    unit_name: str
    vertical_unit: float | None  # metres per unit, where the CRS has a vertical part
    base_wkt: str  # its own longitude and latitude; empty for a site grid
    base_unit: float  # radians
    semi_major: float
    flattening: float


def crs_name(crs: Crs | None) -> str:
    return crs.name if crs else "no CRS"


def needs_transform(source: Crs | None, target: Crs | None) -> bool:
    """Without a CRS tied to the earth on both sides, coordinates are taken as they are."""
    return bool(source and target and source.base_wkt and target.base_wkt and source.wkt != target.wkt)


class Bounds(NamedTuple):
    west: float
    south: float
    east: float
    north: float

    @classmethod
    def around(cls, x: np.ndarray, y: np.ndarray) -> Bounds:
        return cls(float(x.min()), float(y.min()), float(x.max()), float(y.max()))

    def outline(self) -> tuple[np.ndarray, np.ndarray]:
        """Enough points to keep the shape in another CRS."""
        x, y = np.meshgrid(np.linspace(self.west, self.east, 11), np.linspace(self.south, self.north, 11))
        return x.ravel(), y.ravel()

    def __str__(self) -> str:
        return f"x {self.west:.8g} to {self.east:.8g}, y {self.south:.8g} to {self.north:.8g}"


@dataclass(frozen=True)
class Extent:
    bounds: Bounds
    crs: Crs | None  # None: the DEM's

    def __str__(self) -> str:
        return f"{self.bounds} ({self.crs.name})" if self.crs else str(self.bounds)


class Window(NamedTuple):
    row: int
    column: int
    height: int
    width: int

    @property
    def shape(self) -> tuple[int, int]:
        return self.height, self.width

    @property
    def cells(self) -> int:
        return self.height * self.width

    def grown(self, margin: int) -> Window:
        return Window(self.row - margin, self.column - margin, self.height + 2 * margin, self.width + 2 * margin)

    def clipped(self, other: Window) -> Window:
        row, column = max(self.row, other.row), max(self.column, other.column)
        bottom = min(self.row + self.height, other.row + other.height)
        right = min(self.column + self.width, other.column + other.width)
        return Window(row, column, max(bottom - row, 0), max(right - column, 0))

    def within(self, outer: Window) -> Window:
        """The same cells, counted from the corner of `outer`."""
        return Window(self.row - outer.row, self.column - outer.column, self.height, self.width)

    def slices(self) -> tuple[slice, slice]:
        return slice(self.row, self.row + self.height), slice(self.column, self.column + self.width)

    def centres(self) -> tuple[np.ndarray, np.ndarray]:
        """Column and row coordinates of the cell centres, shaped to broadcast."""
        return self.column + 0.5 + np.arange(self.width)[None, :], self.row + 0.5 + np.arange(self.height)[:, None]

    def tiles(self, height: int, width: int) -> Iterator[Window]:
        for row in range(self.row, self.row + self.height, height):
            for column in range(self.column, self.column + self.width, width):
                yield Window(row, column, height, width).clipped(self)


@dataclass(frozen=True)
class Grid:
    """Cell coordinates count from the outer corner of the first cell, so its centre is (0.5, 0.5)."""

    width: int
    height: int
    transform: tuple[float, ...]  # in GDAL's order
    crs: Crs | None

    @property
    def window(self) -> Window:
        return Window(0, 0, self.height, self.width)

    @property
    def axes(self) -> np.ndarray:
        """Map displacement per column and per row, as the columns of a matrix."""
        return np.array([self.transform[1:3], self.transform[4:6]], dtype=float)

    @property
    def is_rotated(self) -> bool:
        return bool(self.transform[2] or self.transform[4])

    @property
    def cell_size(self) -> tuple[float, float]:
        """In the CRS's own unit."""
        across, down = np.hypot(*self.axes)
        return float(across), float(down)

    def to_map(self, column: Any, row: Any) -> tuple[Any, Any]:
        x0, a, b, y0, d, e = self.transform
        return x0 + a * column + b * row, y0 + d * column + e * row

    def to_cell(self, x: Any, y: Any) -> tuple[Any, Any]:
        x0, a, b, y0, d, e = self.transform
        if not self.is_rotated:
            return (x - x0) / a, (y - y0) / e
        determinant = a * e - b * d
        return (e * (x - x0) - b * (y - y0)) / determinant, (a * (y - y0) - d * (x - x0)) / determinant

    def bounds(self) -> Bounds:
        columns, rows = np.array([0, self.width, 0, self.width]), np.array([0, 0, self.height, self.height])
        return Bounds.around(*self.to_map(columns, rows))

    def cropped(self, window: Window) -> Grid:
        x0, y0 = self.to_map(window.column, window.row)
        _, a, b, _, d, e = self.transform
        return replace(self, width=window.width, height=window.height, transform=(x0, a, b, y0, d, e))

    def window_over(self, x: np.ndarray, y: np.ndarray) -> Window:
        """The cells under the box around the points; may be empty."""
        columns, rows = self.to_cell(x, y)
        slack = 1e-4  # an edge on a cell boundary must not pull in the next cell
        left, top = math.floor(columns.min() + slack), math.floor(rows.min() + slack)
        right, bottom = math.ceil(columns.max() - slack), math.ceil(rows.max() - slack)
        return Window(top, left, bottom - top, right - left).clipped(self.window)

    def meets(self, x: np.ndarray, y: np.ndarray) -> bool:
        """Whether the box around the points touches the grid."""
        columns, rows = self.to_cell(x, y)
        return bool(
            columns.max() >= 0 and columns.min() <= self.width and rows.max() >= 0 and rows.min() <= self.height
        )

    def __str__(self) -> str:
        return f"{self.bounds()} ({crs_name(self.crs)})"
