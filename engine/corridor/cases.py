"""Design cases: the run's ground, with other water, loads or factors, and a target for each."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, Callable

from ..errors import InputError
from ..run import Run
from ..sections import PartialFactors
from ..sections.model.design import EUROCODE_7, EUROCODE_7_CAVEAT
from ..soils.checks import check_value
from ..soils.columns import PropertyColumn
from ..soils.context import warn_of_noted_units
from ..soils.model import SoilModel
from ..soils.parameters import names_of
from ..soils.properties import RU, SURCHARGE, WATER_DEPTH, Property
from ..tables.numbers import tidy
from ..tables.units import GRAVITY, Measure, Unit, dimension
from ..terrain.dem import Terrain
from .ground import GroundModel, read_ground_model, warn_of_own_ru, warn_of_unused

_MOST_CASES = 20
_HEADINGS = {
    "name": ("name", "case", "casename", "designcase"),
    "target_fs": ("targetfs", "target", "targetfos", "requiredfs"),
    "drainage": ("drainage",),
    "water_depth": ("waterdepth",),
    "ru": ("ru",),
    "kh": ("kh",),
    "traffic_load": ("trafficload", "traffic"),
    "factors": ("factors", "partialfactors"),
}
_REMARKS = ("note", "notes", "comment", "comments", "remark", "remarks", "description", "fid", "id")
# The least and the greatest value, and the size of each unit that it may come in.
_NUMBERS: dict[str, tuple[float, float, dict[str, float]]] = {
    "target_fs": (0.1, 100, {}),
    "water_depth": (0, 1000, {"m": 1, "mbgl": 1, "mbgs": 1, "cm": 0.01, "ft": 0.3048, "ftbgs": 0.3048}),
    "ru": (0, 1, {}),
    "kh": (0, 1, {"g": 1}),
    "traffic_load": (0, 1000, {"kpa": 1, "knm2": 1, "psf": 0.04788}),
}
_WATER = {"water_depth": WATER_DEPTH, "ru": RU}
_IN_G = Measure((Unit(1 / GRAVITY, dimension(L=1, T=-2)), Unit(1.0, dimension(R=1))))
# For telling which column a unit in a title or a footnote is about.
_QUANTITIES = {
    **_WATER,
    "traffic_load": replace(SURCHARGE, short_forms=("traffic", "load")),
    "kh": Property("KH", "Seismic coefficient", "", "", (0, 1), (0, 1), units=_IN_G),
}
_DRAINAGE = {"0": False, "drained": False, "1": True, "undrained": True}


@dataclass(frozen=True)
class DesignCase:
    name: str  # empty without a table of cases
    target: float
    ground: GroundModel
    traffic: float
    factors: PartialFactors | None


def read_cases(run: Run, terrain: Terrain) -> tuple[DesignCase, ...]:
    ground = lru_cache(maxsize=2)(lambda undrained: read_ground_model(run, terrain, undrained))
    rows = [{}] if run["CASES"] is None else _CaseTable(run).cases()
    cases = tuple(_case(run, ground, row) for row in rows)
    for column in _HEADINGS:
        if all(column in row or (column == "ru" and "water_depth" in row) for row in rows):
            names = names_of(_WATER[column]) if column in _WATER else column.upper()
            run.not_used(names, "every design case has its own")
    warn_of_unused(run, [case.ground for case in cases])
    if any(case.traffic for case in cases):
        if run.get("FORMATION_WIDTH") == 0:
            raise InputError("A traffic load acts over FORMATION_WIDTH, which is 0. Give the width.")
        if run.get("FORMATION_WIDTH") is None:
            run.warn("Drawn sections have no formation, so traffic_load is left out. Give a SURCHARGE instead.")
    for case in cases:
        if case.factors == EUROCODE_7 and EUROCODE_7_CAVEAT not in run.notes:
            run.info(EUROCODE_7_CAVEAT)
        if case.factors and case.target > 1:
            run.warn(
                f"{case.name or 'The run'} has partial factors and a target of {case.target:g}, so its margin "
                "counts twice. With partial factors the target is usually 1."
            )
    return cases


def _case(run: Run, ground_for: Callable[[bool], GroundModel], row: dict[str, Any]) -> DesignCase:
    ground = ground_for(row.get("drainage", run["DRAINAGE"] == 1))
    soils = ground.soils
    if "water_depth" in row:
        # The run's r_u would otherwise stand in for this water table.
        soils = _with_number(_with_number(soils, "WATER_DEPTH", row["water_depth"]), "RU", math.nan)
    if "ru" in row:
        soils = _with_number(soils, "RU", row["ru"])
    case = DesignCase(
        row.get("name", ""),
        row.get("target_fs", run["TARGET_FS"]),
        replace(ground, soils=soils, kh=row.get("kh", ground.kh)),
        row.get("traffic_load", run.get("TRAFFIC_LOAD") or 0.0),
        row["factors"] if "factors" in row else read_factors(run["FACTORS"], "FACTORS"),
    )
    if row:
        run.info(f"Case {case.name}: {_in_words(case)}.")
    if "ru" in row:
        warn_of_own_ru(run, case.ground, f"In the case {case.name}, the")
    has_own_ru = any(stratum.material.ru for stratum in ground.strata)
    if (row.get("ru") and case.ground.has_water_table) or ("water_depth" in row and has_own_ru):
        run.warn(
            f"In the case {case.name}, layers with r_u take their pore pressure from it, not from the water table."
        )
    if row.get("ru") and ground.undrained and not ground.strata:
        run.warn(f"In the case {case.name}, r_u is not used: an undrained analysis takes total stresses.")
    if ("water_depth" in row or "ru" in row) and any(stratum.material.has_piezo for stratum in ground.strata):
        run.warn(f"In the case {case.name}, strata with a piezometric line keep it, whatever the case's water.")
    return case


def _with_number(soils: SoilModel, name: str, number: float) -> SoilModel:
    """The number everywhere, whatever the run's fields and rasters say."""
    values = {key: value for key, value in soils.units.values.items() if key != name}
    rasters = {key: value for key, value in soils.rasters.items() if key != name}
    sources = {key: value for key, value in soils.units.sources.items() if key != name}
    units = replace(soils.units, values=values, sources=sources)
    return replace(soils, units=units, rasters=rasters, numbers={**soils.numbers, name: number})


