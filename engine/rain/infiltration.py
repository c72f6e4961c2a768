"""The rise in pressure head under rain: Iverson's (2000) solution over an impermeable base, as in TRIGRS.

Over a base at depth L, the rise at depth ζ L is L Σ Δ min(I / Ks, 1) R(ζ, κ (t − t_Δ)), summed over every change
Δ of the rain, with κ = diffusivity / (L cos β)². A cell enters only through κ and Ks, so the sum is
tabulated over those two and cells interpolate.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cache
from typing import Callable

import numpy as np

from .record import Rain

# TRIGRS's eleven depths. The first stands for the surface, where FS itself is undefined.
DEPTH_SHARES = np.array([0.001, *np.linspace(0.1, 1, 10)])
_SETTLED = 2.0  # beyond this dimensionless time R is linear to nine digits
_ROOT_TIMES = np.linspace(0, math.sqrt(_SETTLED), 4001)
_NODES_PER_OCTAVE = 12
_OCTAVES = (-50, 20)  # of κ in 1/s; far beyond any soil


@cache
def _response_table() -> np.ndarray:
    def integrated_erfc(x: np.ndarray) -> np.ndarray:
        return np.asarray(np.exp(-x * x) / math.sqrt(math.pi) - x * np.frompyfunc(math.erfc, 1, 1)(x).astype(float))

    root, above_base = _ROOT_TIMES[1:, None], 1 - DEPTH_SHARES
    images = sum(integrated_erfc((2 * n - 1 + sign * above_base) / (2 * root)) for n in range(1, 7) for sign in (-1, 1))
    return np.vstack([np.zeros(len(DEPTH_SHARES)), 2 * root * images])


def response(time: np.ndarray) -> np.ndarray:
    """R at dimensionless times (rows) and DEPTH_SHARES (columns)."""
    root = np.sqrt(np.minimum(time, _SETTLED))
    early = np.column_stack([np.interp(root, _ROOT_TIMES, column) for column in _response_table().T])
    return np.asarray(early + np.maximum(time - _SETTLED, 0)[:, None])


@dataclass(frozen=True)
class Rises:
    """The rise / L for some cells, by bilinear interpolation in a flattened table."""

    table: np.ndarray
    corner: np.ndarray
    strides: tuple[int, int, int]  # between κ nodes, Ks nodes and depths; times are adjacent
    across_rate: np.ndarray
    across_conductivity: np.ndarray

    def at(self, depth: int, time: int | np.ndarray) -> np.ndarray:
        place = self.corner + time if isinstance(time, np.ndarray) else self.corner
        start = depth * self.strides[2] + (0 if isinstance(time, np.ndarray) else time)

        def along_conductivity(offset: int) -> np.ndarray:
            low, high = (self.table[offset + step :].take(place, mode="wrap") for step in (0, self.strides[1]))
            return np.asarray(low + (high - low) * self.across_conductivity)

        low = along_conductivity(start)
        return np.asarray(low + (along_conductivity(start + self.strides[0]) - low) * self.across_rate)

    def pick(self, cells: np.ndarray) -> Rises:
        parts = (self.corner, self.across_rate, self.across_conductivity)
        corner, rate, conductivity = (part.ravel()[cells] if part.ndim else part for part in parts)
        return Rises(self.table, corner, self.strides, rate, conductivity)


class RiseTable:
    """Grows over κ as tiles ask for more. Its nodes are fixed, so the order of the tiles does not matter."""

    _MOST_CONDUCTIVITIES = 32

    def __init__(self, rain: Rain, times: np.ndarray, conductivities: np.ndarray | None, peak_so_far: bool) -> None:
        """`times` in seconds; `conductivities` are all the soils' Ks, if they are known beforehand."""
        self.times, self._peak_so_far = times, peak_so_far
        # The rise is linear in 1 / Ks between the rain's own intensities, so either set of nodes is exact.
        choices = [np.unique(rain.rates[rain.rates > 0]), *([] if conductivities is None else [conductivities])]
        nodes = min((choice for choice in choices if len(choice)), key=len, default=np.ones(1))
        if len(nodes) > self._MOST_CONDUCTIVITIES:
            nodes = np.unique(np.quantile(choices[0], np.linspace(0, 1, self._MOST_CONDUCTIVITIES)))
        self._resistances = np.concatenate([[0], 1 / nodes[::-1]])
        shares = np.minimum(rain.rates * self._resistances[:, None], 1)
        self._changes = np.diff(shares, axis=1, prepend=0, append=0)
        self._edges = rain.edges
        self._built: tuple[int, np.ndarray] | None = None

    def rises(self, rate: np.ndarray, conductivity: np.ndarray, check_cancelled: Callable[[], None]) -> Rises:
        """`rate` is κ. Cells with NaN get some value; the caller masks them."""
        position = np.clip(np.log2(rate), *_OCTAVES) * _NODES_PER_OCTAVE
        least = np.fmin.reduce(position, axis=None)
        position = np.fmax(position, least if least == least else 0)
        node = np.floor(position)
        weight = np.expm1((position - node) * (math.log(2) / _NODES_PER_OCTAVE)) / (2 ** (1 / _NODES_PER_OCTAVE) - 1)
        first, table = self._covering(int(node.min()), int(node.max()) + 1, check_cancelled)
        count = len(self._resistances)
        across = np.asarray(np.interp(np.nan_to_num(1 / conductivity), self._resistances, np.arange(count)))
        lower = np.minimum(across.astype(np.intp), count - 2)
        by_rate, by_conductivity, by_depth, _ = (stride // table.itemsize for stride in table.strides)
        corner = (node.astype(np.intp) - first) * by_rate + lower * by_conductivity
        strides = (by_rate, by_conductivity, by_depth)
        return Rises(table.ravel(), corner, strides, weight, np.asarray(across - lower, np.float32))

    def _covering(self, low: int, high: int, check_cancelled: Callable[[], None]) -> tuple[int, np.ndarray]:
        built = self._built  # read once: another thread may replace it
        first, known = built or (low, np.empty(0))
        if built and first <= low and high < first + len(known):
            return built
        lags, places = np.unique(np.maximum(self.times[:, None] - self._edges, 0), return_inverse=True)
        slices = []
        for node in range(min(low, first), max(high + 1, first + len(known))):
            check_cancelled()
            is_known = 0 <= node - first < len(known)
            slices.append(known[node - first] if is_known else self._slice(node, lags, places))
        self._built = built = (min(low, first), np.array(slices, np.float32))
        return built

    def _slice(self, node: int, lags: np.ndarray, places: np.ndarray) -> np.ndarray:
        responses = response(lags * 2 ** (node / _NODES_PER_OCTAVE))
        rises = np.stack([self._changes @ responses[row] for row in places.reshape(len(self.times), -1)], axis=-1)
        return np.maximum.accumulate(rises, axis=-1) if self._peak_so_far else rises
