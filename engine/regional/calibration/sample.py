"""The cells that a calibration rests on: landslides, stable ground, and a sample of all the ground."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ...errors import InputError
from ...geo.grid import Window
from ...maps.plan import TILE_SHAPE
from ...maps.tile import Tile
from ...run import Run
from ...soils.model import SoilModel
from ...validation.inventory import Inventory, read_inventories
from .cells import TAN, CellReader, Cells
from .variables import Scale, variables_of

SLID, EAST, SOUTH = "slid", "east", "south"  # the last two in metres along the grid, for the blocks
LEAST_SITES = 10
_FEW_SITES = 40
_MOST_LANDSLIDE_CELLS, _MOST_STABLE_CELLS, _MOST_GROUND_CELLS = 1500, 2500, 20_000
_NEEDED = ("COHESION", "FRICTION", "UNIT_WEIGHT", "DEPTH", TAN)


@dataclass(frozen=True)
class Sample:
    cells: Cells
    scales: Mapping[str, Scale]
    landslides: int  # points and polygons, not cells
    evidence: float  # how many independent sites of each kind the cells stand for
    share_slid: float  # of the cells that were studied


class _Reservoir:
    """A random sample of bounded size: each cell draws a lot, and the lowest lots stay."""

    def __init__(self, size: int, random: np.random.RandomState) -> None:
        self._size, self._random = size, random
        self._lots = np.empty(0)
        self.cells: dict[str, np.ndarray] = {}
        self.sites: set[int] = set()

    def __len__(self) -> int:
        return len(self._lots)

    def add(self, cells: Cells, window: Window, offsets: np.ndarray) -> None:
        lots = np.concatenate([self._lots, self._random.random_sample(len(offsets))])
        is_kept = lots <= (np.partition(lots, self._size - 1)[self._size - 1] if len(lots) > self._size else 1)
        rows, columns = np.divmod(offsets[is_kept[len(self) :]], window.width)
        for name, values in cells.items():
            new = np.broadcast_to(values, window.shape)[rows, columns]
            self.cells[name] = np.concatenate([self.cells.get(name, new[:0])[is_kept[: len(self)]], new])
        self._lots = lots[is_kept]


def read_sample(run: Run, reader: CellReader, soils: SoilModel, random: np.random.RandomState) -> Sample:
    terrain, variables = reader.terrain, variables_of(reader.terrain)
    landslides, stable, study = read_inventories(run, terrain.grid)
    slid, standing, ground = (
        _Reservoir(size, random) for size in (_MOST_LANDSLIDE_CELLS, _MOST_STABLE_CELLS, _MOST_GROUND_CELLS)
    )
    tiles, (across, down) = list(terrain.grid.window.tiles(*TILE_SHAPE)), terrain.metric.cell_size()
    studied = in_landslides = 0
    for done, window in enumerate(tiles):
        run.progress(0.1 * done / len(tiles))
        usable = study.mask(window) if study else np.ones(window.cells, bool)
        if not usable.any():
            continue
        with np.errstate(all="ignore"):
            cells = reader.read(Tile(run.host, terrain, soils, window, run.check_cancelled), variables)
        columns, rows = window.centres()
        cells.update({EAST: columns * across, SOUTH: rows * down})
        usable &= np.broadcast_to(~np.isnan(sum(cells[name] for name in _NEEDED)), window.shape).ravel()
        ground.add({name: cells[name] for name in variables}, window, np.flatnonzero(usable))
        clear = usable & ~landslides.mask(window)
        studied, in_landslides = studied + int(usable.sum()), in_landslides + int((usable & ~clear).sum())
        _add_sites(slid, landslides, cells, window, usable)
        if stable:
            _add_sites(standing, stable, cells, window, clear if stable.has_polygons else usable)
        else:
            standing.add(cells, window, np.flatnonzero(clear))
    count = _count_sites(run, landslides, slid)
    stable_count = _count_sites(run, stable, standing) if stable else len(standing)
    if count < LEAST_SITES:
        raise InputError(
            f"Only {count} landslides lie on ground with every input. A calibration needs at least {LEAST_SITES}, "
            f"and is shaky with under {_FEW_SITES}. Use Validate against landslides to test a map on so few."
        )
    if len(standing) < LEAST_SITES:
        raise InputError(
            f"Only {len(standing)} stable cells or points are left to compare with, and {LEAST_SITES} are needed. "
            "Widen STUDY_AREA, or leave out the stable sites so that every other cell counts."
        )
    if count < _FEW_SITES:
        run.warn(f"With only {count} landslides, the fitted values and the held-out AUC are rough.")
    run.info(f"The fit uses {len(slid):,} cells of {count:,} landslides, and {len(standing):,} stable cells or points.")
    joined = {name: np.concatenate([slid.cells[name], standing.cells[name]]) for name in slid.cells}
    joined[SLID] = np.arange(len(slid) + len(standing)) < len(slid)
    scales = {name: Scale.of(values) for name, values in ground.cells.items()}
    joined.update({name: scale.scores(joined[name]) for name, scale in scales.items()})
    distinct = len(set(zip(slid.cells[EAST].tolist(), slid.cells[SOUTH].tolist())))
    evidence = min(count, distinct, len(standing) if not stable or stable.has_polygons else stable_count)
    return Sample(joined, scales, count, evidence, in_landslides / studied)


def _add_sites(into: _Reservoir, inventory: Inventory, cells: Cells, window: Window, usable: np.ndarray) -> None:
    offsets, sites = inventory.cells(window)
    into.add(cells, window, offsets[usable[offsets]])
    into.sites.update(np.unique(sites[usable[offsets]]).tolist())


def _count_sites(run: Run, inventory: Inventory, used: _Reservoir) -> int:
    where = "off the DEM, outside the study area, or on ground without a height or a soil"
    if not used.sites:
        raise InputError(f"Every site of {inventory.name} lies {where}. Check its CRS and the other inputs' extents.")
    if len(used.sites) < inventory.sites:
        lost = inventory.sites - len(used.sites)
        run.warn(f"{lost} of {inventory.sites} sites in {inventory.name} lie {where}, and are left out.")
    return int(inventory.parts[list(used.sites)].sum())
