"""Factor-of-safety maps."""

from __future__ import annotations

from ..job import Job
from ..maps.infinite_slope import LIMITS, Case, SafetyMaps
from ..maps.plan import MapOutput
from ..parameters import Kind, Parameter
from ..run import Run
from ..soils.parameters import KH
from ..soils.properties import COMMON_PROPERTIES, RU, WATER_RATIO
from ..styles.legend import FS_LEGEND, SLOPE_LEGEND
from ..terrain.own_maps import HIGH
from .mapping import MAX_FS, MapRun, map_parameters, raster_output, wanted_outputs
from .water_case import leave_out_default_water

FLOW_ANGLE = Parameter(
    "FLOW_ANGLE",
    Kind.NUMBER,
    "Seepage direction (degrees below horizontal)",
    "Empty: parallel to the slope. 0 is horizontal flow, as after rapid drawdown; a negative angle is upward "
    "flow; 90 is vertical drainage, without pore pressure.",
    optional=True,
    advanced=True,
    minimum=-89,
    maximum=90,
)
OUTPUTS = (
    raster_output("OUTPUT_DRY", "FS dry", "Without pore pressure."),
    raster_output("OUTPUT_SEEPAGE", "FS with seepage", "With the water table at the water ratio."),
    raster_output("OUTPUT_RU", "FS with r_u", "With pore pressure as a share of the overburden."),
    raster_output("OUTPUT_SUBMERGED", "FS submerged", "Under still water.", on_by_default=False),
    raster_output("OUTPUT_UNDRAINED", "FS undrained", "With φ = 0 and the undrained strength.", on_by_default=False),
    raster_output("OUTPUT_SLOPE", "Slope (degrees)", "The true slope that the maps use.", on_by_default=False),
)
_CASES = {f"OUTPUT_{case.name}": case for case in Case}


def work(run: Run) -> None:
    wanted = wanted_outputs(run)
    cases = {name: _CASES[name] for name in wanted if name in _CASES}
    outputs = [
        MapOutput(output.name, output.label, FS_LEGEND, metadata={"CASE": cases[output.name].label})
        if output.name in cases
        else MapOutput(output.name, output.label, SLOPE_LEGEND, "degrees", {"CASE": "slope"}, unsafe_end=HIGH)
        for output in OUTPUTS
        if output.name in wanted
    ]
    slope = "OUTPUT_SLOPE" if "OUTPUT_SLOPE" in wanted else ""
    flow = run.used_if(Case.SEEPAGE in cases.values(), "FLOW_ANGLE", "it applies only to OUTPUT_SEEPAGE")
    kh, max_fs = (run.used_if(cases, name, "no map of FS is asked for") for name in ("KH", "MAX_FS"))
    for prop, output_name in ((WATER_RATIO, "OUTPUT_SEEPAGE"), (RU, "OUTPUT_RU")):
        if output_name not in wanted:
            leave_out_default_water(run, prop, f"it applies only to {output_name}")
    model = SafetyMaps(cases, kh, flow, max_fs, slope)
    mapping = MapRun(run, [prop for case in cases.values() for prop in case.properties])
    mapping.write("Factor of safety, infinite slope", model, outputs, LIMITS)


JOB = Job(
    "infiniteslope",
    "Factor of safety map",
    "Maps",
    f"""Maps the infinite-slope factor of safety (FS) cell by cell: dry, with seepage, with a pore pressure
    ratio, submerged or undrained. Below 1 the slope fails.

    Give each soil property as a number, a field of the soil polygons, a column of a soil table, or a raster.
    The order of precedence is raster, field, table, number, and each fills the gaps of the one before.
    Strength, unit weight and depth have no default. Lengths are metres, stresses kPa and angles degrees,
    whatever the CRS.

    {LIMITS}""",
    map_parameters(COMMON_PROPERTIES, (KH, FLOW_ANGLE, MAX_FS), OUTPUTS),
    work,
)
