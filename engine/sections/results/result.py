"""What an analysis returns. Coordinates are the section's own."""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import Enum
from typing import NamedTuple

import numpy as np

from ..geometry.surfaces import Trials
from ..geometry.threat import Threat
from ..model.checks import Point
from ..model.section import Circle, Direction, Method, Polyline, Search, Section
from .answers import Answer


class Status(str, Enum):
    OK = "ok"
    FLAT = "flat"
    NO_SOIL = "no_soil"
    SOIL_TOO_THIN = "soil_too_thin"
    NO_VALID_TRIAL = "no_valid_trial"
    ABOVE_CEILING = "above_ceiling"


@dataclass(frozen=True, eq=False)
class SliceTable:
    """A value for each slice, from toe to head. Forces are per unit length of slope."""

    x_left: np.ndarray
    x_right: np.ndarray
    z_left: np.ndarray  # of the base
    z_right: np.ndarray
    width: np.ndarray
    alpha: np.ndarray  # degrees, positive where the base falls in the direction of movement
    length: np.ndarray
    weight: np.ndarray  # of the soil alone
    top_load: np.ndarray  # surcharge, line loads and ponded water, downward
    horizontal_load: np.ndarray  # kh W, line loads and water thrusts, in the direction of movement
    pore_pressure: np.ndarray
    c: np.ndarray
    phi: np.ndarray
    normal: np.ndarray  # effective, N′
    shear: np.ndarray  # mobilised
    layer: np.ndarray  # index into the section's layers
    support_vertical: np.ndarray  # downward, as mobilised
    support_horizontal: np.ndarray  # against the movement, as mobilised

    def __len__(self) -> int:
        return len(self.width)


class BarCheck(NamedTuple):
    """Of one sheet, nail or anchor where the slip crosses it. The least of the three forces holds; inf is no limit."""

    length_before: float  # from the head
    length_behind: float
    tensile: float
    pull_out: float  # the bond behind
    head: float  # the head's strength and the bond before


class PointForce(NamedTuple):
    """A support or a line load on a slip. `point` is None if the slip misses it."""

    key: str  # reinforcement, piles, support_force or line_loads
    number: int  # in that list, from 0
    passive: bool
    point: Point | None = None
    force: float = 0.0  # per unit length of slope
    mobilised: float = 0.0  # divided by FS if it is passive
    angle: float = 0.0  # anticlockwise from +x
    limit: str = ""  # tensile, pull_out, head, shear, soil or given
    arm: float | None = None  # about a circle's centre, positive if the force resists
    bar: BarCheck | None = None


class DrawdownStages(NamedTuple):
    """FS on one slip; None where a stage has none."""

    before: float | None
    undrained: float | None
    mixed: float | None  # with drained strength on the bases where that is less
    drained: float | None


class Crack(NamedTuple):
    depth: float
    water_depth: float


@dataclass(frozen=True, eq=False)
class Slip:
    """The critical surface, or the one given."""

    fs: float
    direction: Direction
    points: np.ndarray  # (n, 2) from the exit to the entry, the crack included
    circle: Circle | None
    follows_rock: bool
    crack: Crack | None
    mode: str  # toe, base or face
    depth: float  # the greatest, measured vertically
    area: float
    height: float  # of the slope that the slip belongs to
    face_angle: float
    touches_end: bool  # of the section: a longer one may give a lower FS
    slices: SliceTable
    janbu_correction: float | None
    interslice_ratio: float | None  # λ
    trial: Trials = field(repr=False)  # in the solver's coordinates, to solve again by other methods
    stand_in: str = ""  # why Spencer's or Morgenstern-Price's own solution was rejected, if `fs` is a simpler one's
    held_by: tuple[str, ...] = ()  # the search limits that it lies against
    threat: Threat | None = None  # to the route in the limits, if there is one
    distance: float | None = None  # from that route's formation
    forces: tuple[PointForce, ...] = ()
    stages: DrawdownStages | None = None

    @property
    def simpler_method(self) -> str:
        """What stands in where Spencer or Morgenstern-Price has no solution."""
        return "Janbu corrected" if self.circle is None else "moments alone"

    @property
    def solved_by(self) -> str:
        """In words, if a simpler method stood in."""
        return self.stand_in and self.simpler_method

    @property
    def exit(self) -> Point:
        return float(self.points[0, 0]), float(self.points[0, 1])

    @property
    def entry(self) -> Point:
        return float(self.points[-1, 0]), float(self.points[-1, 1])


class Mechanism(NamedTuple):
    """A way in which the slope can fail: the least FS among slips like it."""

    kind: str  # skin, toe, face, deep or seam
    layer: str  # the deepest that it shears
    slip: Slip

    @property
    def fs(self) -> float:
        return self.slip.fs


class NearCritical(NamedTuple):
    fs: float
    points: np.ndarray


@dataclass(frozen=True, eq=False)
class Result:
    """`slip` is None unless the status is OK; the first note then says why."""

    section: Section = field(repr=False)
    method: Method
    status: Status
    slip: Slip | None = None
    trials: int = 0
    rejected: dict[str, int] = field(default_factory=dict)
    near_critical: tuple[NearCritical, ...] = field(default=(), repr=False)
    notes: tuple[str, ...] = ()
    unsolved_fs: float | None = None  # `fs`, if it is that of a surface which the method could not solve
    mechanisms: tuple[Mechanism, ...] = field(default=(), repr=False)  # lowest first, if they were asked for
    answer: Answer | None = None  # to the section's `solve`
    doubtful_fs: float | None = None  # the lower FS of a surface that the one given may have been rounded from

    @property
    def fs(self) -> float | None:
        return None if self.slip is None else self.slip.fs

    @property
    def method_in_words(self) -> str:
        """The method that gave `fs`, which may not be the one asked for."""
        solved_by = "" if self.slip is None else self.slip.solved_by
        return f"{solved_by}, since {self.method.label} has no sound solution" if solved_by else self.method.label

    def may_be_under(self, target: float) -> bool:
        """Whether the true FS may miss a target that this one meets. The notes say why."""
        if self.doubtful_fs is not None:
            # Each point of a polyline is rounded on its own, and only a few of the combinations were tried.
            return self.doubtful_fs < target or isinstance(self.section.surface, Polyline)
        return self.slip is not None and self.slip.touches_end and isinstance(self.section.surface, Search)
