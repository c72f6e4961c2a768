"""Soil polygons read into units: one per name and set of values."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..cancelling import cancellable
from ..errors import InputError
from ..geo.grid import Grid, Window, crs_name
from ..geo.polygons import PolygonSet
from ..geo.wkb import read_wkb
from ..host import Feature, Features
from ..run import Run
from ..tables.numbers import UnreadableNumber, read_number, tidy
from ..tables.table import find_name
from ..tables.terms import listed
from .checks import check_value
from .columns import GivenUnits, PropertyColumn, named_factor, unused_columns
from .join import SoilTable
from .parameters import column_name
from .properties import Property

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


def warn_if_no_crs(run: Run, layer: Features, grid: Grid) -> None:
    if layer.crs is None and grid.crs is not None:
        run.warn(f"{layer.name} has no CRS: it is taken to be in {grid.crs.name}.")


def features_on(run: Run, layer: Features, grid: Grid) -> list[Feature]:
    """The features near a grid, in its CRS, and those without a geometry. A layer that misses it is an error."""
    warn_if_no_crs(run, layer, grid)
    features = list(cancellable(layer.read(grid.crs, grid.bounds())))
    if not any(feature.wkb for feature in features):
        raise missed(layer, grid)
    invalid = sum(not feature.valid for feature in features)
    if invalid:
        run.warn(f"{invalid} invalid polygon{'s' * (invalid > 1)} in {layer.name} repaired for this run.")
    return features


def warn_of_shapeless(run: Run, layer: Features, count: int, wanted: str = "polygon") -> None:
    """For features that have no geometry, or none of the kind that is needed."""
    if count:
        run.warn(f"Features of {layer.name} that have no {wanted} are left out: {count:,} of {layer.count():,}.")


def say_if_beyond(run: Run, layer: Features, near: int) -> None:
    if layer.count() > near:
        run.info(f"Features of {layer.name} beyond the ground in use: {layer.count() - near:,} of {layer.count():,}.")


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
        if run["SOIL_TABLE"] is not None:
            return _one_soil(run, properties)
        for name in (f"{prop.name}_FIELD" for prop in properties):
            if run.get(name) is not None:
                raise InputError(f"{name} is given without soil polygons. Set SOILS, or give numbers instead.")
        return SoilUnits([EVERYWHERE], {}, {}, None)
    reader = _UnitReader(run, layer, properties)
    near = [
        (feature, read_wkb(feature.wkb).polygons)
        for feature in cancellable(features_on(run, layer, grid.cropped(window)))
    ]
    shapes = [parts for _, parts in near if any(parts)]
    features = [feature for feature, parts in near if any(parts)]
    units: dict[tuple[str, bytes], int] = {}
    rows, polygons, owners = [np.full(len(reader.properties), np.nan)], [], []
    for feature, name, parts in zip(features, reader.names(features), shapes):
        run.check_cancelled()
        values = np.array([reader.value(feature, prop) for prop in reader.properties])
        unit = units.setdefault((name, values.tobytes()), len(rows))
        if unit == len(rows):
            rows.append(values)
        polygons += parts
        owners += [unit] * len(parts)
    if not polygons:
        raise InputError(f"{layer.name} has no polygons on the DEM. SOILS must be a polygon layer.")
    warn_of_shapeless(run, layer, len(near) - len(features))
    say_if_beyond(run, layer, len(near))
    reader.report(features)
    columns = {prop.name: column for prop, column in zip(reader.properties, np.array(rows).T)}
    names = [OUTSIDE, *(name for name, _ in units)]
    return SoilUnits(names, columns, reader.sources, PolygonSet(grid, polygons, owners), str(missed(layer, grid)))


def _one_soil(run: Run, properties: Sequence[Property]) -> SoilUnits:
    named = {prop.name: run[f"{prop.name}_FIELD"] for prop in properties if run.get(f"{prop.name}_FIELD")}
    soil = SoilTable(run, "", properties, named)
    table = soil.table
    if len(table.rows) != 1:
        raise InputError(
            f"SOIL_TABLE is given without soil polygons, and has {len(table.rows)} rows. Set SOILS, or keep one row "
            "for all the ground."
        )
    for name in named.keys() - soil.columns.keys():
        raise InputError(
            f"{name}_FIELD: {table.name} has no column '{named[name]}'. Its columns: {table.column_list()}."
        )
    values = {}
    for name, column in soil.columns.items():
        value, place = soil.value("", name)
        if warning := check_value(column.prop, value, place):
            run.warn(warning)
        if not math.isnan(value):
            values[name] = np.array([value])
    sources = {name: [source] for name, source in _table_sources(soil).items() if name in values}
    _report_columns(run, soil, properties, sources)
    return SoilUnits([soil.only_name() or EVERYWHERE], values, sources, None)


def _source(kind: str, name: str, factor: float) -> str:
    return f"{kind} '{name}'" + (f" × {factor:.6g}" if factor != 1 else "")


def _table_sources(soil: SoilTable) -> dict[str, str]:
    return {name: _source("table column", soil.table.columns[c.index], c.factor) for name, c in soil.columns.items()}


def _report_columns(run: Run, soil: SoilTable, in_use: Sequence[Property], sources: dict[str, list[str]]) -> None:
    table = soil.table
    if not soil.columns:
        run.warn(f"No column of {table.name} names a property in use. Its columns: {table.column_list()}.")
        return
    used = {soil.key_index, *(column.index for column in soil.columns.values())}
    unused = [name for index, name in enumerate(table.columns) if name and index not in used]
    if unused:
        run.info(f"Columns of {table.name} not used: {listed(unused)}.")
    unfilled = [prop for prop in in_use if prop.name not in sources and run.get(f"{prop.name}_RASTER") is None]
    by_number = [prop for prop in unfilled if run[prop.name] != prop.default] or unfilled
    doubtful = unused_columns(table, used, in_use, any(run[prop.name] != prop.default for prop in by_number))
    if doubtful and by_number:
        hint = f" The table was read as {table.encoding}; if that garbles them, set ENCODING." * bool(table.encoding)
        run.warn(
            f"These columns of {table.name} are not used: {listed(doubtful, 60)}. Meanwhile no column gives the "
            f"{', '.join(prop.noun for prop in by_number)}. If one should, name it in {by_number[0].name}_FIELD "
            f"or the like.{hint}"
        )


class _UnitReader:
    """A polygon's values: from its fields, else from its row in the soil table."""

    def __init__(self, run: Run, layer: Features, properties: Sequence[Property]) -> None:
        self._run, self._layer = run, layer
        self._unlikely: dict[str, list[str]] = {}
        self._left_open: set[str] = set()  # the properties that some polygon's field does not give
        asked = {prop.name: run.get(f"{prop.name}_FIELD") for prop in properties if run.get(f"{prop.name}_FIELD")}
        self._fields = {name: field for name, wanted in asked.items() if (field := self._find(wanted))}
        elsewhere = {name: wanted for name, wanted in asked.items() if name not in self._fields}
        self._key = self._key_field()
        self._table = None
        if run["SOIL_TABLE"] is not None:
            self._table = SoilTable(run, run["TABLE_KEY"] or self._key, properties, elsewhere)
        self._in_use, self._factors = properties, self._field_factors(properties)
        self.sources = {name: [_source("field", field, self._factors[name])] for name, field in self._fields.items()}
        for name, source in _table_sources(self._table).items() if self._table else ():
            self.sources.setdefault(name, []).append(source)
        for name, wanted in elsewhere.items():
            if name not in self.sources:
                raise self._no_field(f"{name}_FIELD", wanted)
        self.properties = [prop for prop in properties if prop.name in self.sources]

    def _find(self, wanted: str) -> str:
        index = find_name(wanted, self._layer.fields)
        return "" if index is None else self._layer.fields[index]

    def _no_field(self, parameter: str, wanted: str) -> InputError:
        return InputError(
            f"{parameter}: {self._layer.name} has no field '{wanted}'. "
            f"Its fields are: {listed(self._layer.fields, 40)}."
        )

    def _field_factors(self, properties: Sequence[Property]) -> dict[str, float]:
        given, place = GivenUnits(self._run), self._layer.name
        stated = {
            p.name: named_factor(p, self._fields[p.name], place, given) for p in properties if p.name in self._fields
        }
        # A deviation shares its mean's unit.
        return {name: factor or stated.get(name.removesuffix("_SD")) or 1.0 for name, factor in stated.items()}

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
                factor = self._factors[prop.name]
                value = read_number(feature.attributes[field], PropertyColumn(prop, 0, factor)) * factor
            except UnreadableNumber as problem:
                raise InputError(f"{place}: '{feature.attributes[field]}' {problem}.") from None
        if math.isnan(value) and self._table:
            self._left_open.add(prop.name)
            value, place = self._table.value(feature.attributes[self._key], prop.name)
        warning = check_value(prop, value, place)
        if warning:
            self._unlikely.setdefault(prop.name, []).append(warning)
        return value

    def report(self, features: Sequence[Feature]) -> None:
        for warnings in self._unlikely.values():
            others = len(set(warnings)) - 1
            self._run.warn(warnings[0] + (f" {others} more values are unlikely too." if others else ""))
        if not self.sources and not self._table:
            self._run.warn(f"No property is taken from {self._layer.name}: choose its fields, or a soil table.")
        if not self._table:
            return
        table = self._table.table
        _report_columns(self._run, self._table, self._in_use, self.sources)
        covered = [column_name(prop) for prop in self.properties if prop.name not in self._left_open]
        self._run.not_used(covered, "the polygons' fields take precedence, and leave no gaps")
        keys = [feature.attributes[self._key] for feature in features]
        if not any(key in self._table for key in keys):
            raise InputError(
                f"No polygon's '{self._key}' ({listed(sorted({tidy(key) for key in keys}), 5)}) is in {table.name} "
                f"({self._table.some_keys()}). Check SOIL_KEY and TABLE_KEY{', and ENCODING' * bool(table.encoding)}."
            )
        if shadowed := self._table.shadowed(keys):
            self._run.warn(
                f"Rows of {table.name} are not used, because another row spells the same unit as the polygons do, "
                f"with other values: {listed(shadowed)}. If they are one unit, keep one row."
            )
        if spare := self._table.other_keys(keys):
            self._run.info(f"Units of {table.name} that no polygon here has ({len(spare)}): {listed(spare)}.")
