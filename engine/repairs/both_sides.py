"""Slips that a repair could push out of its own side's search, without curing them.

A slip through both sides of a route belongs to the side where it falls further, and a repair can change which that is.
"""

from __future__ import annotations

from dataclasses import replace
from enum import Enum

import numpy as np

from ..sections import Direction, Section, Slip
from ..sections.model.section import Side

_OFF_LEVEL = 0.5  # m above or below the centreline
_TIE = 0.02  # m; a tie goes to the upper side


class View(Enum):
    """Which slips of a route's section are searched for."""

    OWN_SIDE = "own side"
    OTHER_SIDE = "other side"
    THROUGH_LEFTWARD = Direction.LEFT
    THROUGH_RIGHTWARD = Direction.RIGHT

    def of(self, section: Section) -> Section | None:
        """None if it can have no such slips."""
        limits, route = section.limits, section.limits.route
        if self is View.OWN_SIDE:
            return section
        if route is None or route.side is None:
            return None
        if self is View.OTHER_SIDE:
            other = Side.LEFT if route.side is Side.RIGHT else Side.RIGHT
            return replace(section, limits=replace(limits, route=replace(route, side=other)))
        x, z = np.array(section.ground).T
        centre = sum(route.formation) / 2
        rise, is_ahead = z - np.interp(centre, x, z), (x < centre) == (self.value is Direction.LEFT)
        low, high = is_ahead & (rise < -_OFF_LEVEL), ~is_ahead & (rise > _OFF_LEVEL)
        if not (low.any() and high.any()):
            return None
        exits, entries = (_outward(x, z, centre, where) for where in (low, high))
        through = replace(limits, direction=self.value, exit_range=exits, entry_range=entries)
        return replace(section, limits=replace(through, route=replace(route, side=None)))

    def of_own_side(self, section: Section) -> Section | None:
        """Those of its slips that belong to the section's own side."""
        seen = None if self is View.OTHER_SIDE else self.of(section)
        return seen and replace(seen, limits=replace(seen.limits, route=section.limits.route))


def _outward(x: np.ndarray, z: np.ndarray, centre: float, is_off_level: np.ndarray) -> tuple[float, float]:
    """From where the ground first leaves the centreline's level, to that end of the section."""
    found = np.flatnonzero(is_off_level)
    is_left = x[found[0]] < centre
    pair = [found[-1] + 1, found[-1]] if is_left else [found[0] - 1, found[0]]
    edge = float(np.interp(_OFF_LEVEL, np.abs(z[pair] - np.interp(centre, x, z)), x[pair]))
    return (float(x[0]), edge) if is_left else (edge, float(x[-1]))


def through_view(section: Section, slip: Slip) -> View | None:
    """For a slip that goes through both sides and belongs to the section's own."""
    route = section.limits.route
    if route is None or route.side is None:
        return None
    centre = sum(route.formation) / 2
    low, middle, high = np.interp([slip.exit[0], centre, slip.entry[0]], *np.array(section.ground).T)
    if (slip.exit[0] - centre) * (slip.entry[0] - centre) >= 0 or min(high - middle, middle - low) < _OFF_LEVEL:
        return None
    is_upper = (route.side is Side.RIGHT) == (slip.direction is Direction.LEFT)
    return View(slip.direction) if is_upper == (high - middle >= middle - low - _TIE) else None