def _in_words(case: DesignCase) -> str:
    ground = case.ground
    water = [
        f"{label} {ground.soils.source(name)}"
        for label, name in (("water depth", "WATER_DEPTH"), ("r_u", "RU"))
        if ground.soils.has(name)
    ]
    parts = [f"target {case.target:g}", "undrained" if ground.undrained else "drained", *water]
    parts += ["dry"] * (not water and not ground.has_water_table)
    parts += [f"kh {ground.kh:g}", f"traffic {case.traffic:g} kPa", str(case.factors or "no partial factors")]
    return ", ".join(parts)


def read_factors(given: object, place: str) -> PartialFactors | None:
    text = tidy(given).casefold().strip("[]()")
    if text in ("", "0", "0.0", "none"):
        return None
    if re.sub(r"[\s_-]", "", text) in ("1", "1.0", "ec7", "eurocode", "eurocode7", "da12", "da3"):
        return EUROCODE_7
    numbers = [
        word for word in re.split(r"[\s;|/]+|,(?=\s)" if re.search(r"\d[\s;|/]+\d", text) else ",", text) if word
    ]
    try:
        if len(numbers) == 4:
            return PartialFactors(*(float(word.replace(",", ".")) for word in numbers))
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    except ValueError:
        pass
    raise InputError(
        f"{place} is '{given}'. Give 0 for none, 1 for Eurocode 7, or four factors on tan φ, c, c_u and surcharges, "
        "such as 1.25 1.25 1.4 1.3."
    )


def _key(text: str) -> str:
    return re.sub(r"[^\w%]|_", "", text.casefold().replace("²", "2"))


def _heading(text: str) -> tuple[str, float] | None:
    """Which column it is, and the size of its unit."""
    for column, names in _HEADINGS.items():
        for unit, size in {"": 1.0, **_NUMBERS.get(column, (0, 0, {}))[2]}.items():
            if _key(text) in (name + unit for name in names):
                return column, size
    return None


class _CaseTable:
    def __init__(self, run: Run) -> None:
        self._table = table = run.read_table(
            "CASES", lambda text: int(_heading(text) is not None), 10 * _MOST_CASES, has_totals=False
        )
        self._warn = run.warn
        self._columns: dict[str, tuple[int, float]] = {}
        for index, text in enumerate(table.columns):
            column, size = _heading(text) or ("", 1.0)
            if column in self._columns:
                raise InputError(f"{table.name} has two columns for {column}. Keep one.")
            if column:
                self._columns[column] = index, size
            elif _key(text) not in _REMARKS and any(tidy(cells[index]) for _, cells in table.rows):
                raise InputError(
                    f"The column '{text}' of {table.name} is not one of: {', '.join(_HEADINGS)}. Rename it."
                )
        if not 1 <= len(table.rows) <= _MOST_CASES or not self._columns:
            raise InputError(
                f"{table.name} needs from 1 to {_MOST_CASES} rows, under headings such as name and target_fs."
            )
        read_as = [
            PropertyColumn(_QUANTITIES[column], index, size, _key(table.columns[index]) not in _HEADINGS[column])
            for column, (index, size) in self._columns.items()
            if column in _QUANTITIES
        ]
        warn_of_noted_units(run, table, read_as, "put it in their headings or convert them")

    def cases(self) -> list[dict[str, Any]]:
        """The cells of each row that are not empty."""
        found = []
        for number, row in enumerate(self._table.rows, 1):
            given = {column: self._value(row, column) for column, (at, _) in self._columns.items() if tidy(row[1][at])}
            found.append({"name": f"case {number}", **given})
        names = [case["name"] for case in found]
        if len(set(names)) < len(names):
            raise InputError(f"Two cases in {self._table.name} have the same name. Give each its own.")
        return found

    def _value(self, row: tuple[int, Sequence[Any]], column: str) -> Any:
        index, size = self._columns[column]
        text, place = tidy(self._table.cell(row, index)), self._table.place(row, index)
        if column == "name":
            return text[:100]
        if column == "factors":
            return read_factors(text, place)
        if column == "drainage":
            if text.casefold() not in _DRAINAGE:
                raise InputError(f"{place} is '{text}'. Give drained or undrained.")
            return _DRAINAGE[text.casefold()]
        low, high, units = _NUMBERS[column]
        value = self._table.number(row, index, {unit: factor / size for unit, factor in units.items()}) * size
        if not low <= value <= high:
            raise InputError(f"{place} is '{text}'. Give a number from {low:g} to {high:g}, or leave it empty.")
        if column in _WATER and (warning := check_value(_WATER[column], value, place)):
            self._warn(warning)
        return value
