"""The least factor of safety of any deep slip over each cell, in three dimensions."""

from __future__ import annotations

import math
from collections.abc import Generator, Sequence
from contextlib import ExitStack
from dataclasses import replace
from functools import partial

from ..corridor.ground import read_ground_model, warn_of_unused
from ..corridor.parameters import GROUND_MODEL, WORKERS
from ..corridor.remarks import warnings_from
from ..corridor.strata import refuse_curves_and_piezos
from ..errors import InputError
from ..job import Job
from ..maps.plan import MapOutput
from ..maps.tally import Tally, area_text
from ..parameters import Kind, Parameter, Returned, needed_unless, report_parameter
from ..regional.deep.equilibrium import ColumnMethod
from ..regional.deep.findings import Patch, Study, search_neighbourhood
from ..regional.deep.layering import find_pinch_outs
from ..regional.deep.mosaic import EDGE_EXCESS, Margins, Mosaic
from ..regional.deep.neighbourhoods import Neighbourhood, checked_volumes, neighbourhoods
from ..regional.deep.one_sphere import read_sphere, solve_sphere
from ..regional.deep.outlines import slips_layer
from ..reports.deep_slips_report import add_slips
from ..run import Run
from ..styles.legend import FS_LEGEND, Legend, ranges
from ..terrain.dem import DEM_PARAMETERS, open_terrain
from .mapping import CREATE_OPTIONS, EXTENT, MAX_FS, MapRun, raster_output

_NO_CRACK = "A sphere has no tension crack, so this is refused unless it is left as it is."
_UNLESS_SPHERE = needed_unless("SPHERE", "unless one sphere is given")
_PLAN_RADIUS = 1.2  # of a typical mass, over the cube root of its volume
_PLAN_LENGTH = 4.5  # likewise, from end to end: nine in ten critical masses are shorter
_FEW_COLUMNS = 200
_SHADES = ("#fcc5c0", "#fa9fb5", "#f768a1", "#c51b8a", "#7a0177")
_LIMITS = (
    "Each mass is cut by a sphere and turns about its centre as one body, with no forces between its columns. Slips "
    "that follow a weak seam or the top of the rock are not spheres and can be less safe; a sphere that cuts rock is "
    "passed over. The search finds low values, not provably the lowest. Water that stands above the ground adds "
    "neither weight nor pressure."
)
OUTPUTS = (
    raster_output("OUTPUT", "Least FS of deep slips", "Of any mass over each cell. No-data where no mass lies."),
    raster_output("OUTPUT_VOLUME", "Volume of the critical mass", "In m³, of the mass that has the cell's FS.", False),
    raster_output("OUTPUT_DEPTH", "Depth of the critical slip", "In metres, of that mass under the cell.", False),
)
PARAMETERS = (
    *DEM_PARAMETERS,
    Parameter(
        "MIN_VOLUME",
        Kind.NUMBER,
        "Least volume (m³)",
        "The smallest slip to look for: at least 50 times the cube of the cell size. Needed unless a sphere is given.",
        optional=True,
        minimum=0,
        decimals=0,
        need=_UNLESS_SPHERE,
    ),
    Parameter(
        "MAX_VOLUME",
        Kind.NUMBER,
        "Greatest volume (m³)",
        "The largest slip to look for, often 10 to 100 times the least. Needed unless a sphere is given.",
        optional=True,
        minimum=0,
        decimals=0,
        need=_UNLESS_SPHERE,
    ),
    *(replace(p, help=_NO_CRACK) if p.name.startswith("CRACK") else p for p in GROUND_MODEL),
    Parameter(
        "METHOD",
        Kind.CHOICE,
        "Method",
        "The ordinary method gives lower values, much lower with high pore pressure.",
        int(ColumnMethod.BISHOP),
        choices=("Ordinary", "Bishop"),
    ),
    Parameter(
        "SPHERE",
        Kind.TEXT,
        "One sphere: x, y, z, radius",
        "Solve this sphere alone: x and y in the DEM's CRS, z and the radius in metres. A fifth number fixes the "
        "direction of movement, in degrees anticlockwise from east. The volumes, if given, pick among its masses.",
        optional=True,
        advanced=True,
    ),
    Parameter(
        "MAX_SLIPS",
        Kind.INTEGER,
        "Slips to outline",
        "The worst so many that overlap each other by no more than a fifth.",
        20,
        advanced=True,
        minimum=1,
        maximum=1000,
    ),
    MAX_FS,
    replace(EXTENT, help="Map only this part of the DEM. Masses may reach beyond it. Empty: all of it."),
    WORKERS,
    CREATE_OPTIONS,
    *OUTPUTS,
    Parameter(
        "OUTPUT_SLIPS",
        Kind.FEATURES_OUT,
        "Worst deep slips",
        "Outlines of the worst distinct masses, with fs, volume, area, depth, direction and the sphere.",
        optional=True,
        geometry=("polygon",),
    ),
    report_parameter("the worst slips, each map, area by class, the inputs used and the warnings"),
)


