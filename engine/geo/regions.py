"""Connected regions of cells and their outlines, from runs along rows so that a raster can be read in strips."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .polygons import expand_ranges


class Runs(NamedTuple):
    """Cells [start, end) of a row, sorted by row and then by start. Runs in one row do not touch."""

    row: np.ndarray
    start: np.ndarray
    end: np.ndarray

    def pick(self, chosen: np.ndarray) -> Runs:
        return Runs(self.row[chosen], self.start[chosen], self.end[chosen])


def find_runs(mask: np.ndarray, first_row: int = 0) -> Runs:
    padded = np.zeros((mask.shape[0], mask.shape[1] + 2), bool)
    padded[:, 1:-1] = mask
    rows, columns = np.divmod(np.flatnonzero(padded[:, 1:] != padded[:, :-1]), mask.shape[1] + 1)
    return Runs(rows[::2] + first_row, columns[::2], columns[1::2])


def label_runs(runs: Runs) -> np.ndarray:
    """A region number for each run, from 0 in order of appearance. Cells connect across sides, not corners."""
    stride = int(runs.end.max(initial=0)) + 1
    starts, ends = runs.row * stride + runs.start, runs.row * stride + runs.end
    first = np.searchsorted(ends, starts + stride, side="right")
    below, above = expand_ranges(first, np.maximum(np.searchsorted(starts, ends + stride) - first, 0))
    labels = np.arange(len(starts))
    while len(above):
        high, low = np.maximum(labels[above], labels[below]), np.minimum(labels[above], labels[below])
        np.minimum.at(labels, high, low)
        while (labels[labels] != labels).any():
            labels = labels[labels]
        apart = labels[above] != labels[below]
        above, below = above[apart], below[apart]
    return np.asarray(np.unique(labels, return_inverse=True)[1])


def outlines(runs: Runs, labels: np.ndarray) -> list[list[np.ndarray]]:
    """For each region, its outer ring and then its holes, as closed (column, row) rings of a valid polygon."""
    if not len(labels):
        return []
    # Each run has a side at its start, walked upward, and one at its end, walked downward.
    x = np.concatenate([runs.start, runs.end])
    tail, head = np.concatenate([runs.row + 1, runs.row]), np.concatenate([runs.row, runs.row + 1])
    region = np.concatenate([labels, labels])
    following = _following_sides(x, tail, head, region)
    rings: list[list[np.ndarray]] = [[] for _ in range(int(labels.max()) + 1)]
    seen = bytearray(len(x))
    # A region's first run starts on its outer ring, so that ring is found first.
    for side in range(len(labels)):
        cycle = []
        while not seen[side]:
            seen[side] = True
            cycle.append(side)
            side = following[side]
        if cycle:
            rings[region[side]].append(_corners(x[cycle], head[cycle]))
    return rings


def _following_sides(x: np.ndarray, tail: np.ndarray, head: np.ndarray, region: np.ndarray) -> list[int]:
    """Along a line between two rows, a region's side ends pair up from left to right.

    Where a region touches itself at a corner, the pairing joins its two cells, so each ring keeps to one
    patch of outside ground and never touches itself.
    """
    count = len(x)
    is_end = np.tile(np.arange(count) >= count // 2, 2)
    # At such a corner a start and an end coincide, and the start sorts first.
    pairs = np.lexsort((is_end, np.tile(x, 2), np.concatenate([head, tail]), np.tile(region, 2))).reshape(-1, 2)
    following = np.empty(count, np.intp)
    following[pairs.min(axis=1)] = pairs.max(axis=1) - count
    return [int(side) for side in following]


def _corners(x: np.ndarray, head: np.ndarray) -> np.ndarray:
    next_x = np.concatenate([x[1:], x[:1]])
    turns = x != next_x
    ring = np.column_stack([x[turns], head[turns], next_x[turns], head[turns]]).reshape(-1, 2)
    return np.concatenate([ring, ring[:1]])
