"""The infinite slope solved for one unknown at a target factor of safety.

Friction cannot be negative, so FS is the larger of two expressions, one with friction and one without.
The slope falls short of the target only where both do.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..styles.legend import FAILS_ANYWAY, NEVER_FAILS
from .infinite_slope import Case, Forces, Loading, forces, loading, refuse_floating_soil
from .tile import Tile


def failing_slopes(load: Loading, target: float) -> tuple[np.ndarray, np.ndarray]:
    """FS is under the target for tan β between these two. Both are infinite if it never is."""
    lost = load.friction * load.water
    at_level = load.cohesion - target * load.seismic
    bare = _negative_between(load.cohesion, target, at_level)
    whole = _negative_between(
        load.cohesion if load.flow is None else load.cohesion - lost,
        target + load.seismic * load.friction,
        at_level + load.friction - lost,
    )
    low, high = np.maximum(np.maximum(bare[0], whole[0]), 0), np.minimum(bare[1], whole[1])
    never = low >= high
    return np.where(never, np.inf, low), np.where(never, np.inf, high)


def _negative_between(a: np.ndarray, b: np.ndarray | float, c: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The positive t where a t² − b t + c < 0, for b > 0."""
    discriminant = b * b - 4 * a * c
    larger = b + np.sqrt(np.maximum(discriminant, 0))
    return np.where((discriminant < 0) & (c > 0), np.inf, 2 * c / larger), np.where(a > 0, larger / (2 * a), np.inf)


def safe_angle(tile: Tile, case: Case, kh: float, target: float) -> np.ndarray:
    low, _ = failing_slopes(loading(tile.soil, case, kh), target)
    return np.asarray(tile.spread(np.degrees(np.arctan(low))) + 0 * tile.tan2)


def critical_value(tile: Tile, unknown: str, case: Case, kh: float, target: float) -> np.ndarray:
    """The least DEPTH, WATER_RATIO, RU or KH that brings FS down to the target.

    Infinite where none does; minus infinity where FS is already under the target at zero.
    """
    start, unit = (
        forces({**tile.soil, unknown: np.full((), value, np.float32)}, case, value if unknown == "KH" else kh)
        for value in (0, 1)
    )
    change = Forces(unit.cohesion - start.cohesion, start.friction, *(b - a for a, b in zip(start[2:], unit[2:])))
    reserves, rates = _reserves(tile, start, case, target), _reserves(tile, change, case, target)
    limits = [
        np.where(reserve < 0, -np.inf, np.where(rate < 0, reserve / -rate, np.inf))
        for reserve, rate in zip(reserves, rates)
    ]
    return np.asarray(np.where(np.isnan(reserves[1] + rates[1]), np.nan, np.maximum(*limits)))


def _reserves(tile: Tile, acting: Forces, case: Case, target: float) -> tuple[np.ndarray, np.ndarray]:
    """Strength less target × shear, over cos²β: without friction, and with it."""
    cohesion, friction, load, seismic, water = map(tile.spread, acting)
    bare = cohesion * tile.sec2 - target * (load * tile.tan + seismic)
    return bare, bare + friction * (load - seismic * tile.tan - (water * tile.sec2 if case is Case.RU else water))


def coded(values: np.ndarray, reachable: float = np.inf) -> np.ndarray:
    """With the legend's codes for ground that fails anyway, and for ground that stands up to `reachable`."""
    never = (values > reachable) | (values == np.inf)
    return np.where(values <= 0, FAILS_ANYWAY, np.where(never, NEVER_FAILS, np.minimum(values, NEVER_FAILS - 1)))


def case_for(unknown: str, chosen: Case) -> Case:
    return {"WATER_RATIO": Case.SEEPAGE, "RU": Case.RU}.get(unknown, chosen)


@dataclass(frozen=True)
class CriticalMaps:
    """The map model. Each output is named OUTPUT_ and its unknown."""

    unknowns: tuple[str, ...]
    case: Case
    kh: float
    target: float

    def __call__(self, tile: Tile) -> dict[str, np.ndarray]:
        return {f"OUTPUT_{unknown}": self._map(tile, unknown) for unknown in self.unknowns}

    def _map(self, tile: Tile, unknown: str) -> np.ndarray:
        case = case_for(unknown, self.case)
        if case is Case.SUBMERGED:
            refuse_floating_soil(tile)
        if unknown == "ANGLE":
            return safe_angle(tile, case, self.kh, self.target)
        is_ratio = unknown in ("WATER_RATIO", "RU")
        return coded(critical_value(tile, unknown, case, self.kh, self.target), 1 if is_ratio else np.inf)