def work(run: Run) -> None:
    if run["CRACK"]:
        raise InputError("Deep slips are spheres and have no tension crack. Set CRACK to None, or use a section.")
    if run["OUTPUT_SLIPS"] is None and run["REPORT"] is None:
        run.not_used("MAX_SLIPS", "it counts the slips in OUTPUT_SLIPS and REPORT, and neither is asked for")
    if run["SPHERE"] is not None:
        run.not_used("WORKERS", "one sphere is solved without a search")
    sphere = None if run["SPHERE"] is None else read_sphere(run["SPHERE"])
    terrain = open_terrain(run)
    if sphere:
        run.not_used(("MIN_VOLUME", "MAX_VOLUME", "MAX_SLIPS"), "SPHERE gives the one mass to solve")
    volumes = None if sphere else checked_volumes(terrain, run["MIN_VOLUME"], run["MAX_VOLUME"])
    model = read_ground_model(run, terrain)
    warn_of_unused(run, [model])
    refuse_curves_and_piezos(model.strata)
    mapping = MapRun(run, terrain=terrain, soils=model.soils)
    extent = mapping.window
    study = Study(model, find_pinch_outs(run, model), ColumnMethod(run["METHOD"]), extent, run["MAX_SLIPS"])
    edge = _PLAN_RADIUS * volumes.least ** (1 / 3) if volumes else 0.0
    gap = _PLAN_LENGTH * volumes.most ** (1 / 3) if volumes else 0.0
    cell = terrain.metric.cell_size()
    margins = Margins(math.ceil(edge / max(cell)), math.ceil(gap / min(cell)))
    with ExitStack() as stack:
        if volumes:
            places = neighbourhoods(terrain, volumes, extent.grown(margins.edge))
            patches = _searched(run, study, places)
            stack.callback(patches.close)
            mosaic = Mosaic(study, [place.window for place in places], patches, margins, run["MAX_FS"])
        elif sphere:
            patch = solve_sphere(run, study, sphere)
            mosaic = Mosaic(study, [patch.window], iter([patch]), Margins(), run["MAX_FS"])
        plan = mapping.plan(mosaic, _outputs(run))
        staged = {name: run.staging.path_for(path) for name, path in mapping.paths(plan).items()}
        # The searches are what is shared out, and what shows progress. Their patches are joined here, in order.
        tally = plan.write(extent, staged, 1, lambda _: run.check_cancelled(), run.check_cancelled)
    for warning in warnings_from(mosaic.remarks, model, "nowhere"):
        run.warn(warning)
    _remark_on_gaps(run, tally, gap)
    _remark(run, mosaic, tally, edge, gap)
    slips = mosaic.slips()
    findings = partial(add_slips, slips=slips, max_fs=run["MAX_FS"])
    mapping.finish(plan, tally, "Deep slips in three dimensions", _LIMITS, findings)
    run.results["MIN_FS"] = mosaic.least_fs
    run.write_features("OUTPUT_SLIPS", slips_layer(slips, terrain.grid, run["MAX_FS"]))


def _searched(run: Run, study: Study, places: Sequence[Neighbourhood]) -> Generator[Patch, None, None]:
    outcomes = run.executor.map_batches(run, search_neighbourhood, study, places)
    for done, plain in enumerate(outcomes, 1):
        run.progress(0.95 * done / len(places))
        if done == len(places):
            next(outcomes, None)  # lets the workers go
        yield Patch.from_plain(plain)


def _outputs(run: Run) -> list[MapOutput]:
    least, most = run["MIN_VOLUME"] or 1000.0, run["MAX_VOLUME"] or 0.0
    most = max(most, 2 * least) if run["MAX_VOLUME"] else 1000 * least
    volumes = [least * (most / least) ** share for share in (0.2, 0.4, 0.6, 0.8)]
    depths = [most ** (1 / 3) * share for share in (0.05, 0.1, 0.2, 0.4)]
    legends = (FS_LEGEND, _shaded(volumes, " m³"), _shaded(depths, " m"))
    return [
        MapOutput(output.name, output.label, legend, unit, {"CASE": "deep slips", "VALUES": output.help})
        for output, legend, unit in zip(OUTPUTS, legends, ("", "m³", "m"))
        if output.name == "OUTPUT" or run[output.name] is not None
    ]


