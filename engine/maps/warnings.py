"""What a finished tile loop has to tell the user."""

from __future__ import annotations

import math
from collections import defaultdict

from ..errors import InputError
from ..soils.properties import SAT_UNIT_WEIGHT
from ..soils.units import listed
from .plan import MapPlan
from .tally import Tally, area_text
from .tile import STEEP_DEGREES


def map_warnings(plan: MapPlan, tally: Tally) -> list[str]:
    """Raises instead if a map came out empty."""
    dem = plan.terrain.raster.name
    if not tally.total("ground"):
        raise InputError(
            f"{dem} has no cells with a height and neighbours here. Check its band, no-data value and EXTENT."
        )
    if plan.soils.units.polygons and not tally.total("tiles with polygons"):
        raise InputError(plan.soils.units.if_missed)
    warnings = [*_gap_warnings(plan, tally), *(tally.warnings[subject] for subject in sorted(tally.warnings))]
    small = plan.soils.units.polygons.too_small(plan.window).tolist() if plan.soils.units.polygons else []
    if small:
        names = listed(list(dict.fromkeys(plan.soils.units.names[unit] for unit in small)))
        warnings.append(f"Soil polygons that cover no cell's centre are left out ({len(small):,}): {names}.")
    for kind, message in (
        ("bare", "The soil depth is 0 on {}. No factor of safety applies there, so it is no-data."),
        ("lighter when wet", "The saturated unit weight is below the unit weight on {}. Check both."),
        (
            "water under base",
            "The water table is deeper than the soil on {}. The soil's base is impermeable, so the water table is "
            "taken at the base there. If the soil is deeper, raise DEPTH.",
        ),
    ):
        areas = {unit: area for (unit,), area in tally.entries(kind)}
        if areas:
            warnings.append(message.format(_place(plan, tally, areas)))
    for output in plan.outputs:
        if not tally.total("computed", output.name):
            raise InputError(f"{output.name} would be empty: no cell has every input it needs. {' '.join(warnings)}")
    if tally.total("undeclared"):
        warnings.append(
            f"{tally.total('undeclared'):,.0f} cells of {dem} hold a void marker such as -9999 or -32768 that is not "
            "declared as no-data. They are treated as no-data."
        )
    if tally.total("no catchment"):
        warnings.append(f"CATCHMENT_AREA has no value on {area_text(tally.total('no catchment'))}: no-data there.")
    if tally.total("steep"):
        warnings.append(
            f"{area_text(tally.total('steep'))} is steeper than {STEEP_DEGREES}°. The infinite slope does not describe "
            "such faces, and with cohesion its FS rises again there. If they are not real, check Z_UNIT and no-data."
        )
    return warnings


def _place(plan: MapPlan, tally: Tally, areas: dict[int, float]) -> str:
    total = sum(areas.values())
    share = f"{area_text(total)} ({total / tally.total('ground'):.1%} of the ground)"
    if not plan.soils.units.polygons:
        return share
    names = dict.fromkeys(plan.soils.units.names[unit] for unit in sorted(areas, key=lambda u: (-round(areas[u]), u)))
    return f"{share}: {listed(list(names), 30)}"


def _gap_warnings(plan: MapPlan, tally: Tally) -> list[str]:
    soils = plan.soils
    gaps: dict[str, dict[int, float]] = defaultdict(dict)
    for (name, unit), area in tally.entries("gap"):
        gaps[name][unit] = area
    # Properties that are missing on the same ground share a warning.
    grouped: dict[tuple[str, bool], list[str]] = defaultdict(list)
    for name, prop in soils.properties.items():
        if name in gaps:
            number = soils.numbers[name]
            filler = f"{number:g} {prop.unit}".strip() if not math.isnan(number) else ""
            filler = filler or ("the unit weight" if name == SAT_UNIT_WEIGHT.name else "")
            grouped[_place(plan, tally, gaps[name]), bool(filler)].append(
                f"{prop.noun} ({filler})" if filler else prop.noun
            )
    return [
        f"Gaps in the soil data are filled in for {', '.join(nouns)} on {place}."
        if filled
        else f"No {', '.join(nouns)} on {place}. Maps that need this are no-data there; give a number to fill the gaps."
        for (place, filled), nouns in grouped.items()
    ]
