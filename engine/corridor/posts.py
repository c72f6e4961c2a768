"""Where a route is looked at: posts that always get a section, and the closer stations that each post answers for."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError
from ..geo.metric import GroundMetric
from .routes import Route, Span
from .trace import Path, Trace, to_the_right

MOST_SECTIONS = 1_000_000
STATION_STEP = 2.0  # m
_SMOOTHING = 10.0  # m each way; digitising wobble must not swing a section
_CLEAR_OF_STRUCTURE = 1.0  # m
_SAME_STATION = 0.05  # m
_POSTS_PER_LEG = 3
_FORMATION_REACH = 150.0  # m of route, beyond a leg, that a section down a fall line may meet


class Stations(NamedTuple):
    chainages: np.ndarray
    centres: np.ndarray  # on the map
    rights: np.ndarray  # map steps of one metre to the right
    aheads: np.ndarray  # and along the route

    def take(self, which: Any) -> Stations:
        return Stations(*(values[which] for values in self))

    def points(self, offsets: np.ndarray) -> np.ndarray:
        """(station, offset, 2)"""
        return np.asarray(self.centres[:, None] + offsets[:, None] * self.rights[:, None])


@dataclass(frozen=True, eq=False)
class Post:
    section_id: int  # 0 at an end of the route or of a structure, where there is no regular section
    start: float  # it answers for the route between these chainages
    end: float
    stations: Stations  # in order
    own: int  # which of them it stands at
    numbers: np.ndarray  # of the stations, in steps from the start of the route
    names: tuple[str, ...]  # of the road at each station
    is_structure: bool
    portals: tuple[tuple[int, int], ...]  # (station, 1 if a structure lies ahead of it and -1 if behind)


@dataclass(frozen=True, eq=False)
class Leg:
    """A few posts in a row: one batch of work."""

    line_id: int
    posts: tuple[Post, ...]
    road: Path  # a point every step, well beyond the posts
    on_ground: np.ndarray  # which of those are not on a structure
    structures: tuple[Span, ...]  # along `road`
    off_ground: tuple[Span, ...]


def stations_at(metric: GroundMetric, route: Route, chainages: np.ndarray) -> Stations:
    path, start = route.path, route.path.distances[0]
    window = np.linspace(0, min(_SMOOTHING, path.length / 4), 11)
    ahead, behind = ((chainages - start)[:, None] + way * window for way in (1, -1))
    if route.is_loop:
        ahead, behind = ahead % path.length, behind % path.length
    centres = path.at(chainages)
    rights = to_the_right(metric, centres, path.at(start + ahead).mean(axis=1) - path.at(start + behind).mean(axis=1))
    return Stations(chainages.round(6), centres, rights, -to_the_right(metric, centres, rights))


def _regular_chainages(routes: Sequence[Route], spacing: float) -> list[np.ndarray]:
    count = sum(route.path.length // spacing + 1 for route in routes)
    if count > MOST_SECTIONS:
        raise InputError(
            f"A SPACING of {spacing:g} m gives {count:,.0f} sections, over the limit of {MOST_SECTIONS:,}. "
            "Widen the spacing or split the route."
        )
    found = []
    for route in routes:
        # A route meant to end on a station may fall a hair short of it in another CRS. A loop's end is its start.
        slack = min(1e-3 * route.path.length, 0.02 * spacing) * (-1 if route.is_loop else 1)
        found.append(route.path.distances[0] + spacing * np.arange((route.path.length + slack) // spacing + 1))
    return found


def traces_across(metric: GroundMetric, routes: Sequence[Route], spacing: float, half_width: float) -> list[Trace]:
    offsets = np.array([-half_width, half_width])
    traces: list[Trace] = []
    for route, chainages in zip(routes, _regular_chainages(routes, spacing)):
        stations = stations_at(metric, route, chainages)
        for chainage, ends in zip(stations.chainages.tolist(), stations.points(offsets)):
            traces.append(Trace(len(traces) + 1, route.line_id, route.name_at(chainage), chainage, Path(ends, offsets)))
    return traces


class Legs(Sequence[Leg]):
    """Every route's legs, each made when it is asked for, so that a long route takes little memory."""

    def __init__(self, metric: GroundMetric, routes: Sequence[Route], spacing: float, adds_ends: bool) -> None:
        self._metric, self._routes, self.regular_count = metric, routes, 0
        self._plans = []
        for route, chainages in zip(routes, _regular_chainages(routes, spacing)):
            self._plans.append(_plan(route, chainages, self.regular_count + 1, adds_ends))
            self.regular_count += len(chainages)
        self._firsts = np.cumsum([0, *(math.ceil(len(plan) / _POSTS_PER_LEG) for plan in self._plans)])

    def __len__(self) -> int:
        return int(self._firsts[-1])

    def __getitem__(self, index: Any) -> Any:
        if not 0 <= index < len(self):
            raise IndexError(index)
        number = int(self._firsts.searchsorted(index, "right")) - 1
        route, first = self._routes[number], (index - self._firsts[number]) * _POSTS_PER_LEG
        posts = tuple(self._post(route, *row) for row in self._plans[number][first : first + _POSTS_PER_LEG].tolist())
        start, end = np.clip([posts[0].start - _FORMATION_REACH, posts[-1].end + _FORMATION_REACH], *route.ends)
        chainages = np.linspace(start, end, math.ceil((end - start) / STATION_STEP) + 1)
        gaps = (
            tuple(s for s in spans if s[0] <= end and s[1] >= start) for spans in (route.structures, route.off_ground)
        )
        road = Path(route.path.at(chainages), chainages)
        return Leg(route.line_id, posts, road, ~route.on_structure(chainages), *gaps)

    def _post(self, route: Route, chainage: float, section_id: float, start: float, end: float, covered: float) -> Post:
        starts, ends = np.reshape(route.structures, (-1, 2)).T
        at_structure = (not covered and bool((ends == start).any()), not covered and bool((starts == end).any()))
        chainages = np.array([chainage]) if covered else _station_chainages(route, chainage, start, end, at_structure)
        portals = [(0, -1)] * at_structure[0] + [(len(chainages) - 1, 1)] * at_structure[1]
        return Post(
            int(section_id),
            start,
            end,
            stations_at(self._metric, route, chainages),
            int(chainages.searchsorted(chainage)),
            np.round((chainages - route.ends[0]) / STATION_STEP).astype(int),
            tuple(route.name_at(at) for at in chainages.tolist()),
            bool(covered),
            tuple(portals),
        )


