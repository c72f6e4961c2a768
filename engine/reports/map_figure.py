"""A classed map over its hillshade, true to scale and north up."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..geo.grid import Grid, crs_name
from ..styles.legend import Legend
from .figures import new_figure, plain, to_png


def hillshade(heights: np.ndarray, grid: Grid, cell_size: tuple[float, float]) -> np.ndarray:
    """Brightness from 0 to 1, lit from the north-west; `cell_size` is that of `heights`, in metres."""
    if min(heights.shape) < 2:
        return np.ones(heights.shape)
    down, across = np.gradient(heights, cell_size[1], cell_size[0])
    (east_a, east_d), (north_a, north_d) = grid.axes / np.hypot(*grid.axes)
    east, north = across * east_a + down * east_d, across * north_a + down * north_d
    light = (0.5 * east - 0.5 * north + 0.707) / np.sqrt(1 + east**2 + north**2)
    return np.asarray(np.clip(np.nan_to_num(light, nan=0.707), 0, 1))


def show_on_grid(axes: Any, image: np.ndarray, grid: Grid, step: float, cell_size: tuple[float, float]) -> None:
    """Draws an image whose pixels are `step` cells of the grid, on axes in map coordinates."""
    from matplotlib.transforms import Affine2D

    x0, a, b, y0, d, e = grid.transform
    placed = Affine2D.from_values(a, d, b, e, x0, y0) + axes.transData
    extent = (0, image.shape[1] * step, image.shape[0] * step, 0)
    axes.imshow(image, extent=extent, transform=placed, interpolation="nearest")
    bounds = grid.bounds()
    axes.set(xlim=(bounds.west, bounds.east), ylim=(bounds.south, bounds.north))
    stretch = (cell_size[1] / grid.cell_size[1]) / (cell_size[0] / grid.cell_size[0])
    axes.set_aspect(1 if grid.is_rotated else stretch)
    axes.ticklabel_format(useOffset=False, style="plain")
    axes.locator_params(nbins=5)
    axes.tick_params(labelsize=8)
    axes.set_xlabel(plain(crs_name(grid.crs)), fontsize=8)


def classed_map(
    values: np.ndarray,
    legend: Legend,
    shade: np.ndarray,
    grid: Grid,
    step: int,
    cell_size: tuple[float, float],
) -> bytes:
    from matplotlib.colors import to_rgb
    from matplotlib.patches import Patch

    colours = (*legend.colours, "#ffffff")
    image = np.array([to_rgb(colour) for colour in colours])[legend.classify(values)]
    image *= np.minimum(0.7 + 0.4 * shade, 1)[..., None]
    aspect = grid.height * cell_size[1] / (grid.width * cell_size[0])
    figure = new_figure(9, float(np.clip(6.3 * aspect + 0.7, 2.5, 8)))
    height = figure.get_figheight()
    axes = figure.add_axes((0.09, 0.55 / height, 0.7, 1 - 0.7 / height))
    show_on_grid(axes, (image * 255).astype(np.uint8), grid, step, cell_size)
    labels = (*legend.labels, "not computed")
    keys = [Patch(facecolor=colour, edgecolor="#777777", label=label) for colour, label in zip(colours, labels)]
    axes.legend(handles=keys, loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False, fontsize=9)
    return to_png(figure, dpi=100, tight=False)
