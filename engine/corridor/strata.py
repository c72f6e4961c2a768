"""The table of strata under the top layer."""

from __future__ import annotations

import math
import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from ..errors import InputError
from ..host import Raster
from ..run import Run
from ..soils.checks import check_value
from ..soils.columns import GivenUnits, PropertyColumn, find_column, match_heading
from ..soils.context import warn_of_notes, with_groups
from ..soils.model import check_overlap
from ..soils.names import STRATUM
from ..tables.numbers import tidy, unit_key
from ..tables.table import Sheet, Table
from ..tables.terms import Terms, listed, words_of
from ..terrain.dem import Terrain, stated_height_unit
from ..terrain.inspection import as_heights
from .materials import COLUMNS, Material, material_of, refuse_mixed_piezo
from .strata_limits import LimitReader, names_limit

_MOST_STRATA = 50
_NAMES = ("name", "stratum", "layer", "soil", "unit", "material", "description")  # the likeliest first
_BOREHOLE = Terms(
    "bh|bh id|bh no|borehole|borehole id|borehole no|boring|boring no|hole|hole id|loca id|trial pit|test pit|sondeo|"
    "sondage|sondagem|sondaggio|bohrung"
)
_DRAINED = {"COHESION", "FRICTION", "RU", "POWER_A", "SIGMA_CI"}


class Surface(NamedTuple):
    """A raster of elevations."""

    raster: Raster
    z_scale: float


@dataclass(frozen=True)
class Stratum:
    material: Material
    kind: str  # of bottom: depth, thickness, elevation, raster; empty if it has none
    bottom: float = math.nan
    surface: Surface | None = None
    given: tuple[str, ...] = ()  # the properties that its row gives, other than as 0


def open_surface(run: Run, parameter: str, raster: Raster, terrain: Terrain) -> Surface:
    """Heights are in the DEM's unit unless the raster states its own."""
    check_overlap(run, parameter, raster, terrain.grid)
    z_scale = stated_height_unit(run, parameter, raster) or terrain.z_scale
    return Surface(as_heights(run, parameter, raster, z_scale, min(terrain.metric.cell_size())), z_scale)


def read_strata(run: Run, sheet: Sheet, terrain: Terrain, undrained: bool) -> tuple[Stratum, ...]:
    reader = _StrataReader(run, sheet, terrain, undrained)
    rows = reader.table.rows
    if not 0 < len(rows) <= _MOST_STRATA:
        raise InputError(f"{sheet.name} has {len(rows)} strata; give from 1 to {_MOST_STRATA}, a row each, top first.")
    strata = tuple(reader.stratum(row, number) for number, row in enumerate(rows, 1))
    for row, upper, lower in zip(rows, strata, strata[1:]):
        if not upper.kind:
            raise InputError(
                f"Row {row[0]} of {sheet.name} has no bottom, and only the last stratum may go without. Fill in "
                "bottom_depth, thickness, bottom_elevation or bottom_raster."
            )
        if (
            upper.kind == lower.kind
            and (lower.bottom - upper.bottom) * {"depth": 1, "elevation": -1}.get(upper.kind, 0) < 0
        ):
            raise InputError(
                f"In {sheet.name}, the stratum after row {row[0]} ends above it. List the strata top first."
            )
    for upper, stratum in zip((Stratum(strata[0].material, "depth", 0), *strata), strata):
        material = stratum.material
        if stratum.bottom == (
            0 if stratum.kind == "thickness" else upper.bottom if upper.kind == stratum.kind else None
        ):
            run.warn(
                f"Stratum {material.name} in {sheet.name} has no thickness, and is left out. Check that the table "
                "gives the bottom of each stratum, not its top."
            )
        bottom = stratum.surface.raster.name if stratum.surface else f"{stratum.bottom:g} m"
        run.info(
            f"Stratum {material.name}: {material.in_words()}; "
            + (f"bottom by {stratum.kind}, {bottom}." if stratum.kind else "no bottom.")
        )
    return strata


def warn_of_unused_columns(
    run: Run, strata: Sequence[Stratum], has_drained: bool, has_undrained: bool, has_water: bool
) -> None:
    """Of the columns that have no effect in any design case."""
    given = {key for stratum in strata for key in stratum.given}
    if "UNDRAINED_STRENGTH" in given and not has_undrained:
        run.warn("The strata's undrained strength (cu) is not used: the analysis is drained. Check DRAINAGE.")
    with_cu = [stratum for stratum in strata if "UNDRAINED_STRENGTH" in stratum.given]
    if not has_drained and (both := [own.material.name for own in with_cu if _DRAINED.intersection(own.given)]):
        run.warn(
            f"The drained strength and r_u of these strata are not used: {listed(both)}. The analysis is undrained, "
            "and takes their cu. Check DRAINAGE."
        )
    if "SAT_UNIT_WEIGHT" in given and not has_water and not any(stratum.material.has_piezo for stratum in strata):
        run.warn(
            "The strata's saturated unit weight (gamma_sat) is not used: there is no water table. "
            "Give WATER_DEPTH or WATER_LEVEL."
        )


