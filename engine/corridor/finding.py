"""What was found on one side of one section, and the verdict that it earns."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from enum import Enum
from typing import Any

from .status import DOUBTS, MEANINGS, NOTHING_TO_SLIDE, State

LEFT, RIGHT = "left", "right"
SIDES = (LEFT, RIGHT)
REGULAR, ADDED, FALL_LINE = "regular", "added", "fall_line"


class Verdict(str, Enum):
    """From worst to best."""

    FAILS = "fails"
    UNCHECKED = "unchecked"
    DOUBTFUL = "doubtful"
    PASSES = "passes"
    LEVEL = "level"
    STRUCTURE = "structure"

    @property
    def rank(self) -> int:
        return list(Verdict).index(self)


@dataclass
class Finding:
    """Plain data, since it may cross the network or wait on disk."""

    section_id: int
    line_id: int
    name: str
    chainage: float | None
    side: str  # empty for a drawn section
    kind: str
    target_fs: float
    case: str = ""
    line: list[list[float]] = field(default_factory=list)  # on the map
    from_m: float | None = None  # the stretch of route that it speaks for
    to_m: float | None = None
    statuses: list[str] = field(default_factory=list)  # every one raised; none means ok
    remarks: list[str] = field(default_factory=list)  # sentences for the note, besides the statuses' own
    fs: float | None = None
    method: str = ""
    mode: str | None = None
    movement: str | None = None
    slip_depth: float | None = None
    slip_area: float | None = None
    height: float | None = None
    face_angle: float | None = None
    skew: float | None = None
    distance: float | None = None
    threat: str | None = None
    slip: list[list[float]] = field(default_factory=list)  # x, y on the map, and z
    other_mechanism: str = ""
    other: dict[str, Any] = field(default_factory=dict)  # the fields from `fs` to `slip`, for that mechanism
    section: str = ""  # the section file
    hides_fall_lines: bool = False  # it meets a void that slips from the route to either side may run into

    @property
    def other_fs(self) -> float | None:
        return self.other.get("fs")

    @property
    def least_fs(self) -> float | None:
        return self.other.get("fs", self.fs)

    @property
    def least_slip(self) -> list[list[float]]:
        return list(self.other.get("slip", self.slip))

    @property
    def margin(self) -> float:
        """The least FS over the target; inf without one."""
        return math.inf if self.least_fs is None else self.least_fs / self.target_fs

    @property
    def passes(self) -> bool | None:
        return None if self.least_fs is None else self.least_fs >= self.target_fs

    @property
    def status(self) -> str:
        """The one that matters most."""
        ranked = sorted(self.statuses, key=lambda status: 1 if status in DOUBTS else 2 if status in _HARMLESS else 0)
        ranked.sort(key=lambda status: status != State.OFF_GROUND or self.verdict is Verdict.UNCHECKED)
        return (ranked or [State.OK.value])[0]

    @property
    def doubts(self) -> str:
        return ",".join(status for status in self.statuses if status not in (*NOTHING_TO_SLIDE, State.STRUCTURE))

    @property
    def note(self) -> str:
        return " ".join([*(MEANINGS[State(status)] for status in self.statuses), *self.remarks])

    @property
    def title(self) -> str:
        chainage = "" if self.chainage is None else f"chainage {self.chainage:,.10g} m"
        number = f"section {self.section_id}" if self.kind == REGULAR else f"{self.kind.replace('_', ' ')} section"
        return ", ".join(
            filter(None, (self.name[:200], number, chainage, self.side * (self.kind != FALL_LINE), self.case[:100]))
        )

    @property
    def verdict(self) -> Verdict:
        if State.STRUCTURE in self.statuses:
            return Verdict.STRUCTURE
        if self.passes is False:
            return Verdict.FAILS
        if self.passes is None and not any(status in NOTHING_TO_SLIDE for status in self.statuses):
            return Verdict.UNCHECKED
        if any(status in DOUBTS for status in self.statuses):
            return Verdict.DOUBTFUL
        return Verdict.PASSES if self.passes else Verdict.LEVEL

    def add(self, status: State) -> None:
        if status not in self.statuses:
            self.statuses.append(status.value)


_HARMLESS = (*NOTHING_TO_SLIDE, State.HELD_BY_LIMIT, State.UNSOLVED_TRIALS)

Row = list[Finding]  # one for each design case


def worst_first(finding: Finding) -> tuple[int, float]:
    return finding.verdict.rank, finding.margin


def governing(by_case: Row) -> Finding:
    """A case that could not be checked, or is in doubt, comes before one that passes."""
    return min(by_case, key=worst_first)
