"""Factor of safety under steady recharge, and the recharge that brings failure."""

from __future__ import annotations

from ..errors import InputError
from ..job import Job
from ..maps.infinite_slope import LIMITS, Case
from ..maps.plan import MapOutput
from ..maps.steady_rain import SteadyRainMaps, open_catchment
from ..parameters import Kind, Need, Parameter
from ..run import Run
from ..soils.model import check_overlap
from ..soils.parameters import KH, names_of
from ..soils.properties import CONDUCTIVITY, DEPTH, WATER_RATIO
from ..styles.legend import FS_LEGEND, WORST_TO_BEST, ranges, with_limits
from ..terrain.own_maps import HIGH, LOW
from .mapping import MAX_FS, MapRun, map_parameters, raster_output, wanted_outputs

_PROPERTIES = (*(prop for prop in Case.SEEPAGE.properties if prop is not WATER_RATIO), CONDUCTIVITY)
OWN = (
    Parameter(
        "CATCHMENT_AREA",
        Kind.RASTER,
        "Catchment area",
        "The area that drains through each cell, from a flow-accumulation tool run on the same DEM.",
    ),
    Parameter(
        "CATCHMENT_UNIT",
        Kind.CHOICE,
        "Unit of the catchment area",
        "SAGA gives m²; GRASS r.watershed gives cells.",
        0,
        choices=("m²", "cells"),
    ),
    Parameter(
        "RECHARGE",
        Kind.NUMBER,
        "Recharge (mm/day)",
        "Steady rain that reaches the water table. The critical recharge map does not need it.",
        optional=True,
        minimum=0,
        maximum=10_000,
        need=Need("except for the critical recharge", lambda v: bool(v.get("OUTPUT") or v.get("OUTPUT_WATER_RATIO"))),
    ),
    KH,
    MAX_FS,
)
OUTPUTS = (
    raster_output(
        "OUTPUT", "FS under steady rain", "With parallel seepage at the water ratio that the recharge gives."
    ),
    raster_output("OUTPUT_WATER_RATIO", "Water ratio under steady rain", "From 0, dry, to 1, saturated.", False),
    raster_output(
        "OUTPUT_CRITICAL_RECHARGE",
        "Critical recharge",
        "The recharge in mm/day at which FS is 1. -1: fails dry. 9999: stands saturated.",
    ),
)
_LEGENDS = (
    FS_LEGEND,
    ranges((0.25, 0.5, 0.75, 1), ("#f7fbff", "#c6dbef", "#6baed6", "#2171b5", "#08306b")).with_last("saturated"),
    with_limits(ranges((10, 50, 100, 200), WORST_TO_BEST, " mm/day"), "fails dry", "stands saturated"),
)
_LIMITS = (
    "Steady flow takes days to weeks to develop, so this ranks where water gathers; it does not forecast a storm. "
    f"Water is taken to follow the ground surface over an impermeable base. {LIMITS}"
)


def work(run: Run) -> None:
    wanted, recharge = wanted_outputs(run), run["RECHARGE"]
    if recharge is None and wanted != ["OUTPUT_CRITICAL_RECHARGE"]:
        raise InputError("RECHARGE is missing. Give it in mm/day, or ask for the critical recharge map alone.")
    if recharge and recharge < 0.01:
        run.warn(f"RECHARGE {recharge:g} mm/day is unlikely. If it is in m/s, multiply by 86,400,000.")
    mapping = MapRun(run, _PROPERTIES)
    check_overlap(run, "CATCHMENT_AREA", run["CATCHMENT_AREA"], mapping.terrain.grid.cropped(mapping.window))
    catchment = open_catchment(run, run["CATCHMENT_AREA"], in_cells=run["CATCHMENT_UNIT"] == 1)
    outputs = [
        MapOutput(output.name, output.label, legend, unit, {"CASE": "steady rain", "VALUES": output.help}, (), end)
        for output, legend, unit, end in zip(OUTPUTS, _LEGENDS, ("", "", "mm/day"), (LOW, HIGH, LOW))
        if output.name in wanted
    ]
    if wanted == ["OUTPUT_CRITICAL_RECHARGE"]:
        run.not_used("RECHARGE", "the recharge is the value that OUTPUT_CRITICAL_RECHARGE solves for")
    if wanted == ["OUTPUT_WATER_RATIO"]:
        unneeded = names_of(*(prop for prop in _PROPERTIES if prop not in (DEPTH, CONDUCTIVITY)))
        run.not_used((*unneeded, "KH"), "the water ratio does not depend on {}")
    max_fs = run.used_if("OUTPUT" in wanted, "MAX_FS", "no map of FS is asked for")
    model = SteadyRainMaps(catchment, recharge, run["KH"], max_fs, "OUTPUT_CRITICAL_RECHARGE" in wanted)
    mapping.write("Steady rain, infinite slope", model, outputs, _LIMITS)


JOB = Job(
    "steadyrain",
    "Steady rain",
    "Maps",
    f"""Maps the factor of safety under steady recharge, with water gathering where the catchment is large, and the
    recharge at which each cell fails.

    To get the catchment area in QGIS, run GRASS r.watershed on the DEM, take its accumulation output (the number
    of cells that drain through each cell) and set the unit to cells; or fill sinks and run SAGA's Flow
    Accumulation, which gives m². A raster that looks to be in the other unit is refused. Do not give a
    logarithm or a wetness index.

    {_LIMITS}""",
    map_parameters(_PROPERTIES, OWN, OUTPUTS),
    work,
)
