"""Decides what must be examined around one post, and examines it.

Each section speaks for its side of the route halfway to the next. The screen says how every station compares with
the section that speaks for it, and a station that may fail gets a section of its own, until none is left.
So does one that may have the least FS near the post, so that the least FS of a stretch does not depend on the spacing.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, Callable

import numpy as np

from ..sections import Roadside, Scope, SearchLimits, Side
from .checking import COARSE_CELL, Check, Checker, smoothing_factor
from .fall_lines import FallLine, FallLineFinder, in_metres
from .finding import ADDED, FALL_LINE, REGULAR, SIDES, Finding, Row, Verdict, governing
from .outlook import OF_INTEREST, look_across
from .places import with_own_chainages
from .posts import STATION_STEP, Leg, Post
from .routes import Span, overlaps
from .soundings import Sounder
from .status import MOST_SKEW, VOIDS, State
from .trace import Path
from .traffic import loaded_spans

PathOf = Callable[[Sequence[float]], Path]  # from the lengths of its two arms

# All these are FS over the target. An estimate is believed to be at most this many times too high...
_SCREEN_BIAS = 1.1
# ...and ground is examined unless it then still has this much in hand.
_CLEAR = 1.02
_SAME_GROUND = 0.003  # estimates this close are of the same ground, which has the same FS
_NOTABLY_WORSE = 0.85  # than the worst section of a side, so that each failing side shows about its least FS
_SCATTER = 1.02  # of the estimates on failing ground, about the section that scales them
_LOWER = 0.99  # a section that was cut in search of the least FS is kept if it comes this far under the others
_SURELY_SAFE, _LONGEST_BLAME = 1.2, 10.0  # such ground is not shown failing for a section further off, in m
_ABUTMENT = 6.0  # m before the route leaves the ground, where the DEM may show a wall as a slope
_FALL_LINE_SHARE = 2 * STATION_STEP  # m each way, besides its slip, that a failing fall line speaks for


class PostCheck:
    def __init__(self, checker: Checker, sounders: Sequence[Sounder], leg: Leg, post: Post) -> None:
        self._checker, self._brief, self._leg, self._post = checker, checker.brief, leg, post
        self._chainages = post.stations.chainages
        self._outlook = look_across(self._brief, checker.profiler, sounders, post.stations)
        self._finder = FallLineFinder(self._brief, checker.profiler, sounders, leg)
        self._is_off_ground = overlaps(leg.off_ground, self._chainages - _ABUTMENT, self._chainages + _ABUTMENT)

    def rows(self) -> list[Row]:
        """In order of chainage."""
        sides = [self._across(side, {self._post.own: self._examine(self._post.own, side)}) for side in (0, 1)]
        if self._brief.refine:
            self._add_least(sides)
            # A new section represents stations that were judged against another.
            sides = [self._across(side, examined) for side, examined in enumerate(sides)]
        across = [row for examined in sides for row in self._with_lengths(examined)]
        lines = self._finder.near(self._post)
        down = self._down_fall_lines(lines, across)
        voids = {*VOIDS, State.NEAR_VOID} if lines else set(VOIDS)
        for finding in itertools.chain(*across) if self._brief.refine else ():
            finding.hides_fall_lines |= any(State(status) in voids for status in finding.statuses)
        with_own_chainages(down, {row[0].chainage or 0.0 for row in across}, self._post.start, self._post.end)
        return sorted(across + down, key=lambda row: row[0].chainage or 0.0)

    def remote(self) -> list[Finding]:
        """Slips under the target that do not threaten the route: at the post, and where they look worse still."""
        found = []
        for side, estimates in enumerate(self._outlook.remote.T):
            worst = int(estimates.argmin())
            stations = [self._post.own] + [worst] * bool(
                self._brief.refine and estimates[worst] < 0.9 * estimates[self._post.own]
            )
            for station in stations:
                if estimates[station] < _SCREEN_BIAS**2:
                    path, limits = self._path(station, [self._brief.half_width] * 2), self._limits(side, Scope.REMOTE)
                    blank, loaded, cases = self._blank(station, side), self._loaded(station), self._brief.cases
                    row = [
                        self._checker.check(blank, case, path, limits, loaded, case.target).finding for case in cases
                    ]
                    found += [worst for worst in [governing(row)] if worst.passes is False]
        return found

    def _across(self, side: int, examined: dict[int, Row]) -> dict[int, Row]:
        """Adds to the rows, which are by station, until no station needs one."""
        while (station := self._next_station(side, examined)) is not None:
            if not self._brief.refine:
                self._doubt(examined[self._post.own], State.WORSE_BETWEEN)
                break
            examined[station] = self._examine(station, side)
        return examined

    def _add_least(self, sides: list[dict[int, Row]]) -> None:
        """Tries the stations, the most promising first, for as long as one may be under the least that is known."""
        estimates = self._outlook.least
        tried = {(at, side): _margin(row) for side in (0, 1) for at, row in sides[side].items()}
        kept = min(tried.values())
        for flat in np.argsort(estimates, axis=None, kind="stable").tolist():
            station, side = place = divmod(flat, 2)
            known = [(estimates[at], margin) for at, margin in tried.items() if at[1] == side]
            if place in tried or not _may_be_lower(estimates[place], min(tried.values()), known):
                continue
            row = self._examine(station, side)
            tried[place] = _margin(row)
            if _is_lower(row, kept) or governing(row).verdict.rank < _worst_rank(sides[side].values()):
                sides[side][station], kept = row, min(kept, tried[place])

    def _with_lengths(self, examined: dict[int, Row]) -> list[Row]:
        """One side's rows in order, each with the length of route that it represents."""
        order = sorted(examined)
        limits = [self._post.start, *_halfway(self._chainages[order]).tolist(), self._post.end]
        for station, start, end in zip(order, limits, limits[1:]):
            for finding in examined[station]:
                finding.from_m, finding.to_m = start, end
        return [examined[station] for station in order]

    def _next_station(self, side: int, examined: dict[int, Row]) -> int | None:
        """The station that most needs a section, if any does."""
        outlook, order = self._outlook, np.array(sorted(examined))
        estimate = (outlook.least if self._brief.refine else outlook.near)[:, side]
        findings = [governing(examined[station]) for station in order]
        margins, ranks = np.array([f.margin for f in findings]), np.array([f.verdict.rank for f in findings])
        needed, flags = np.zeros(len(estimate), bool), 2 * outlook.flags[:, side] + self._is_off_ground
        smoothing = smoothing_factor(self._checker.profiler.cell, COARSE_CELL)
        # A station halfway between two sections must do by both.
        for way in ("left", "right"):
            speaker = _halfway(self._chainages[order]).searchsorted(self._chainages, way)
            known, margin, rank = estimate[order][speaker], margins[speaker], ranks[speaker]
            with np.errstate(invalid="ignore"):
                scale = np.fmin(np.where(np.isfinite(known), margin / known, np.nan), 1 / _SCREEN_BIAS)
                is_same = _is_same(estimate, known, margin)
                may_fail = (estimate * scale < _CLEAR) & ~is_same
                may_be_smoothed = (estimate * scale < smoothing) & ~is_same
            hides_doubt = (flags & ~flags[order[speaker]]) > 0
            needed |= may_fail & (rank > Verdict.FAILS.rank)
            needed |= (hides_doubt | may_be_smoothed) & (rank > Verdict.DOUBTFUL.rank)
            if self._brief.refine:
                is_far = np.abs(self._chainages - self._chainages[order][speaker]) > _LONGEST_BLAME + 1e-3
                needed |= (
                    is_far
                    & (rank <= Verdict.DOUBTFUL.rank)
                    & (estimate > _SURELY_SAFE)
                    & (flags == 0)
                    & ~is_same
                    & np.isfinite(known)
                )
        if self._brief.refine:
            needed |= (estimate < _NOTABLY_WORSE * estimate[order].min()) & (estimate < _SCREEN_BIAS)
        needed[order] = False
        return int(np.flatnonzero(needed)[estimate[needed].argmin()]) if needed.any() else None

    def _examine(self, station: int, side: int) -> Row:
        brief, outlook = self._brief, self._outlook
        lengths = [brief.half_width] * 2
        if brief.refine:
            lengths[side] = min(float(outlook.length[station, side]), self._longest)
        row = []
        for check in self._lengthened(
            self._blank(station, side),
            self._limits(side),
            self._loaded(station),
            lengths,
            lambda ends: self._path(station, ends),
        ):
            finding = check.finding
            row.append(finding)
            is_cut_short = (any(check.wants) or check.touches_data_edge) and finding.margin < OF_INTEREST
            goes_on = not brief.refine and outlook.far[station, side] < _CLEAR * _SCREEN_BIAS
            if check.section and (is_cut_short or goes_on or outlook.is_open[station, side]):
                finding.add(State.TOUCHES_END)
            if check.section and outlook.is_hidden[station, side]:
                finding.add(State.NEAR_VOID)
            finding.hides_fall_lines = bool(self._brief.refine and outlook.may_hide_face[station, side])
        if self._is_off_ground[station]:
            self._doubt(row, State.OFF_GROUND)
        return row

    def _loaded(self, station: int) -> list[Span]:
        chainage = self._chainages[station]
        return [] if overlaps(self._leg.off_ground, chainage, chainage) else [self._brief.route.formation]

    @property
    def _longest(self) -> float:
        return max(min(self._brief.max_half_width, self._checker.profiler.longest() / 2), self._brief.half_width)

    def _lengthened(
        self, blank: Finding, limits: SearchLimits, loaded: list[Span], lengths: list[float], path: PathOf
    ) -> list[Check]:
        """The check in every case, on a line that grows for as long as a slip that matters reaches its end."""
        while True:
            checks = [self._checker.check(blank, case, path(lengths), limits, loaded) for case in self._brief.cases]
            wants = np.any([(False, False), *(c.wants for c in checks if c.finding.margin < OF_INTEREST)], axis=0)
            longer = [
                min(2 * length, max(self._longest, length)) if wanted else length
                for length, wanted in zip(lengths, wants)
            ]
            if longer == lengths or not self._brief.refine:
                return checks
            lengths = longer

    def _down_fall_lines(self, lines: list[FallLine], across: list[Row]) -> list[Row]:
        """`lines` are in order of their estimates."""
        rows: list[Row] = []
        is_skew = any((governing(row).skew or 0) > MOST_SKEW for row in across)
        tried: list[tuple[float, float]] = []
        least = min(map(_margin, across))
        for line in lines:
            chainage = self._chainages[line.station]
            own_side = [row for row in across if row[0].side == SIDES[line.side]]
            failing = [f for f in map(governing, own_side + rows) if f.passes is False and _speaks_for(f, chainage)]
            if failing:
                needed = not rows and line.estimate < _NOTABLY_WORSE * min(finding.margin for finding in failing)
            else:
                needed = line.estimate < _CLEAR * _SCREEN_BIAS or (
                    is_skew and not rows and line.estimate < _SURELY_SAFE * _SCREEN_BIAS
                )
            if not self._brief.refine:
                if needed:
                    self._doubt(own_side[0], State.SKEW)
                continue
            may_be_least = line.estimate < _SURELY_SAFE * _SCREEN_BIAS and _may_be_lower(line.estimate, least, tried)
            has_passed = any(
                1 <= margin < math.inf and _is_same(line.estimate, other, margin) for other, margin in tried
            )
            if may_be_least or (needed and not has_passed):
                row = self._examine_line(line)
                tried.append((line.estimate, _margin(row)))
                if needed or _is_lower(row, least):
                    rows.append(row)
                    least = min(least, _margin(row))
        for row in across:
            skew = governing(row).skew
            # Traffic may make a small slip in the formation critical, which says nothing of the slope's direction.
            is_loaded = governing(row).distance == 0 and any(case.traffic for case in self._brief.cases)
            if (skew is None or skew > MOST_SKEW / 2 or is_loaded) and any(
                f.passes is False and _speaks_for(f, row[0].chainage) for f in map(governing, rows)
            ):
                self._doubt(row, State.SKEW)
        return rows

    def _examine_line(self, line: FallLine) -> Row:
        post, brief = self._post, self._brief
        blank = replace(self._blank(line.station, line.side), kind=FALL_LINE, section_id=0)
        route = line.formation and Roadside(line.formation, None, brief.route.scope, brief.route.travel_angle)
        limits = replace(brief.limits, reach=(-line.reach, line.reach), route=route or None)

        def path(lengths: Sequence[float]) -> Path:
            distances = np.array([-lengths[0], lengths[1]])
            return Path(line.anchor + distances[:, None] * line.heading, distances)

        metres = in_metres(post)
        loaded = loaded_spans(self._leg, line.anchor, line.heading, line.formation, metres) if line.formation else []
        checks = self._lengthened(blank, limits, loaded, [min(line.half_length, self._longest)] * 2, path)
        chainage = float(self._chainages[line.station])
        for finding, _, wants, touches_data_edge in checks:
            if (any(wants) or touches_data_edge) and finding.margin < _SURELY_SAFE:
                finding.add(State.TOUCHES_END)
            span = [max(chainage - _FALL_LINE_SHARE, post.start), min(chainage + _FALL_LINE_SHARE, post.end)]
            ends = finding.least_slip
            for end in ends[:1] + ends[-1:]:
                offsets = (self._leg.road.points - end[:2]) @ metres
                span.append(float(self._leg.road.distances[np.hypot(*offsets.T).argmin()]))
            finding.from_m, finding.to_m = min(span), max(span)
            if self._is_off_ground[line.station] or overlaps(self._leg.off_ground, min(span), max(span)):
                finding.add(State.OFF_GROUND)
        row = [check.finding for check in checks]
        if slip := governing(row).least_slip:
            # The anchor may be on the formation, or across it from the slip.
            middle = np.mean([slip[0][:2], slip[-1][:2]], axis=0)
            offset = ((middle - post.stations.centres[line.station]) @ metres)[0]
            for finding in row:
                finding.side = SIDES[int(offset > 0)]
        return row

    def _doubt(self, row: Row, doubt: State) -> None:
        for finding in row:
            finding.add(doubt)

    def _blank(self, station: int, side: int) -> Finding:
        return blank_finding(self._leg, self._post, station, side, self._brief.cases[0].target)

    def _limits(self, side: int, scope: Scope | None = None) -> SearchLimits:
        route = self._brief.route
        return replace(self._brief.limits, route=replace(route, side=Side(SIDES[side]), scope=scope or route.scope))

    def _path(self, station: int, lengths: Sequence[float]) -> Path:
        offsets = np.array([-lengths[0], lengths[1]])
        return Path(self._post.stations.take([station]).points(offsets)[0], offsets)


