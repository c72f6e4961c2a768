"""Where a property's bounds make its samples differ from the mean and the scatter that were given."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import numpy as np

from ..soils.properties import Property
from .scatter import Scatter
from .tally import Tally, area_text
from .tile import Tile

# In standard deviations. A smaller shift moves a probability by about 0.04 at most.
_MATERIAL_SHIFT = 0.1


def tally_shifts(tile: Tile, scatter: Scatter) -> None:
    for name in scatter.names:
        if name not in tile.soil or f"{name}_SD" not in tile.soil or not tile.soil[f"{name}_SD"].any():
            continue
        given, deviation = np.broadcast_arrays(tile.soil[name], tile.soil[f"{name}_SD"])
        if scatter.lognormal and (constant := np.asarray((given == 0) & (deviation > 0))).any():
            tile.tally.add(("no scatter", name), tile.sum_over_ground(constant))
        near = scatter.near_bound(name, given, deviation)
        if not near.any():
            continue
        drawn = np.array(given, float)
        drawn[near] = scatter.mean_drawn(name, drawn[near], deviation[near].astype(float))
        # The two ways are kept apart, or they would cancel in the average.
        for way, shift in (("raises", drawn - given), ("lowers", given - drawn)):
            shifted = np.asarray(near & (shift > _MATERIAL_SHIFT * deviation))
            for part, values in (("area", 1), ("given", given), ("drawn", drawn)) if shifted.any() else ():
                tile.tally.add(("shift", name, way, part), tile.sum_over_ground(np.where(shifted, values, 0)))


def shift_warnings(properties: Iterable[Property], tally: Tally) -> Iterator[str]:
    for prop in properties:
        if area := tally.total("no scatter", prop.name):
            yield (
                f"The standard deviation of the {prop.noun} is not used on {area_text(area)}: a lognormal "
                f"distribution with a mean of 0 has no scatter. Give a mean above 0, or set {prop.name}_SD to 0."
            )
        for way, bound in zip(("raises", "lowers"), prop.possible):
            area, given, drawn = (tally.total("shift", prop.name, way, part) for part in ("area", "given", "drawn"))
            if not area:
                continue
            unit = f" {prop.unit}".rstrip()
            lognormal = ", or set DISTRIBUTION to lognormal, which keeps the mean" * (way == "raises" and given > 0)
            yield (
                f"The distribution of the {prop.noun} is cut off at {bound:g}{unit}. On {area_text(area)} that {way} "
                f"its mean from the {given / area:.3g} given to {drawn / area:.3g}{unit}, averaged over that ground, "
                f"and the probability is for the shifted mean. Give a smaller {prop.name}_SD{lognormal}."
            )
