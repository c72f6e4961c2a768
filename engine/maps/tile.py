"""One window of the DEM with its slope and soils: all that a map model sees."""

from __future__ import annotations

from functools import cached_property
from typing import Callable

import numpy as np

from ..geo.grid import Window
from ..geo.polygons import Cover
from ..geo.sampling import read_values, resample
from ..host import Host, Raster
from ..soils.model import SoilModel
from ..soils.properties import DEPTH, SAT_UNIT_WEIGHT, UNIT_WEIGHT
from ..terrain.dem import Terrain
from ..terrain.slope import slope_tangent_squared, voids_within
from .tally import Tally

STEEP_DEGREES = 70


class Tile:
    """`soil` holds a value per soil unit in the tile or, if a raster gives any property, per cell.

    A model does its arithmetic on `soil` as it is, and `spread` then turns the outcome into cells.
    """

    def __init__(
        self,
        host: Host,
        terrain: Terrain,
        soils: SoilModel,
        window: Window,
        check_cancelled: Callable[[], None],
    ) -> None:
        self.window = window
        self.tally = Tally()
        self.check_cancelled = check_cancelled
        self._host, self._grid = host, terrain.grid
        heights, undeclared = read_values(terrain.raster, window.grown(1))
        metric = terrain.metric.cells(window)
        self._with_margin, self.heights = heights, heights[1:-1, 1:-1]
        self.area = metric.area
        self._dem = terrain.grid.window.within(window.grown(1))
        self.tan2 = slope_tangent_squared(heights, metric, terrain.z_scale, self._dem)
        self._known = ~np.isnan(self.tan2)
        self.tally.add(("ground",), self.area_of(self._known))
        self.tally.add(("steep",), self.area_of(self.tan2 > float(np.tan(np.radians(STEEP_DEGREES)) ** 2)))
        if undeclared is not None:
            self.tally.add(("undeclared",), np.count_nonzero(undeclared[1:-1, 1:-1]))
        polygons = soils.units.polygons
        self.cover = polygons.burn(window) if polygons else Cover(np.zeros(1, np.intp), None)
        self.tally.add(("tiles with polygons",), bool(self.cover.values.any()))
        self.per_cell = bool(soils.rasters)
        self.soil = {name: self._property(soils, name) for name in soils.properties}
        self._drop_ground_without_soil()

    @cached_property
    def tan(self) -> np.ndarray:
        return np.asarray(np.sqrt(self.tan2))

    @cached_property
    def sec2(self) -> np.ndarray:
        """1 / cos²β."""
        return np.asarray(self.tan2 + np.float32(1))

    def beside_voids(self) -> np.ndarray:
        """The cells whose slope lacks a neighbour that lies within the DEM."""
        void = voids_within(self._with_margin, self._dem)
        void = void[:-2] | void[1:-1] | void[2:]
        return np.asarray((void[:, :-2] | void[:, 1:-1] | void[:, 2:]) & self._known)

    def spread(self, values: np.ndarray) -> np.ndarray:
        """Float32 that broadcasts against the tile's cells."""
        values = np.asarray(values, np.float32)
        return values if self.per_cell else self._by_cell(values)

    def read(self, raster: Raster) -> np.ndarray:
        return resample(self._host, raster, self._grid, self.window).astype(np.float32, copy=False)

    def area_of(self, cells: np.ndarray) -> float:
        if not self.area.ndim:
            return float(np.count_nonzero(cells) * self.area)
        return float(np.nansum(self.area * cells))

    def areas_by_unit(self, classes: np.ndarray, count: int) -> np.ndarray:
        """Area of each class (columns) in each soil unit of the tile (rows)."""
        keys = classes if self.cover.places is None else self.cover.places * count + classes
        weights = np.broadcast_to(np.nan_to_num(self.area), keys.shape).ravel() if self.area.ndim else None
        sums = np.bincount(keys.ravel(), weights, len(self.cover.values) * count).reshape(-1, count)
        return sums if self.area.ndim else sums * self.area

    def tally_units(self, key: tuple[str, ...], where: np.ndarray) -> None:
        """Adds, by soil unit, the area of mapped ground picked by a mask over cells or over the tile's units."""
        if not where.any():
            return
        areas = self._ground_by_unit * where if where.ndim < 2 else self.areas_by_unit(where & self._known, 2)[:, 1]
        for unit, area in zip(self.cover.values.tolist(), areas):
            self.tally.add((*key, unit), area)

    def sum_over_ground(self, values: np.ndarray) -> float:
        """Of value × area, for values by cell or by the tile's units."""
        if values.ndim < 2:
            return float(np.sum(self._ground_by_unit * values))
        return float(np.nansum(self.area * values * self._known, dtype=float))

    @cached_property
    def _ground_by_unit(self) -> np.ndarray:
        return self.areas_by_unit(self._known, 2)[:, 1]

    def _by_cell(self, values: np.ndarray) -> np.ndarray:
        if values.ndim != 1:
            return values
        if self.cover.places is None or (values == values[0]).all():
            return np.asarray(values[0])
        return values.take(self.cover.places, mode="wrap")  # "wrap" skips the bounds check

    def _property(self, soils: SoilModel, name: str) -> np.ndarray:
        values = soils.unit_values(name, self.cover.values)
        mapped = soils.units.values.get(name)
        gaps = np.isnan(values if mapped is None else mapped[self.cover.values])
        if name not in soils.rasters:
            if mapped is not None:
                self.tally_units(("gap", name), gaps)
            return self._by_cell(values.astype(np.float32)) if self.per_cell else values
        cells = self.read(soils.rasters[name])
        warning = soils.check_raster(name, cells)
        if warning:
            self.tally.warnings[name] = warning
        missing = np.isnan(cells)
        if missing.any():
            self.tally.add(("uncovered", name), self.area_of(missing & self._known))
            self.tally_units(("gap", name), missing if mapped is None else missing & self._by_cell(gaps))
            np.copyto(cells, self._by_cell(values.astype(np.float32)), where=missing)
        return cells

    def _drop_ground_without_soil(self) -> None:
        # A depth of zero is bare rock or a NULL saved as 0. It has no factor of safety, least of all a high one.
        depth = self.soil.get(DEPTH.name)
        if depth is not None and (depth == 0).any():
            self.tally_units(("bare",), depth == 0)
            self.soil[DEPTH.name] = np.where(depth == 0, np.float32(np.nan), depth)
        saturated, moist = self.soil.get(SAT_UNIT_WEIGHT.name), self.soil.get(UNIT_WEIGHT.name)
        if saturated is not None and moist is not None:
            self.tally_units(("lighter when wet",), np.asarray(saturated < moist * 0.9999))
