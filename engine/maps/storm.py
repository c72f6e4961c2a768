"""The factor of safety through a storm: the least over eleven depths, with the soil's saturated weight."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..rain.infiltration import DEPTH_SHARES, Rises, RiseTable
from ..rain.record import HOUR, Rain
from ..soils.properties import GAMMA_W
from ..styles.legend import NEVER_FAILS
from .infinite_slope import saturated_weight
from .tile import Tile

_SCAN_STEPS = 200
_MOST_SCANNED_CHANGES = 300


def scan_times(rain: Rain, chosen: np.ndarray) -> np.ndarray:
    """Seconds at which failure is looked for. They crowd at the start, where the head rises fastest."""
    end = max(rain.edges[-1], chosen.max())
    changes = rain.edges[:: 1 + len(rain.edges) // _MOST_SCANNED_CHANGES]
    steps = [np.linspace(0, span, _SCAN_STEPS // 2 + 1) for span in (end, rain.edges[-1])]
    steps.append(rain.edges[-1] * np.linspace(0, 1, _SCAN_STEPS // 2 + 1) ** 3)
    return np.unique(np.concatenate([*steps, changes, chosen]).round(3))


class _Plane(NamedTuple):
    """A trial plane before the rain. Stresses are over cos²β."""

    depth: np.ndarray
    shear: np.ndarray
    normal: np.ndarray  # effective
    headroom: np.ndarray  # pore pressure that can still be gained before water stands at the surface


@dataclass(frozen=True)
class StormMaps:
    at_times: RiseTable | None
    scan: RiseTable | None  # of the peak so far, for the time of failure and the least FS
    wanted: tuple[str, ...]
    kh: float
    max_fs: float

    def __call__(self, tile: Tile) -> dict[str, np.ndarray]:
        soil = tile.soil
        cohesion = tile.spread(soil["COHESION"] + soil["ROOT_COHESION"] + 1e-30) * tile.sec2
        friction = tile.spread(np.tan(np.radians(soil["FRICTION"])))
        pressure_per_rise = tile.spread(GAMMA_W * soil["DEPTH"]) * tile.sec2
        rate = tile.spread(soil["DIFFUSIVITY"] / soil["DEPTH"] ** 2) * tile.sec2
        conductivity = tile.spread(soil["CONDUCTIVITY"])
        inputs = saturated_weight(soil) + soil["SURCHARGE"] + soil["WATER_DEPTH"]
        void = np.isnan(cohesion + rate + (friction + conductivity + tile.spread(inputs)))
        tile.tally_units(("water under base",), np.asarray(soil["WATER_DEPTH"] > soil["DEPTH"] * 1.0001))
        maps: dict[str, np.ndarray] = {}

        def safety_under(plane: _Plane, rise: np.ndarray) -> np.ndarray:
            gained = np.minimum(rise * pressure_per_rise, plane.headroom)
            return np.asarray((cohesion + friction * np.maximum(plane.normal - gained, 0)) / plane.shear)

        if self.at_times:
            rises = self.at_times.rises(rate, conductivity, tile.check_cancelled)
            least = np.full((len(self.at_times.times), *tile.window.shape), np.inf, np.float32)
            depths = np.zeros_like(least)
            for level, plane in self._planes(tile):
                for time in range(len(least)):
                    tile.check_cancelled()
                    safety = safety_under(plane, rises.at(level, time))
                    # Without cohesion every saturated depth ties, and rounding must not pick among them.
                    np.copyto(depths[time], plane.depth, where=safety <= least[time] * 1.000002)
                    np.minimum(least[time], safety, out=least[time])
            maps.update(OUTPUT=np.minimum(least, self.max_fs), OUTPUT_DEPTH=depths)
        if self.scan:
            rises = self.scan.rises(rate, conductivity, tile.check_cancelled)
        if self.scan and "OUTPUT_LEAST" in self.wanted:
            ever = np.full(tile.window.shape, self.max_fs, np.float32)
            for level, plane in self._planes(tile):
                np.minimum(ever, safety_under(plane, rises.at(level, len(self.scan.times) - 1)), out=ever)
            maps["OUTPUT_LEAST"] = ever
        if self.scan and "OUTPUT_FAILURE_TIME" in self.wanted:
            hours = np.full(tile.window.cells, NEVER_FAILS, np.float32)
            for level, plane in self._planes(tile):
                tile.check_cancelled()
                lacking = plane.shear - cohesion
                to_fail = plane.normal - lacking / friction
                cells = np.flatnonzero((lacking > 0) & (to_fail < plane.headroom))
                needed = (to_fail / pressure_per_rise).ravel()[cells]
                hours[cells] = np.minimum(hours[cells], _hours_until(rises.pick(cells), level, needed, self.scan.times))
            maps["OUTPUT_FAILURE_TIME"] = hours.reshape(tile.window.shape)
        for values in maps.values():
            np.copyto(values, np.nan, where=void)
        return maps

    def _planes(self, tile: Tile) -> Iterator[tuple[int, _Plane]]:
        soil = tile.soil
        base, weight = tile.spread(soil["DEPTH"]), tile.spread(saturated_weight(soil) * soil["DEPTH"])
        # Water under an impermeable base cannot draw on the soil above it, so it gives no more suction.
        water_depth = np.minimum(soil["WATER_DEPTH"], soil["DEPTH"])
        surcharge, headroom = tile.spread(soil["SURCHARGE"]), tile.spread(GAMMA_W * water_depth)
        shear, loaded_shear = weight * (tile.tan + self.kh), surcharge * tile.tan
        normal = weight * (1 - self.kh * tile.tan) - GAMMA_W * base
        at_surface = surcharge + headroom
        for level, share in enumerate(DEPTH_SHARES.tolist()):
            yield level, _Plane(share * base, share * shear + loaded_shear, share * normal + at_surface, headroom)


def _hours_until(rises: Rises, level: int, needed: np.ndarray, times: np.ndarray) -> np.ndarray:
    """When the peak rise so far first passes `needed`, by bisection."""
    hours = np.where(needed < 0, 0, NEVER_FAILS)
    cells = np.flatnonzero((needed >= 0) & (rises.at(level, len(times) - 1) > needed))
    rises, needed = rises.pick(cells), needed[cells]
    before = np.zeros(len(cells), np.intp)
    for power in reversed(range((len(times) - 1).bit_length())):
        trial = np.minimum(before + (1 << power), len(times) - 1)
        before = np.where(rises.at(level, trial) > needed, before, trial)
    low, high = rises.at(level, before), rises.at(level, before + 1)
    hours[cells] = (times[before] + (needed - low) / (high - low) * (times[before + 1] - times[before])) / HOUR
    return hours