def _station_chainages(
    route: Route, own: float, start: float, end: float, at_structure: tuple[bool, bool]
) -> np.ndarray:
    """A post's own, every step from the start of the route, and one where the route or the open ground ends.

    They are the same places at any spacing, so that a wider spacing passes over no ground.
    """
    first, last = route.ends
    low, high = start + _CLEAR_OF_STRUCTURE * at_structure[0], end - _CLEAR_OF_STRUCTURE * at_structure[1]
    steps = np.arange(
        math.ceil((low - first) / STATION_STEP - 1e-6), math.floor((high - first) / STATION_STEP + 1e-6) + 1
    )
    found = [own, *(at for at in (first + STATION_STEP * steps).tolist() if abs(at - own) > _SAME_STATION)]
    for limit, is_end in ((low, at_structure[0]), (high, at_structure[1] or end == last)):
        if is_end and abs(limit - own) >= 0.75 * STATION_STEP and min(abs(limit - at) for at in found) > _SAME_STATION:
            found.append(limit)
    return np.sort(found)


def _plan(route: Route, regular: np.ndarray, first_id: int, adds_ends: bool) -> np.ndarray:
    """A row for each post, in order: chainage, section id, from, to, and whether it is on a structure."""
    ids, covered = first_id + np.arange(len(regular)), route.on_structure(regular, _CLEAR_OF_STRUCTURE / 2)
    rows = [np.column_stack([regular, ids, regular, regular, covered])[covered]]
    first, last = route.ends
    for start, end in route.between_structures:
        inside = ~covered & (regular >= start) & ((regular <= end) | (end == last > start))
        posts = list(zip(regular[inside].tolist(), ids[inside].tolist()))
        inset = min(_CLEAR_OF_STRUCTURE, (end - start) / 2)
        if adds_ends and end > start:
            if not posts or posts[0][0] - start > STATION_STEP + inset:
                posts.insert(0, (start + inset * (start > first), 0))
            if end - posts[-1][0] > STATION_STEP + inset * (end < last) and not (route.is_loop and end == last):
                posts.append((end - inset * (end < last), 0))
        if posts:
            at, numbers = np.transpose(posts)
            limits = np.concatenate([[start], (at[:-1] + at[1:]) / 2, [end]])
            rows.append(np.column_stack([at, numbers, limits[:-1], limits[1:], np.zeros(len(at))]))
    plan = np.concatenate(rows)
    return np.asarray(plan[plan[:, 0].argsort(kind="stable")])
