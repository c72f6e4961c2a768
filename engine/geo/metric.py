"""True ground distances in any CRS."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..host import Host
from .grid import Crs, Grid, Window

# Within this, grid distances are used as they are, as surveyors and other programs do.
SCALE_TOLERANCE = 0.005
_LATTICE_SPACING = 20_000.0  # metres; linear interpolation over this is good to about 1e-5
_MOST_LATTICE_NODES = 257


def _on_ellipsoid(crs: Crs, longitude: np.ndarray, latitude: np.ndarray) -> np.ndarray:
    eccentricity2 = crs.flattening * (2 - crs.flattening)
    normal = crs.semi_major / np.sqrt(1 - eccentricity2 * np.sin(latitude) ** 2)
    ring = normal * np.cos(latitude)
    return np.stack(
        [ring * np.cos(longitude), ring * np.sin(longitude), normal * (1 - eccentricity2) * np.sin(latitude)],
        -1,
    )


def ground_tensor(host: Host, crs: Crs, x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """G at each point, shaped (..., 2, 2): a small map step d is sqrt(d G d) metres long.

    Differences are taken in earth-centred coordinates, which have no trouble at the poles or the date line.
    """
    step = 1e-6 / crs.unit if crs.geographic else 5.0 / crs.unit
    xs, ys = np.stack([x + step, x - step, x, x]), np.stack([y, y, y + step, y - step])
    if crs.geographic:
        longitude, latitude = xs * crs.unit, ys * crs.unit
    else:
        angles = host.transform(crs.wkt, crs.base_wkt, xs.ravel(), ys.ravel())
        longitude, latitude = (angle.reshape(xs.shape) * crs.base_unit for angle in angles)
    with np.errstate(invalid="ignore"):
        points = _on_ellipsoid(crs, longitude, latitude)
    jacobian = np.stack([points[0] - points[1], points[2] - points[3]], -1) / (2 * step)
    return np.asarray(np.swapaxes(jacobian, -1, -2) @ jacobian)


@dataclass(frozen=True)
class CellMetric:
    """tan²β = across·p² + down·q² + 2·skew·p·q, for rises p per column and q per row. Arrays broadcast."""

    across: np.ndarray
    down: np.ndarray
    skew: np.ndarray

    @property
    def area(self) -> np.ndarray:
        return np.asarray(1 / np.sqrt(self.across * self.down - self.skew**2))


class GroundMetric:
    """The size of a grid's cells on the ground."""

    def __init__(self, host: Host, grid: Grid) -> None:
        self.grid = grid
        self._host = host
        self._lattice: np.ndarray | None = None
        self.scale_error = 0.0
        crs = grid.crs
        self._unit = crs.unit if crs else 1.0
        self.is_uniform = True
        if not crs or not crs.base_wkt:
            return
        span = max(grid.width * grid.cell_size[0], grid.height * grid.cell_size[1]) * crs.unit
        span *= crs.semi_major if crs.geographic else 1
        nodes = int(min(span / _LATTICE_SPACING + 3, _MOST_LATTICE_NODES))
        columns, rows = np.meshgrid(np.linspace(0, grid.width, nodes), np.linspace(0, grid.height, nodes))
        tensor = ground_tensor(host, crs, *grid.to_map(columns, rows))
        if not crs.geographic:
            known = tensor[np.isfinite(tensor).all(axis=(-1, -2))]
            self.scale_error = float(np.abs(np.sqrt(np.linalg.eigvalsh(known)) / crs.unit - 1).max(initial=0))
        self.is_uniform = not crs.geographic and self.scale_error <= SCALE_TOLERANCE
        if not self.is_uniform:
            self._lattice = self._inverse_in_cells(tensor)

    def tensor(self, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        """As `ground_tensor`, but with grid distances where the CRS's scale is within tolerance."""
        if self.is_uniform or not self.grid.crs:
            return np.broadcast_to(np.eye(2) * self._unit**2, (*np.shape(x), 2, 2))
        return ground_tensor(self._host, self.grid.crs, np.asarray(x, float), np.asarray(y, float))

    def cell_size(self) -> tuple[float, float]:
        """Metres per column and per row at the middle of the grid."""
        x, y = self.grid.to_map(np.array([self.grid.width / 2]), np.array([self.grid.height / 2]))
        across, down = np.sqrt(np.diag(self.grid.axes.T @ self.tensor(x, y)[0] @ self.grid.axes))
        return float(across), float(down)

    def cells(self, window: Window) -> CellMetric:
        columns, rows = window.centres()
        if self._lattice is None:
            return CellMetric(*self._inverse_in_cells(np.eye(2) * self._unit**2))
        if self.grid.crs and self.grid.crs.geographic and not self.grid.is_rotated:
            across, down, _ = self._inverse_in_cells(self.tensor(*self.grid.to_map(0 * rows, rows)))
            return CellMetric(across, down, np.zeros(()))
        return CellMetric(*interpolate_lattice(self._lattice, columns / self.grid.width, rows / self.grid.height))

    def _inverse_in_cells(self, tensor: np.ndarray) -> np.ndarray:
        cells = self.grid.axes.T @ tensor @ self.grid.axes
        across, down, skew = cells[..., 0, 0], cells[..., 1, 1], cells[..., 0, 1]
        return np.asarray(np.stack([down, across, -skew]) / (across * down - skew**2))


def interpolate_lattice(lattice: np.ndarray, across: np.ndarray, down: np.ndarray) -> np.ndarray:
    """Bilinear values of (layers, rows, columns) at fractions of its width (a row) and height (a column)."""
    for axis, fraction in ((1, down), (2, across)):
        position = fraction * (lattice.shape[axis] - 1)
        low = np.minimum(position.astype(np.intp), lattice.shape[axis] - 2)
        before, after = lattice.take(low.ravel(), axis), lattice.take(low.ravel() + 1, axis)
        lattice = before + (after - before) * (position - low)
    return lattice
