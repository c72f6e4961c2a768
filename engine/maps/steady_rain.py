"""Steady recharge: m = min(1, R a / (Ks z cos β sin β)), a being the catchment area per unit of contour."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..errors import InputError
from ..geo.metric import GroundMetric
from ..geo.sampling import read_values
from ..host import Raster
from ..run import Run
from ..terrain.inspection import check_values
from .critical import coded, critical_value
from .infinite_slope import Case, factor_of_safety, loading
from .tile import Tile

_MM_PER_DAY = 1e-3 / 86400
_ENOUGH_VALUES = 200_000
_HIGHEST_LOGARITHM = 40  # of any catchment on Earth, and of a wetness index
_LONG_TAIL = 25  # the greatest value over the median
_CELLS_WITH_A_VALLEY = 10_000  # so much real ground always gathers water somewhere


@dataclass(frozen=True)
class Catchment:
    raster: Raster
    cell_area: float  # of its own grid, m²
    square_metres: float  # per stored unit

    def per_contour(self, tile: Tile) -> np.ndarray:
        # r.watershed marks catchments that reach the map's edge as negative; some tools leave out the cell itself.
        area = np.maximum(np.abs(tile.read(self.raster)) * self.square_metres, self.cell_area)
        tile.tally.add(("no catchment",), tile.area_of(np.isnan(area) & ~np.isnan(tile.tan2)))
        return np.asarray(area / math.sqrt(self.cell_area))


def open_catchment(run: Run, raster: Raster, in_cells: bool) -> Catchment:
    """The least catchment is one cell, which gives away a raster in the wrong unit."""
    check_values(run, "CATCHMENT_AREA", raster, "areas")
    cell = math.prod(GroundMetric(run.host, raster.grid).cell_size())
    catchment = Catchment(raster, cell, cell if in_cells else 1.0)
    values = _some_values(run, raster)
    if not len(values):
        raise InputError(f"CATCHMENT_AREA ({raster.name}) holds no areas. Give a flow-accumulation raster.")
    least, typical = float(values.min()), float(np.median(values))
    stated = f"CATCHMENT_AREA ({raster.name}) starts at {least:.4g}, and one cell is {cell:.4g} m²"
    one = 1.0 if in_cells else cell
    if abs(cell - 1) > 0.1:
        if in_cells and math.isclose(least, cell, rel_tol=0.02):
            raise InputError(f"{stated}: it looks like m², not cell counts. Set CATCHMENT_UNIT to m².")
        if not in_cells and math.isclose(least, 1, rel_tol=0.02):
            raise InputError(f"{stated}: it looks like cell counts, not m². Set CATCHMENT_UNIT to cells.")
        if math.isclose(least, math.sqrt(cell), rel_tol=0.02):
            raise InputError(f"{stated}: it looks like specific catchment area. Multiply it by the cell width.")
    if typical < 0.9 * one:
        raise InputError(
            f"{stated}; most of its catchments are smaller than a cell. If it holds cell counts, set "
            "CATCHMENT_UNIT to cells; if hectares, km² or logarithms, convert it to m²."
        )
    _check_for_logarithms(run, raster, values, one)
    return catchment


def _check_for_logarithms(run: Run, raster: Raster, values: np.ndarray, one_cell: float) -> None:
    """Real catchments have a long tail, in the valleys. Their logarithms have none, and make the ground too dry."""
    least, greatest = float(values.min()), float(values.max())
    if least == greatest or greatest > min(_HIGHEST_LOGARITHM, _LONG_TAIL * float(np.median(values))):
        return
    cells = values / one_cell
    is_counted, is_large = np.allclose(cells, np.round(cells), atol=0.02), len(values) >= _CELLS_WITH_A_VALLEY
    message = (
        f"CATCHMENT_AREA ({raster.name}) runs only from {least:.3g} to {greatest:.3g}: it looks like a logarithm or a "
        "wetness index, which would make FS too high. Give the flow accumulation itself, in m² or cells."
    )
    if is_large and not is_counted:
        raise InputError(message)
    if is_large or not is_counted:  # one short hillside, or whole cells, may be real
        run.warn(message)


def _some_values(run: Run, raster: Raster) -> np.ndarray:
    windows = list(raster.grid.window.tiles(256, 256))
    found: list[np.ndarray] = []
    for index in np.random.RandomState(0).permutation(len(windows)):
        run.check_cancelled()
        values = np.abs(read_values(raster, windows[index])[0])
        found.append(values[values > 0])
        if sum(map(len, found)) >= _ENOUGH_VALUES:
            break
    return np.concatenate(found)


@dataclass(frozen=True)
class SteadyRainMaps:
    catchment: Catchment
    recharge: float | None  # mm/day
    kh: float
    max_fs: float
    with_critical: bool

    def __call__(self, tile: Tile) -> dict[str, np.ndarray]:
        transmissivity = tile.spread(tile.soil["CONDUCTIVITY"] * tile.soil["DEPTH"] / _MM_PER_DAY)
        saturating = transmissivity * tile.tan / (tile.sec2 * self.catchment.per_contour(tile))
        maps = {}
        if self.recharge is not None:
            ratio = np.minimum(self.recharge / saturating, 1) if self.recharge else 0 * saturating
            soil = {name: tile.spread(values) for name, values in tile.soil.items()}
            load = loading({**soil, "WATER_RATIO": ratio}, Case.SEEPAGE, self.kh)
            maps["OUTPUT"] = np.minimum(factor_of_safety(load, tile.tan, tile.sec2), self.max_fs)
            maps["OUTPUT_WATER_RATIO"] = ratio
        if self.with_critical:
            needed = critical_value(tile, "WATER_RATIO", Case.SEEPAGE, self.kh, 1.0)
            recharge = np.where(needed > 1, np.inf, np.where(needed < 0, -np.inf, needed * saturating))
            maps["OUTPUT_CRITICAL_RECHARGE"] = np.where(np.isnan(saturating), np.nan, coded(recharge))
        return maps