def _shaded(breaks: Sequence[float], unit: str) -> Legend:
    rounded = tuple(float(f"{value:.2g}") for value in breaks)
    scale, words = (1e6, " million") if rounded[-1] >= 1e6 else (1, "")
    return replace(ranges(tuple(value / scale for value in rounded), _SHADES, words + unit), breaks=rounded)


def _remark_on_gaps(run: Run, tally: Tally, reach: float) -> None:
    if tally.total("bridged"):
        run.warn(
            f"The DEM has small voids, of {area_text(tally.total('bridged'))} in all. They are bridged with heights "
            "interpolated from their sides, so that masses can cross them, and are no-data in the maps."
        )
    if tally.total("no input"):
        run.warn(f"{area_text(tally.total('no input'))} lacks soil, strata or water data. No mass is tried across it.")
    if tally.total("water gaps"):
        run.warn(
            f"WATER_LEVEL_RASTER has no-data on {area_text(tally.total('water gaps'))}. There the water is that of "
            "WATER_LEVEL or WATER_DEPTH, which may be lower."
        )
    withheld, failing = tally.total("withheld near gap"), tally.total("near gap")
    if withheld or failing:
        run.warn(
            "Masses cannot cross a large void in the DEM or a gap in the other data, so ground within "
            f"{reach:,.0f} m of one is not fully examined, and the least FS may be too high. There, "
            f"{area_text(withheld)} with an FS of 1 or more is no-data, which does not mean safe. {area_text(failing)} "
            "with an FS under 1 is shown, and may be less safe still. A very long mass is missed from further away."
        )
    if withheld:
        # A map that is all withheld is still a result: its slips are outlined, and the warning explains it.
        for output in OUTPUTS:
            tally.add(("computed", output.name), 1)


def _remark(run: Run, mosaic: Mosaic, tally: Tally, edge: float, reach: float) -> None:
    # The tile loop counts these for the infinite slope; neither troubles a mass of columns.
    for key in [key for key in tally.sums if key[0] in ("steep", "bare")]:
        del tally.sums[key]
    if tally.total("ground") and math.isinf(mosaic.least_fs):
        raise InputError(
            "SPHERE lies outside EXTENT. Leave EXTENT empty."
            if run["SPHERE"]
            else "No mass of these volumes fits here: each reaches the DEM's edge or ground without data, or cuts "
            "rock. Lower MIN_VOLUME, use a larger DEM, or leave DEPTH empty for soil of unlimited depth. "
            + " ".join(run.warnings)
        )
    run.info(f"{mosaic.tried:,} masses solved. The least FS is {mosaic.least_fs:.3f}.")
    if tally.total("ponded"):
        run.warn(
            f"The water stands above the ground on {area_text(tally.total('ponded'))}. It is taken to be at the "
            "ground there: the support that a lake gives to a slope is left out."
        )
    for slip in mosaic.slips()[:1]:
        if slip.columns < _FEW_COLUMNS:
            run.info(f"The worst mass has {slip.columns} columns. With under {_FEW_COLUMNS}, FS can be 5 % low.")
    if run["SPHERE"]:
        return
    if unexamined := tally.total("no mass") + tally.total("withheld"):
        (run.warn if unexamined > 0.25 * tally.total("ground") else run.info)(
            f"{area_text(unexamined)} ({unexamined / tally.total('ground'):.1%} of the ground) is no-data, which does "
            f"not mean safe: no mass fits over {area_text(tally.total('no mass'))}, and the rest lies near an edge "
            f"with an FS over {EDGE_EXCESS:g} times the least nearby."
        )
    if tally.total("near edge"):
        (run.warn if tally.total("collar") else run.info)(
            f"Within {edge:,.0f} m of the DEM's edge, or of the no-data around it, FS may be too high: masses cannot "
            f"cross it. The largest masses are missed from up to {reach:,.0f} m away."
        )


JOB = Job(
    "deepslips",
    "Deep slips in 3D",
    "Maps",
    f"""Searches the whole DEM for deep, rotational slips in three dimensions, and maps the least factor of safety of
    any mass over each cell.

    Give the range of volumes to look for. The ground is that of the corridor check: a top layer of unlimited depth
    unless you give its thickness, then strata or rock; dry unless you give r_u, a water depth or a water level.
    Ground that no mass could cover, such as the DEM's edges, is no-data, so leave a margin of one slip around the
    area that matters.

    {_LIMITS}""",
    PARAMETERS,
    work,
    (Returned("MIN_FS", "Least factor of safety"),),
)
