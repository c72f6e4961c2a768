"""A route in stretches that share a verdict."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from .finding import FALL_LINE, Finding, Verdict
from .routes import Route, overlaps
from .status import State

_SHORTEST = 1e-3  # m
_BESIDE_VOID = 15.0  # m of route each way, along which a slip down a fall line may reach
# Why a stretch has a verdict that no finding gave it.
_UNCLAIMED = {
    Verdict.STRUCTURE: State.STRUCTURE,
    Verdict.UNCHECKED: State.NOT_EXAMINED,
    Verdict.DOUBTFUL: State.OFF_GROUND,
}


class Claim(NamedTuple):
    """What one finding says of a piece of its route."""

    start: float
    end: float
    rank: int  # of its verdict
    margin: float
    side: str
    number: int  # of the finding

    @classmethod
    def of(cls, finding: Finding, number: int) -> Claim | None:
        # A fall line that passes has examined one slope, and not the ground to each side of the route.
        is_silent = finding.kind == FALL_LINE and finding.verdict.rank > Verdict.DOUBTFUL.rank
        if finding.from_m is None or finding.to_m is None or is_silent:
            return None
        return cls(finding.from_m, finding.to_m, finding.verdict.rank, finding.margin, finding.side, number)

    @classmethod
    def beside_void(cls, finding: Finding, number: int) -> Claim | None:
        if finding.from_m is None or finding.to_m is None or not finding.hides_fall_lines:
            return None
        start, end = finding.from_m - _BESIDE_VOID, finding.to_m + _BESIDE_VOID
        return cls(start, end, Verdict.DOUBTFUL.rank, math.inf, finding.side, number)


@dataclass(frozen=True)
class Stretch:
    route: Route
    name: str
    start: float
    end: float
    verdict: Verdict
    worst: Finding | None  # with the least FS over its target, less its section file; None where there is none
    status: str  # of the finding that decided the verdict
    sides: tuple[str, ...]  # that earned the verdict

    @property
    def margin(self) -> float:
        return math.inf if self.worst is None else self.worst.margin


def stretches_of(route: Route, claims: Sequence[Claim], findings: Sequence[Finding]) -> Iterator[Stretch]:
    """Each place takes the worst that is said of it. Of ground that nothing speaks for, nothing is known."""
    verdicts = list(Verdict)
    for (rank, name), group in itertools.groupby(_pieces(route, claims), key=lambda piece: piece[:2]):
        pieces = list(group)
        own = sorted({claim for *_, active in pieces for claim in active}, key=lambda c: (c.margin, c.number))
        deciding = [claim for claim in own if claim.rank == rank]
        yield Stretch(
            route,
            name,
            pieces[0][2],
            pieces[-1][3],
            verdicts[rank],
            replace(findings[own[0].number], section="") if own else None,
            findings[deciding[0].number].status if deciding else _UNCLAIMED[verdicts[rank]].value,
            tuple(sorted({claim.side for claim in deciding})),
        )


def _pieces(route: Route, claims: Sequence[Claim]) -> Iterator[tuple[int, str, float, float, list[Claim]]]:
    """(rank of the verdict, name, from, to, claims) between every two chainages at which anything changes."""
    first, last = route.ends
    spans = [*(claim[:2] for claim in claims), *route.structures, *route.off_ground]
    ends = {*itertools.chain(*spans), *route.joints.tolist()}
    limits = [first]
    for end in sorted(ends):
        limits += [end] * (limits[-1] + _SHORTEST < end < last - _SHORTEST)
    waiting, active = sorted(claims, reverse=True), []
    for start, end in zip(limits, [*limits[1:], last]):
        middle = (start + end) / 2
        while waiting and waiting[-1].start <= middle:
            active.append(waiting.pop())
        active = [claim for claim in active if claim.end >= middle]
        if route.on_structure(middle):
            yield Verdict.STRUCTURE.rank, route.name_at(middle), start, end, []
        else:
            rank = min((claim.rank for claim in active), default=Verdict.UNCHECKED.rank)
            if route.off_ground and overlaps(route.off_ground, middle, middle):
                rank = min(rank, Verdict.DOUBTFUL.rank)
            yield rank, route.name_at(middle), start, end, list(active)
