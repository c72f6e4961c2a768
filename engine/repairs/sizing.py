"""Finds the least of a remedy that meets the target, searching for the critical slip again after every change."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Callable, NamedTuple

import numpy as np

from ..corridor.weakest import weakest
from ..errors import InputError
from ..sections import Circle, Result, Scope, Search, Section
from ..sections.search.trials import CancelCheck
from .berm import Berm
from .both_sides import View, through_view
from .drain import Drain
from .lines import aligned, area_under
from .regrade import Regrade
from .support import Support
from .works import Failure, Fill, Obstacle, Remedy, Works

MOST_MARGIN = 1.015  # FS over the target that still counts as meeting it exactly
_MOST_TRIALS = 40
_JUMPED = 1.02
_A_JUMP = 0.003  # efforts this close, with FS far apart
_LAYOUTS: dict[Remedy, Callable[[Failure], Works]] = {
    Remedy.DRAIN: Drain.laid_out,
    Remedy.REGRADE: Regrade.laid_out,
    Remedy.BERM: Berm.laid_out,
    Remedy.SUPPORT: Support,
}


class LoadCase(NamedTuple):
    """Cases of one section have the same ground."""

    name: str
    target: float
    section: Section


@dataclass(frozen=True, eq=False)
class Repair:
    """Without an `amount` the remedy cannot work: `note` says why, and `fs` is the most that it reached."""

    remedy: Remedy
    amount: float | None
    note: str
    fs: float | None = None
    case: str = ""  # with the least FS for its target
    target: float | None = None  # of that case
    section: Section | None = field(default=None, repr=False)  # that case repaired, with its own search
    result: Result | None = field(default=None, repr=False)  # its `section`, analysed alone, gives `fs`
    cut: float = 0.0  # areas
    fill: float = 0.0
    land_take: float = 0.0
    edges: np.ndarray | None = field(default=None, repr=False)  # the toe and the crest of the works, as x and z
    cases: tuple[LoadCase, ...] = field(default=(), repr=False)  # all of them, repaired
    fs_before: float | None = None
    is_needed: bool = True

    @property
    def area(self) -> float:
        return self.cut + self.fill


class _Attempt(NamedTuple):
    effort: float
    margin: float  # FS over its target; infinite without an FS
    case: LoadCase  # as built
    result: Result


def size_remedy(
    section: Section, remedy: Remedy, target: float, cancel: CancelCheck = None, fill: Fill | None = None
) -> Repair:
    """A surface that the section gives is replaced by a search."""
    return next(size_remedies([LoadCase("", target, section)], [remedy], cancel, fill))


def size_remedies(
    cases: Sequence[LoadCase], remedies: Sequence[Remedy], cancel: CancelCheck = None, fill: Fill | None = None
) -> Iterator[Repair]:
    """Each repair meets the target of every case."""
    cases = [_searching(case) for case in cases]
    found = [_attempt(case, 0.0, cancel) for case in cases]
    order = sorted(range(len(cases)), key=lambda index: found[index].margin)
    start = found[order[0]]
    for remedy in remedies:
        repair = _Sizing(remedy, [cases[index] for index in order], start, cancel, fill).repair()
        yield replace(repair, fs_before=start.result.fs, is_needed=start.margin < 1)


def apply_remedy(
    section: Section, remedy: Remedy, amount: float, target: float, cancel: CancelCheck = None, fill: Fill | None = None
) -> Repair:
    """That much of the remedy, on the face of the critical slip. Raises `InputError` if it cannot be built."""
    if not 0 < amount < math.inf:
        raise InputError(f"{remedy.measure} is {amount:g}; give more than 0.")
    case = _searching(LoadCase("", target, section))
    before = _attempt(case, 0.0, cancel).result
    if before.slip is None:
        raise InputError(f"There is no slip to repair. {' '.join(before.notes)}")
    try:
        works = _LAYOUTS[remedy](Failure(before.section, before.slip, target, fill))
    except Obstacle as obstacle:
        raise InputError(str(obstacle)) from None
    effort = works.effort_for(amount)
    after = _attempt(case._replace(section=works.built(case.section, effort)), effort, cancel)
    return replace(_built(remedy, works, after, works.described(effort)), fs_before=before.fs)


def _searching(case: LoadCase) -> LoadCase:
    section, surface = case.section.with_target(case.target), case.section.surface
    if not isinstance(surface, Search):
        surface = Search.CIRCULAR if isinstance(surface, Circle) else Search.MULTIPLANAR
    return case._replace(section=replace(section, surface=surface, solve=None))


def _attempt(case: LoadCase, effort: float, cancel: CancelCheck, ceiling: float = math.inf) -> _Attempt:
    result = weakest(case.section, cancel, ceiling * case.target).governing
    return _Attempt(effort, math.inf if result.fs is None else result.fs / case.target, case, result)


def _built(remedy: Remedy, works: Works, attempt: _Attempt, note: str) -> Repair:
    effort, _, case, result = attempt
    x, (new, old) = aligned(case.section.ground, works.failure.section.ground)
    if result.slip is not None and result.slip.touches_end:
        note += " The critical slip now reaches an end of the section, so more may be needed."
    cut, fill = (round(area_under(x, np.maximum(depth, 0)), 6) for depth in (old - new, new - old))
    repair = Repair(remedy, works.amount(effort), note, result.fs, case.name, case.target, case.section, result)
    return replace(repair, cut=cut, fill=fill, land_take=works.land_take(effort), edges=works.toe_and_crest(effort))


class _Sizing:
    """Brackets the least effort between one that fails and one that passes, and closes in by secants."""

    def __init__(
        self, remedy: Remedy, cases: list[LoadCase], start: _Attempt, cancel: CancelCheck, fill: Fill | None
    ) -> None:
        self._remedy, self._cases, self._start, self._cancel, self._fill = remedy, cases, start, cancel, fill
        self._checks = [(case, View.OWN_SIDE) for case in cases]  # the likeliest to fail first
        self._best_failure, self._trials = start, 0
        self._leaves_through_slip = False

    def repair(self) -> Repair:
        _, margin, case, result = self._start
        if result.slip is None:
            return Repair(self._remedy, None, f"There is no slip to repair. {' '.join(result.notes)}")
        if margin >= 1:
            nothing = result.slip.face_angle if self._remedy is Remedy.REGRADE else 0.0
            note = "It meets the target as it stands."
            return Repair(self._remedy, nothing, note, result.fs, case.name, case.target, case.section, result)
        try:
            works = _LAYOUTS[self._remedy](Failure(result.section, result.slip, case.target, self._fill))
            works, found = self._least(works, works.first_effort)
            while passed_on := self._passed_on(works, found.effort):
                self._checks[:0] = passed_on
                works, found = self._least(works, 1.1 * found.effort)
            remote = self._left_failing(works, found.effort)
            if remote and found.margin > _JUMPED:
                # It passed all at once, by trimming the face until its debris falls short of the route.
                self._checks[:0], remote = [(each, View.OWN_SIDE) for each in remote], []
                works, found = self._least(works, 1.1 * found.effort)
            if found.result.slip is None:
                raise Obstacle(f"With enough of it, no FS can be computed. {' '.join(found.result.notes)}")
        except Obstacle as obstacle:
            _, _, case, result = self._best_failure
            reached = f" FS reaches {result.fs:.2f}." if self._best_failure.margin > 1.005 * margin else ""
            reached += f" That is in the case '{case.name}'." if len(self._cases) > 1 else ""
            return Repair(self._remedy, None, f"{obstacle}{reached}", result.fs, case.name, case.target)
        remarks = " Any less lets a much weaker slip form." if found.margin > _JUMPED else ""
        remarks += " Slips on this face that would not reach the road are still under the target." * bool(remote)
        remarks += " A slip through both sides fails until the other side is repaired too." * self._leaves_through_slip
        built = tuple(case._replace(section=works.built(case.section, found.effort)) for case in self._cases)
        repair = _built(self._remedy, works, found, works.described(found.effort) + remarks)
        return replace(repair, cases=built, section=next(c.section for c in built if c.name == repair.case))

    def _passed_on(self, works: Works, effort: float) -> list[tuple[LoadCase, View]]:
        """What fails outside the side's own search, and was not the other side's to repair before."""
        found, self._leaves_through_slip = [], False
        for case in self._cases:
            built = works.built(case.section, effort)
            for view in View:
                if (case, view) in self._checks or (view is View.OTHER_SIDE and built.ground == case.section.ground):
                    continue
                if not self._fails(case, view.of(built)):
                    continue
                if not self._fails(case, view.of(case.section)) or self._fails(case, view.of_own_side(case.section)):
                    found.append((case, view))
                elif view is not View.OTHER_SIDE:
                    self._leaves_through_slip = True
        return found

    def _left_failing(self, works: Works, effort: float) -> list[LoadCase]:
        """Where only threats to the route count: the cases, with every slip on the reshaped face, that fail so."""
        slip, found = works.failure.slip, []
        for case in self._cases:
            limits = case.section.limits
            if limits.route is None or limits.route.scope is not Scope.THREATS:
                continue
            start, end = sorted((slip.exit[0], slip.entry[0]))
            limits = replace(limits, route=replace(limits.route, scope=Scope.ALL), reach=(start, end))
            on_face = case._replace(section=replace(case.section, limits=limits))
            built = works.built(on_face.section, effort)
            if built.ground != case.section.ground and self._fails(on_face, built):
                found.append(on_face)
        return found

    def _fails(self, case: LoadCase, section: Section | None) -> bool:
        return section is not None and _attempt(case._replace(section=section), 0.0, self._cancel, 1.0).margin < 1

    def _least(self, works: Works, effort: float) -> tuple[Works, _Attempt]:
        while not isinstance(outcome := self._size(works, effort), _Attempt):
            works, effort = outcome
        return works, outcome

    def _size(self, works: Works, effort: float) -> _Attempt | tuple[Works, float]:
        """The least attempt that passes, or a better layout and the effort to try it at."""
        tried, low, high = [self._start], self._start, None
        while self._trials < _MOST_TRIALS:
            self._trials += 1
            effort = min(effort, works.most_effort)
            attempt = self._try(works, effort) if effort > 0 else self._start
            tried.append(attempt)
            if attempt.result.slip is None or attempt.margin >= 1:
                high = attempt
            else:
                low, self._best_failure = attempt, max(self._best_failure, attempt, key=lambda each: each.margin)
                better = works if high else works.adapted(effort, attempt.case.section, attempt.result.slip)
                if better is works and effort >= works.most_effort:
                    better = works.alternative()
                if better is not works:
                    return better, better.resumed(works, effort)
            if high is None:
                effort = _beyond(tried[-2], low)
                continue
            is_least = low.effort >= works.less(high.effort)
            is_nothing = high.effort < _A_JUMP * tried[1].effort
            if (
                (is_least and high.margin <= MOST_MARGIN)
                or high.effort - low.effort < _A_JUMP * high.effort
                or is_nothing
            ):
                break
            effort = _between(works, tried, low, high)
        if high is None:
            raise Obstacle(f"No layout met the target in {_MOST_TRIALS} trials.")
        return high

    def _try(self, works: Works, effort: float) -> _Attempt:
        """The check with the least margin; or the first that fails, which is then tried first."""
        worst = None
        for index, (case, view) in enumerate(self._checks):
            section = view.of(works.built(case.section, effort))
            if section is None:
                continue
            built = case._replace(section=section)
            attempt = _attempt(built, effort, self._cancel, math.inf if worst is None else worst.margin)
            if worst is not None and worst.margin < math.inf and attempt.result.slip is not None:
                # A ceiling steers the search a little, and the section file must give the same FS without it.
                attempt = _attempt(built, effort, self._cancel)
            worst = attempt if worst is None or attempt.margin < worst.margin else worst
            if worst.result.slip is not None and worst.margin < 1:
                self._checks.insert(0, self._checks.pop(index))
                through = through_view(section, worst.result.slip)
                if through and (case, through) not in self._checks:
                    self._checks.insert(0, (case, through))
                break
        return worst or self._start


def _root(one: _Attempt, other: _Attempt) -> float:
    """Where the line through them meets the target; NaN unless it rises."""
    slope = (other.margin - one.margin) / (other.effort - one.effort or math.nan)
    return one.effort + (1 - one.margin) / slope if 0 < slope < math.inf else math.nan


def _beyond(before: _Attempt, last: _Attempt) -> float:
    root = _root(before, last)
    if math.isnan(root):
        return 3 * last.effort
    # FS mostly flattens off, so a secant falls short.
    return float(np.clip(1.012 * root + 0.15 * (root - last.effort), 1.02 * last.effort, 4 * last.effort))


def _between(works: Works, tried: list[_Attempt], low: _Attempt, high: _Attempt) -> float:
    nearest = sorted(tried, key=lambda attempt: abs(attempt.margin - 1))[:2]
    roots = (_root(*nearest), _root(low, high))
    root = next((root for root in roots if low.effort < root <= high.effort), math.nan)
    is_stuck = len(tried) > 3 and len({attempt.margin >= 1 for attempt in tried[-3:]}) == 1
    # Once another slip governs, more of the remedy adds nothing, and no line through the passes leads anywhere.
    passes = sorted((attempt for attempt in tried if attempt.margin >= 1), key=lambda attempt: attempt.effort)[:2]
    is_level = len(passes) == 2 and not _root(*passes) > low.effort
    if math.isnan(root) or is_stuck or is_level:
        return (low.effort + high.effort) / 2
    less = works.less(high.effort)
    if root > less > low.effort and high.margin <= MOST_MARGIN:
        return less
    # A little over the root, so that it passes and the next try, a little under it, ends the search.
    over = min(0.3 * (1 - less / high.effort) * root, 0.003 * (high.effort - root) / max(high.margin - 1, 1e-9))
    return min(root + over, (root + high.effort) / 2, 0.1 * low.effort + 0.9 * high.effort)
