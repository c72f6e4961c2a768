"""Solves the circle or polyline that a section gives, and says where its FS depends on the last digit typed."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from itertools import product
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ..geometry import given
from ..geometry.profile import Profile
from ..geometry.surfaces import Trials
from ..mechanics.rejection import EXPLANATIONS, Rejection
from ..mechanics.slicing import Detail
from ..mechanics.stability import Stability
from ..model.section import Circle, Method, Polyline, Units
from ..search.trials import end_at_crack, meets_rock
from .describe import describe
from .notes import slip_notes
from .result import Result, Status

# Two FS that differ by less than this share are the same answer.
SAME_FS = 0.015
HARMLESS_KINKS = 0.003
# A body is a sliver if it has under this share of the largest one's soil, and does not fall as far.
SLIVER = 0.01
# A circle that was rounded to decimetres misses a corner by up to this many times as much.
COARSE_ROUNDING = 10


class _Body(NamedTuple):
    """The soil over one stretch of the surface."""

    fs: float  # infinite if there is none
    profile: Profile
    trial: Trials
    rejection: Rejection
    fault: str
    soil: float  # in proportion to its area
    fall: float  # of the ground, from its head to its toe
    whole: _Body | None  # the body that it is part of, if it ends at a corner that the circle only grazes

    @property
    def place(self) -> str:
        ends = self.profile.frame.world(np.append(self.trial.toe, self.trial.head), np.zeros(2))[:, 0].round(2) + 0
        return f"from x = {ends.min():.2f} to {ends.max():.2f}"


class _Choice(NamedTuple):
    body: _Body  # with the least FS; if it has none, it says why the surface has none
    others: list[_Body]


def solve_given(profiles: list[Profile], surface: Circle | Polyline, method: Method) -> Result:
    section, error = profiles[0].section, given.rounding_error(profiles[0])
    straight = given.straightened(surface)
    solved, kinks = (surface, []) if straight == surface else _unless_kinked(profiles, surface, straight, method)
    body, others = _choose(profiles, solved, method, error)
    if body.fault:
        raise InputError(body.fault)
    if body.rejection:
        note = f"{method.label} gives no FS on this surface: {EXPLANATIONS[body.rejection.key]}."
        return Result(section, method, Status.NO_VALID_TRIAL, None, 1, {body.rejection.key: 1}, (), (note,))
    slip = describe(body.profile, body.trial, method)
    notes = [*slip_notes(body.profile, slip, method), *kinks, *_body_notes(body, others), *_search_notes(body, method)]
    fs, how = min(
        (near for each in {surface, straight} for near in _nearby(body, each, method, error)), default=(np.inf, "")
    )
    if fs >= (1 - SAME_FS) * slip.fs:
        return Result(section, method, Status.OK, slip, 1, notes=tuple(notes))
    notes.append(
        f"FS may be too high: it falls to {fs:.3f} if the surface {how}, and other small changes may lower it "
        "further. If its coordinates were rounded, give more digits, or search for the surface."
    )
    return Result(section, method, Status.OK, slip, 1, notes=tuple(notes), doubtful_fs=fs)


def _unless_kinked(
    profiles: list[Profile], typed: Circle | Polyline, straight: Circle | Polyline, method: Method
) -> tuple[Circle | Polyline, list[str]]:
    """The polyline to solve, and a note. Kinks that are only rounding must not raise its FS, or leave it none."""
    fs = dict.fromkeys((typed, straight), np.inf)
    for surface in fs:
        with suppress(InputError):
            fs[surface] = _choose(profiles, surface, method, given.rounding_error(profiles[0])).body.fs
    if fs[straight] >= (1 - HARMLESS_KINKS) * fs[typed]:
        return typed, []
    kinked = "it has no FS" if fs[typed] == np.inf else f"its FS is {fs[typed]:.3f}"
    return straight, [f"The polyline was straightened, since its kinks are only rounding. With them {kinked}."]


def _choose(profiles: list[Profile], surface: Circle | Polyline, method: Method, grazing: float) -> _Choice:
    bodies = [body for profile in profiles for body in _bodies(profile, surface, method, grazing)]
    if not bodies:
        raise InputError("'surface' does not pass below the ground. Check its coordinates.")
    largest, steepest = max(body.soil for body in bodies), max(body.fall for body in bodies)
    driven = [
        body
        for body in bodies
        if body.rejection is not Rejection.NO_DRIVING_FORCE
        and (body.soil > SLIVER * largest or body.fall > max(steepest / 2, grazing))
    ]

    def size(body: _Body) -> tuple[float, float]:
        return round(body.soil / largest, 3), -body.fs

    main, best = max(driven or bodies, key=size), min(driven or bodies, key=lambda body: body.fs)
    # A small body must not stand in for a main one without an FS, unless the slope is in the small one: a circle
    # often dips under the level ground in front of a slope too.
    fall = max((body.fall for body in driven if body.fs < np.inf), default=0.0)
    if main.fs == np.inf and (fall <= grazing or 0.9 * main.fall > fall):
        return _Choice(main, [])
    return _Choice(best, [body for body in driven if body is not best])


def _body_notes(body: _Body, others: list[_Body]) -> Iterator[str]:
    whole = body.whole or body
    if body.whole is not None and not whole.fs * (1 - SAME_FS) <= body.fs:
        otherwise = "it has no FS" if whole.fs == np.inf else f"its FS is {whole.fs:.3f}"
        yield (
            f"The circle passes just under a corner of the ground, and is taken to come out there: the slip runs "
            f"{body.place}. If it runs on beneath the ground, {whole.place}, {otherwise}."
        )
    separate = [other for other in others if other.whole is None and other.place != whole.place]
    if any(other.fs < np.inf for other in separate):
        yield "The surface cuts off more than one body of soil. The one with the least FS is reported."
    for other in separate:
        if other.fs == np.inf:
            why = other.fault.replace("'surface'", "the surface") or f"{EXPLANATIONS[other.rejection.key]}."
            yield f"The surface also cuts off the soil {other.place}, which has no FS and is left out: {why}"


def _search_notes(body: _Body, method: Method) -> Iterator[str]:
    """A search is stricter about what is a sound solution, and so can give the same surface another FS."""
    profile = body.profile
    trial, detail = end_at_crack(profile, body.trial), Detail(profile.section.slices)
    solution = Stability(profile).solve(trial, detail, method, searching=True).solution
    if solution.stand_in is not None and solution.stand_in[0] and abs(solution.fs[0] - body.fs) > SAME_FS * body.fs:
        yield (
            f"A search would reject this solution by {method.label}, since "
            f"{EXPLANATIONS[Rejection(solution.stand_in[0]).key]}. It would give the surface FS {solution.fs[0]:.3f}, "
            "by a simpler method."
        )


def _nearby(body: _Body, surface: Circle | Polyline, method: Method, error: float) -> Iterator[tuple[float, str]]:
    """The FS of surfaces that this one may have been rounded from, and how each differs from it.

    FS jumps where a surface leaves a weak layer, or passes a corner of the ground or an end of a support.
    """
    profile, unit = body.profile, "m" if body.profile.section.units is Units.SI else "ft"
    variants: list[Circle | Polyline] = []
    for by in product((error, -error), repeat=3):
        with suppress(InputError):
            variants.append(given.displaced(profile, surface, body.trial, by))
    if isinstance(surface, Polyline):
        variants += [*given.leaning(surface, error), *given.leaning(surface, -error)]
    for variant in variants:
        with suppress(InputError):
            yield _choose([profile], variant, method, error).body.fs, f"is moved by about {error:.1g} {unit}"
    if isinstance(surface, Circle):
        how = (
            f"comes out at a corner of the ground that it clears by about {COARSE_ROUNDING * error:.1g} {unit} or less"
        )
        yield _choose([profile], surface, method, COARSE_ROUNDING * error).body.fs, how


def _dips(profile: Profile, trial: Trials, grazing: float) -> bool:
    """Into rock, by more than the rounding of printed coordinates, though it must be a whole circle."""
    if not (profile.section.limits.whole_circles and trial.follows_rock):
        return False
    slack = max(given.ROUNDING * (trial.head - trial.toe)[0], grazing)
    return bool(trial.probe(profile.rock_segments).greatest_gap()[0] > slack)


def _bodies(profile: Profile, surface: Circle | Polyline, method: Method, grazing: float) -> list[_Body]:
    stretches, parents = given.stretches(profile, surface, grazing)
    bodies: list[_Body] = []
    stability = Stability(profile)
    for index, parent in enumerate(parents):
        uncut = stretches.take(slice(index, index + 1))
        trial = end_at_crack(profile, uncut)
        slices, solution = stability.solve(trial, Detail(profile.section.slices), method)
        rejection = Rejection(solution.rejection[0])
        is_driven = rejection is not Rejection.NO_DRIVING_FORCE
        if is_driven and (meets_rock(profile, slices)[0] or _dips(profile, trial, grazing)):
            rejection = Rejection.IN_ROCK
        fault = given.fault(profile, surface, uncut, trial, grazing)
        fs = np.inf if rejection or fault else float(solution.fs[0])
        soil = float(uncut.probe(profile.ground_segments).greatest_gap()[0] * (uncut.head - uncut.toe)[0])
        toe, head = profile.ground.value(*profile.locate(np.append(uncut.toe - profile.tolerance, uncut.head)))
        whole = None if parent == index else bodies[parent]
        bodies.append(_Body(fs, profile, uncut, rejection, fault, soil, float(head - toe), whole))
    return bodies
