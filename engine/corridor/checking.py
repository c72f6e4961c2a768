"""One line on the map, in one design case: cut it, find its least FS, and say what is in doubt."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Callable, NamedTuple

import numpy as np

from ..errors import InputError
from ..sections import Direction, Result, Scope, SearchLimits, Section, Slip, Status, Surcharge, section_to_json
from .brief import Brief
from .cases import DesignCase
from .cutting import Cut
from .finding import LEFT, RIGHT, Finding
from .layering import Layering
from .outlook import LEVEL, NOTABLE_FACE, NOTABLE_GAP, hides_ground, is_hole
from .profile import Profiler
from .remarks import Remark, remarks_on
from .routes import Span
from .status import MOST_SKEW, State
from .trace import Path
from .weakest import Weakest, weakest

_STEEP_ACROSS = math.tan(math.radians(10))
_CUTS_KEPT = 8
# Smoothing raises FS by up to this share for each face height by which a cell is coarser than lidar's metre.
_SMOOTHING_BIAS = 0.8
_LOWEST_FACE = 2.0  # m
# A cell wider than this can hide a whole cut of that height on any hillside.
COARSE_CELL = 5.0  # m
_NOT_THE_SOLVER = {"outside_limits", "no_driving_force", "too_shallow", "leaves_ground", "sharp_corner"}


def smoothing_factor(cell: float, height: float) -> float:
    """How many times too high the FS of a face may be on such cells."""
    face = max(min(height, COARSE_CELL) if cell > COARSE_CELL else height, _LOWEST_FACE)
    return 1 + _SMOOTHING_BIAS * max(cell - 1, 0) / face


class Check(NamedTuple):
    finding: Finding
    section: Section | None = None
    # Whether the slip reaches the start or the end of the line, where the data would let it be longer.
    wants: tuple[bool, bool] = (False, False)
    touches_data_edge: bool = False


class Checker:
    """For one batch. It gathers remarks on the ground model as it goes."""

    def __init__(self, brief: Brief, check_cancelled: Callable[[], None]) -> None:
        self.brief, self.profiler = brief, Profiler(brief.terrain)
        self.remarks: set[Remark] = set()
        self._check_cancelled = check_cancelled
        self._cuts: dict[tuple[bytes, str], Cut] = {}

    def check(
        self,
        blank: Finding,
        case: DesignCase,
        path: Path,
        limits: SearchLimits,
        loaded: Sequence[Span] = (),
        ceiling: float = math.inf,
    ) -> Check:
        """`blank` says where this is, and `loaded` where the case's traffic may stand.

        Beside a route, distances along `path` count from the centreline or an anchor.
        """
        self._check_cancelled()
        finding = replace(
            blank, case=case.name, target_fs=case.target, method=self.brief.method.label, statuses=[], remarks=[]
        )
        side = limits.route.side.value if limits.route and limits.route.side else ""
        finding.line = _side_line(path, side)
        fault = self.profiler.fault(path)
        if fault:
            return _without_fs(finding, fault)
        cut = self._cut(case, path, bool(side))
        where = self._usable(cut, side, is_drawn=not blank.side)
        if isinstance(where, State):
            return _without_fs(finding, where)
        x = cut.profile.x[where]
        finding.line = _side_line(Path(path.at(x[[0, -1]]), x[[0, -1]]), side) if blank.side else finding.line
        try:
            section = self._section(cut, where, case, limits, loaded, finding.title)
            found = weakest(section, self._cancelled, ceiling)
            if found.governing.status is Status.ABOVE_CEILING:
                return Check(finding)
            self._describe(finding, found, cut, path, side)
        except (InputError, ArithmeticError, LookupError, ValueError) as error:  # one section must not stop a run
            finding.remarks.append(str(error))
            return _without_fs(finding, State.SOLVER_ERROR)
        if side and finding.passes is not False and self._resumes(cut, where, side):
            return _without_fs(
                replace(blank, case=case.name, target_fs=case.target, line=finding.line, statuses=[]),
                State.CROSSES_VOID,
            )
        if side:
            self._note_early_end(finding, cut, where, side)
        slip = found.governing.slip
        ends = (0.0, 0.0) if slip is None else (slip.points[:, 0].min() - x[0], x[-1] - slip.points[:, 0].max())
        touches = [bool(slip and slip.touches_end and gap == min(ends)) for gap in ends]
        has_more = (where.start == 0, where.stop == len(cut.usable))
        wants = (touches[0] and has_more[0], touches[1] and has_more[1])
        return Check(finding, section, wants, any(touches) and not any(wants))

    def _cancelled(self) -> bool:
        self._check_cancelled()
        return False

    def _cut(self, case: DesignCase, path: Path, across_route: bool) -> Cut:
        """Both sides of a station usually ask for the same one."""
        key = path.points.tobytes(), case.name
        if key not in self._cuts:
            if len(self._cuts) >= _CUTS_KEPT:
                self._cuts.clear()
            self._cuts[key] = Cut(case.ground, path, self.profiler.read(path))
            self.remarks.update(remarks_on(case.ground, self._cuts[key], across_route))
        return self._cuts[key]

    def _usable(self, cut: Cut, side: str, is_drawn: bool) -> slice | State:
        """The unbroken data about the centreline, or why it will not do."""
        if is_drawn:
            return cut.fault(slice(None)) or slice(0, len(cut.usable))
        x, z, gaps = cut.profile.x, cut.profile.z, np.flatnonzero(~cut.usable)
        middle = int(x.searchsorted(0))
        where = slice(gaps[gaps < middle].max(initial=-1) + 1, gaps[gaps > middle].min(initial=len(x)))
        own = _on(side, x) & (np.abs(x) <= self.brief.half_width + 1e-3)
        fault = cut.fault(slice(*(np.flatnonzero(own)[[0, -1]] + [0, 1])))
        if fault is None:
            return where
        if not (self.brief.refine and cut.usable[middle]):
            return fault
        reaches = np.abs(x[where][_on(side, x[where])]).max()
        lost = self._lost(cut, where, side)
        lacks_soil = side and (lost & ~cut.usable).sum() * np.diff(x).mean() > NOTABLE_GAP and np.ptp(z[lost]) > LEVEL
        return fault if lacks_soil or reaches < max(self.brief.half_formation, 1.0) else where

    def _lost(self, cut: Cut, where: slice, side: str) -> np.ndarray:
        """The side's points that have ground but lie beyond a gap."""
        x = cut.profile.x
        lost = _on(side, x) & (np.abs(x) <= self.brief.half_width) & ~np.isnan(cut.profile.z)
        lost[where] = False
        return np.asarray(lost)

    def _resumes(self, cut: Cut, where: slice, side: str) -> bool:
        """The data ends at a hole, not at its edge."""
        x, z, lost = cut.profile.x, cut.profile.z, self._lost(cut, where, side) & cut.usable
        end = where.start if side == LEFT else where.stop - 1
        relief = np.abs(z[lost] - z[end]).max(initial=0)
        return bool(is_hole(self.brief, lost.sum() * np.diff(x).mean(), abs(x[end]), relief))

    def _note_early_end(self, finding: Finding, cut: Cut, where: slice, side: str) -> None:
        outward = slice(where.start, None, -1) if side == LEFT else slice(where.stop - 1, None)
        x, z = np.abs(cut.profile.x[outward]), cut.profile.z[outward]
        # The screen finds every gap in the DEM, but may step over a sliver between soil polygons.
        if len(z) > 1 and np.isfinite(z[1]) and hides_ground(z, cut.usable[outward], np.diff(x).mean()):
            finding.add(State.NEAR_VOID)
        elif x[0] < self.brief.half_width - NOTABLE_GAP:
            finding.remarks.append(f"The data ends {x[0]:.0f} m out, and nothing beyond that is examined.")
            self.remarks.add(("ends early",))

    def _section(
        self, cut: Cut, where: slice, case: DesignCase, limits: SearchLimits, loaded: Sequence[Span], name: str
    ) -> Section:
        brief, section = self.brief, cut.section(where, name)
        traffic = [Surcharge(start, end, case.traffic, variable=True) for start, end in loaded if case.traffic]
        tries_others = brief.refine and not (limits.route and limits.route.scope is Scope.REMOTE)
        return replace(
            section,
            surcharges=(*section.surcharges, *traffic),
            surface=brief.surface,
            method=brief.method,
            slices=brief.slices,
            limits=replace(limits, other_mechanisms_under=case.target if tries_others else None),
            partial_factors=case.factors,
            target_fs=case.target,
        )

    def _describe(self, finding: Finding, found: Weakest, cut: Cut, path: Path, side: str) -> None:
        section, slip = found.asked.section, found.governing.slip
        finding.section = section_to_json(section)
        if found.other is not None:
            finding.other_mechanism, finding.other = found.other_mechanism, _slip_fields(found.other, cut, path, side)
            finding.remarks.append(
                f"Another mechanism ({found.other_mechanism.replace('_', ' ')}) gives {found.fs:.3f}."
            )
        if found.asked.slip is None:
            vars(finding).update(finding.other, fs=None, slip=[], method=finding.method)
            finding.add(_why_no_slip(found.asked))
        else:
            vars(finding).update(_slip_fields(found.asked, cut, path, side))
        if slip is not None:
            self._doubt_slip(finding, slip)
        elif not finding.side and finding.status == State.FLAT and np.abs(cut.profile.across).mean() > _STEEP_ACROSS:
            # A section along a contour is level, however steep the hillside.
            finding.statuses, finding.skew = [State.SKEW.value], 90.0
        ground = self.brief.cases[0].ground
        if (ground.soils.has("DEPTH") or ground.strata) and found.asked.status is not Status.NO_SOIL:
            self._doubt_layers(finding, Layering(section))

    def _doubt_slip(self, finding: Finding, slip: Slip) -> None:
        is_refined = self.brief.refine and bool(finding.side)
        if slip.touches_end and not is_refined:
            finding.add(State.TOUCHES_END)
        # Nothing looks down the fall line for a drawn section, so a lesser skew counts if it could decide the matter.
        skew = finding.skew or 0.0
        decides = not finding.side and finding.margin >= 1 > finding.margin * math.cos(math.radians(skew))
        if (skew > MOST_SKEW or decides) and not is_refined:
            finding.add(State.SKEW)
        if 1 <= finding.margin < smoothing_factor(self.profiler.cell, slip.height):
            finding.add(State.COARSE_DEM)
        if "reach" in slip.held_by and finding.kind != "fall_line":
            finding.add(State.HELD_BY_LIMIT)
        if "min_depth" in slip.held_by:
            finding.remarks.append("The slip is held at the least depth allowed.")
        if slip.stand_in:
            finding.add(State.UNSOLVED_TRIALS)

    def _doubt_layers(self, finding: Finding, layering: Layering) -> None:
        if layering.bare_height > NOTABLE_FACE:
            finding.add(State.BARE_ROCK)
        if not self.brief.refine and finding.fs is not None:
            if layering.thin_layer() is not None:
                finding.add(State.THIN_SOIL)
            if layering.has_seam and self.brief.surface.value in ("circular", "planar") and finding.passes:
                finding.add(State.WEAK_STRATUM)


