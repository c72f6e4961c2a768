"""Factor of safety through a storm."""

from __future__ import annotations

import re

import numpy as np

from ..errors import InputError
from ..job import Job
from ..maps.infinite_slope import LIMITS, Case
from ..maps.plan import MapOutput
from ..maps.storm import StormMaps, scan_times
from ..parameters import Kind, Parameter, needed_unless
from ..rain.infiltration import RiseTable
from ..rain.record import HOUR, MOST_HOURS, MOST_INTENSITY, Rain
from ..rain.table import TABLE_SETTINGS, read_rain
from ..run import Run
from ..soils.parameters import KH
from ..soils.properties import CONDUCTIVITY, DIFFUSIVITY, UNIT_WEIGHT, WATER_DEPTH
from ..styles.legend import FS_LEGEND, WORST_TO_BEST, Legend, ranges, with_limits
from .mapping import MAX_FS, MapRun, map_parameters, raster_output, wanted_outputs

_MOST_TIMES = 100
_NEEDED = (*Case.SUBMERGED.properties, CONDUCTIVITY, DIFFUSIVITY, WATER_DEPTH)
_UNLESS_TABLE = needed_unless("RAIN_TABLE", "unless there is a rain table")
OWN = (
    Parameter(
        "INTENSITY",
        Kind.NUMBER,
        "Rain intensity (mm/h)",
        "Constant rain, with a duration. Rain beyond the conductivity runs off.",
        optional=True,
        minimum=0,
        maximum=MOST_INTENSITY,
        need=_UNLESS_TABLE,
    ),
    Parameter(
        "DURATION",
        Kind.NUMBER,
        "Rain duration (h)",
        "Of the constant rain.",
        optional=True,
        minimum=0,
        maximum=MOST_HOURS,
        need=_UNLESS_TABLE,
    ),
    Parameter(
        "RAIN_TABLE",
        Kind.TABLE,
        "Rain table",
        "Instead of constant rain. A time column (dates and times, time_h, duration_h, or start and end) and a rain "
        "column (rain_mm for each interval, intensity_mm_h, or cumulative_mm). The log says how it was read.",
        optional=True,
    ),
    *TABLE_SETTINGS,
    Parameter(
        "TIMES",
        Kind.TEXT,
        "Times to map (h)",
        "Hours from the start of the rain, such as 1.5, 6, 24; a band each, in this order. Empty: the end of the rain.",
        optional=True,
    ),
    KH,
    MAX_FS,
)
OUTPUTS = (
    raster_output("OUTPUT", "FS in the storm", "The least FS over depth; a band for each time."),
    raster_output("OUTPUT_DEPTH", "Depth of least FS", "In metres; a band for each time.", False),
    raster_output(
        "OUTPUT_FAILURE_TIME",
        "Time to failure",
        "Hours until FS first falls under 1. 0: fails before the rain. 9999: still stands at the end of the rain "
        "and at the last time mapped.",
    ),
    raster_output(
        "OUTPUT_LEAST",
        "Least FS at any time",
        "From the start until the end of the rain or the last time mapped.",
        False,
    ),
)
_DEPTH_LEGEND = ranges((0.5, 1, 2, 4), ("#f2f0f7", "#cbc9e2", "#9e9ac8", "#756bb1", "#54278f"), " m")
_LIMITS = (
    "Rain soaks vertically into nearly saturated soil over an impermeable base, as in TRIGRS's saturated model. "
    "Nothing drains sideways, and runoff is lost. The base responds late, so slopes can fail after the rain: map a "
    f"later time too. Above the water table, suction adds strength. {LIMITS}"
)


