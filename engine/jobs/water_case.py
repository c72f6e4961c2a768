"""Which water case a map is made for, and what is said of the water that it does not use."""

from __future__ import annotations

from collections.abc import Collection

from ..maps.infinite_slope import Case
from ..run import Run
from ..soils.columns import match_heading, property_headings
from ..soils.parameters import names_of
from ..soils.properties import COMMON_PROPERTIES, RU, WATER_RATIO, Property

_CASE_OF = {WATER_RATIO: Case.SEEPAGE, RU: Case.RU}


def water_case(run: Run) -> Case:
    """CASE or, without it, the case that takes the water given."""
    case = Case(run["CASE"]) if "CASE" in run.values.passed else _case_of_water(run)
    _state_unused_water(run, case)
    return case


def _state_unused_water(run: Run, case: Case) -> None:
    """The list of inputs shows the default water whatever the case, and must not look as if it had been used."""
    unused = [prop for prop in _CASE_OF if prop not in case.properties]
    taken = "The ground is taken as dry" if case is Case.DRY else f"The water case is {case.label}"
    shown = " and ".join(f"the {prop.noun} ({prop.name})" for prop in unused)
    run.info(f"{taken}: {shown} shown among the inputs {'are' if unused[1:] else 'is'} not used.")
    for prop in unused:
        leave_out_default_water(run, prop, f"CASE is {case.label}. To use it, set CASE to {_CASE_OF[prop].label}")


def leave_out_default_water(run: Run, prop: Property, reason: str) -> None:
    """A script may mean the very value that is the default. Any other value draws the usual warning."""
    if not run.values.is_given(prop.name):
        run.values.unused.add(prop.name)
        if prop.name in run.values.passed and not _has_every_default(run):
            run.warn(f"{prop.name} is not used: {reason}.")


def _has_every_default(run: Run) -> bool:
    """As from a dialog. A script names only the values that it means."""
    left_out = [own for own in run.parameters if own.default is not None and own.name not in run.values.passed]
    # A saved model may lack the advanced values that were added since, but not all of them.
    has_advanced = any(own.advanced and own.default is not None and own not in left_out for own in run.parameters)
    return has_advanced and all(own.advanced for own in left_out)


def _case_of_water(run: Run) -> Case:
    in_table = _in_soil_table(run)
    given = [prop for prop in _CASE_OF if prop.name in in_table or run.values.passed.intersection(names_of(prop))]
    if len(given) > 1:  # not refused, since released scripts may do this
        run.warn("Both a water ratio and r_u are given, but no CASE, so the map is dry. Set CASE to seepage or to r_u.")
        given = []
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
