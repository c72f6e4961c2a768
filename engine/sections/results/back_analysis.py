"""The kh, or the support force, at which the least FS of a section has a given value.

The amount that brings one surface to that FS is quick to find. A search with that amount either confirms it or finds
a surface that needs more force (or less kh), and so on: a few searches settle it.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Callable, NamedTuple

from ..geometry.profile import Profile
from ..mechanics.newmark import displacement
from ..mechanics.rejection import Rejection
from ..mechanics.slicing import Detail
from ..mechanics.stability import Stability
from ..model.design import SolveSupport, SolveYield
from ..model.record import record_warnings
from ..model.section import MAX_KH, MAX_SUPPORTS, Search, Section
from ..model.supports import Reinforcement, SupportForce
from .answers import SupportAnswer, YieldAnswer
from .result import Result, Slip

Analyse = Callable[[Section], Result]

MOST_SEARCHES = 25
# Of FS: for one surface, and for a search, whose own scatter is greater.
EXACT, CLOSE = 1e-6, 3e-4
# A force of more than this many times the weight of its slip is no answer.
MOST_FORCE = 20.0


class _Unknown(NamedTuple):
    """An amount, from 0 upwards, that goes into a section."""

    put_in: Callable[[float], Section]
    target: float
    strengthens: bool

    def on_surface(self, slip: Slip, start: float, step: float, most: float) -> float | None:
        """The amount that gives this slip the target FS; None if that is over `most`, or if none is found."""
        profile = Profile(self.put_in(start), slip.direction)
        method, searching = profile.section.chosen_method(), isinstance(profile.section.surface, Search)

        def shortfall(amount: float) -> float:
            """Positive while more is needed. 1 / FS is nearly linear in the amount."""
            stability = Stability(profile.under(self.put_in(amount)))
            solution = stability.solve(slip.trial, Detail(profile.section.slices), method, searching).solution
            is_undriven = solution.rejection[0] == Rejection.NO_DRIVING_FORCE
            if solution.rejection[0] and not is_undriven:
                return math.nan
            excess = -1.0 if is_undriven else self.target / max(float(solution.fs[0]), 1e-3) - 1
            return excess if self.strengthens else -excess

        return _root(shortfall, start, step, most)


def _root(shortfall: Callable[[float], float], start: float, step: float, most: float) -> float | None:
    """By secants, kept inside the bracket once there is one. NaN counts as too much, and is backed away from."""
    low, high = start, math.inf
    last, at_last, amount = start, shortfall(start), min(start + step, most)
    if at_last <= 0:
        return start
    is_bracketed = False
    for _ in range(60):
        value = shortfall(amount)
        if abs(value) < EXACT:
            return amount
        if value > 0:
            low = amount
        else:
            high, is_bracketed = amount, value < 0
        if low >= most or high - low < 1e-7 * high < math.inf:
            break
        secant = amount - value * (amount - last) / (value - at_last) if value != at_last else math.nan
        if not math.isnan(value):
            last, at_last = amount, value
        otherwise = (low + high) / 2 if high < math.inf else start + 3 * (low - start)
        amount = min(secant if low < secant < high else otherwise, most)
    # FS jumps over the target here.
    return high if is_bracketed else None


def support_force(result: Result, goal: SolveSupport, analyse: Analyse) -> SupportAnswer:
    """`result` is of the section as it stands. A `support_force` that it has is replaced."""
    section = replace(result.section, solve=None)

    def supported(force: float) -> Section:
        return replace(section, support_force=SupportForce(force, goal.level, goal.passive))

    unknown, force = _Unknown(supported, goal.fs, strengthens=True), 0.0
    current = analyse(unknown.put_in(0.0)) if section.support_force else replace(result, section=section)
    for _ in range(MOST_SEARCHES):
        slip = current.slip
        if slip is None:
            return SupportAnswer(None, notes=[f"There is no support force, since there is no FS: {current.notes[0]}"])
        if slip.fs >= goal.fs * (1 - CLOSE * bool(force)):
            return SupportAnswer(force, current, list(_support_notes(current, goal, force, analyse)))
        weight = float((slip.slices.weight + abs(slip.slices.top_load)).sum())
        # Aiming a hair high leaves the search's answer at the target rather than just under it.
        aim = unknown._replace(target=goal.fs * (1 + CLOSE * isinstance(section.surface, Search)))
        needed = aim.on_surface(slip, force, 0.05 * weight, force + MOST_FORCE * weight)
        if needed is None:
            return SupportAnswer(None, notes=[_out_of_reach(slip, goal)])
        force, current = needed, analyse(unknown.put_in(needed))
    return SupportAnswer(None, notes=[_out_of_reach(slip, goal)] if slip else [])


def _out_of_reach(slip: Slip, goal: SolveSupport) -> str:
    where = "" if goal.level is None else f" at level {goal.level:g}"
    return (
        f"No horizontal force{where} raises the slip from x = {slip.exit[0]:.2f} to {slip.entry[0]:.2f} to FS "
        f"{goal.fs:g}. Try a lower level, or set search limits that leave out small slips."
    )


def _support_notes(governing: Result, goal: SolveSupport, force: float, analyse: Analyse) -> Iterator[str]:
    section = governing.section
    if not force:
        yield f"FS is already {goal.fs:g} or more, so no support is needed."
    elif goal.level is not None and len(section.reinforcement) < MAX_SUPPORTS:
        right_through = [(x, goal.level) for x, _ in (section.ground[0], section.ground[-1])]
        row = Reinforcement(right_through, force, passive=goal.passive)
        fs = analyse(replace(section, support_force=None, reinforcement=[*section.reinforcement, row])).fs
        if fs is not None and fs < goal.fs * (1 - 10 * CLOSE):
            yield (
                f"One row of supports at level {goal.level:g} is not enough: a slip that does not cross it has FS "
                f"{fs:.3f}. The force is the total that a slip needs; spread it over the face, and analyse that layout."
            )


def yield_coefficient(result: Result, goal: SolveYield, analyse: Analyse) -> YieldAnswer:
    """`result` is of the section as it stands, whose own kh is set aside."""
    section = replace(result.section, solve=None)
    unknown = _Unknown(lambda kh: replace(section, kh=kh), 1.0, strengthens=False)
    static = analyse(unknown.put_in(0.0)) if section.kh else replace(result, section=section)
    if static.fs is not None and static.fs <= 1:
        note = f"FS is {static.fs:.3f} without an earthquake, so ky is 0"
        return YieldAnswer(0.0, static, notes=[note + (" and the displacement has no limit." if goal.record else ".")])
    governing = _yielding(unknown, static, analyse)
    if governing is None:
        return YieldAnswer(None, notes=[f"No kh up to {MAX_KH:g} was found at which a slip has FS 1."])
    ky, notes = governing.section.kh, []
    if abs((governing.fs or 0) - 1) > 10 * CLOSE:
        notes.append(f"FS is {governing.fs:.3f} at ky: it jumps past 1 there, or the search cannot follow that slip.")
    if goal.record is None:
        return YieldAnswer(ky, governing, notes=notes)
    notes += record_warnings(goal.record)
    return YieldAnswer(ky, governing, (displacement(goal.record, ky), displacement(goal.record, ky, -1)), notes)


def _yielding(unknown: _Unknown, static: Result, analyse: Analyse) -> Result | None:
    """The result at the least kh that gives FS 1."""
    # A slope that is far from failing, or level ground, shows its weakest slip only under a strong earthquake.
    current, ky, probes = static, math.inf, iter((0.3, 0.8, MAX_KH))
    governing = None
    for _ in range(MOST_SEARCHES):
        slip = current.slip
        if governing is not None and (slip is None or slip.fs >= 1 - CLOSE):
            break
        found = None if slip is None else unknown.on_surface(slip, 0.0, 0.1, min(ky, MAX_KH))
        if found is not None and 0 < found < ky:
            ky = found
            current = analyse(unknown.put_in(ky))
            governing = current if current.slip else governing
        elif governing is None and (probe := next(probes, None)):
            current = analyse(unknown.put_in(probe))
        else:
            break
    return governing
