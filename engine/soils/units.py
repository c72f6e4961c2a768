"""Soil polygons read into units: one per name and set of values."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..errors import InputError
from ..geo.grid import Grid, Window, crs_name
from ..geo.polygons import PolygonSet
from ..geo.wkb import read_wkb
from ..host import Feature, Features
from ..run import Run
from ..tables.numbers import UnreadableNumber, read_number, tidy
from .checks import check_value
from .columns import find_name, match_heading, stated_unit
from .join import SoilTable
from .properties import EVERY_PROPERTY, Property

OUTSIDE = "outside the polygons"
EVERYWHERE = "all ground"
_NAME_FIELDS = ("name", "unit", "soil", "label", "code")


@dataclass(frozen=True)
class SoilUnits:
    """Unit 0 is the ground outside every polygon."""

    names: list[str]
    values: dict[str, np.ndarray]  # per unit, NaN where none, for the properties with a field or column
    sources: dict[str, list[str]]
    polygons: PolygonSet | None
    if_missed: str = ""  # what to say should the polygons turn out to cover no cell


def listed(names: Sequence[str], most: int = 12) -> str:
    rest = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest


def warn_if_no_crs(run: Run, layer: Features, grid: Grid) -> None:
    if layer.crs is None and grid.crs is not None:
        run.warn(f"{layer.name} has no CRS: it is taken to be in {grid.crs.name}.")


def features_on(run: Run, layer: Features, grid: Grid) -> list[Feature]:
    """The features near a grid, in its CRS. A layer that misses it is an error."""
    warn_if_no_crs(run, layer, grid)
    features = []
    for feature in layer.read(grid.crs, grid.bounds()):
        run.check_cancelled()
        features.append(feature)
    if not features:
        raise missed(layer, grid)
    invalid = sum(not feature.valid for feature in features)
    if invalid:
        run.warn(f"{invalid} invalid polygon{'s' * (invalid > 1)} in {layer.name} repaired for this run.")
    return features


def missed(layer: Features, grid: Grid) -> InputError:
    bounds = layer.bounds()
    if bounds is None:
        return InputError(f"{layer.name} has no features with a geometry. Check its filter and selection.")
    return InputError(
        f"{layer.name} does not overlap the raster. Its extent is {bounds} ({crs_name(layer.crs)}); "
        f"the raster's is {grid}. Check that both have the right CRS and cover the same ground."
    )


def read_units(run: Run, grid: Grid, window: Window, properties: Sequence[Property]) -> SoilUnits:
    layer: Features | None = run["SOILS"]
    if layer is None:
        for name in ("SOIL_TABLE", *(f"{prop.name}_FIELD" for prop in properties)):
            if run.get(name) is not None:
                raise InputError(f"{name} is given without soil polygons. Set SOILS, or give numbers instead.")
        return SoilUnits([EVERYWHERE], {}, {}, None)
    reader = _UnitReader(run, layer, properties)
    features = features_on(run, layer, grid.cropped(window))
    units: dict[tuple[str, bytes], int] = {}
    rows, polygons, owners = [np.full(len(reader.properties), np.nan)], [], []
    for feature, name in zip(features, reader.names(features)):
        run.check_cancelled()
        values = np.array([reader.value(feature, prop) for prop in reader.properties])
        unit = units.setdefault((name, values.tobytes()), len(rows))
        if unit == len(rows):
            rows.append(values)
        parts = read_wkb(feature.wkb).polygons
        polygons += parts
        owners += [unit] * len(parts)
    if not polygons:
        raise InputError(f"{layer.name} has no polygons on the DEM. SOILS must be a polygon layer.")
    reader.report(features)
    columns = {prop.name: column for prop, column in zip(reader.properties, np.array(rows).T)}
    names = [OUTSIDE, *(name for name, _ in units)]
    return SoilUnits(names, columns, reader.sources, PolygonSet(grid, polygons, owners), str(missed(layer, grid)))


class _UnitReader:
    """A polygon's values: from its fields, else from its row in the soil table."""

    def __init__(self, run: Run, layer: Features, properties: Sequence[Property]) -> None:
        self._run, self._layer = run, layer
        self._unlikely: dict[str, list[str]] = {}
        asked = {prop.name: run.get(f"{prop.name}_FIELD") for prop in properties if run.get(f"{prop.name}_FIELD")}
        self._fields = {name: field for name, wanted in asked.items() if (field := self._find(wanted))}
        elsewhere = {name: wanted for name, wanted in asked.items() if name not in self._fields}
        self._key = self._key_field()
        self._table = None
        if run["SOIL_TABLE"] is not None:
            self._table = SoilTable(run["SOIL_TABLE"], run["TABLE_KEY"] or self._key, properties, elsewhere)
        self.sources = {name: [f"field '{field}'"] for name, field in self._fields.items()}
        for name, column in self._table.columns.items() if self._table else ():
            converted = f" × {column.factor:.6g}" if column.factor != 1 else ""
            heading = self._table.table.columns[column.index] if self._table else ""
            self.sources.setdefault(name, []).append(f"table column '{heading}'{converted}")
        for name, wanted in elsewhere.items():
            if name not in self.sources:
                raise self._no_field(f"{name}_FIELD", wanted)
        self.properties = [prop for prop in properties if prop.name in self.sources]
        for prop in properties:
            self._warn_of_unit_in_name(prop)

    def _find(self, wanted: str) -> str:
        index = find_name(wanted, self._layer.fields)
        return "" if index is None else self._layer.fields[index]

    def _no_field(self, parameter: str, wanted: str) -> InputError:
        return InputError(
            f"{parameter}: {self._layer.name} has no field '{wanted}'. "
            f"Its fields are: {listed(self._layer.fields, 40)}."
        )

    def _warn_of_unit_in_name(self, prop: Property) -> None:
        """A field is never converted by its name, but one that names another unit is worth a warning."""
        field = self._fields.get(prop.name, "")
        if stated_unit(prop, field) not in (1.0, None):
            self._run.warn(f"The field '{field}' is read in {prop.unit}, though its name suggests another unit.")

    def _key_field(self) -> str:
        wanted = self._run["SOIL_KEY"]
        if wanted and not self._find(wanted):
            raise self._no_field("SOIL_KEY", wanted)
        key = self._find(wanted or self._run["TABLE_KEY"] or "")
        if not key and self._run["SOIL_TABLE"] is not None:
            raise InputError(
                "SOIL_TABLE needs SOIL_KEY, the polygons' field with the unit code. "
                f"Choose one of: {listed(self._layer.fields, 40)}."
            )
        return key

    def names(self, features: Sequence[Feature]) -> list[str]:
        texts = [
            field
            for field in self._layer.fields
            if field not in self._fields.values() and any(isinstance(f.attributes[field], str) for f in features)
        ]
        field = self._key or next((field for field in texts if field.casefold() in _NAME_FIELDS), "".join(texts[:1]))
        names = [feature.attributes.get(field) for feature in features]
        names = [int(name) if isinstance(name, float) and name.is_integer() else name for name in names]
        return [tidy(name) or f"feature {feature.id}" for name, feature in zip(names, features)]

    def value(self, feature: Feature, prop: Property) -> float:
        value, place = math.nan, ""
        if prop.name in self._fields:
            field = self._fields[prop.name]
            place = f"{self._layer.name}, feature {feature.id}, field '{field}'"
            try:
                value = read_number(feature.attributes[field], prop.units)
            except UnreadableNumber as problem:
                raise InputError(f"{place}: '{feature.attributes[field]}' {problem}.") from None
        if math.isnan(value) and self._table:
            value, place = self._table.value(feature.attributes[self._key], prop.name)
        warning = check_value(prop, value, place)
        if warning:
            self._unlikely.setdefault(prop.name, []).append(warning)
        return value

    def _warn_of_near_misses(self, table: str, unused: Sequence[str]) -> None:
        """A column that begins or ends like a property in use, and names no other, was probably meant for it."""
        near = [
            heading
            for heading in unused
            if not any(match_heading(prop, heading) for prop in EVERY_PROPERTY)
            and any(
                match_heading(prop, word)
                for prop in self.properties
                for word in re.split(r"[ _]", heading)
                if word != "m"
            )
        ]
        if near:
            self._run.warn(
                f"These columns of {table} look like soil properties but are not used: {listed(near)}. "
                "Rename them if needed."
            )

    def report(self, features: Sequence[Feature]) -> None:
        for warnings in self._unlikely.values():
            others = len(set(warnings)) - 1
            self._run.warn(warnings[0] + (f" {others} more values are unlikely too." if others else ""))
        if not self.sources and not self._table:
            self._run.warn(f"No property is taken from {self._layer.name}: choose its fields, or a soil table.")
        if not self._table:
            return
        table = self._table.table
        if not self._table.columns:
            self._run.warn(f"No column of {table.name} names a property in use. Its columns: {table.column_list()}.")
        else:
            used = {column.index for column in self._table.columns.values()} | {self._table.key_index}
            unused = [name for index, name in enumerate(table.columns) if name and index not in used]
            if unused:
                self._run.info(f"Columns of {table.name} not used: {listed(unused)}.")
            self._warn_of_near_misses(table.name, unused)
        keys = [feature.attributes[self._key] for feature in features]
        if not any(key in self._table for key in keys):
            raise InputError(
                f"No polygon's '{self._key}' ({listed(sorted({tidy(key) for key in keys}), 5)}) is in {table.name} "
                f"({self._table.some_keys()}). Check SOIL_KEY and TABLE_KEY."
            )
