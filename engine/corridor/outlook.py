"""What the screen sees square to the route, on each side of each station."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..sections.model.section import DEFAULT_TRAVEL_ANGLE
from .brief import Brief
from .posts import Stations
from .profile import Profiler
from .screen import Estimates, estimate, threatens
from .soundings import Sounder, Soundings

NOTABLE_FACE = 2.0  # m high
LEVEL = 0.5  # m of relief
NOTABLE_GAP = 5.0  # m of ground beyond a gap in the data
# The screen's estimates are given as FS over the target, and it does not bother with ground safer than this.
OF_INTEREST = 2.0
_STATIONS_AT_ONCE = 12
_FAR_STEP = 5.0  # m
# A slope goes on while it keeps this gradient, over benches up to this wide.
_LEAST_GRADIENT, _WIDEST_BENCH = 0.05, 30.0
_WIDEST_HOLE = 3.0  # half widths; a wider gap is the edge of the data
_NEARBY = 60.0  # m along the route, each way
_FOLLOWED = 2.0  # half widths out, beyond which a slip on such a slope matters only if it threatens the route
_RIVAL = 1.15  # slips within this of a side's least estimate must fit in its section
# A slope may only just have begun where the data ends, so the steepest run counts, of any length between these in m.
_END_RUNS = (1.0, 4.0)
_ROUGHNESS = 0.3  # m; a lesser rise over one of the shorter runs is no sign of a slope
_MAY_STEEPEN = 1.25  # beyond the data
_UNSEEN_FACE = 5.0  # m high and wide: an ordinary cut or fill, which may begin where the data ends


class Outlook(NamedTuple):
    """Each is (station, side). Estimates are FS over the target, the least of the design cases; inf if ample."""

    least: np.ndarray
    near: np.ndarray  # of slips within the half width
    far: np.ndarray  # of those that go beyond it
    remote: np.ndarray  # of those that do not threaten the route, if only threats count
    length: np.ndarray  # that a section needs
    has_gap: np.ndarray  # in the data, within the half width
    is_bare: np.ndarray
    is_open: np.ndarray  # a slope that could fail goes on where the data or the greatest half width ends
    is_hidden: np.ndarray  # ground that matters lies in or beyond a gap, or may lie just beyond the edge
    may_hide_face: np.ndarray  # in a gap so near the route that its slips could reach the route to each side

    @property
    def flags(self) -> np.ndarray:
        each = (self.has_gap, self.is_bare, self.is_open, self.is_hidden, self.may_hide_face)
        return np.asarray(sum(flag * 2**place for place, flag in enumerate(each)))


def is_hole(brief: Brief, width: Any, offset: Any, relief: Any) -> Any:
    """Whether a gap at `offset` leaves a side unchecked, given the ground beyond it."""
    return (width > NOTABLE_GAP) & ((offset < brief.half_formation + NOTABLE_GAP) | (relief > NOTABLE_FACE))


def hides_ground(z: np.ndarray, usable: np.ndarray, step: float) -> bool:
    """Whether a gap of any size may hide a slope. The points run outward from the last one before it.

    The data resumes, or the DEM shows relief. A few cells are only the ragged edge of the data.
    """
    shown = z[np.isfinite(z)]
    has_relief = (len(shown) - 1) * step > NOTABLE_GAP / 2 and np.ptp(shown) > LEVEL
    return bool(has_relief or usable[1:].sum() * step > NOTABLE_GAP)


def screen_step(profiler: Profiler) -> float:
    return min(max(profiler.cell / 2, 0.5), 2.0)


def look_across(brief: Brief, profiler: Profiler, sounders: Sequence[Sounder], stations: Stations) -> Outlook:
    groups = np.array_split(np.arange(len(stations.chainages)), math.ceil(len(stations.chainages) / _STATIONS_AT_ONCE))
    with np.errstate(all="ignore"):
        parts = [_Strip(brief, profiler, stations.take(group)).outlook(sounders) for group in groups]
    return Outlook(*map(np.concatenate, zip(*parts)))


def _extents(brief: Brief, profiler: Profiler, stations: Stations) -> np.ndarray:
    """How far each side's ground matters: the half width, the end of a slope that goes on, or of one that looms.

    Returns (that or how far to read, station, side).
    """
    width = brief.half_width
    x = np.arange(0, brief.max_half_width + _FAR_STEP, _FAR_STEP)
    at = min(int(width / _FAR_STEP), len(x) - 1)
    z = profiler.heights(stations.points(np.concatenate([-x, x]))).reshape(-1, 2, len(x))
    is_bridged = _bridge_holes(z, _WIDEST_HOLE * width / _FAR_STEP)
    z[np.logical_or.accumulate(np.isnan(z), axis=2)] = np.nan
    extents = np.full(z.shape[:2], width)

    def take_in(last: np.ndarray, where: np.ndarray) -> None:
        height = np.abs(np.take_along_axis(z, last[..., None], axis=2)[..., 0] - z[..., 0])
        np.fmax(extents, np.where(where, x[last] + 10 + height / 2, 0), out=extents)

    for sense in (1, -1):
        gain = sense * z - _LEAST_GRADIENT * x
        beyond = np.nan_to_num(gain[..., at:], nan=-np.inf)
        has_ended = np.logical_or.accumulate(
            np.maximum.accumulate(beyond, axis=2) - beyond > _LEAST_GRADIENT * _WIDEST_BENCH, axis=2
        )
        last = np.where(has_ended, -np.inf, beyond).argmax(axis=2)
        goes_on = (last > 0) | np.isnan(z[..., min(at + 1, len(x) - 1)])
        take_in(at + last, goes_on & (gain[..., at] > gain[..., max(at - 4, 0) : at + 1].min(axis=2)))
    looms = z - z[..., :1] > np.tan(np.radians(brief.route.travel_angle)) * (x - brief.half_formation)
    take_in(len(x) - 1 - looms[..., ::-1].argmax(axis=2), looms[..., at:].any(axis=2))
    # To tell a hole from the edge of the data, the ground beyond it must be seen.
    last = np.minimum(np.ceil(extents / _FAR_STEP).astype(int), len(x) - 1)
    across = np.where(~is_bridged & (np.arange(len(x)) >= last[..., None] - 1), x, x[-1]).min(axis=2)
    in_view = np.where(is_bridged.any(axis=2), np.maximum(extents, across + 2 * _FAR_STEP), extents)
    return np.minimum(np.stack([extents, in_view]), max(brief.max_half_width, width))


def _bridge_holes(z: np.ndarray, widest: float) -> np.ndarray:
    """Fills in straight lines across the gaps along the last axis that are at most so many points wide; says where."""
    index, is_known = np.arange(z.shape[-1]), np.isfinite(z)
    before = np.maximum.accumulate(np.where(is_known, index, 0), axis=-1)
    after = np.minimum.accumulate(np.where(is_known, index, index[-1])[..., ::-1], axis=-1)[..., ::-1]
    low, high = (np.take_along_axis(z, at, axis=-1) for at in (before, after))
    is_bridged = ~is_known & np.isfinite(low + high) & (after - before <= widest + 1)
    z[is_bridged] = (low + (high - low) * (index - before) / (after - before))[is_bridged]
    return np.asarray(is_bridged)


class _Strip:
    """The ground beside some stations, as (station, point) with the centreline at index `_centre`."""

    def __init__(self, brief: Brief, profiler: Profiler, stations: Stations) -> None:
        self._brief, self._step = brief, screen_step(profiler)
        self._extents, self._in_view = (_extents(brief, profiler, stations) / self._step).astype(int)
        self._centre, right = (max(int(most), 1) for most in self._in_view.max(axis=0))
        self._x = self._step * np.arange(-self._centre, right + 1)
        self._points = stations.points(self._x)
        self._z = profiler.heights(self._points)
        self._profiler, self._stations = profiler, stations

    def _is_surveyed(self, station: int, side: int, offsets: np.ndarray) -> bool:
        """Whether the DEM has ground along most of the route nearby, at any of those offsets.

        A survey of a strip has bays between its side roads, which are its edge and not holes in it.
        """
        along = np.arange(-_NEARBY, _NEARBY + 1, _FAR_STEP)[:, None] * self._stations.aheads[station]
        points = self._stations.take([station]).points((2 * side - 1) * offsets)[0][:, None] + along
        known = np.isfinite(self._profiler.heights(points)).sum(axis=1)
        return bool((2 * known > self._profiler.is_on_grid(points).sum(axis=1)).any())

    def outlook(self, sounders: Sequence[Sounder]) -> Outlook:
        cases = Outlook(*map(np.array, zip(*map(self._in_case, sounders))))
        least = (values.min(axis=0) for values in cases[:4])
        return Outlook(*least, *(values.max(axis=0) for values in cases[4:]))

    def _in_case(self, sounder: Sounder) -> Outlook:
        brief, centre, target = self._brief, self._centre, sounder.case.target
        ground = sounder.sound(self._points, self._z, np.abs(self._x) < brief.half_formation)
        # How many points of unbroken data each side has.
        known = np.stack(
            [np.logical_and.accumulate(side, axis=1).sum(axis=1) for side in self._outward(ground.usable)], 1
        )
        ends = np.minimum(self._extents, known - 1)

        def wanted(start: np.ndarray, end: np.ndarray) -> np.ndarray:
            in_reach = (self._x[start] <= brief.reach) & (self._x[end] >= -brief.reach)
            return np.asarray((start >= centre - ends[:, :1]) & (end <= centre + ends[:, 1:]) & in_reach)

        slips = estimate(ground, self._step, brief.limits.min_depth, wanted, OF_INTEREST * target)
        sides = [(*self._estimates(slips, side, target), *self._flags(ground, side, ends, target)) for side in (0, 1)]
        return Outlook(*(np.stack(pair, axis=1) for pair in zip(*sides)))

    def _outward(self, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return values[:, self._centre :: -1], values[:, self._centre :]

    def _estimates(self, slips: Estimates, side: int, target: float) -> tuple[np.ndarray, ...]:
        brief, centre, count, row = self._brief, self._centre, len(self._z), slips.profile
        middle = self._z[row, np.clip(centre, slips.start, slips.end)]
        falls = np.abs(self._z[row, slips.start] - middle), np.abs(self._z[row, slips.end] - middle)
        own = (falls[side] >= falls[1 - side]) & (slips.end > centre if side else slips.start < centre)
        edge = np.full(count, round(brief.half_formation / self._step))
        counts = threatens(self._z, self._step, slips, centre - edge, centre + edge, brief.route.travel_angle)
        inner, out = (
            (self._x[slips.start], self._x[slips.end]) if side else (-self._x[slips.end], -self._x[slips.start])
        )
        if not brief.only_threats:
            counts |= inner <= _FOLLOWED * brief.half_width
        counts &= own
        is_near = out <= brief.half_width
        near, far, remote = (
            slips.least(where, count) for where in (counts & is_near, counts & ~is_near, own & ~counts & is_near)
        )
        least, length = np.minimum(near, far), np.full(count, brief.half_width)
        rivals = counts & (slips.fs <= np.minimum(_RIVAL * least, OF_INTEREST * target)[row])
        np.maximum.at(
            length, row[rivals & ~is_near], (out + 0.15 * self._step * (slips.end - slips.start))[rivals & ~is_near]
        )
        length = np.minimum(np.ceil(length / 5) * 5, np.maximum(self._step * self._extents[:, side], brief.half_width))
        length[far > np.minimum(_RIVAL * least, OF_INTEREST * target)] = brief.half_width
        return least / target, near / target, far / target, remote / target, length

    def _flags(self, ground: Soundings, side: int, ends: np.ndarray, target: float) -> tuple[np.ndarray, ...]:
        brief, step, rows = self._brief, self._step, np.arange(len(self._z))
        z, end = self._outward(self._z)[side], np.maximum(ends[:, side], 0)
        index = np.arange(z.shape[1])
        lost = (index > ends[:, side, None]) & (index * step <= brief.half_width) & np.isfinite(z)
        has_gap = is_hole(
            brief, lost.sum(axis=1) * step, end * step, np.where(lost, np.abs(z - z[rows, end, None]), 0).max(axis=1)
        )
        has_gap |= end * step < min(brief.half_formation, brief.half_width - step)
        bare = self._outward(ground.z - ground.beds[-1].bottom < 0.01)[side] & (index * step <= brief.half_width)
        is_bare = np.nansum(np.abs(np.diff(z, axis=1)) * (bare[:, 1:] & bare[:, :-1]), axis=1) > NOTABLE_FACE

        relief, is_cut_short = np.abs(z[rows, end] - z[:, 0]), end < self._extents[:, side]
        angle = min(brief.route.travel_angle, DEFAULT_TRAVEL_ANGLE)
        ends_too_near = is_cut_short & (relief + _UNSEEN_FACE > self._travel_line(end * step + _UNSEEN_FACE, angle))
        is_open, is_gap = self._is_open(ground, side, end, target), self._hidden(ground, side, end)
        return has_gap, is_bare, is_open, is_gap | (ends_too_near & ~is_open), is_gap & ends_too_near

    def _travel_line(self, offset: Any, angle: float) -> Any:
        """How far above or below the route the ground at an offset must be to threaten it."""
        return math.tan(math.radians(angle)) * (offset - self._brief.half_formation)

    def _is_open(self, ground: Soundings, side: int, end: np.ndarray, target: float) -> np.ndarray:
        brief, step, rows = self._brief, self._step, np.arange(len(end))
        z, widest = self._outward(self._z)[side], max(brief.max_half_width, brief.half_width)
        shortest, longest = (max(round(run / step), 1) for run in _END_RUNS)
        back = np.maximum(end - np.arange(shortest, longest + 1)[:, None], 0)
        rises = np.abs(z[rows, end] - z[rows, back])
        rises[:-1] *= rises[:-1] > _ROUGHNESS
        gradient = (rises / np.maximum(end - back, 1)).max(axis=0) / step
        fs = ground.infinite_slope_fs(np.broadcast_to(gradient[:, None], ground.z.shape))
        is_open = (end < self._extents[:, side]) | (end * step >= widest - step)
        is_open &= (gradient > _LEAST_GRADIENT) & (self._outward(fs)[side][rows, end] < _MAY_STEEPEN * target)
        if brief.only_threats or brief.reach < math.inf:
            # Ground well under the line of travel matters only if it is steep enough to come up to that line.
            relief, angle = np.abs(z[rows, end] - z[:, 0]), brief.route.travel_angle
            is_near = relief >= self._travel_line(end * step, angle) / 2 - 1
            is_open &= is_near | (relief + gradient * (widest - end * step) >= self._travel_line(widest, angle))
        return np.asarray(is_open)

    def _hidden(self, ground: Soundings, side: int, ends: np.ndarray) -> np.ndarray:
        step, width, is_hidden = self._step, self._brief.half_width, np.zeros(len(ends), bool)
        for station in np.flatnonzero(ends < self._extents[:, side]).tolist():
            end, stop = ends[station], self._in_view[station, side] + 1
            z, usable = (self._outward(values)[side][station, end:stop] for values in (self._z, ground.usable))
            shown = np.flatnonzero(np.isfinite(z))[1:]
            offsets = step * (end + shown[:: math.ceil(2 / step)]) if hides_ground(z, usable, step) else np.empty(0)
            # A notch from the edge of the data has no ground beyond it, but has some to each side.
            if np.isnan(z[: max(int((width - NOTABLE_GAP) / step) - end, 0)]).any():
                offsets = np.append(offsets, width)
            is_hidden[station] = len(offsets) and self._is_surveyed(station, side, offsets)
        return is_hidden