def blank_finding(leg: Leg, post: Post, station: int, side: int, target: float) -> Finding:
    is_regular = station == post.own and post.section_id > 0
    chainage = float(post.stations.chainages[station])
    number, kind = (post.section_id, REGULAR) if is_regular else (0, ADDED)
    return Finding(number, leg.line_id, post.names[station], chainage, SIDES[side], kind, target)


def _margin(row: Row) -> float:
    return min(finding.margin for finding in row)


def _worst_rank(rows: Iterable[Row]) -> int:
    return min(governing(row).verdict.rank for row in rows)


def _may_be_lower(estimate: float, least: float, known: Sequence[tuple[float, float]]) -> bool:
    """Than `least`. `known` has the estimate and the result of like sections, which show how the estimates run."""
    if estimate >= OF_INTEREST or any(_is_same(estimate, *other) for other in known):
        return False
    scales = [margin / other for other, margin in known if 0 < other < OF_INTEREST and math.isfinite(margin)]
    # That estimates run low is believed only of ground that passes, and not on the word of one section.
    scale = min(scales) if len(scales) > 1 and least >= 1 else min([1.0, *scales])
    return bool(estimate * scale < least * (_SCATTER if least < 1 else _LOWER))


def _is_same(estimate: Any, known: Any, margin: Any) -> Any:
    """Whether ground is so like some that has been searched, with the estimate `known`, as to share its `margin`.

    The nearer that came to failing, the less they may differ.
    """
    share = np.where(margin < 1, 1, np.minimum((margin - 1) / (_CLEAR - 1), 1))
    return np.abs(estimate - known) <= _SAME_GROUND * share * np.minimum(estimate, known)


def _is_lower(row: Row, least: float) -> bool:
    return _margin(row) < _LOWER * least or _margin(row) < 1 <= least


def _halfway(values: np.ndarray) -> np.ndarray:
    return np.asarray((values[:-1] + values[1:]) / 2)


def _speaks_for(finding: Finding, chainage: float | None) -> bool:
    start, end = finding.from_m, finding.to_m
    return start is not None and end is not None and chainage is not None and start <= chainage <= end