def refuse_curves_and_piezos(strata: Sequence[Stratum]) -> None:
    """For an analysis that takes only a constant c and φ, and one water table."""
    for stratum in strata:
        if not stratum.material.is_plain:
            raise InputError(
                f"Stratum {stratum.material.name} has {stratum.material.in_words()}. This algorithm takes no c_gain, "
                "curved envelope or piezometric line: give an equivalent c, phi and ru, or check sections instead."
            )


def _refuse_several_boreholes(table: Table) -> None:
    """Their thicknesses would be stacked as one profile."""
    for index, heading in enumerate(table.columns):
        if _BOREHOLE.is_one(words_of(heading)):
            names = [name for name in dict.fromkeys(tidy(cells[index]) for _, cells in table.rows) if name]
            if len(names) > 1:
                raise InputError(
                    f"{table.name} holds several logs in its column '{heading}': {listed(names)}. The strata are one "
                    "profile for the whole run, so keep the rows of one log."
                )


class _StrataReader:
    def __init__(self, run: Run, sheet: Sheet, terrain: Terrain, undrained: bool) -> None:
        self._run, self._sheet, self._terrain, self._undrained = run, sheet, terrain, undrained
        table = run.read_table(
            "STRATA", lambda text: names_limit(text) or any(match_heading(p, text) for p in COLUMNS), _MOST_STRATA
        )
        self.table = table = with_groups(table)
        _refuse_several_boreholes(table)
        for heading in table.columns:
            refuse_mixed_piezo(heading, table.name)
        given = GivenUnits(run)
        self._columns = {prop.name: column for prop in COLUMNS if (column := find_column(table, prop, (), given))}
        self._limits = LimitReader(run, table, given)
        warn_of_notes(run, table, [*self._columns.values(), *self._limits.columns])
        headings = [unit_key(heading) for heading in table.columns]
        self._name = next((headings.index(name) for name in _NAMES if name in headings), None)
        if self._name is None:
            self._name = next((i for i, name in enumerate(table.columns) if STRATUM.is_one(words_of(name))), None)
        used = {self._name, *self._limits.used, *(column.index for column in self._columns.values())}
        unused = [
            heading or f"column {index + 1}"
            for index, heading in enumerate(table.columns)
            if index not in used and (heading or any(tidy(cells[index]) for _, cells in table.rows))
        ]
        if unused:
            run.warn(f"Columns of {table.name} not used: {', '.join(unused)}.")

    def stratum(self, row: tuple[int, Sequence[Any]], number: int) -> Stratum:
        name = (tidy(self.table.cell(row, self._name))[:200] if self._name is not None else "") or f"stratum {number}"
        values = {prop.name: self._value(row, self._columns.get(prop.name)) for prop in COLUMNS}
        given = {key: value for key, value in values.items() if value is not None}
        place = f"Row {row[0]} of {self.table.name} ({name})"
        material = material_of(name, given, self._undrained, place, self._run.warn)
        if material is None:
            wanted = "cu and gamma" if self._undrained else "c, phi and gamma"
            raise InputError(f"{place} needs {wanted}. Its columns: {self.table.column_list()}.")
        return replace(self._with_bottom(row, material), given=tuple(key for key in given if given[key]))

    def _value(self, row: tuple[int, Sequence[Any]], column: PropertyColumn | None) -> float | None:
        if column is None or math.isnan(value := column.value(self.table, row)):
            return None
        warning = check_value(column.prop, value, self.table.place(row, column.index))
        if warning:
            self._run.warn(warning)
        return value

    def _with_bottom(self, row: tuple[int, Sequence[Any]], material: Material) -> Stratum:
        kind, bottom, source = self._limits.read(row)
        if kind != "raster":
            return Stratum(material, kind, bottom)
        beside = [file.parent / source for file in self._sheet.files[:1] if os.path.exists(file.parent / source)]
        raster = self._run.host.open_raster(str(beside[0]) if beside else source)
        self._run.add_input("STRATA", raster)
        return Stratum(material, kind, surface=open_surface(self._run, "STRATA", raster, self._terrain))
