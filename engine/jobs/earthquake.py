"""How far shallow slides move in an earthquake."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

from ..errors import InputError
from ..geo.shakemap_grid import ShakeMapGrid
from ..job import Job
from ..maps.infinite_slope import LIMITS
from ..maps.plan import MapOutput
from ..maps.tally import Tally, area_text
from ..parameters import Kind, Need, Parameter, needed_unless
from ..regional.displacement import REGRESSIONS, Regression
from ..regional.shaking import FAILS_UNSHAKEN, DisplacementMaps
from ..regional.shaking_input import Shaking, open_pga, open_pgv
from ..regional.shaking_units import PGA, PGV
from ..run import Run
from ..soils.properties import COMMON_PROPERTIES
from ..styles.legend import PROBABILITY_LEGEND, WORST_TO_BEST, Legend, ranges
from .mapping import CASE, MapRun, map_parameters, raster_output, wanted_outputs
from .water_case import water_case

_WEAK_PGA, _RARE_PGA = 0.025, 1.0  # g; any possible PGA in g that is read as % of g is under the first


def _needed_by_regression(name: str) -> Need:
    def applies(values: Mapping[str, Any]) -> bool:
        return REGRESSIONS[values.get("MODEL") or 0].needs == name and values.get(f"{name}_RASTER") is None

    users = sum(regression.needs == name for regression in REGRESSIONS)
    return Need(f"by {users} of the {len(REGRESSIONS)} regressions", applies)


def _raster_and_band(name: str, quantity: str, advanced: bool) -> tuple[Parameter, Parameter]:
    raster = Parameter(
        f"{name}_RASTER",
        Kind.RASTER,
        f"{name} raster",
        f"Peak ground {quantity} on any grid or CRS, or a ShakeMap's grid.xml. The number only fills its gaps.",
        optional=True,
        advanced=advanced,
        extension="xml",
    )
    band = Parameter(
        f"{name}_BAND",
        Kind.BAND,
        f"Band of the {name} raster",
        f"Empty: the band that is named {name}, or else the first.",
        optional=True,
        advanced=True,
        minimum=1,
        parent=raster.name,
    )
    return raster, band


OWN = (
    CASE,
    Parameter(
        "PGA",
        Kind.NUMBER,
        "Peak ground acceleration",
        "Horizontal, at the site, in the unit of the PGA below.",
        optional=True,
        need=needed_unless("PGA_RASTER", "unless there is a PGA raster"),
    ),
    *_raster_and_band("PGA", "acceleration", advanced=False),
    Parameter(
        "PGA_UNIT",
        Kind.CHOICE,
        "Unit of the PGA",
        "Of the number, and of a raster that does not state its own. ShakeMap gives % of g, or ln g.",
        0,
        choices=tuple(unit.label for unit in PGA.units),
    ),
    Parameter(
        "MAGNITUDE",
        Kind.NUMBER,
        "Moment magnitude",
        "Needed by the regressions that name it, and by Bray and Travasarou's.",
        optional=True,
        minimum=3,
        maximum=10,
        need=_needed_by_regression("MAGNITUDE"),
    ),
    Parameter(
        "MODEL",
        Kind.CHOICE,
        "Regression",
        "They differ by a factor of two or more: try several.",
        0,
        choices=tuple(regression.label for regression in REGRESSIONS),
    ),
    Parameter(
        "PGV",
        Kind.NUMBER,
        "Peak ground velocity",
        "For Saygili and Rathje 2008. In cm/s, unless the unit of the PGV is set.",
        optional=True,
        minimum=0,
        need=_needed_by_regression("PGV"),
    ),
    *_raster_and_band("PGV", "velocity", advanced=True),
    Parameter(
        "PGV_UNIT",
        Kind.CHOICE,
        "Unit of the PGV",
        "Of the number, and of a raster that does not state its own. Empty: cm/s, or ln cm/s for a raster that goes "
        "with a PGA raster of logarithms.",
        optional=True,
        advanced=True,
        choices=tuple(unit.label for unit in PGV.units),
    ),
    Parameter(
        "THRESHOLD",
        Kind.NUMBER,
        "Threshold displacement (cm)",
        "The probability map is of exceeding this.",
        5.0,
        minimum=0.01,
        maximum=5000,
    ),
)
OUTPUTS = (
    raster_output("OUTPUT", "Displacement (cm)", "The median. 9999: fails without shaking."),
    raster_output(
        "OUTPUT_PROBABILITY",
        "Probability of exceeding the threshold",
        "From the regression's scatter alone, from 0 to 1. Ground that fails without shaking has 1.",
    ),
)
_MOVING = ranges((1, 5, 15, 100), WORST_TO_BEST[::-1], " cm")
_LEGEND = Legend(
    (*_MOVING.breaks, FAILS_UNSHAKEN), (*_MOVING.labels, "fails without shaking"), (*_MOVING.colours, "#40001a")
)
_LIMITS = (
    "The slide is a rigid block whose strength does not change as it moves: liquefaction, softening and the "
    "amplification of shaking on ridges are left out. A displacement is an index of damage, good to a factor of two "
    f"or three. {LIMITS}"
)


def work(run: Run) -> None:
    wanted, regression, threshold = wanted_outputs(run), REGRESSIONS[run["MODEL"]], run["THRESHOLD"]
    _check_shaking(run, regression)
    case = water_case(run)
    mapping = MapRun(run, case.properties)
    grid = mapping.terrain.grid.cropped(mapping.window)
    pga = open_pga(run, grid)
    pgv = open_pgv(run, grid, pga) if regression.needs == "PGV" else None
    titles = (f"Displacement ({case.label})", f"Probability of over {threshold:g} cm ({case.label})")
    outputs = [
        MapOutput(output.name, title, legend, own_unit, {"CASE": case.label, "VALUES": output.help})
        for output, title, legend, own_unit in zip(OUTPUTS, titles, (_LEGEND, PROBABILITY_LEGEND), ("cm", ""))
        if output.name in wanted
    ]
    model = DisplacementMaps(regression, case, pga, pgv, run["MAGNITUDE"] or math.nan, threshold)
    plan = mapping.plan(model, outputs)
    tally = run.executor.write_maps(run, plan, mapping.paths(plan))
    _remark(run, model, tally)
    mapping.finish(plan, tally, "Earthquake displacement", _LIMITS)


def _check_shaking(run: Run, regression: Regression) -> None:
    magnitude, raster = run["MAGNITUDE"], run["PGA_RASTER"]
    if run["PGA"] is None and raster is None:
        raise InputError(
            "PGA is missing. Give the peak ground acceleration as a number (PGA) or a raster (PGA_RASTER)."
        )
    if regression.needs == "PGV" and run["PGV"] is None and run["PGV_RASTER"] is None:
        raise InputError(
            f"{regression.label} needs PGV or PGV_RASTER. Give it, or choose another MODEL. A file that holds both "
            "PGA and PGV may be given as both rasters."
        )
    if regression.needs == "MAGNITUDE" and magnitude is None:
        raise InputError(f"{regression.label} needs MAGNITUDE. Give it, or choose another MODEL.")
    for name in ("MAGNITUDE", "PGV", "PGV_RASTER", "PGV_BAND", "PGV_UNIT"):
        if name.partition("_")[0] != regression.needs:
            run.not_used(name, f"it is not in the equation of {regression.label}")
    if magnitude is not None and isinstance(raster, ShakeMapGrid) and abs(magnitude - raster.magnitude) > 0.25:
        run.warn(f"MAGNITUDE is {magnitude:g}, but {raster.name} is for a magnitude of {raster.magnitude:g}.")
    low, high = regression.magnitudes
    if magnitude is not None and not low <= magnitude <= high:
        run.warn(f"MAGNITUDE {magnitude:g} is outside the range of {regression.label}: {low:g} to {high:g}.")


def _remark(run: Run, model: DisplacementMaps, tally: Tally) -> None:
    for shaking in filter(None, (model.pga, model.pgv)):
        _state_shaking(run, shaking, tally)
    run.info(f"The median displacement is over {model.threshold:g} cm on {area_text(tally.total('exceeds'))}.")
    if tally.total("fails unshaken"):
        run.warn(
            f"{area_text(tally.total('fails unshaken'))} fails without shaking, and holds the code {FAILS_UNSHAKEN:g}. "
            "If that ground is standing, its strength is too low or its water too high."
        )
    if tally.total("outside range"):
        run.warn(
            "On {} that moves, the yield coefficient is outside the range of {}: {:g} to {:g}. The displacement "
            "there is extrapolated.".format(
                area_text(tally.total("outside range")), model.regression.label, *model.regression.yields
            )
        )
    if area := tally.total("beside voids"):
        run.warn(
            f"{area_text(area)} borders on voids in the DEM, where its slope may be steeper than it seems. It is "
            "no-data, and should not be taken as safe."
        )


def _state_shaking(run: Run, shaking: Shaking, tally: Tally) -> None:
    """In g or cm/s, so that a wrong unit shows."""
    name, unit, number = shaking.quantity.name, shaking.quantity.units[0].label, shaking.number
    mapped, gaps = [value for (value,), _ in tally.entries(name)], tally.total("no shaking", name)
    used = mapped + ([number] if number is not None and (gaps or not shaking.raster) else [])
    if gaps:
        outcome = "no-data there" if number is None else f"the number, {number:.3g} {unit}, is used there"
        undeclared = tally.total("undeclared shaking", name)
        why = f" On {area_text(undeclared)} it holds 0 or a code such as -999, which is taken for a gap."
        run.warn(f"{shaking.place} has no value on {area_text(gaps)}: {outcome}.{why if undeclared else ''}")
    elif shaking.raster:
        run.not_used(name, f"{shaking.place} covers all the ground")
    if not used:
        return
    span = " to ".join(dict.fromkeys(f"{end:.3g}" for end in (min(used), max(used))))
    run.info(f"The {name} on the mapped ground is {span} {unit}.")
    if gaps and mapped and number is not None and number < min(mapped) / 2:
        run.warn(
            f"The number {name} is {number:.3g} {unit}, far under the raster's least, {min(mapped):.3g} {unit}, "
            f"so the gaps look safer than the ground around them. {name}_UNIT applies to the number too."
        )
    if name == "PGA" and max(used) > _RARE_PGA * (1 + 1e-6):
        run.warn(
            f"{shaking.place} is over {_RARE_PGA:g} g, which is rare and outside the range of most records behind the "
            "regressions. If it is in m/s² or % of g, set PGA_UNIT."
        )
    if name == "PGA" and max(used) < _WEAK_PGA:
        run.warn(f"{shaking.place} reaches only {max(used):.3g} g, which moves hardly any ground. Check PGA_UNIT.")


JOB = Job(
    "earthquake",
    "Earthquake displacement",
    "Maps",
    f"""Maps how far shallow slides move in an earthquake, and the chance that they move more than a threshold.

    Each cell's yield coefficient is the horizontal kh that brings its infinite-slope factor of safety to 1. A
    published regression on sliding-block analyses turns that and the shaking into a displacement. Give the shaking
    as a number, a raster or a ShakeMap's grid.xml. Ground that fails without shaking is a class of its own, with
    the code 9999.

    {_LIMITS}""",
    map_parameters(COMMON_PROPERTIES, OWN, OUTPUTS),
    work,
)
