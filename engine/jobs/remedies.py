"""The least repair of each kind, for every result of a check that is under its target."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from ..corridor.parameters import WORKERS
from ..errors import InputError
from ..job import Job
from ..parameters import Kind, Need, Parameter, Returned, report_parameter
from ..repairs import Fill, Remedy
from ..repairs.batches import Order, Proposal, repair_batch
from ..repairs.layers import lines_layer, repairs_layer, stretches_layer
from ..repairs.placing import Placer
from ..repairs.quantities import Sized, failing_stretches
from ..repairs.sites import CHANGED_FILE, OTHER_CASES, CheckedLayer, Worksite, read_checked
from ..reports.dxf import CadSection, dxf_parameter, sections_dxf
from ..reports.remedy_report import remedy_report
from ..run import Run
from ..sections import section_from_dict

_BATCH = 1  # a site takes some twenty searches, and some take several times as many as others
_SHORT_TEXT_FORMATS = (".shp", ".csv", ".xlsx", ".ods", ".tab", ".mif", ".dxf")
_FILL = ("FILL_COHESION", "FILL_FRICTION", "FILL_UNIT_WEIGHT")
_FOR_FILL = Need("for imported fill", lambda values: any(values.get(name) is not None for name in _FILL))


def _lines(name: str, label: str, help_text: str) -> Parameter:
    return Parameter(name, Kind.FEATURES_OUT, label, help_text, optional=True, geometry=("line",))


def _option(
    name: str, label: str, help_text: str, minimum: float, maximum: float, need: Need | None = None
) -> Parameter:
    return Parameter(name, Kind.NUMBER, label, help_text, None, True, True, minimum, maximum, need=need)


PARAMETERS = (
    Parameter(
        "INPUT",
        Kind.FEATURES,
        "Sections",
        "The Sections output of Corridor check or of Analyse sections.",
        geometry=("line",),
    ),
    Parameter(
        "TARGET_FS",
        Kind.NUMBER,
        "Target factor of safety",
        "Results under this are repaired up to it. Empty: the check's own target, or 1.5 if the layer does not "
        "hold one. Design cases always keep their own targets.",
        optional=True,
        minimum=0.1,
        maximum=100,
    ),
    Parameter(
        "REMEDIES",
        Kind.TEXT,
        "Remedies",
        "Any of drain, regrade, berm and support, with commas between them; or their numbers, 0 to 3. Empty: all four.",
        optional=True,
    ),
    _option(
        "FORMATION_WIDTH",
        "Formation width (m)",
        "The width about the centreline that no earthworks may touch. Empty: the check's.",
        0,
        1000,
    ),
    _option(_FILL[0], "Imported fill: cohesion (kPa)", "Empty: 0.", 0, 1000),
    _option(
        _FILL[1],
        "Imported fill: friction angle (°)",
        "For berms and flattened fills, which then drain freely. Empty: they are of the slope's own soil.",
        1,
        60,
        _FOR_FILL,
    ),
    _option(_FILL[2], "Imported fill: unit weight (kN/m³)", "Needed with the fill's friction angle.", 3, 30, _FOR_FILL),
    WORKERS,
    _lines("OUTPUT", "Remedies", "A line for each failing result and remedy, across the works, with the amount."),
    _lines("OUTPUT_STRETCHES", "Remedies by stretch", "Volumes and land take for each stretch, side and remedy."),
    _lines("OUTPUT_LINES", "New crest and toe lines", "Of regraded faces and berms, as 3D lines with Z in metres."),
    Parameter(
        "OUTPUT_FOLDER",
        Kind.FOLDER_OUT,
        "Section files",
        "A section file for each repair that works.",
        optional=True,
        on_by_default=False,
    ),
    dxf_parameter("each repaired section"),
    report_parameter("what each stretch needs, the quantities, a plan and drawings of the repairs"),
)
RESULTS = (
    Returned("FAILING", "Results under the target"),
    Returned("UNREPAIRED", "Results that no remedy repairs"),
)


def _remedies(text: str | None) -> tuple[Remedy, ...]:
    known = {key: [remedy] for number, remedy in enumerate(Remedy) for key in (remedy.value, str(number))}
    chosen: set[Remedy] = set()
    for word in re.findall(r"""[^\s,;+\[\]()'"]+""", (text or "").lower()):
        if word not in (*known, "all", "and"):
            names = ", ".join(f"{number} {remedy.value}" for number, remedy in enumerate(Remedy))
            raise InputError(f"REMEDIES has '{word[:60]}'; choose from {names}, with commas between them.")
        chosen.update(Remedy if word == "all" else known.get(word, []))
    return tuple(remedy for remedy in Remedy if remedy in chosen or not chosen)


def _fill(run: Run) -> Fill | None:
    cohesion, friction, weight = (run[name] for name in _FILL)
    if cohesion is friction is weight is None:
        return None
    if friction is None or weight is None:
        raise InputError("Imported fill needs both FILL_FRICTION and FILL_UNIT_WEIGHT. Give both, or clear all three.")
    return Fill(cohesion or 0.0, friction, weight)


def work(run: Run) -> None:
    order = Order(_remedies(run["REMEDIES"]), _fill(run), run["FORMATION_WIDTH"])
    checked = read_checked(run)
    sized = list(_size_all(run, order, checked.sites))
    _summarise(run, order, checked, sized)
    placer = Placer(run.host, run["INPUT"].crs, checked.sites)
    stretches = failing_stretches(sized, lambda each: placer.side_of(each, checked.centrelines))
    files = dict(_write_sections(run, sized)) if run["OUTPUT_FOLDER"] is not None else {}
    holds_text = not (isinstance(run["OUTPUT"], Path) and run["OUTPUT"].suffix.lower() in _SHORT_TEXT_FORMATS)
    if not holds_text and not files:
        run.info("This output cannot hold the repaired sections themselves. For those, set OUTPUT_FOLDER too.")
    run.write_features("OUTPUT", repairs_layer(placer, stretches, files, holds_text))
    run.write_features("OUTPUT_STRETCHES", stretches_layer(placer, stretches))
    run.write_features("OUTPUT_LINES", lines_layer(placer, stretches))
    if run["OUTPUT_DXF"] is not None:
        run.write_text(run["OUTPUT_DXF"], sections_dxf(_drawings(sized)))
    if run["REPORT"] is not None:
        run.write_text(run["REPORT"], remedy_report(run, order, checked, stretches, placer))


def _size_all(run: Run, order: Order, sites: Sequence[Worksite]) -> Iterator[Sized]:
    batches = [sites[start : start + _BATCH] for start in range(0, len(sites), _BATCH)]
    for done, outcome in enumerate(run.executor.map_batches(run, repair_batch, order, batches)):
        for site, found in zip(batches[done], outcome):
            if found:
                proposals = {Remedy(plain["remedy"]): Proposal(**plain) for plain in found}
                before = [proposal.fs_before for proposal in proposals.values() if proposal.fs_before is not None]
                yield Sized(site.with_fs(before[0]) if before else site, proposals)
        run.progress(0.93 * (done + 1) / len(batches))


def _summarise(run: Run, order: Order, checked: CheckedLayer, sized: Sequence[Sized]) -> None:
    unrepaired = sum(all(proposal.amount is None for proposal in each.proposals.values()) for each in sized)
    run.results.update(FAILING=len(sized), UNREPAIRED=unrepaired)
    run.info(f"{len(sized)} of {checked.results} results are under their target.")
    for remedy in order.remedies if sized else ():
        run.log(f"{remedy.label}: works for {sum(each.proposals[remedy].amount is not None for each in sized)}.")
    errors = [(site, p) for site, proposals in sized for p in proposals.values() if p.is_error]
    if errors:
        run.warn(
            f"{len(errors)} remedies could not be computed, the first at {errors[0][0].title}. {errors[0][1].note}"
        )
    on_ground = [site for site, _ in sized if not site.is_off_ground]
    if off_ground := len(sized) - len(on_ground):
        run.warn(
            f"{off_ground} of the failing results get no repair, since the route seems to leave the ground there. "
            "Mark the bridge or tunnel, or move the centreline onto the road, and check again."
        )
    if unrepaired > off_ground:
        run.warn(f"No one remedy repairs {unrepaired - off_ground} of the failing results. The note field says why.")
    if checked.unchecked or checked.doubtful:
        run.warn(
            f"The check left {checked.unchecked + checked.doubtful} results unchecked or in doubt. "
            "They get no remedy here, but may need one."
        )
    if changed := sum(CHANGED_FILE in site.doubts for site, _ in sized):
        run.warn(
            f"The section files of {changed} results no longer give the FS in the layer, and the repairs are sized for "
            "the files. Unless you edited them, a later check has replaced them: run this one again, into a new folder."
        )
    doubted = sum(bool(set(site.doubts.split(",")) - {"", OTHER_CASES, CHANGED_FILE}) for site in on_ground)
    if doubted:
        run.warn(f"The check had doubts about {doubted} of the failing results, so their repairs may be too small.")


def _write_sections(run: Run, sized: Sequence[Sized]) -> Iterator[tuple[int, str]]:
    taken: set[str] = set()
    for site, proposals in sized:
        stem = "_".join(filter(None, (f"section_{site.section_id:05d}", site.side)))
        # Layers merged from several checks repeat their ids.
        stem += f"_{len(taken)}" if stem in taken else ""
        taken.add(stem)
        for proposal in proposals.values():
            if proposal.section:
                path = run["OUTPUT_FOLDER"] / f"{stem}_{proposal.remedy}.json"
                run.write_text(path, proposal.section)
                yield id(proposal), str(path.absolute())


def _drawings(sized: Sequence[Sized]) -> Iterator[CadSection]:
    for site, proposals in sized:
        for proposal in proposals.values():
            if proposal.section:
                existing = site.load_cases(None)[0].section.ground if proposal.cut or proposal.fill else None
                caption = f"FS {site.fs:.2f} before and {proposal.fs:.2f} after. {proposal.note}"
                yield CadSection(section_from_dict(json.loads(proposal.section)), proposal.slip, caption, existing)


JOB = Job(
    "remedies",
    "Size remedies",
    "Sections",
    """Finds, for each failing result of a check, the least of each repair that meets the target: lowering the water
    table, regrading the face, a toe berm, and a support force.

    The critical slip is searched for again after every change. Earthworks keep off the formation and must meet the
    real ground within the section. With design cases, a repair meets them all. Where a remedy cannot work, its
    amount is empty and the note says why.

    The amount is the drawdown (m), the new face angle (°), the berm's width beyond the toe (m) or the force (kN/m).
    The remedies are alternatives, each sized on its own, for comparing options and not for construction.""",
    PARAMETERS,
    work,
    RESULTS,
)
