"""Seeded samples of soil properties. Every soil and cell shares one Latin hypercube."""

from __future__ import annotations

import math
import zlib
from collections.abc import Iterable

import numpy as np

from ..soils.properties import SAT_UNIT_WEIGHT, UNIT_WEIGHT, Property

_SCORES = np.linspace(-7, 7, 2801)
_CUMULATIVE = np.array([0.5 * math.erfc(-score / math.sqrt(2)) for score in _SCORES])


def _share_below(score: np.ndarray) -> np.ndarray:
    return np.asarray(np.interp(score, _SCORES, _CUMULATIVE))


class Scatter:
    def __init__(self, properties: Iterable[Property], count: int, seed: int, lognormal: bool) -> None:
        self.count = count
        self.lognormal = lognormal
        self._bounds = {prop.name: prop.possible for prop in properties}
        self.names = tuple(self._bounds)
        self._shares, self._orders = {}, {}
        for name in self._bounds:
            # A soil that is heavy when moist is heavy when saturated: both weights take the same draws.
            stream = UNIT_WEIGHT.name if name == SAT_UNIT_WEIGHT.name else name
            # RandomState, unlike numpy's newer generators, promises the same numbers in every version.
            draws = np.random.RandomState([seed, zlib.crc32(stream.encode())])
            self._shares[name] = (np.arange(count) + draws.uniform(0.001, 0.999, count)) / count
            self._orders[name] = draws.permutation(count)

    def highest(self, name: str) -> float:
        return self._bounds.get(name, (0, math.inf))[1]

    def typical(self, name: str, mean: np.ndarray, deviation: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Roughly the middle of the samples, and one standard deviation above it."""
        low, high = self._bounds[name]
        if self.lognormal:
            spread = np.sqrt(np.log1p((deviation / np.where(mean > 0, mean, np.float32(np.inf))) ** 2))
            middle = mean * np.exp(-spread * spread / 2)
            return middle, middle * (1 + spread)
        middle, width = mean, np.minimum(deviation, np.float32((high - low) / 2))
        for bound, inward in ((low, 1), (high, -1)):
            room = np.minimum(np.abs(mean - np.float32(bound)) / np.maximum(deviation, np.float32(1e-30)), 6)
            if (room < 6).any():
                # A fit to the shift, in deviations, of a normal that is cut off at that many from its mean.
                shift = np.float32(0.8) * np.exp(-room * (np.float32(0.62) + np.float32(0.4) * room))
                middle = middle + inward * shift * np.minimum(deviation, np.float32((high - low) / 2))
                width = width * np.sqrt(1 - shift * (room + shift))
        return middle, middle + width

    def near_bound(self, name: str, mean: np.ndarray, deviation: np.ndarray) -> np.ndarray:
        """Where a bound may move the mean. A cheap test, which spares most cells `mean_drawn`."""
        low, high = self._bounds[name]
        if self.lognormal:
            return np.asarray((mean > 0) & (deviation > 0) & (high - mean < 6 * deviation))
        return np.asarray(np.minimum(mean - low, high - mean) < 2 * deviation) & (deviation > 0)

    def mean_drawn(self, name: str, mean: np.ndarray, deviation: np.ndarray) -> np.ndarray:
        """The mean of what `draw` gives, for values that are `near_bound`."""
        low, high = self._bounds[name]
        if self.lognormal:
            spread = np.sqrt(np.log1p((deviation / mean) ** 2))
            score = np.log(high / mean) / spread + spread / 2
            return np.asarray(mean * _share_below(score - spread) + high * _share_below(-score))
        first, last = (low - mean) / deviation, (high - mean) / deviation
        densities = (np.exp(-first * first / 2) - np.exp(-last * last / 2)) / math.sqrt(2 * math.pi)
        return np.asarray(mean + deviation * densities / (_share_below(last) - _share_below(first)))

    def draw(self, name: str, mean: np.ndarray, deviation: np.ndarray) -> np.ndarray:
        """For columns of means and deviations, a row of samples each; just the means if nothing varies."""
        if not (deviation > 0).any():
            return mean
        low, high = self._bounds[name]
        if self.lognormal:
            spread = np.sqrt(np.log1p((deviation / np.where(mean > 0, mean, np.inf)) ** 2))
            scores = np.interp(self._shares[name], _CUMULATIVE, _SCORES)
            samples = np.minimum(mean * np.exp(spread * (scores - spread / 2)), high)
        else:
            scale = np.maximum(deviation, 1e-30)
            first, last = (np.interp((bound - mean) / scale, _SCORES, _CUMULATIVE) for bound in (low, high))
            samples = mean + deviation * np.interp(first + self._shares[name] * (last - first), _CUMULATIVE, _SCORES)
        return np.asarray(samples.take(self._orders[name], axis=-1), mean.dtype)
