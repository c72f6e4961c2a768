"""A table of coordinates as a layer of points."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

import numpy as np

from ..errors import InputError
from ..geo.grid import Bounds, Crs, Grid, crs_name
from ..geo.sampling import to_crs
from ..geo.wkb import point_wkb
from ..host import Feature, Features
from ..run import Run
from ..soils.columns import PropertyColumn
from ..soils.context import warn_of_noted_units
from ..soils.properties import FRICTION, LENGTH_UNITS, Property
from ..tables.numbers import tidy
from ..tables.table import Sheet, Table
from ..tables.terms import Terms, listed, words_of
from .noted_crs import warn_of_noted_crs

_LONGITUDE = Terms("lon|long|lng|longitude|longitud|longitudine|langengrad|経度|经度")
_LATITUDE = Terms("lat|latitude|latitud|latitudine|breitengrad|緯度|纬度")
# The positive and the negative direction of each. O is left out, since it is east in German and west in Spanish.
_HEMISPHERES = {
    _LONGITUDE: (Terms("e|east|este|leste|est|ost"), Terms("w|west|oeste|ouest|ovest")),
    _LATITUDE: (Terms("n|north|norte|nord"), Terms("s|south|sur|sul|sud")),
}
# The names of the two axes, and whether they are in degrees. The first pair that a table has is used.
_AXES = (
    (
        Terms("x|xcoord|xcoordinate|coordx|pointx|utmx|xutm"),
        Terms("y|ycoord|ycoordinate|coordy|pointy|utmy|yutm"),
        False,
    ),
    (
        Terms("easting|eastings|east|e|este|leste|est|ost|ostwert|rechtswert|utme"),
        Terms("northing|northings|north|n|norte|nord|nordwert|hochwert|utmn"),
        False,
    ),
    (_LONGITUDE, _LATITUDE, True),
)
# Words that leave a coordinate what it is.
_NEUTRAL = Terms(
    "point|coord*|koord*|position|pos|centroid|map|grid|utm|m|metres|meters|°|deg|degrees|decimal|dd|wgs 84|座標|坐标"
)
_MOST_CELLS_APART = 2
_OF_POSITION = Terms("coord*|koord*|position*|location*|座標|坐标")
_LENGTH = Property("POSITION", "Position", "m", "", (-math.inf, math.inf), (-math.inf, math.inf), units=LENGTH_UNITS)
_ANGLE = replace(_LENGTH, unit="degrees", units=FRICTION.units)


@lru_cache(maxsize=8192)
def _rank(heading: str, names: Terms) -> int | None:
    """0 for the name alone, 1 for the name among neutral words, None for something else."""
    words = words_of(heading)
    if not words or names.is_one(words):
        return 0 if words else None
    rest = _NEUTRAL.removed_from(words)
    spellings = (rest, *(side.removed_from(rest) for side in _HEMISPHERES.get(names, ())))
    return 1 if any(names.is_one(own or ("",)) for own in spellings) else None


def _coordinates(table: Table, column: int, names: Terms | None) -> np.ndarray:
    """East or north positive. `names` are those of the axis, if it is in degrees."""
    values = np.array([table.number(row, column) for row in table.rows], float)
    if not (names and _HEMISPHERES[names][1].are_in(_NEUTRAL.removed_from(words_of(table.columns[column])))):
        return values
    if (values < 0).any():
        raise InputError(
            f"In {table.name}, '{table.columns[column]}' has negative values, so their hemisphere is unclear. Name "
            "the columns lon and lat, with west and south negative."
        )
    return -values


def _names_coordinate(heading: str) -> int:
    return any(_rank(heading, names) is not None for *pair, _ in _AXES for names in pair)


def _likeliest(table: Table, names: Terms) -> list[int]:
    ranks = {index: rank for index, name in enumerate(table.columns) if (rank := _rank(name, names)) is not None}
    return [index for index, rank in ranks.items() if rank == min(ranks.values())]


def _coordinate_columns(table: Table) -> tuple[int, int, bool]:
    for east, north, in_degrees in _AXES:
        x, y = _likeliest(table, east), _likeliest(table, north)
        if len(x) == len(y) == 1:
            return x[0], y[0], in_degrees
        if x and y:
            raise InputError(
                f"In {table.name}, the position could be in any of: {listed([table.columns[i] for i in x + y])}. "
                "Name the two that are meant x and y, or lon and lat, and rename the others."
            )
    raise InputError(
        f"{table.name} has no geometry, and no coordinates among: {table.column_list()}. Name them x and y, in the "
        "raster's CRS, or lon and lat."
    )


def _notes_on_position(table: Table, columns: Sequence[int], footnotes: Iterable[str]) -> Iterator[str]:
    """The clauses of titles and footnotes, but for those that are about another column, as `Depths in feet` may be."""
    own = _OF_POSITION | Terms(*(word for column in columns for word in words_of(table.columns[column])[:1]))
    firsts = (word for heading in table.columns for word in words_of(heading)[:1] if word.isalpha())
    others = Terms(*(f"{word}*" for word in firsts if len(word) > 3))
    for note in (*table.notes, *table.footnotes, *footnotes):
        for clause in re.split(r";|(?<!\b[xX]),", note[:1000]):
            if own.are_in(words_of(clause)) or not others.are_in(words_of(clause)):
                yield clause.strip()


def _warn_of_units(run: Run, table: Table, columns: Sequence[int], crs: Crs | None, footnotes: Iterable[str]) -> None:
    is_angle = bool(crs and crs.geographic)
    size = 1.0 if crs is None else math.degrees(crs.unit) if is_angle else crs.unit
    read_as = [PropertyColumn(_ANGLE if is_angle else _LENGTH, column, size, False) for column in columns]
    advice = f"give them in the unit of {crs.name if crs else 'the raster'}"
    warn_of_noted_units(run, table, read_as, advice, _notes_on_position(table, columns, footnotes))


def _compare_with_degrees(run: Run, table: Table, grid: Grid, headings: str, x: np.ndarray, y: np.ndarray) -> None:
    """If the table has a longitude and a latitude too, they show whether x and y are in the raster's CRS."""
    columns = [_likeliest(table, names) for names in (_LONGITUDE, _LATITUDE)]
    if not (all(columns) and grid.crs and grid.crs.base_wkt):
        return
    try:
        degrees = [_coordinates(table, own[0], names) for own, names in zip(columns, (_LONGITUDE, _LATITUDE))]
    except InputError:
        return
    placed = to_crs(run.host, run.host.crs("EPSG:4326"), grid.crs, *degrees)
    apart = np.hypot(*np.subtract(grid.to_cell(*placed), grid.to_cell(x, y)))
    if count := np.count_nonzero(apart > _MOST_CELLS_APART):
        run.warn(
            f"In {count:,} rows of {table.name}, the longitude and latitude are over {_MOST_CELLS_APART} cells from "
            f"{headings}, which are used. Check that those are in {crs_name(grid.crs)}, or delete them."
        )


