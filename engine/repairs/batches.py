"""The repairs of some sites, as plain data that can cross the network or wait on disk."""

from __future__ import annotations

import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any, Callable

from ..errors import InputError
from ..sections import section_to_dict, section_to_json
from .sites import Worksite
from .sizing import Repair, size_remedies
from .works import Fill, Remedy

_OTHER_CASES = " Other design cases of the check may need more."
_OFF_GROUND = (
    "No repair is sized, since the route seems to leave the ground here. Mark the bridge or tunnel, or move the "
    "centreline onto the road, and check again."
)


@dataclass(frozen=True)
class Order:
    remedies: tuple[Remedy, ...]
    fill: Fill | None = None
    formation_width: float | None = None


@dataclass
class Proposal:
    """A `Repair` of one site."""

    remedy: str
    note: str
    amount: float | None = None
    fs: float | None = None
    fs_before: float | None = None
    case: str = ""
    target: float | None = None
    cut: float = 0.0
    fill: float = 0.0
    land_take: float = 0.0
    edges: list[list[float]] = field(default_factory=list)  # the toe and the crest of the works, as x and z
    slip: list[list[float]] = field(default_factory=list)  # the critical one, once repaired
    start: float = 0.0  # the x of the section's first point
    section: str = ""
    cases: str = ""
    is_error: bool = False

    @property
    def reason(self) -> str:
        """The note's first sentence, which has none of the figures that differ from one section to the next."""
        return f"{self.note.partition('. ')[0].rstrip('.')}."


def repair_batch(
    order: Order, sites: Sequence[Worksite], check_cancelled: Callable[[], None]
) -> list[list[dict[str, Any]]]:
    """For each site, a proposal for each remedy; none for a site that proves to pass."""
    return [[asdict(proposal) for proposal in _proposals(order, site, check_cancelled)] for site in sites]


def _proposals(order: Order, site: Worksite, check_cancelled: Callable[[], None]) -> list[Proposal]:
    def cancelled() -> bool:
        check_cancelled()
        return False

    if site.is_off_ground:
        return [Proposal(remedy.value, _OFF_GROUND) for remedy in order.remedies]
    proposals: list[Proposal] = []
    try:
        if not (site.section or site.cases):
            raise InputError("The layer holds no section for it.")
        for repair in size_remedies(site.load_cases(order.formation_width), order.remedies, cancelled, order.fill):
            if site.fs >= site.target and not repair.is_needed:
                return []
            proposals.append(_proposal(site, repair))
    except (InputError, ArithmeticError, LookupError, ValueError) as error:  # one section must not stop a run
        left = order.remedies[len(proposals) :]
        proposals += [Proposal(remedy.value, f"It could not be computed. {error}", is_error=True) for remedy in left]
    return proposals


def _proposal(site: Worksite, repair: Repair) -> Proposal:
    note = repair.note + (_OTHER_CASES if site.lacks_other_cases and repair.amount is not None else "")
    proposal = Proposal(
        repair.remedy.value, note, repair.amount, repair.fs, repair.fs_before, repair.case, repair.target
    )
    if repair.result is None or repair.result.slip is None:
        return proposal
    name = ", ".join(filter(None, (site.title, repair.case[:100], repair.remedy.value)))
    cases = [{"name": c.name, "target_fs": c.target, "section": section_to_dict(c.section)} for c in repair.cases]
    return replace(
        proposal,
        cut=repair.cut,
        fill=repair.fill,
        land_take=repair.land_take,
        edges=[] if repair.edges is None else repair.edges.tolist(),
        slip=repair.result.slip.points.tolist(),
        start=repair.result.section.ground[0][0],
        section=section_to_json(replace(repair.result.section, name=name)),
        cases=json.dumps(cases) if site.cases and cases and not site.lacks_other_cases else "",
    )
