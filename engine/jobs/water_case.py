"""Which water case a map is made for, where a script gives water but leaves CASE out."""

from __future__ import annotations

from collections.abc import Collection

from ..errors import InputError
from ..maps.infinite_slope import Case
from ..run import Run
from ..soils.columns import match_heading, property_headings
from ..soils.parameters import names_of
from ..soils.properties import COMMON_PROPERTIES, RU, WATER_RATIO

_CASE_OF = {WATER_RATIO: Case.SEEPAGE, RU: Case.RU}


def water_case(run: Run) -> Case:
    """CASE or, without it, the case that takes the water given."""
    if "CASE" in run.values.passed:
        return Case(run["CASE"])
    in_table = _in_soil_table(run)
    given = [prop for prop in _CASE_OF if prop.name in in_table or run.values.passed.intersection(names_of(prop))]
    if len(given) > 1:
        raise InputError("Both a water ratio and r_u are given, but no CASE. Set CASE to seepage or to r_u.")
    case = _CASE_OF[given[0]] if given else Case.DRY
    if given:
        run.info(f"CASE is not given, but the {given[0].noun} is. So the case is {case.label}.")
    run.values.settle("CASE", int(case))
    return case


def _in_soil_table(run: Run) -> Collection[str]:
    """A look at the headings alone, since the case decides which columns are read."""
    if run["SOIL_TABLE"] is None:
        return ()
    return property_headings(run["SOIL_TABLE"].table(lambda t: any(match_heading(p, t) for p in COMMON_PROPERTIES)))