class TablePoints:
    """The rows that have a position, as `Features`."""

    def __init__(self, run: Run, table: Table, files: Sequence[Path], grid: Grid) -> None:
        self.name, self.files, self.fields, self._host = table.name, files, table.columns, run.host
        *columns, in_degrees = _coordinate_columns(table)
        self.crs = run.host.crs("EPSG:4326") if in_degrees else grid.crs
        headings = " and ".join(table.columns[column] for column in columns)
        run.info(f"{table.name} has no geometry: {headings} are taken as points in {crs_name(self.crs)}.")
        axes = (_LONGITUDE, _LATITUDE) if in_degrees else (None, None)
        x, y = (_coordinates(table, column, names) for column, names in zip(columns, axes))
        placed = np.isfinite(x) & np.isfinite(y)
        if not placed.any():
            raise InputError(f"No row of {table.name} has a position in {headings}. Fill them in.")
        lost = {number: cells for (number, cells), is_placed in zip(table.rows, placed) if not is_placed}
        texts = ([text for text in map(tidy, cells) if text] for cells in lost.values())
        footnotes = [own[0] for own in texts if len(own) == 1]
        _warn_of_units(run, table, columns, self.crs, footnotes)
        warn_of_noted_crs(run, table, self.crs, [*footnotes, headings])
        if lost:
            run.warn(
                f"{len(lost)} of {len(placed)} rows of {table.name} have no position, and are left out: "
                f"row{'s' * (len(lost) > 1)} {listed(list(lost))}."
            )
        self._rows = [row for row, is_placed in zip(table.rows, placed) if is_placed]
        self._x, self._y = x[placed], y[placed]
        if not in_degrees:
            _compare_with_degrees(run, table, grid, headings, x, y)

    def count(self) -> int:
        return len(self._rows)

    def bounds(self) -> Bounds | None:
        return Bounds.around(self._x, self._y)

    def read(self, crs: Crs | None, near: Bounds | None = None) -> Iterator[Feature]:
        for (number, cells), x, y in zip(self._rows, *to_crs(self._host, self.crs, crs, self._x, self._y)):
            if math.isfinite(x + y) and (not near or (near.west <= x <= near.east and near.south <= y <= near.north)):
                yield Feature(number, dict(zip(self.fields, cells)), point_wkb((x, y)))


def sites_of(run: Run, name: str, grid: Grid) -> Features:
    """A parameter's layer; or its table, or its layer without geometry, as points."""
    given = run[name]
    if isinstance(given, Sheet):
        return TablePoints(run, run.read_table(name, _names_coordinate), given.files, grid)
    if given.bounds() is not None or not any(map(_names_coordinate, map(tidy, given.fields))):
        return given
    rows = [(number, list(row.attributes.values())) for number, row in enumerate(given.read(None), 1)]
    return TablePoints(run, Table(given.name, given.fields, rows), given.files, grid)
