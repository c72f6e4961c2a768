"""What `analysesections` and `corridor` do around the check of each section."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, Callable

from ..corridor.batches import check_drawn, check_leg
from ..corridor.brief import Brief
from ..corridor.cases import read_cases
from ..corridor.checking import COARSE_CELL
from ..corridor.finding import ADDED, FALL_LINE, Finding, Verdict
from ..corridor.layers import SECTION_CASES, SECTION_PATH, SECTION_TEXT, ResultLayers
from ..corridor.off_ground import off_ground
from ..corridor.posts import Legs
from ..corridor.remarks import warnings_from, with_remark
from ..corridor.results import Survey
from ..corridor.routes import Route
from ..corridor.status import MEANINGS, NOTHING_TO_SLIDE, State
from ..corridor.trace import Trace
from ..corridor.zones import read_zones
from ..host import Field
from ..parameters import Kind, Parameter, Returned, report_parameter
from ..reports.corridor_report import corridor_report
from ..reports.dxf import dxf_parameter, findings_dxf
from ..run import BatchFunction, Run
from ..sections import Layer, Method, Roadside, Scope, Search, SearchLimits, Section
from ..soils.model import warn_of_overridden
from ..soils.units import listed
from ..terrain.dem import Terrain

_DRAWN_PER_BATCH = 4
_MOST_EMBEDDED = 20_000  # sections kept in the layer for the editor, at some 5 kB each
_SHORT_TEXT_FORMATS = (".shp", ".csv", ".xlsx", ".ods", ".tab", ".mif", ".dxf")

SECTIONS_OUTPUT = Parameter(
    "OUTPUT",
    Kind.FEATURES_OUT,
    "Sections",
    "A line for each result, with its FS and status.",
    optional=True,
    geometry=("line",),
)
OTHER_OUTPUTS = (
    Parameter(
        "OUTPUT_SLIPS",
        Kind.FEATURES_OUT,
        "Critical slips",
        "The slip surfaces as 3D lines, with Z in metres.",
        optional=True,
        geometry=("line",),
    ),
    Parameter(
        "OUTPUT_CASES",
        Kind.FEATURES_OUT,
        "Results by design case",
        "A line for each result and case.",
        optional=True,
        geometry=("line",),
        on_by_default=False,
    ),
    Parameter(
        "OUTPUT_FOLDER",
        Kind.FOLDER_OUT,
        "Section files",
        "A section file for each result, to edit and run again.",
        optional=True,
        on_by_default=False,
    ),
    report_parameter("the conclusion, a plan, every chainage and drawings of the worst sections"),
    dxf_parameter("every section and its critical slip"),
)
RESULTS = (
    Returned("MIN_FS", "Least factor of safety, in any design case"),
    Returned("FAILING", "Results under the target"),
    Returned("UNCHECKED", "Results that could not be computed"),
)


def survey_routes(run: Run, terrain: Terrain, routes: Sequence[Route]) -> None:
    half, reach = run["FORMATION_WIDTH"] / 2, run["REACH"]
    route = Roadside((-half, half), None, list(Scope)[run["SCOPE"]], run["TRAVEL_ANGLE"])
    brief = _brief(
        run, terrain, SearchLimits(run["MIN_DEPTH"], reach=None if reach is None else (-reach, reach), route=route)
    )
    if brief.only_threats:
        run.info(
            f"Only slips that threaten the route count: those that undercut its {2 * half:g} m formation, or whose "
            f"debris can reach it under a line falling at {route.travel_angle:g}° from the head. "
            "That angle is an assumption."
        )
    elif isinstance(run["OUTPUT_REMOTE"], Path):
        run.warn("OUTPUT_REMOTE stays empty while SCOPE is 0: every slip then counts for the route.")
    routes = _with_off_ground(run, terrain, routes)
    legs = Legs(terrain.metric, routes, run["SPACING"], brief.refine)
    found = Survey(routes, legs.regular_count, run["CASES"] is not None)
    _survey(run, brief, found, check_leg, legs, legs.regular_count)


def _with_off_ground(run: Run, terrain: Terrain, routes: Sequence[Route]) -> list[Route]:
    found = [replace(route, off_ground=off_ground(terrain, route)) for route in routes]
    places = [f"{start:.0f} to {end:.0f} m of route {r.line_id}" for r in found for start, end in r.off_ground]
    if places:
        run.warn(
            f"The route leaves the ground at {len(places)} place(s), where the ground under it climbs or falls as no "
            f"road does, or is far from its Z: {listed(places)}. It may cross a bridge or tunnel that no field marks, "
            "or lie off the road, or the DEM may be too coarse. Results there are in doubt, and carry no traffic."
        )
    return found


def survey_drawn(run: Run, terrain: Terrain, traces: Sequence[Trace]) -> None:
    batches = [traces[start : start + _DRAWN_PER_BATCH] for start in range(0, len(traces), _DRAWN_PER_BATCH)]
    brief = _brief(run, terrain, SearchLimits(run["MIN_DEPTH"]))
    _survey(run, brief, Survey((), 0, run["CASES"] is not None), check_drawn, batches, len(traces))


def _brief(run: Run, terrain: Terrain, limits: SearchLimits) -> Brief:
    method, surface = list(Method)[run["METHOD"]], list(Search)[run["SURFACE"]]
    level = [[0, 0], [1, 0]]
    # Refuses a method that does not suit the surface now, not once for every section.
    Section(level, [Layer("", 1, 1, 1, level)], surface=surface, method=method).chosen_method()
    cell = min(terrain.metric.cell_size())
    if cell > COARSE_CELL:
        run.warn(f"Cells of {cell:.3g} m smooth away cuts and fills, so their FS comes out too high. Use a finer DEM.")
    half_width, most = run.get("HALF_WIDTH") or 0.0, run.get("MAX_HALF_WIDTH") or 0.0
    if not run["REFINE"]:
        run.not_used("MAX_HALF_WIDTH", "sections grow only while REFINE is on")
    elif most < half_width:
        run.not_used("MAX_HALF_WIDTH", "it is less than HALF_WIDTH")
    wants_remote = run.get("SCOPE") == 1 and (run["OUTPUT_REMOTE"] is not None or run["REPORT"] is not None)
    return Brief(
        terrain,
        read_cases(run, terrain),
        method,
        surface,
        run["SLICES"],
        limits,
        run["REFINE"],
        half_width,
        max(most, half_width),
        wants_remote,
        None if run.get("ZONES") is None else read_zones(run, run["ZONES"], terrain),
    )


def _survey(run: Run, brief: Brief, found: Survey, check: BatchFunction, batches: Sequence[Any], count: int) -> None:
    folder = run["OUTPUT_FOLDER"]
    for done, outcome in enumerate(run.executor.map_batches(run, check, brief, batches), 1):
        for finding in found.add(outcome, done == len(batches)):
            if folder is not None and finding.section:
                run.write_text(_file_of(folder, finding), finding.section)
        run.progress(0.93 * done / len(batches))
    found.finish()
    for warning in (*warnings_from(found.remarks, brief.cases[0].ground), *found.warnings()):
        run.warn(warning)
    for case in brief.cases if ("ground",) in found.remarks else ():
        gaps = (with_remark(found.remarks, kind) for kind in ("filled", "uncovered"))
        warn_of_overridden(run, case.ground.soils, *gaps)
    _summarise(run, found, brief)
    _write_layers(run, brief, found, count)
    if run["OUTPUT_DXF"] is not None:
        run.write_text(run["OUTPUT_DXF"], findings_dxf(found.findings))
    if run["REPORT"] is not None:
        run.write_text(run["REPORT"], corridor_report(run, brief, found))


def _file_of(folder: Path, finding: Finding) -> Path:
    return folder / f"section_{finding.section_id:05d}{'_' * bool(finding.side)}{finding.side}.json"


def _write_layers(run: Run, brief: Brief, found: Survey, count: int) -> None:
    folder, layers = run["OUTPUT_FOLDER"], ResultLayers(brief.terrain.grid.crs, found, brief.common_target)

    def texts(output: str) -> dict[Field, Callable[[int, Finding], str | None]]:
        is_short = isinstance(run[output], Path) and run[output].suffix.lower() in _SHORT_TEXT_FORMATS
        return {} if is_short or count > _MOST_EMBEDDED else {SECTION_TEXT: lambda _, finding: finding.section or None}

    extra = texts("OUTPUT")
    if extra and found.by_case:
        extra[SECTION_CASES] = lambda number, _: found.cases_of(number)
    if folder is not None:
        extra = {SECTION_PATH: lambda _, f: str(_file_of(folder, f).absolute()) if f.section else None, **extra}
        stale = set(folder.glob("section_*.json")) - {_file_of(folder, f) for f in found.findings if f.section}
        if stale:
            run.warn(f"{len(stale)} section files in {folder.name} are from an earlier run, not this one.")
    elif run["OUTPUT"] is not None and not extra:
        run.info("This output cannot hold the sections themselves. For the section editor, set OUTPUT_FOLDER too.")
    run.write_features("OUTPUT", layers.sections("Sections", found.findings, extra))
    run.write_features("OUTPUT_SLIPS", layers.slips("Critical slips", found.findings, found.slip_count))
    by_case = layers.sections("Sections by design case", found.by_case or found.findings, texts("OUTPUT_CASES"))
    run.write_features("OUTPUT_CASES", by_case)
    if brief.limits.route is not None:
        run.write_features("OUTPUT_ROUTE", layers.route())
        run.write_features("OUTPUT_REMOTE", layers.slips("Remote slips", found.remote, len(found.remote)))


def _summarise(run: Run, found: Survey, brief: Brief) -> None:
    failing, total = found.verdicts[Verdict.FAILS], len(found.findings)
    run.results.update(MIN_FS=found.least_fs, FAILING=failing, UNCHECKED=found.verdicts[Verdict.UNCHECKED])
    if found.kinds[ADDED] or found.kinds[FALL_LINE]:
        run.info(f"{found.kinds[ADDED]} half-sections and {found.kinds[FALL_LINE]} fall lines were added.")
    for name, count in found.statuses.most_common():
        status = State(name)
        if status is not State.OK:
            say = run.info if status in (*NOTHING_TO_SLIDE, State.STRUCTURE) else run.warn
            say(f"{count} of {total} results have the status {name}. {MEANINGS[status]}")
    if found.remote:
        run.info(f"{len(found.remote)} more slips are under the target but do not threaten the route.")
    if found.least_fs is not None:
        target = f"{brief.common_target:g}" if brief.common_target else "their target"
        run.info(f"Least FS {found.least_fs:.3f}; {failing} of {total} results are under {target}.")
