"""Horn's 3 × 3 slope estimate (Horn 1981), extended to cells that lack some neighbours."""

from __future__ import annotations

import numpy as np

from ..geo.grid import Window
from ..geo.metric import CellMetric

_HORN_WEIGHTS = np.array([1.0, 2.0, 1.0])


def slope_tangent_squared(heights: np.ndarray, metric: CellMetric, z_scale: float, dem: Window) -> np.ndarray:
    """tan²β as float32, for heights with a margin of one cell and NaN in voids.

    `dem` is the whole DEM, counted from the corner of `heights`.
    """
    # Differences come first: summing large heights in float32 would lose millimetres.
    across = (heights[:, 2:] - heights[:, :-2]).astype(np.float32, copy=False)
    down = (heights[2:] - heights[:-2]).astype(np.float32, copy=False)
    across, down = across[:-1] + across[1:], down[:, :-1] + down[:, 1:]
    p, q = across[:-1] + across[1:], down[:, :-1] + down[:, 1:]
    if np.isnan(heights.min()):
        _mend_beside_voids(heights, p, q, dem)
    factor = (z_scale / 8) ** 2
    cross = p * q * (2 * factor * metric.skew).astype(np.float32) if metric.skew.any() else None
    p *= p
    p *= (factor * metric.across).astype(np.float32)
    q *= q
    q *= (factor * metric.down).astype(np.float32)
    p += q
    if cross is not None:
        p = np.maximum(p + cross, 0)
    return np.asarray(p)


def voids_within(heights: np.ndarray, dem: Window) -> np.ndarray:
    """The cells without a height, other than those beyond the DEM's edge."""
    is_void = np.zeros(heights.shape, bool)
    on_dem = dem.clipped(Window(0, 0, *heights.shape)).slices()
    is_void[on_dem] = np.isnan(heights[on_dem])
    return is_void


def _mend_beside_voids(heights: np.ndarray, p: np.ndarray, q: np.ndarray, dem: Window) -> None:
    void = np.isnan(heights[1:-1, 1:-1])
    rows, columns = np.divmod(np.flatnonzero(np.isnan(p + q) & ~void), p.shape[1])
    steps = np.arange(3)
    cells = rows[:, None, None] + steps[:, None], columns[:, None, None] + steps
    blocks, beside_gap = heights[cells].astype(float), voids_within(heights, dem)[cells].any(axis=(1, 2))
    p[rows, columns] = 8 * _rise(blocks, beside_gap)
    q[rows, columns] = 8 * _rise(blocks.transpose(0, 2, 1), beside_gap)
    np.copyto(p, np.nan, where=void)


def _rise(blocks: np.ndarray, beside_gap: np.ndarray) -> np.ndarray:
    """Rise per cell along the last axis from the differences that exist; exact on a plane, NaN with none.

    It is their mean at the DEM's edge. Beside a gap it is the steepest, since the mean would flatten half of such
    cells, and a gap must not make ground look safer.
    """
    steps = np.diff(blocks, axis=2)
    weights = ~np.isnan(steps) * _HORN_WEIGHTS[:, None]
    with np.errstate(invalid="ignore"):
        mean = (np.nan_to_num(steps) * weights).sum(axis=(1, 2)) / weights.sum(axis=(1, 2))
    return np.where(beside_gap, np.copysign(np.fmax.reduce(np.abs(steps), axis=(1, 2)), mean), mean)
