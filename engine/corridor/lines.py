"""A line layer read as sections, or as routes with sections square to them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ..errors import InputError
from ..geo.metric import GroundMetric
from ..geo.wkb import read_wkb
from ..host import Feature, Features
from ..run import Run
from ..soils.columns import find_name
from ..soils.units import missed, warn_if_no_crs
from ..tables.numbers import UnreadableNumber, read_number, tidy
from .joining import JOIN_DISTANCE, join_pieces
from .trace import Path, Trace, measured, step_lengths, to_the_right

MOST_SECTIONS = 1_000_000
_SMOOTHING = 10.0  # m each way; digitising wobble must not swing a section
_NEAR_MISS = 3.0  # m
_NAME_FIELDS = ("name", "road", "route", "ref", "label")


@dataclass(frozen=True, eq=False)
class Route:
    line_id: int
    name: str
    path: Path  # its distances are chainage
    is_loop: bool


def _read_lines(run: Run, metric: GroundMetric) -> list[tuple[Feature, Path]]:
    """A path for each part of each feature, and an empty one for a feature without a line."""
    layer: Features = run["INPUT"]
    warn_if_no_crs(run, layer, metric.grid)
    lines = []
    for feature in layer.read(metric.grid.crs):
        run.check_cancelled()
        lines += [(feature, measured(metric, part)) for part in read_wkb(feature.wkb).lines or [np.empty((0, 2))]]
    drawn = [path.points for _, path in lines if path.length]
    if lines and not drawn and not any(read_wkb(feature.wkb).lines for feature, _ in lines):
        raise InputError(f"{layer.name} has no lines. Give a line layer, and check its filter and selection.")
    if drawn and not any(metric.grid.meets(*points.T) for points in drawn):
        raise missed(layer, metric.grid)
    return lines


def _attribute(feature: Feature, *wanted: str) -> object:
    names = list(feature.attributes)
    found = (find_name(name, names) for name in wanted)
    return next((feature.attributes[names[index]] for index in found if index is not None), None)


def _number(feature: Feature, name: str) -> float | None:
    try:
        value = read_number(_attribute(feature, name))
    except UnreadableNumber:
        return None
    return value if abs(value) < 2**31 else None


def drawn_traces(run: Run, metric: GroundMetric) -> list[Trace]:
    """Each line is a section. Ids and chainages that the layer already has are kept."""
    lines = _read_lines(run, metric)
    if not lines:  # no error: in a model, an earlier step may rightly have found nothing to check
        run.warn(f"{run['INPUT'].name} has no features, so nothing is checked. Is that its filter or selection?")
    ids = [_number(feature, "section_id") for feature, _ in lines]
    own = [int(value) for value in ids if value is not None]
    numbers = own if len(set(own)) == len(lines) else range(1, len(lines) + 1)
    return [
        Trace(
            number,
            int(_number(feature, "line_id") or position),
            tidy(_attribute(feature, *_NAME_FIELDS)),
            _number(feature, "chainage"),
            path,
        )
        for position, (number, (feature, path)) in enumerate(zip(numbers, lines), 1)
    ]


def read_routes(run: Run, metric: GroundMetric, start_chainage: float) -> list[Route]:
    every = _read_lines(run, metric)
    lines = [(feature, path) for feature, path in every if path.length]
    if not lines:
        raise InputError(f"{run['INPUT'].name} has no line with a length. Check its filter and selection.")
    if len(lines) < len(every):
        run.warn(f"{len(every) - len(lines)} lines of {run['INPUT'].name} have no length and are left out.")
    routes = []
    for line_id, chain in enumerate(join_pieces([path for _, path in lines]), 1):
        path = measured(metric, np.concatenate([lines[piece][1].points[:: -1 if back else 1] for piece, back in chain]))
        gap = step_lengths(metric, path.points[-1:], path.points[:1] - path.points[-1:])[0]
        name = tidy(_attribute(lines[min(chain)[0]][0], *_NAME_FIELDS))
        is_loop = gap <= JOIN_DISTANCE and path.length > 4 * JOIN_DISTANCE
        routes.append(Route(line_id, name, Path(path.points, path.distances + start_chainage), is_loop))
    gaps = len(routes) - len(join_pieces([route.path for route in routes], _NEAR_MISS))
    if gaps:
        run.warn(
            f"The centreline has {gaps} gap(s) of {JOIN_DISTANCE:g} to {_NEAR_MISS:g} m, where the chainage starts "
            "again. Snap the ends together."
        )
    total = sum(route.path.length for route in routes)
    run.info(f"{len(lines)} line(s) make {len(routes)} route(s), {total:,.1f} m in all; chainage restarts on each.")
    return routes


def traces_across(metric: GroundMetric, routes: Sequence[Route], spacing: float, half_width: float) -> list[Trace]:
    count = sum(route.path.length // spacing + 1 for route in routes)
    if count > MOST_SECTIONS:
        raise InputError(
            f"A SPACING of {spacing:g} m gives {count:,.0f} sections, over the limit of {MOST_SECTIONS:,}. "
            "Widen the spacing or split the route."
        )
    offsets = np.array([-half_width, half_width])
    stations = ((route, *station) for route in routes for station in _stations(metric, route, spacing))
    return [
        Trace(number, route.line_id, route.name, chainage, Path(centre + offsets[:, None] * right, offsets))
        for number, (route, chainage, centre, right) in enumerate(stations, 1)
    ]


def _stations(metric: GroundMetric, route: Route, spacing: float) -> Iterator[tuple[float, np.ndarray, np.ndarray]]:
    path, start = route.path, route.path.distances[0]
    # A route meant to end on a station may fall a hair short of it in another CRS. A loop's end is its start.
    slack = min(1e-3 * path.length, 0.02 * spacing)
    along = spacing * np.arange((path.length + (-slack if route.is_loop else slack)) // spacing + 1)
    window = np.linspace(0, min(_SMOOTHING, path.length / 4), 11)
    ahead, behind = (along[:, None] + way * window for way in (1, -1))
    if route.is_loop:
        ahead, behind = ahead % path.length, behind % path.length
    centres = path.at(start + along)
    headings = path.at(start + ahead).mean(axis=1) - path.at(start + behind).mean(axis=1)
    return zip((start + along).round(6).tolist(), centres, to_the_right(metric, centres, headings))
