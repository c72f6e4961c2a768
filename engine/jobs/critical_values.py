"""How steep, how deep, how wet or how shaken before the slope fails."""

from __future__ import annotations

from ..job import Job
from ..maps.critical import CriticalMaps, case_for
from ..maps.infinite_slope import LIMITS, Case
from ..maps.plan import MapOutput
from ..parameters import Kind, Parameter
from ..run import Run
from ..soils.parameters import KH
from ..soils.properties import COMMON_PROPERTIES, RU, WATER_RATIO
from ..styles.legend import WORST_TO_BEST, ranges, with_limits
from .mapping import CASE, MapRun, map_parameters, raster_output, wanted_outputs
from .water_case import leave_out_default_water, water_case

TARGET_FS = Parameter(
    "TARGET_FS",
    Kind.NUMBER,
    "Target factor of safety",
    "Each map gives the value at which FS comes down to this. 1 is the point of failure.",
    1.0,
    minimum=0.1,
    maximum=100,
)
_CODES = "-1: fails anyway. 9999: never fails."
OUTPUTS = (
    raster_output(
        "OUTPUT_ANGLE",
        "Safe slope angle",
        "The flattest slope, in degrees, on which the cell's soil comes down to the target. 0: fails anyway. "
        "90: never fails.",
    ),
    raster_output("OUTPUT_DEPTH", "Critical depth", f"The soil depth in metres that reaches the target. {_CODES}"),
    raster_output(
        "OUTPUT_WATER_RATIO", "Critical water ratio", f"With parallel seepage, whatever the case. {_CODES}", False
    ),
    raster_output("OUTPUT_RU", "Critical r_u", f"The pore pressure ratio, whatever the case. {_CODES}", False),
    raster_output("OUTPUT_KH", "Yield coefficient kh", f"The kh that reaches the target. {_CODES}", False),
)
_ENDS = ("fails anyway", "never fails")
_LEGENDS = {
    "ANGLE": with_limits(ranges((15, 25, 35, 45), WORST_TO_BEST, "°"), *_ENDS, lowest=1e-6, highest=90),
    "DEPTH": with_limits(ranges((0.5, 1, 2, 5), WORST_TO_BEST, " m"), *_ENDS),
    "WATER_RATIO": with_limits(ranges((0.2, 0.4, 0.6, 0.8), WORST_TO_BEST), *_ENDS),
    "RU": with_limits(ranges((0.1, 0.2, 0.35, 0.5), WORST_TO_BEST), *_ENDS),
    "KH": with_limits(ranges((0.05, 0.1, 0.2, 0.4), WORST_TO_BEST), *_ENDS),
}
_UNITS = {"ANGLE": "degrees", "DEPTH": "m"}


def _chosen_case(run: Run, wanted: list[str]) -> Case:
    if set(wanted) - {"OUTPUT_WATER_RATIO", "OUTPUT_RU"}:
        return water_case(run)
    reason = "the critical water ratio and the critical r_u have their own water cases"
    for prop in (WATER_RATIO, RU):
        leave_out_default_water(run, prop, reason)
    return Case(run.used_if(False, "CASE", reason))


def work(run: Run) -> None:
    wanted, target = wanted_outputs(run), run["TARGET_FS"]
    chosen = _chosen_case(run, wanted)
    outputs, needed = {}, []
    for output in OUTPUTS:
        if output.name in wanted:
            unknown = output.name[len("OUTPUT_") :]
            case = case_for(unknown, chosen)
            needed += [prop for prop in case.properties if prop.name != unknown]
            title = f"{output.label} ({case.label}, FS {target:g})"
            metadata = {"CASE": case.label, "VALUES": output.help}
            outputs[unknown] = MapOutput(output.name, title, _LEGENDS[unknown], _UNITS.get(unknown, ""), metadata)
    if set(outputs) == {"ANGLE"}:
        run.not_used("Z_UNIT", "the safe angle depends on the soil alone")
    kh = run.used_if(set(outputs) != {"KH"}, "KH", "kh is the value that OUTPUT_KH solves for")
    model = CriticalMaps(tuple(outputs), chosen, kh, target)
    MapRun(run, needed).write("Critical values, infinite slope", model, list(outputs.values()), LIMITS)


JOB = Job(
    "criticalvalues",
    "Critical values",
    "Maps",
    f"""Maps how steep, how deep, how wet or how hard shaken each cell can be before its infinite-slope factor of
    safety comes down to a target.

    Where no such value exists the cell holds a code, not no-data: -1 where the target is missed anyway, 9999
    where it is never missed. For the safe angle these are 0 and 90. With cohesion FS rises again on very steep
    ground; the safe angle is the flatter of the two answers.

    {LIMITS}""",
    map_parameters(COMMON_PROPERTIES, (CASE, TARGET_FS, KH), OUTPUTS),
    work,
)
