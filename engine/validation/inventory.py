"""Points, lines and polygons as cells of a map."""

from __future__ import annotations

import numpy as np

from ..errors import InputError
from ..geo.grid import Grid, Window
from ..geo.polygons import PolygonSet
from ..geo.wkb import read_wkb
from ..host import Features
from ..run import Run
from ..soils.units import features_on, missed, say_if_beyond, warn_of_shapeless
from .sites import slid_and_stable

_SMALL = 10_000  # cells in a polygon's box, up to which it might miss every cell centre


class Inventory:
    """Each point, and each feature of lines or polygons, is a site with a number."""

    def __init__(self, run: Run, layer: Features, grid: Grid, is_area: bool = False) -> None:
        """Only polygons bound an area."""
        self.name = layer.name
        places, polygons, owners, traces = [], [], [], []
        self.sites, shapeless, lines, part_counts = 0, 0, 0, [1]
        features = features_on(run, layer, grid)
        for feature in features:
            run.check_cancelled()
            parts = read_wkb(feature.wkb)
            if is_area:
                parts.points, parts.lines = [], []
            crossed = [_cells_crossed(grid, line) for line in parts.lines if len(line)]
            lines += bool(crossed)
            own, outlines = [], [rings for rings in parts.polygons if rings]
            for rings in outlines:
                if _covers_no_cell(grid, rings):
                    crossed.append(_cells_crossed(grid, rings[0][:-1].mean(axis=0)[None]))
                else:
                    own.append(rings)
            shapeless += not (own or crossed or parts.points)
            if own or crossed:
                self.sites += 1
                part_counts.append(max(len(outlines), 1))
            polygons += own
            owners += [self.sites] * len(own)
            traces += [(self.sites, np.unique(np.concatenate(crossed), axis=0))] if crossed else []
            places += parts.points
        if shapeless == len(features):
            raise InputError(f"{layer.name} has no {'polygons' if is_area else 'sites'}. Choose a layer that has.")
        warn_of_shapeless(run, layer, shapeless, "polygon" if is_area else "geometry")
        if is_area:
            say_if_beyond(run, layer, len(features))
        if lines:
            run.info(f"Lines in {layer.name}, each taken as one site on the cells that it crosses: {lines:,}.")
        points = _without_repeats(run, layer, np.reshape(places, (-1, 2)))
        self._polygons = PolygonSet(grid, polygons, owners) if polygons else None
        self.has_polygons = bool(polygons)
        self.parts = np.array(part_counts + [1] * len(points))  # by site
        at_points = np.floor(np.column_stack(grid.to_cell(*points.T))).astype(np.intp)
        self._columns, self._rows = np.concatenate([at_points, *(cells for _, cells in traces)]).T
        self._point_sites = np.concatenate(
            [self.sites + 1 + np.arange(len(points)), *(np.full(len(cells), site) for site, cells in traces)]
        )
        # Those beyond the map's edge are counted, so that the user hears of them.
        self.sites += len(points) + max(layer.count() - len(features), 0)
        self.if_missed = missed(layer, grid)

    def cells(self, window: Window) -> tuple[np.ndarray, np.ndarray]:
        """Offsets into the flattened window, and the site at each. Points that share a cell each count."""
        rows, columns = self._rows - window.row, self._columns - window.column
        inside = (rows >= 0) & (rows < window.height) & (columns >= 0) & (columns < window.width)
        cells, sites = rows[inside] * window.width + columns[inside], self._point_sites[inside]
        cover = self._polygons.burn(window) if self._polygons else None
        if cover is None or not cover.values.any():
            return cells, sites
        burnt = cover.cells(window.shape).ravel()
        covered = np.flatnonzero(burnt)
        return np.concatenate([cells, covered]), np.concatenate([sites, burnt[covered]])

    def mask(self, window: Window) -> np.ndarray:
        mask = np.zeros(window.cells, bool)
        mask[self.cells(window)[0]] = True
        return mask


def read_inventories(run: Run, grid: Grid) -> tuple[Inventory, Inventory | None, Inventory | None]:
    """The landslides, the stable ground and the study area."""
    landslides, stable = slid_and_stable(run, grid)
    standing = None if stable is None else Inventory(run, stable, grid)
    study = None if run["STUDY_AREA"] is None else Inventory(run, run["STUDY_AREA"], grid, is_area=True)
    return Inventory(run, landslides, grid), standing, study


def _without_repeats(run: Run, layer: Features, points: np.ndarray) -> np.ndarray:
    """Repeats would make a few sites pass for firm evidence."""
    firsts = np.sort(np.unique(points, axis=0, return_index=True)[1])
    if len(firsts) < len(points):
        repeats = len(points) - len(firsts)
        run.warn(f"{repeats:,} of {len(points):,} points in {layer.name} repeat another's position, and are left out.")
    return np.asarray(points[firsts])


def _cells_crossed(grid: Grid, line: np.ndarray) -> np.ndarray:
    """A column and a row for each, with repeats."""
    corners = np.column_stack(grid.to_cell(*line[np.isfinite(line).all(axis=1)].T))
    inside = [corners[:1]] if len(corners) < 2 else []
    for start, end in zip(corners, corners[1:]):
        # Between two crossings of the grid's lines, a segment keeps to one cell.
        shares = [np.array([0.0, 1.0])]
        for first, last, size in zip(start, end, (grid.width, grid.height)):
            edges = np.arange(max(np.floor(min(first, last)) + 1, 0), min(max(first, last), size + 1))
            shares.append((edges - first) / (last - first))
        crossings = np.unique(np.concatenate(shares))
        inside.append(start + np.outer((crossings[:-1] + crossings[1:]) / 2, end - start))
    return np.floor(np.concatenate(inside)).astype(np.intp)


def _covers_no_cell(grid: Grid, rings: list[np.ndarray]) -> bool:
    if len(rings[0]) < 2:
        return False
    window = grid.window_over(*rings[0].T)
    return 0 < window.cells <= _SMALL and not PolygonSet(grid, [rings], [1]).burn(window).values.any()
