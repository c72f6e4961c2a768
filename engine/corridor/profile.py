"""Ground profiles read from the DEM."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..geo.sampling import interpolate
from ..terrain.dem import Terrain
from .status import Status
from .trace import Path, to_the_right

_SHORTEST = 0.01  # m
_LONGEST_IN_STEPS = 5000
_LEAST_STEPS = 20
_WHOLE = slice(None)
_SIDE_STEP = 2.0  # m to each side, for the gradient across the section


@dataclass(frozen=True, eq=False)
class GroundProfile:
    x: np.ndarray  # metres along the section
    z: np.ndarray  # metres; NaN off the DEM and in voids
    points: np.ndarray  # on the map
    on_dem: np.ndarray
    across: np.ndarray  # gradient square to the section; 0 where unknown

    def fault(self, where: slice = _WHOLE) -> Status | None:
        if not self.on_dem[where].all():
            return Status.LEAVES_DEM
        return Status.CROSSES_VOID if np.isnan(self.z[where]).any() else None

    def skew(self, start: float, end: float, rising: float) -> float:
        """Degrees between the section and the fall line, over the ground that rises in the given sense."""
        along = np.diff(self.z) / np.diff(self.x) * rising
        weights = np.where((self.x[1:] > start) & (self.x[:-1] < end) & (along > 0), along, 0)
        across = (self.across[1:] + self.across[:-1]) / 2
        return math.degrees(math.atan2(abs(weights @ across), weights @ weights))


class Profiler:
    def __init__(self, terrain: Terrain) -> None:
        self.terrain = terrain
        self.cell = min(terrain.metric.cell_size())

    def fault(self, path: Path) -> Status | None:
        if path.length < _SHORTEST:
            return Status.NO_LENGTH
        return Status.TOO_LONG if path.length > _LONGEST_IN_STEPS * max(self.cell, 0.5) else None

    def steps(self, path: Path) -> int:
        """One for each cell, but a drone DEM's centimetres are thinned. Even, so that the middle is a point."""
        step = max(self.cell, min(path.length / 1000, 0.5))
        return max(2 * math.ceil(path.length / step / 2 - 1e-3), _LEAST_STEPS)

    def read(self, path: Path) -> GroundProfile:
        terrain = self.terrain
        # Rounded before use, so that a section file is short and still gives the same answer.
        x = np.linspace(path.distances[0], path.distances[-1], self.steps(path) + 1).round(4) + 0.0
        points = path.at(x)
        offset = max(_SIDE_STEP, self.cell)
        aside = offset * to_the_right(terrain.metric, points, np.gradient(points, axis=0))
        lines = np.stack([points, points + aside, points - aside])
        z, right, left = interpolate(terrain.raster, lines[..., 0], lines[..., 1]) * terrain.z_scale
        rises = np.stack([right - z, z - left])
        across = np.nansum(rises, axis=0) / np.maximum(np.isfinite(rises).sum(axis=0), 1) / offset
        columns, rows = terrain.grid.to_cell(*points.T)
        on_dem = (np.abs(2 * columns / terrain.grid.width - 1) <= 1) & (np.abs(2 * rows / terrain.grid.height - 1) <= 1)
        return GroundProfile(x, z.round(4), points, on_dem | ~np.isnan(z), across)