def _on(side: str, x: np.ndarray) -> np.ndarray:
    return np.asarray(x * {LEFT: -1, RIGHT: 1, "": 0}[side] >= 0)


def _side_line(path: Path, side: str) -> list[list[float]]:
    """The whole of a section; a side, from the centreline outward."""
    points = path.at(np.array([0, path.distances[0 if side == LEFT else -1]])) if side else path.points
    return list(points.tolist())


def _without_fs(finding: Finding, status: State) -> Check:
    finding.add(status)
    return Check(finding)


def _why_no_slip(result: Result) -> State:
    limits = result.section.limits
    if result.status is not Status.NO_VALID_TRIAL or not set(result.rejected) <= _NOT_THE_SOLVER:
        return State(result.status.value)
    if limits.reach or (limits.route and limits.route.scope is not Scope.ALL and not _is_level(result.section)):
        return State.OUT_OF_REACH
    return State.FLAT if not result.trials or _is_level(result.section) else State.NO_VALID_TRIAL


def _is_level(section: Section) -> bool:
    route, (x, z) = section.limits.route, np.transpose(section.ground)
    if route is not None and route.side is not None:
        z = np.append(z[_on(route.side.value, x)], np.interp(0, x, z))
    return bool(np.ptp(z) < LEVEL)


def _slip_fields(result: Result, cut: Cut, path: Path, side: str) -> dict[str, Any]:
    slip = result.slip
    if slip is None:
        return {}
    goes_right, route = slip.direction is Direction.RIGHT, result.section.limits.route
    start, end = sorted((slip.entry[0], slip.exit[0]))
    if route is not None and not side:
        side = LEFT if start + end < sum(route.formation) else RIGHT
    movements: dict[str, Sequence[str]] = {
        LEFT: ("away", "toward"),
        RIGHT: ("toward", "away"),
        "": ("backward", "forward"),
    }
    return {
        "fs": slip.fs,
        "method": result.method.label,
        "mode": slip.mode,
        "movement": movements[side][goes_right],
        "slip_depth": slip.depth,
        "slip_area": slip.area,
        "height": slip.height,
        "face_angle": slip.face_angle,
        "skew": cut.profile.skew(start, end, -1 if goes_right else 1),
        "distance": slip.distance,
        "threat": slip.threat and slip.threat.value,
        "slip": np.column_stack([path.at(slip.points[:, 0]), slip.points[:, 1]]).tolist(),
    }
