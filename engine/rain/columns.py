"""Which column of a rain table holds the rain, and in what unit."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from ..errors import InputError
from ..tables.headings import PERIOD_WORDS, Reading, read_heading, unstuck
from ..tables.numbers import tidy
from ..tables.table import Table, find_name
from ..tables.terms import Terms, words_of
from ..tables.units import Measure, Unit, dimension
from . import names

# To mm, or mm/h. A kilogram of water on a square metre stands a millimetre deep.
RAIN_UNITS = Measure(
    (
        Unit(1e3, dimension(L=1)),
        Unit(1.0, dimension(M=1, L=-2)),
        Unit(3.6e6, dimension(L=1, T=-1)),
        Unit(3600.0, dimension(M=1, L=-2, T=-1)),
    )
)
_SUMS = names.RUNNING | names.ACCUMULATED | names.TOTAL | names.KEPT_TOTAL | names.ROLLING
_KNOWN = names.RAIN | names.RATE | names.PLAIN | names.INCREMENT | names.NOT_AN_AMOUNT | _SUMS | PERIOD_WORDS
_KNOWN |= names.HOUR | names.MINUTE | names.DAY
_STEMS = Terms("rr|rain|rainfall|precip|precipitation|intensity|lluvia|chuva|pluie|pioggia|regen|niederschlag")
_SET_COLUMN = "Set RAIN_COLUMN to the heading, or the number, of the one meant"


@dataclass(frozen=True)
class RainColumn:
    index: int
    heading: str
    reading: Reading

    @property
    def is_rate(self) -> bool:
        """By its unit, or without one by its name."""
        unit = self.reading.unit
        return is_rate(unit) if unit else self.says(names.RATE)

    @property
    def period(self) -> float | None:
        # The codes of weather services count hours: RR24.
        coded = re.search(r"^rr ?(\d+)$|^\D+ (24|48|72)$", " ".join(self.reading.words))
        return self.reading.period or (float(coded[1] or coded[2]) if coded else None)

    def says(self, terms: Terms) -> bool:
        return terms.are_in((*self.reading.words, *words_of(self.reading.odd)))

    def get(self, text: str) -> float | None:
        """For a unit written in a cell: its size in the column's own."""
        unit = RAIN_UNITS.convert(text)
        return unit.size / self.reading.factor if unit and is_rate(unit) == self.is_rate else None


def is_rate(unit: Unit) -> bool:
    return unit.dimension in (target.dimension for target in RAIN_UNITS.targets[2:])


def read_rain_heading(heading: str) -> Reading:
    whole = RAIN_UNITS.convert(heading)
    return Reading((), whole) if whole else read_heading(unstuck(heading, _STEMS, RAIN_UNITS), RAIN_UNITS, _KNOWN)


def names_rain(heading: str) -> bool:
    words = words_of(heading)
    return names.RAIN.are_in(words) and not names.NOT_AN_AMOUNT.are_in(words)


def may_be_rain(heading: str) -> bool:
    """Also with nothing but a unit of rain, as in `mm`, `P (mm)` or `cumulative_mm`."""
    words = words_of(heading)
    if names.RAIN.are_in(words) or not {"mm", "mmh", "mmhr", "inches"} & set(words):
        return names_rain(heading)
    rest = _KNOWN.removed_from(read_rain_heading(heading).words)
    return not names.NOT_AN_AMOUNT.are_in(words) and all(
        word in ("p", "pp", "r", "i") or word.isdigit() for word in rest
    )


def find_rain(table: Table, asked: str | None) -> tuple[Table, RainColumn]:
    """The table keeps only the rows of rain if it is a long one."""
    index = column_number(table, asked) if asked else None
    long = _long_form(table, index, None if index is not None else asked)
    if long:
        table, column = long
    elif asked and index is None:
        raise InputError(f"{table.name} has no column '{asked}'. Set RAIN_COLUMN to one of: {table.column_list()}.")
    else:
        column = _likeliest(table) if index is None else _described(table, index)
    return table, _with_unit_from_elsewhere(table, column)


def column_number(table: Table, name: str) -> int | None:
    """By its heading, or by its number from 1."""
    index = table.find(name)
    if index is None and name.strip().isdecimal() and 1 <= int(name) <= len(table.columns):
        return int(name) - 1
    return index


def _legend(table: Table, index: int) -> str:
    """What a line above the header says of a column: `RH : precipitation (in 0.1 mm)`."""
    title = table.titles[index] if index < len(table.titles) else ""
    lines = (re.match(rf"\W*{re.escape(title)}(?:\s*[:=–-]\s*|\s+)(\D.*)", note) for note in table.notes)
    return next((line[1] for line in lines if line), "") if len(title) > 1 else ""


def _described(table: Table, index: int) -> RainColumn:
    heading, legend = table.columns[index], _legend(table, index)
    reading = read_rain_heading(heading)
    if legend and not reading.unit and not reading.odd and names.RAIN.are_in(words_of(legend)):
        explained = read_rain_heading(legend)
        if explained.unit or explained.odd:
            reading = explained._replace(words=(*reading.words, *explained.words))
    return RainColumn(index, heading, reading)


