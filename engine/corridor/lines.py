"""A line layer read as measured paths, and as drawn sections."""

from __future__ import annotations

from collections import Counter
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError
from ..geo.metric import GroundMetric
from ..geo.wkb import read_wkb
from ..host import Feature, Features
from ..run import Run
from ..soils.columns import find_name
from ..soils.units import listed, missed, warn_if_no_crs
from ..tables.numbers import UnreadableNumber, read_number, tidy
from .trace import Path, Trace, measured, step_lengths

_NAME_FIELDS = ("name", "road", "route", "ref", "label")
# A drawn line whose ends are nearer than this share of its length is a road, not a section.
_WINDING = 0.9
_NO_HEIGHT = -9999.0
_CAD_SUFFIXES = (".dxf", ".dwg", ".dgn")
_CAD_FIELDS = ("subclasses", "entityhandle")  # these stay with a drawing that was saved in another format


class Line(NamedTuple):
    feature: Feature
    path: Path
    measures: np.ndarray | None  # at the path's points
    heights: np.ndarray  # likewise; NaN where it has no Z


def read_lines(run: Run, metric: GroundMetric) -> list[Line]:
    """One for each part of each feature, and an empty one for a feature without a line."""
    layer: Features = run["INPUT"]
    warn_if_no_crs(run, layer, metric.grid)
    lines, has_any, mixed, broken = [], False, 0, 0
    for feature in layer.read(metric.grid.crs):
        run.check_cancelled()
        parts = read_wkb(feature.wkb)
        has_any |= bool(parts.lines)
        mixed += bool(parts.lines and (parts.points or parts.polygons))
        for points, m, z in zip(parts.lines or [np.empty((0, 2))], parts.measures or [None], parts.heights or [None]):
            broken += not np.isfinite(points).all()
            path = measured(metric, points)
            lines.append(Line(feature, path, _measures(metric, path, points, m), _heights(metric, path, points, z)))
    drawn = [line.path.points for line in lines if line.path.length]
    if lines and not has_any:
        raise InputError(f"{layer.name} has no lines. Give a line layer, and check its filter and selection.")
    if drawn and not any(metric.grid.meets(*points.T) for points in drawn):
        raise missed(layer, metric.grid)
    if mixed:
        run.warn(f"{mixed} feature(s) of {layer.name} hold points or polygons besides lines. Only the lines are used.")
    if broken:
        run.warn(f"{broken} line(s) of {layer.name} have points with no place in the DEM's CRS. Those are left out.")
    _warn_of_drawing(run, layer, lines)
    return lines


def _warn_of_drawing(run: Run, layer: Features, lines: list[Line]) -> None:
    """GDAL gives a whole CAD drawing as one layer, in which kerbs and boundaries look like centrelines."""
    is_drawing = any(file.suffix.lower() in _CAD_SUFFIXES for file in layer.files) or any(
        name.casefold() in _CAD_FIELDS for name in layer.fields
    )
    counts = Counter(
        tidy(_attribute(line.feature, "layer", "level")) for line in lines if is_drawing and line.path.length
    )
    if len(counts) > 1:
        names = listed([f"{name} ({count})" for name, count in sorted(counts.items())], 30)
        run.warn(
            f"{layer.name} has lines on {len(counts)} CAD layers, and all of them are used: {names}. "
            "Filter it, or export the one layer that you mean."
        )


def _at_points(metric: GroundMetric, path: Path, points: np.ndarray, values: np.ndarray, known: Any) -> np.ndarray:
    """The values at the points of the path, which may be more or fewer than were drawn."""
    along = np.concatenate([[0], step_lengths(metric, points[:-1], np.diff(points, axis=0)).cumsum()])
    return np.asarray(np.interp(path.distances / path.length, along[known] / along[-1], values[known]))


def _measures(metric: GroundMetric, path: Path, points: np.ndarray, m: np.ndarray | None) -> np.ndarray | None:
    """None unless M changes along the line."""
    if m is None or not path.length or not np.isfinite(points).all():
        return None
    known = np.abs(m) < 1e30  # shapefiles mark a missing M with -1e38
    return _at_points(metric, path, points, m, known) if known[0] and known[-1] and m[0] != m[-1] else None


def _heights(metric: GroundMetric, path: Path, points: np.ndarray, z: np.ndarray | None) -> np.ndarray:
    if z is None or not path.length or not np.isfinite(points).all():
        return np.full(len(path.points), np.nan)
    # Drawings and shapefiles give 0 or a no-data code to a point without a height.
    is_height = (z != 0) & (z > _NO_HEIGHT) & (z < 1e30)
    return _at_points(metric, path, points, np.where(is_height, z, np.nan), slice(None))


def _attribute(feature: Feature, *wanted: str) -> object:
    """The first of those fields that has a value."""
    names = list(feature.attributes)
    found = (find_name(name, names) for name in wanted)
    values = (feature.attributes[names[index]] for index in found if index is not None)
    return next((value for value in values if tidy(value)), None)


def _number(feature: Feature, name: str) -> float | None:
    try:
        value = read_number(_attribute(feature, name))
    except UnreadableNumber:
        return None
    return value if abs(value) < 2**31 else None


def drawn_traces(run: Run, metric: GroundMetric) -> list[Trace]:
    """Each line is a section. Ids and chainages that the layer already has are kept."""
    lines = read_lines(run, metric)
    if not lines:  # no error: in a model, an earlier step may rightly have found nothing to check
        run.warn(f"{run['INPUT'].name} has no features, so nothing is checked. Is that its filter or selection?")
    chords = (
        step_lengths(metric, p.points[:1], p.points[-1:] - p.points[:1])[0] / p.length for _, p, *_ in lines if p.length
    )
    winding = sum(chord < _WINDING for chord in chords)
    if winding:
        run.warn(
            f"{winding} line(s) of {run['INPUT'].name} wind, and each is cut as one section along its length. "
            "If it is a road, use the corridor check, or give a SPACING."
        )
    ids = [_number(feature, "section_id") for feature, *_ in lines]
    own = [int(value) for value in ids if value is not None]
    numbers = own if len(set(own)) == len(lines) else range(1, len(lines) + 1)
    if own and numbers is not own:
        run.warn(
            f"The section_id of {run['INPUT'].name} is repeated or missing on some lines, so all are numbered anew."
        )
    unread = sum(_attribute(f, "chainage") is not None and _number(f, "chainage") is None for f, *_ in lines)
    if unread:
        run.warn(f"The chainage of {unread} line(s) of {run['INPUT'].name} is not a number, and is left out.")
    return [
        Trace(
            number,
            int(_number(feature, "line_id") or position),
            tidy(_attribute(feature, *_NAME_FIELDS)),
            _number(feature, "chainage"),
            path,
        )
        for position, (number, (feature, path, *_)) in enumerate(zip(numbers, lines), 1)
    ]