def _rain(run: Run) -> Rain:
    intensity, duration = run["INTENSITY"], run["DURATION"]
    if run["RAIN_TABLE"] is not None:
        if intensity is not None or duration is not None:
            raise InputError("The rain is given twice. Keep RAIN_TABLE, or INTENSITY and DURATION.")
        return read_rain(run)
    run.not_used([setting.name for setting in TABLE_SETTINGS], "there is no RAIN_TABLE")
    if intensity is None or not duration:
        raise InputError("There is no rain. Give INTENSITY with a DURATION above 0, or RAIN_TABLE.")
    if 0 < intensity < 0.01:
        run.warn(f"INTENSITY {intensity:g} mm/h is unlikely. If it is in m/s, multiply by 3,600,000.")
    return Rain.from_periods(np.zeros(1), np.array([duration]), np.array([intensity]))


def _hours(text: str | None, rain: Rain) -> list[float]:
    if text is None:
        return [rain.hours]
    listed = text.replace(",", ".") if ";" in text else text  # between semicolons a comma is a decimal mark
    try:
        hours = [float(word) for word in re.split(r"[,;\s]+", listed.strip("[]() ,;").replace("h", ""))]
    except ValueError:
        raise InputError(f"TIMES: cannot read '{text}'. List hours like 1.5, 6, 24.") from None
    if len(hours) > _MOST_TIMES or not all(0 <= hour <= MOST_HOURS for hour in hours):
        raise InputError(f"TIMES is over the limit: give at most {_MOST_TIMES} times, from 0 to {MOST_HOURS:g} h.")
    return hours


def _time_legend(end: float) -> Legend:
    inner = ranges(tuple(float(f"{end * share:.2g}") for share in (0.2, 0.4, 0.6, 0.8)), WORST_TO_BEST, " h")
    return with_limits(inner, "fails before the rain", f"stands until {end:g} h", lowest=1e-12)


def work(run: Run) -> None:
    wanted, rain = wanted_outputs(run), _rain(run)
    hours = _hours(run["TIMES"], rain)
    run.info(f"Rain: {rain}. Times mapped: {', '.join(f'{hour:g} h' for hour in hours)}.")
    mapping = MapRun(run, _NEEDED)
    conductivities = None
    if CONDUCTIVITY.name not in mapping.soils.rasters:
        values = mapping.soils.unit_values(CONDUCTIVITY.name, np.arange(len(mapping.soils.units.names)))
        conductivities = np.unique(values[~np.isnan(values)])
    seconds = np.array(hours) * HOUR
    scanned = {"OUTPUT_FAILURE_TIME", "OUTPUT_LEAST"}
    model = StormMaps(
        RiseTable(rain, seconds, conductivities, False) if set(wanted) - scanned else None,
        RiseTable(rain, scan_times(rain, seconds), conductivities, True) if set(wanted) & scanned else None,
        tuple(wanted),
        run["KH"],
        run.used_if({"OUTPUT", "OUTPUT_LEAST"} & set(wanted), "MAX_FS", "no map of FS is asked for"),
    )
    looks = (
        (FS_LEGEND, "", tuple(f"FS at {hour:g} h" for hour in hours)),
        (_DEPTH_LEGEND, "m", tuple(f"Depth of least FS at {hour:g} h" for hour in hours)),
        (_time_legend(max(rain.hours, *hours)), "h", ()),
        (FS_LEGEND, "", ()),
    )
    outputs = [
        MapOutput(
            output.name, output.label, legend, unit, {"CASE": "storm", "RAIN": str(rain), "VALUES": output.help}, bands
        )
        for output, (legend, unit, bands) in zip(OUTPUTS, looks)
        if output.name in wanted
    ]
    mapping.write("Storm, infinite slope", model, outputs, _LIMITS)


JOB = Job(
    "storm",
    "Storm",
    "Maps",
    f"""Follows a storm as it soaks in, and maps the factor of safety at chosen times, the depth at which it is
    least, the least at any time, and the time to first failure.

    The soil depth is the depth of the impermeable base, and the water table depth is that before the rain. A water
    table under the base is taken at the base.

    {_LIMITS}""",
    map_parameters((*_NEEDED[:2], UNIT_WEIGHT, *_NEEDED[2:]), OWN, OUTPUTS),
    work,
)