def _likeliest(table: Table) -> RainColumn:
    def is_month(index: int) -> bool:
        return index > 0 and names.YEAR.is_one(words_of(table.columns[index - 1]))

    places = range(len(table.columns))
    found = [
        index
        for index in places
        if may_be_rain(table.columns[index]) and not (table.columns[index].lower() == "mm" and is_month(index))
    ]
    found = found or [index for index in places if names_rain(_legend(table, index))]
    found = [index for index in found if not _has_time_unit(table.columns[index])]
    columns = [_described(table, index) for index in found if table.is_numeric(index) or len(found) == 1]
    if not columns:
        raise InputError(
            f"{table.name} has no rain column among: {table.column_list()}. {_SET_COLUMN}, and RAIN_UNIT to its unit."
        )

    def rank(column: RainColumn) -> tuple[float, ...]:
        """Depths before intensities before sums; and of sums over several periods, the shortest."""
        is_sum = column.says(names.RUNNING | names.ACCUMULATED | names.KEPT_TOTAL) and not column.period
        is_long = (column.period or 0) > 1
        is_bare = column.heading.lower() == "mm"  # perhaps minutes
        return (is_bare, is_long, is_sum, column.says(names.TOTAL), column.is_rate, column.period or 0)

    best, *others = sorted(columns, key=rank)
    if others and rank(others[0]) == rank(best):
        raise InputError(
            f"In {table.name}, both '{best.heading}' (column {best.index + 1}) and '{others[0].heading}' "
            f"(column {others[0].index + 1}) could be the rain. {_SET_COLUMN}."
        )
    return best


def _has_time_unit(heading: str) -> bool:
    """As in `Precipitation time (min)`."""
    return (
        bool(re.search(r"[(\[](h|min|s|hours|minutes)[)\]]$|\b(time|hours)$", heading, re.IGNORECASE))
        and not read_rain_heading(heading).unit
    )


def _column_named(table: Table, terms: Terms) -> int | None:
    return next((i for i, name in enumerate(table.columns) if terms.is_one(read_rain_heading(name).words)), None)


def _long_form(table: Table, values: int | None, asked: str | None) -> tuple[Table, RainColumn] | None:
    """`asked` may name the variable."""
    if values is None and not asked and any(map(names_rain, table.columns)):
        return None
    values = _column_named(table, names.VALUE) if values is None else values
    for index, heading in enumerate(table.columns) if values is not None else ():
        is_labelled = names.VARIABLE.are_in(words_of(heading))
        if index == values or table.is_numeric(index):
            continue
        cells = {row[index] for _, row in table.rows}
        variables = sorted({tidy(cell) for cell in cells}) if len(cells) <= 200 else []
        wanted = [name for name in variables if (find_name(asked, [name]) == 0 if asked else names_rain(name))]
        if len(wanted) > 1 or (
            is_labelled and not wanted and len(variables) > 1 and not asked and _is_last_label(table, index)
        ):
            raise InputError(
                f"The column '{heading}' of {table.name} lists several variables. Set RAIN_COLUMN to the one meant: "
                f"{', '.join(wanted or variables)}."
            )
        if wanted and values is not None:
            rows = [row for row in table.rows if tidy(row[1][index]) == wanted[0]]
            own, variable = read_rain_heading(table.columns[values]), read_rain_heading(wanted[0])
            reading = variable._replace(unit=own.unit, odd=own.odd) if own.unit or own.odd else variable
            return replace(table, rows=rows), RainColumn(values, table.columns[values], reading)
    return None


def _is_last_label(table: Table, index: int) -> bool:
    """A sensor's code may be followed by its description."""
    return not any(names.VARIABLE.are_in(words_of(heading)) for heading in table.columns[index + 1 :])


def _with_unit_from_elsewhere(table: Table, column: RainColumn) -> RainColumn:
    """From a column of units, or from a title such as `Rainfall (inches)` or `Units: mm`."""
    if column.reading.unit:
        return column
    index = _column_named(table, names.UNIT)
    stated = {tidy(cell) for cell in {row[index] for _, row in table.rows}} - {""} if index is not None else set()
    if stated:
        units = {RAIN_UNITS.convert(text) for text in stated}
        unit = units.pop() if len(units) == 1 else None
        return replace(
            column, reading=column.reading._replace(unit=unit, odd="" if unit else ", ".join(sorted(stated)))
        )
    titles = [note for note in table.notes if (names.RAIN | names.UNIT).are_in(words_of(note)) and len(note) < 120]
    titles = [note for note in titles if not names.FORMER.are_in(words_of(note))]
    # Any other word may change a note's sense, as in `Converted from inches`.
    plain = [note for note in (*table.notes, *table.footnotes) if not unknown_words(note)]
    found = {unit for _, unit in noted_units([*titles, *plain])}
    if len(found) == 1 and not column.reading.odd:
        return replace(column, reading=column.reading._replace(unit=found.pop()))
    return column


def unknown_words(text: str) -> set[str]:
    """Those that say nothing of the rain's unit, period or kind, such as the name of a place."""
    reading = read_rain_heading(text)
    rest = (_KNOWN | names.UNIT | names.NOTE).removed_from(reading.words)
    return {word for word in rest if not (word.isdigit() and reading.period)}


def noted_units(notes: Iterable[str]) -> Iterator[tuple[str, Unit]]:
    """But for the units of figures, as in `Rain gauge 30 cm above the ground`."""
    for note in notes:
        text = re.sub(r"(?i)(?<![\d.,/])(?!0[.,]1 ?mm)\d[\d.,]* ?(mm|cm|inch(es)?)\b", " ", note)
        if re.search(r"(?i)mm|cm|inch|\(in\b|[:=] ?in\b|kg", text) and (unit := read_rain_heading(text).unit):
            yield note, unit
