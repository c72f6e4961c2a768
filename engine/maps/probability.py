"""Probability of failure.

For one soil, each sample fails between two slope angles that have a closed form. Counting those angles gives
the probability as a table over slope, so a cell costs a look-up however many samples there are. Where a raster gives
a property, or there are too many soils for a table each, the `SoilLattice` takes over.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ..soils.model import SoilModel
from .critical import failing_slopes
from .infinite_slope import Case, Loading, Soil, factor_of_safety, loading, refuse_floating_soil
from .scatter import Scatter
from .shifted_means import tally_shifts
from .soil_lattice import SoilLattice
from .tile import Tile

_BINS = 2048
_NODES = np.linspace(1e-6, 1 - 1e-4, 65)  # steepness at which the moments are computed
MOST_TABLED_SOILS = 2500
_CHUNK = 150_000  # cells × samples at a time: stays in the CPU's cache
_RELIABILITY_LIMIT = 1000.0


def _steepness(tan: np.ndarray) -> np.ndarray:
    """Slope on a scale from 0, flat, to 1, vertical."""
    return np.asarray(1 - 1 / (1 + tan))


class _Staircase(NamedTuple):
    """The share of samples at or below a steepness, in bins that span just the samples."""

    start: float
    bins_per_unit: float
    shares: np.ndarray


def _staircase(tangents: np.ndarray) -> _Staircase:
    steepness = _steepness(tangents[np.isfinite(tangents)])
    start, end = (steepness.min(), steepness.max()) if len(steepness) else (2.0, 2.0)
    scale = _BINS / max((end - start) * 1.0001, 1e-9)
    counts = np.bincount(((steepness - start) * scale).astype(np.intp) + 1, minlength=_BINS + 2)
    return _Staircase(start, scale, ((np.cumsum(counts) - counts / 2) / len(tangents)).astype(np.float32))


class _Curves(NamedTuple):
    """One soil over slope. The moments are of FS × (t + K) / s, which is smooth where FS is not."""

    begins: _Staircase
    ends: _Staircase
    mean: np.ndarray
    deviation: np.ndarray
    known: bool


def lattice_for(soils: SoilModel, case: Case, kh: float, scatter: Scatter) -> SoilLattice | None:
    """None where each soil can have a table of its own."""
    units = np.arange(len(soils.units.names))
    mapped = {name: np.nan_to_num(soils.unit_values(name, units), nan=-1) for name in soils.units.values}
    if not soils.rasters and (not mapped or len(np.unique(list(mapped.values()), axis=1).T) <= MOST_TABLED_SOILS):
        return None
    return SoilLattice(
        case, kh, scatter, {*soils.rasters, *(name for name, values in mapped.items() if np.ptp(values))}
    )


@dataclass(frozen=True)
class ProbabilityMaps:
    case: Case
    kh: float
    max_fs: float
    scatter: Scatter
    with_moments: bool
    lattice: SoilLattice | None
    _curves: dict[bytes, _Curves] = field(default_factory=dict)

    def __call__(self, tile: Tile) -> dict[str, np.ndarray]:
        if self.case is Case.SUBMERGED:
            refuse_floating_soil(tile)
        tally_shifts(tile, self.scatter)
        if self.lattice:
            soil = {name: tile.spread(values) for name, values in tile.soil.items()}
            probability, mean, deviation = self.lattice(soil, tile.tan, tile.check_cancelled)
        else:
            probability, mean, deviation = self._by_look_up(tile)
        if not self.with_moments:
            return {"OUTPUT": probability}
        mean = np.where(np.isnan(probability), np.float32(np.nan), mean)
        # `mean` and `deviation` are of FS × demand, so that flat ground, where demand is 0, needs no exception.
        demand = (tile.tan + tile.spread(self._nominal_seismic(tile.soil))) / tile.sec2
        reliability = np.clip((mean - demand) / np.maximum(deviation, 1e-30), -_RELIABILITY_LIMIT, _RELIABILITY_LIMIT)
        capped = np.minimum(mean / demand, np.float32(self.max_fs))
        return {"OUTPUT": probability, "OUTPUT_MEAN": capped, "OUTPUT_RELIABILITY": reliability}

    def _nominal_seismic(self, soil: Soil) -> np.ndarray:
        return loading(soil, self.case, self.kh).seismic

    def _draw(self, soil: Soil, names: list[str]) -> dict[str, np.ndarray]:
        return {name: self.scatter.draw(name, soil[name], soil.get(f"{name}_SD", np.zeros(()))) for name in names}

    def _moments(self, load: Loading, tan: np.ndarray, seismic: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        tan = np.maximum(tan, 1e-6)
        sec2 = 1 + tan * tan
        scaled = factor_of_safety(load, tan, sec2)
        factor = ((tan + seismic) / sec2)[:, 0]
        return scaled.mean(axis=1) * factor, scaled.std(axis=1) * factor

    def _soil_curves(self, tile: Tile, position: int, key: bytes) -> _Curves:
        curves = self._curves.get(key)
        if curves is None:
            tile.check_cancelled()
            soil = {name: values[position].reshape(1, 1) for name, values in tile.soil.items()}
            load = loading(self._draw(soil, _drawn_names(soil)), self.case, self.kh)
            low, high = (np.ravel(limit) for limit in failing_slopes(load, 1.0))
            seismic, moments = self._nominal_seismic(soil), np.zeros((2, 0))
            if self.with_moments:
                single = load.simplified().apply(lambda values: values.astype(np.float32))
                tangents = (_NODES / (1 - _NODES)).astype(np.float32)[:, None]
                parts = np.array_split(tangents, min(1 + len(_NODES) * len(low) // _CHUNK, len(_NODES)))
                moments = np.hstack([self._moments(single, part, seismic) for part in parts])
            known = not np.isnan(load.cohesion + load.friction + load.water).any()
            curves = _Curves(_staircase(low), _staircase(high), moments[0], moments[1], known)
            if len(self._curves) > MOST_TABLED_SOILS:
                self._curves.clear()
            self._curves[key] = curves
        return curves

    def _by_look_up(self, tile: Tile) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        # Units that differ only in name share a table.
        keys = [row.tobytes() for row in np.column_stack(list(tile.soil.values()))]
        examples = {key: position for position, key in enumerate(keys)}
        numbers = {key: number for number, key in enumerate(examples)}
        own = np.array([numbers[key] for key in keys])
        curves = [self._soil_curves(tile, position, key) for key, position in examples.items()]
        steepness = np.fmax(_steepness(tile.tan), 0)
        probability = _climb(tile, own, steepness, [curve.begins for curve in curves])
        if steepness.max() >= min(curve.ends.start for curve in curves) - 1e-6:
            probability = np.maximum(probability - _climb(tile, own, steepness, [curve.ends for curve in curves]), 0)
        probability += tile.tan * tile.spread(np.array([0 if curve.known else np.nan for curve in curves])[own])
        if not self.with_moments:
            return probability, probability, probability
        position = np.clip((steepness - _NODES[0]) / (_NODES[1] - _NODES[0]), 0, len(_NODES) - 1.001).astype(np.float32)
        node = position.astype(np.intp)
        weight = (position - node).astype(np.float32)
        if tile.cover.places is not None:
            node += (own * len(_NODES)).take(tile.cover.places, mode="wrap")
        tables = (np.array([getattr(curve, name) for curve in curves], np.float32) for name in ("mean", "deviation"))
        mean, deviation = (table.take(node) * (1 - weight) + table.take(node + 1) * weight for table in tables)
        return probability, mean, deviation


def _drawn_names(soil: Soil) -> list[str]:
    return [name for name in soil if not name.endswith("_SD")]


def _climb(tile: Tile, own: np.ndarray, steepness: np.ndarray, stairs: list[_Staircase]) -> np.ndarray:
    """`own` is the number of the staircase of each unit in the tile."""
    starts, scales, shares = (np.array(column) for column in zip(*stairs))
    position = (steepness - tile.spread(starts[own])) * tile.spread(scales[own]) + 1
    step = np.clip(position, 0, _BINS + 1, out=position).astype(np.intp)
    if tile.cover.places is not None:
        step += (own * (_BINS + 2)).take(tile.cover.places, mode="wrap")
    return np.asarray(shares.take(step, mode="wrap"))
