"""A synthetic site: an eroded landscape, three soils, and a road in cut and on fill."""

from __future__ import annotations

import heapq
import math
from dataclasses import dataclass

import numpy as np

CELL = 2.0  # m
ROWS, COLUMNS = 500, 700
_COARSENING = 4  # the valleys are carved on a coarser grid, then refined
_SEED = 11
_HALF_FORMATION = 5.0
_CUT_GRADIENT, _FILL_GRADIENT = 1.0, 1 / 1.5
_NEIGHBOURS = [(row, column) for row in (-1, 0, 1) for column in (-1, 0, 1) if row or column]


@dataclass(frozen=True)
class Site:
    heights: np.ndarray
    road: np.ndarray  # column and row coordinates
    soil: np.ndarray  # 0 alluvium, 1 colluvium, 2 residual soil


def make_site() -> Site:
    random = np.random.RandomState(_SEED)
    coarse = _eroded(random, ROWS // _COARSENING + 6, COLUMNS // _COARSENING + 6)
    fine = _smoothed(np.kron(coarse, np.ones((_COARSENING, _COARSENING))), 2.2)[12 : 12 + ROWS, 12 : 12 + COLUMNS]
    fine *= math.tan(math.radians(31)) / np.quantile(np.hypot(*np.gradient(fine, CELL)), 0.9)
    natural = 420 + fine + 1.2 * _smoothed(random.randn(ROWS, COLUMNS), 2.5)
    along = np.linspace(0, 1, 261)
    road = np.column_stack([35 + 630 * along, 300 - 25 * along + 26 * np.sin(7.5 * along + 0.4)])
    broad, standing = _smoothed(natural, 6), natural - _smoothed(natural, 30)
    soil = np.where(broad < np.quantile(broad, 0.15), 0, np.where(_smoothed(standing, 6) < -0.8, 1, 2))
    return Site(_with_road(natural, road), road, soil)


def _smoothed(values: np.ndarray, sigma: float) -> np.ndarray:
    reach = int(3 * sigma) + 1
    kernel = np.exp(-0.5 * (np.arange(-reach, reach + 1) / sigma) ** 2)
    for axis in range(values.ndim):
        values = np.apply_along_axis(
            lambda line: np.convolve(np.pad(line, reach, "edge"), kernel / kernel.sum(), "valid"),
            axis,
            values,
        )
    return values


def _eroded(random: np.random.RandomState, rows: int, columns: int) -> np.ndarray:
    """Stream-power erosion: each cell drains to a neighbour, and stands higher above it the less it carries."""
    row, column = np.indices((rows, columns))
    from_river = np.abs(row - (0.86 * rows + 7 * np.sin(column / 17) + 3 * np.sin(column / 7.3)))
    heights = 0.01 * from_river + 2 * _smoothed(random.randn(rows, columns), 2)
    softness = np.exp(5 * _smoothed(random.randn(rows, columns), 9)).ravel()
    for _ in range(8):
        paths = _drainage_paths(heights + 0.35 * random.rand(rows, columns), from_river < 2.5)
        area = [1.0] * heights.size
        for cell, receiver, _ in reversed(paths):
            area[receiver] += area[cell]
        rebuilt = [0.0] * heights.size
        for cell, receiver, length in paths:
            rebuilt[cell] = rebuilt[receiver] + length * softness[cell] * max(area[cell], 30) ** -0.6
        heights = _smoothed(np.reshape(rebuilt, heights.shape), 0.6)
    return heights


def _drainage_paths(heights: np.ndarray, river: np.ndarray) -> list[tuple[int, int, float]]:
    """(cell, where it drains to, distance), downstream first: the land is flooded upward from the river."""
    rows, columns = heights.shape
    levels, reached = heights.ravel().tolist(), river.ravel().tolist()
    shore = [(-1.0, cell) for cell in np.flatnonzero(river).tolist()]
    paths = []
    while shore:
        _, cell = heapq.heappop(shore)
        row, column = divmod(cell, columns)
        for down, across in _NEIGHBOURS:
            neighbour = cell + down * columns + across
            if 0 <= row + down < rows and 0 <= column + across < columns and not reached[neighbour]:
                reached[neighbour] = True
                paths.append((neighbour, cell, math.hypot(down, across)))
                heapq.heappush(shore, (levels[neighbour], neighbour))
    return paths


def _with_road(natural: np.ndarray, road: np.ndarray) -> np.ndarray:
    dense = np.column_stack([np.interp(np.arange(0, len(road) - 1, 0.25), np.arange(len(road)), v) for v in road.T])
    grade = _smoothed(natural[dense[:, 1].astype(int), dense[:, 0].astype(int)], 70)
    ceiling, floor = np.full(natural.shape, np.inf), np.full(natural.shape, -np.inf)
    for (column, row), level in zip(dense, grade):
        near = np.s_[max(int(row) - 35, 0) : int(row) + 36, max(int(column) - 35, 0) : int(column) + 36]
        rows, columns = np.ogrid[near]
        beyond = np.maximum(CELL * np.hypot(columns + 0.5 - column, rows + 0.5 - row) - _HALF_FORMATION, 0)
        ceiling[near] = np.minimum(ceiling[near], level + _CUT_GRADIENT * beyond)
        floor[near] = np.maximum(floor[near], level - _FILL_GRADIENT * beyond)
    return np.asarray(np.minimum(np.maximum(natural, floor), ceiling))
