"""Lines on the map, measured in true metres."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..geo.metric import GroundMetric
from ..geo.polygons import expand_ranges

_LONGEST_CHORD = 200.0  # m; over this the map's scale is as good as constant


@dataclass(frozen=True, eq=False)
class Path:
    points: np.ndarray  # (n, 2) in the DEM's CRS
    distances: np.ndarray  # ascending, from any origin

    @property
    def length(self) -> float:
        return float(self.distances[-1] - self.distances[0]) if len(self.distances) else 0.0

    def at(self, distances: np.ndarray) -> np.ndarray:
        return np.stack([np.interp(distances, self.distances, values) for values in self.points.T], axis=-1)

    def between(self, start: float, end: float) -> np.ndarray:
        first, last = np.searchsorted(self.distances, [start + 1e-6, end - 1e-6])
        ends = self.at(np.array([start, end]))
        return np.vstack([ends[:1], self.points[first:last], ends[1:]])


@dataclass(frozen=True, eq=False)
class Trace:
    """Where a section lies. Across a route, distances run from left to right with 0 on the centreline."""

    section_id: int
    line_id: int
    name: str
    chainage: float | None
    path: Path


def step_lengths(metric: GroundMetric, starts: np.ndarray, steps: np.ndarray) -> np.ndarray:
    tensor = metric.tensor(*(starts + steps / 2).T)
    return np.asarray(np.sqrt(np.einsum("ni,nij,nj->n", steps, tensor, steps)))


def measured(metric: GroundMetric, points: np.ndarray) -> Path:
    """Without repeated points; empty if fewer than two are left."""
    points = points[np.isfinite(points).all(axis=1)]
    points = points[np.diff(points, axis=0, prepend=np.nan).any(axis=1)] if len(points) else points
    if len(points) < 2:
        return Path(np.empty((0, 2)), np.empty(0))
    steps = np.diff(points, axis=0)
    if not metric.is_uniform:
        parts = np.clip(np.nan_to_num(step_lengths(metric, points[:-1], steps)) // _LONGEST_CHORD + 1, 1, 1000)
        part, step = expand_ranges(np.zeros(len(parts), np.intp), parts.astype(np.intp))
        points = np.vstack([points[step] + steps[step] * (part / parts[step])[:, None], points[-1:]])
        steps = np.diff(points, axis=0)
    return Path(points, np.concatenate([[0], np.nan_to_num(step_lengths(metric, points[:-1], steps)).cumsum()]))


def to_the_right(metric: GroundMetric, points: np.ndarray, headings: np.ndarray) -> np.ndarray:
    """Map steps one true metre long, square on the ground to each heading."""
    lowered = np.einsum("nij,nj->ni", metric.tensor(*points.T), headings)
    square = np.column_stack([lowered[:, 1], -lowered[:, 0]])
    square /= np.maximum(np.abs(square).max(axis=1, keepdims=True), 1e-300)
    lengths = np.sqrt(np.einsum("ni,nij,nj->n", square, metric.tensor(*points.T), square))
    return np.asarray(square / np.maximum(lengths, 1e-300)[:, None])
