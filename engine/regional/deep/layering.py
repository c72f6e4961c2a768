"""Layers and water read for a window of the DEM, by the rules that a section follows."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...corridor.ground import GroundModel
from ...corridor.remarks import Remark, remarks_on_levels
from ...corridor.strata import Surface
from ...geo.grid import Window, needs_transform
from ...geo.sampling import interpolate, read_values, resample, to_crs
from ...run import Run
from .voids import read_bridged

_NO_BOTTOM = np.array(-np.inf)
_TILE = (256, 1024)
# A stratum pinches out if, all along the gaps in its bottom, it has thinned to this share of its mean thickness.
_THIN = 0.2
_ALL_ALONG = 0.99


class Layering:
    """Elevations in metres, NaN in gaps. What is the same in every cell is held once."""

    def __init__(self, model: GroundModel, window: Window, pinched: tuple[bool, ...]) -> None:
        self._model, self._window = model, window
        terrain, polygons = model.terrain, model.soils.units.polygons
        self.heights, self.bridged = read_bridged(terrain, window)
        self._units = polygons.burn(window).cells(window.shape) if polygons else np.zeros((), np.intp)
        self.soil = {name: self._property(name) for name in model.soils.properties}
        self.bottoms = self._bottoms(pinched)  # top first; each lies under the ground and the one before
        self.materials = list(self._materials())  # c, φ, γ, γsat and r_u
        self.water_gaps = np.zeros(window.shape, bool)  # in the raster of its level
        self.water = self._water()

    def usable(self) -> np.ndarray:
        """The cells that have every input."""
        lacking = np.isnan(self.heights)
        for bottom in self.bottoms:
            lacking |= np.isnan(bottom)
        if self._model.has_top_layer:
            lacking |= np.isnan(sum(self.materials[0][:3])) & (self.bottoms[0] < self.heights)
        if self.water is not None:
            lacking |= np.isnan(self.water)
        elif self._model.soils.has("RU"):
            lacking |= np.isnan(self.soil["RU"])
        return ~lacking

    def remarks(self, where: np.ndarray) -> Iterator[Remark]:
        """On those cells, which must be usable."""
        if where.any():
            bottoms = [self.heights] * (not self._model.has_top_layer) + self.bottoms
            rows = np.array([np.broadcast_to(bottom, where.shape)[where] for bottom in bottoms])
            water = None if self.water is None else self.water[where]
            yield from remarks_on_levels(self._model, self.heights[where], rows, water)

    def _property(self, name: str) -> np.ndarray:
        model, soils = self._model, self._model.soils
        values = soils.unit_values(name, self._units if name in soils.units.values else np.zeros((), np.intp))
        if name not in soils.rasters:
            return np.asarray(values, float)
        cells = resample(model.host, soils.rasters[name], model.terrain.grid, self._window)
        soils.check_raster(name, cells)
        return np.where(np.isnan(cells), values, cells).astype(float)

    def _elevations(self, surface: Surface) -> np.ndarray:
        grid, own = self._model.terrain.grid, surface.raster.grid
        if own.transform == grid.transform and not needs_transform(grid.crs, own.crs):
            return read_values(surface.raster, self._window)[0].astype(float) * surface.z_scale
        strips = []
        for strip in self._window.tiles(max(_TILE[0] * _TILE[1] // self._window.width, 1), self._window.width):
            x, y = to_crs(self._model.host, grid.crs, own.crs, *grid.to_map(*strip.centres()))
            strips.append(interpolate(surface.raster, x, y))
        return np.asarray(np.concatenate(strips) * surface.z_scale)

    def _bottoms(self, pinched: tuple[bool, ...]) -> list[np.ndarray]:
        model, bottoms = self._model, []
        if model.has_top_layer:
            bottoms.append(self.heights - self.soil["DEPTH"] if model.soils.has("DEPTH") else _NO_BOTTOM)
        for stratum, is_pinched in zip(model.strata, pinched):
            top = bottoms[-1] if bottoms else self.heights
            if stratum.surface:
                bottoms.append((np.fmin if is_pinched else np.minimum)(self._elevations(stratum.surface), top))
                bottoms[-1][np.isnan(top)] = np.nan
            elif stratum.kind:
                start = {"depth": self.heights, "thickness": top}.get(stratum.kind)
                bottoms.append(np.minimum(stratum.bottom if start is None else start - stratum.bottom, top))
            else:
                bottoms.append(_NO_BOTTOM)
        return bottoms

    def _materials(self) -> Iterator[tuple[np.ndarray, ...]]:
        model, soil = self._model, self.soil
        if model.has_top_layer:
            c, phi = (
                (soil["UNDRAINED_STRENGTH"], np.zeros(())) if model.undrained else (soil["COHESION"], soil["FRICTION"])
            )
            weight, saturated = soil["UNIT_WEIGHT"], soil["SAT_UNIT_WEIGHT"]
            yield c + soil["ROOT_COHESION"], phi, weight, np.where(np.isnan(saturated), weight, saturated), soil["RU"]
        for stratum in model.strata:
            own = stratum.material
            # Strata without an r_u of their own are no drier than the top layer.
            values = (own.c, own.phi, own.gamma, own.gamma_sat or own.gamma, soil["RU"] if own.ru is None else own.ru)
            yield tuple(np.asarray(value, float) for value in values)

    def _water(self) -> np.ndarray | None:
        model = self._model
        if not model.has_water_table:
            return None
        level = np.full(self._window.shape, np.nan if model.water_level is None else model.water_level)
        if model.water_surface:
            mapped = self._elevations(model.water_surface)
            self.water_gaps = np.isnan(mapped)
            level = np.where(self.water_gaps, level, mapped)
        if not model.soils.has("WATER_DEPTH"):
            return level
        under_ground = self.heights - self.soil["WATER_DEPTH"]
        return np.where(np.isnan(under_ground), np.nan, np.fmax(level, under_ground))


def find_pinch_outs(run: Run, model: GroundModel) -> tuple[bool, ...]:
    """For each stratum, whether the gaps in its bottom raster are where it has thinned away, as Scoops3D has them.

    Any other gap is ground that is not known.
    """
    pinched = [False] * len(model.strata)
    for index, stratum in enumerate(model.strata):
        if stratum.surface and _thins_away(run, model, tuple(pinched), index + model.has_top_layer):
            pinched[index] = True
            run.warn(
                f"Stratum {stratum.material.name} thins to nothing where {stratum.surface.raster.name} has no data, "
                "so it is taken to be absent there."
            )
    return tuple(pinched)


def _thins_away(run: Run, model: GroundModel, pinched: tuple[bool, ...], layer: int) -> bool:
    total, cells, beside_gaps = 0.0, 0, []
    for window in model.terrain.grid.window.tiles(*_TILE):
        run.check_cancelled()
        layering = Layering(model, window.grown(1), pinched)
        top = layering.bottoms[layer - 1] if layer else layering.heights
        thickness = top - layering.bottoms[layer]
        gap, inner = np.isnan(thickness) & ~np.isnan(top), thickness[1:-1, 1:-1]
        beside = (gap[:-2, 1:-1] | gap[2:, 1:-1] | gap[1:-1, :-2] | gap[1:-1, 2:]) & ~np.isnan(inner)
        beside_gaps.append(inner[beside])
        total, cells = total + np.nansum(inner), cells + np.count_nonzero(inner > 0)
    border = np.concatenate(beside_gaps)
    return bool(len(border) and cells and (border <= _THIN * total / cells).mean() >= _ALL_ALONG)
