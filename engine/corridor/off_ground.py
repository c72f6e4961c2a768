"""Where a route leaves the ground though no field says so: an unmarked bridge or tunnel, or a line off its road.

The ground under a road changes gradient gently. A step in it is a bank or a portal, and the route is off the ground
from one step to the step that brings it back. A line that has its own heights shows the same directly.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..cancelling import check_cancelled
from ..run import Run
from ..soils.units import listed
from ..terrain.dem import Terrain
from .profile import Profiler
from .routes import Route, Span

_STEP = 2.0  # m between heights
_STEEPEST_ROAD = 0.3
_SHARPEST_CHANGE = 0.18  # from the road's usual gradient...
_USUAL_OVER = 100.0  # ...over this many metres each way
_LOWEST_STEP = 2.0  # m, or half a cell if that is more
# In heights of the step: how far off the step back may be, and how far the end of the route if there is none.
_LONGEST_SPAN, _LONGEST_OPEN_SPAN = 100, 10
_BESIDE_STRUCTURE = 6.0  # m within which a step is a marked structure's own bank
_LEAST_ON_GROUND = 0.1  # share of a route whose own heights must match the DEM's, for them to be believed
_POINTS_AT_ONCE = 250


class _Step(NamedTuple):
    start: float
    end: float
    rise: float


def off_ground(terrain: Terrain, route: Route) -> tuple[Span, ...]:
    """In order of chainage, and apart from each other. It includes what the route already has."""
    first, last = route.ends
    steps, found = list(_steps(*_ground_along(terrain, route), _lowest_step(terrain))), list(route.off_ground)
    for start, end in route.between_structures:
        own = [step for step in steps if start <= (step.start + step.end) / 2 <= end]
        found += _spans(own, start, end, (start > first, end < last))
    spans: list[Span] = []
    for low, high in sorted(found):
        if spans and low <= spans[-1][1]:
            low, high = spans[-1][0], max(high, spans.pop()[1])
        spans.append((low, high))
    return tuple(spans)


def with_heights_compared(run: Run, terrain: Terrain, routes: Sequence[Route]) -> list[Route]:
    """Each route is off the ground wherever its own Z is, however gently the ground falls away."""
    found = [_apart_from_ground(terrain, route) for route in routes]
    if unused := [str(route.line_id) for route, spans in zip(routes, found) if spans is None]:
        run.warn(
            f"The heights (Z) of route {listed(unused)} are far from the DEM's almost everywhere, so they are not used "
            "to find bridges and tunnels. Check their unit and datum."
        )
    if any(found):
        run.info(f"The centreline's heights (Z) are in places over {_lowest_step(terrain):g} m from the ground.")
    return [replace(route, off_ground=spans or ()) for route, spans in zip(routes, found)]


def _apart_from_ground(terrain: Terrain, route: Route) -> tuple[Span, ...] | None:
    """None if its heights are on some other datum."""
    if np.isnan(route.heights[1]).all():
        return ()
    chainages, z = _ground_along(terrain, route)
    own, lowest = np.interp(chainages, *route.heights), _lowest_step(terrain)
    # They may be in the DEM's unit or in metres.
    gaps = max((np.abs(own * scale - z) for scale in (terrain.z_scale, 1)), key=lambda gaps: (gaps <= lowest).sum())
    if (gaps <= lowest).sum() < _LEAST_ON_GROUND * np.isfinite(gaps).sum():
        return None
    starts, stops = np.flatnonzero(np.diff(gaps > lowest, prepend=False, append=False)).reshape(-1, 2).T
    return tuple(zip(chainages[starts].tolist(), chainages[stops - 1].tolist()))


def _lowest_step(terrain: Terrain) -> float:
    return max(_LOWEST_STEP, min(terrain.metric.cell_size()) / 2)


def _ground_along(terrain: Terrain, route: Route) -> tuple[np.ndarray, np.ndarray]:
    """Chainages, and the heights there; NaN on marked structures."""
    first, last = route.ends
    chainages = np.linspace(first, last, math.ceil((last - first) / _STEP) + 1)
    heights = []
    for some in np.array_split(chainages, math.ceil(len(chainages) / _POINTS_AT_ONCE)):
        check_cancelled()
        heights.append(Profiler(terrain).heights(route.path.at(some)))
    return chainages, np.where(route.on_structure(chainages), np.nan, np.concatenate(heights))


def _steps(chainages: np.ndarray, z: np.ndarray, lowest: float) -> Iterator[_Step]:
    known = np.flatnonzero(np.isfinite(np.diff(z)))
    if not len(known):
        return
    run, gradient = np.diff(chainages), np.diff(z) / np.diff(chainages)
    # A gradient that no road has is no guide to the road's own.
    gentle = known[np.abs(gradient[known]) <= _STEEPEST_ROAD]
    excess, reach = np.nan_to_num(gradient), round(_USUAL_OVER / _STEP)
    if len(gentle):
        at = np.arange(0, len(gentle), reach // 5)
        usual = [np.median(gradient[gentle[max(index - reach, 0) : index + reach + 1]]) for index in at]
        excess[known] -= np.interp(known, gentle[at], usual)
    is_steep = (np.abs(excess) > _SHARPEST_CHANGE) | (np.abs(np.nan_to_num(gradient)) > _STEEPEST_ROAD)
    for way in (1, -1):
        limits = np.flatnonzero(np.diff(is_steep & (way * excess > 0), prepend=False, append=False))
        for start, stop in limits.reshape(-1, 2):
            rise = float(excess[start:stop] @ run[start:stop])
            if abs(rise) >= lowest:
                yield _Step(float(chainages[start]), float(chainages[stop]), rise)


def _spans(steps: list[_Step], start: float, end: float, at_structure: tuple[bool, bool]) -> Iterator[Span]:
    """Between two marked structures or ends of the route. Opposite steps pair off, the nearest first."""
    steps = sorted(steps)
    if steps and at_structure[0] and steps[0].start - start <= _BESIDE_STRUCTURE:
        yield start, steps.pop(0).end
    if steps and at_structure[1] and end - steps[-1].end <= _BESIDE_STRUCTURE:
        yield steps.pop().start, end
    while pairs := [
        (other.start - one.end, index)
        for index, (one, other) in enumerate(zip(steps, steps[1:]))
        if one.rise * other.rise < 0 and other.start - one.end <= _LONGEST_SPAN * min(abs(one.rise), abs(other.rise))
    ]:
        index = min(pairs)[1]
        yield steps.pop(index).start, steps.pop(index).end
    for step in steps:
        before, after = step.start - start, end - step.end
        if min(before, after) > _LONGEST_OPEN_SPAN * abs(step.rise):
            yield step.start, step.end
        else:
            yield (start, step.end) if before < after else (step.start, end)
