"""A rain table, as a gauge exports it or as people type it, read into periods."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..errors import InputError
from ..parameters import Kind, Parameter
from ..run import Run
from ..tables.numbers import tidy
from ..tables.table import NAMED, Table, find_name
from ..tables.terms import listed, words_of
from . import names
from .columns import RAIN_UNITS, RainColumn, find_rain, may_be_rain
from .form import Series, settle_form
from .gauges import refuse_several_gauges
from .passed_over import warn_of_flags, warn_of_noted_units, warn_of_other_gauges
from .periods import Timeline
from .record import MOST_INTENSITY, MOST_PERIODS, Form, Rain, too_long
from .times import TimeReader, names_time, split_names

_MOST_ROWS = 110_000  # a year of five-minute steps
_LEAST_STORM = 10.0  # mm
# Too little to measure; and the gap that spreadsheets leave in a chart, which is warned of as a blank is.
_MARKS = {**dict.fromkeys(("T", "TR", "TRACE", "IP"), 0.0), "#N/A": np.nan}
_MISSING_CODES = (99.99, 999, 999.9, 999.99, 9999, 9999.9, 99999, 32700, 32766, 32767, 999990, 999998, 999999)


def _setting(name: str, label: str, help: str) -> Parameter:
    return Parameter(name, Kind.TEXT, label, help, optional=True, advanced=True)


TABLE_SETTINGS = (
    _setting(
        "RAIN_COLUMN",
        "Rain column",
        "Its heading, or its number from 1; in a long table, the name of the variable. Empty: found by its heading.",
    ),
    _setting(
        "RAIN_UNIT", "Unit of the rain column", "Such as mm, in, 0.1 mm, mm/h or mm/10 min. Empty: from the table."
    ),
    Parameter(
        "RAIN_KIND",
        Kind.CHOICE,
        "What the rain column holds",
        "Automatic goes by the heading and tests that against the values.",
        0,
        advanced=True,
        choices=("Automatic", "Depth in each interval", "Intensity (rate)", "Running total (cumulative)"),
    ),
    _setting(
        "TIME_COLUMNS",
        "Time columns",
        "Headings or numbers, between commas: a date and a time; year, month, day, hour and minute; a start and an "
        "end; or hours since the start. Empty: found by their headings and values.",
    ),
)


def read_rain(run: Run) -> Rain:
    whole = _table(run)
    table, column = find_rain(whole, run["RAIN_COLUMN"])
    if others := len(whole.rows) - len(table.rows):
        run.info(f"{others:,} of {len(whole.rows):,} rows of {table.name} hold other variables, and are left out.")
    place = f"'{column.heading}' in {table.name}"
    column = _with_given_unit(run, place, column)
    amounts = _amounts(run, table, column)
    reader = TimeReader(run, table, column.index)
    times, taken = reader.read(), [column.index, *reader.places]
    refuse_several_gauges(table, times, taken)
    warn_of_other_gauges(run, table, column, taken)
    warn_of_flags(run, table, amounts, taken)
    warn_of_noted_units(run, table, column)
    if unused := [name for index, name in enumerate(table.columns) if name and index not in taken]:
        headings = listed([table.columns[index] for index in reader.places])
        run.info(f"The times in {table.name} come from: {headings}. Its other columns: {listed(unused)}.")
    timeline = Timeline(run, table, times)
    series = Series(amounts[timeline.order], timeline)
    form = settle_form(run, place, column, series, timeline)
    for row in table.rows if form is Form.DEPTH and table.merged else ():
        table.refuse_merged(row, column.index, "rain")
    has_period = form is Form.DEPTH and not run["RAIN_KIND"]
    (starts, ends), amounts = timeline.periods(form, amounts[timeline.order], column.period if has_period else None)
    if form is Form.TOTAL:
        amounts = _increments(run, place, series, counts_from_zero=len(amounts) == len(starts))
    amounts = amounts[len(amounts) - len(starts) :]
    intensities = np.nan_to_num(amounts if form is Form.INTENSITY else amounts / (ends - starts))
    if intensities.max() > MOST_INTENSITY:
        raise InputError(f"{place} reaches {intensities.max():.4g} mm/h. Check RAIN_UNIT and the times.")
    unit = "mm/h" if form is Form.INTENSITY else "mm"
    reading = f"{place} is read as {form.value}, times {column.reading.factor:g} to give {unit}."
    if column.reading.unit:
        run.info(reading)
    elif (intensities * (ends - starts)).sum() < _LEAST_STORM and ((np.nan_to_num(amounts) * 10).round(6) % 1).any():
        raise InputError(f"{place} states no unit, and its values look too small for mm. Set RAIN_UNIT, such as in.")
    else:
        run.warn(f"{reading} Its heading states no unit: to be sure, set RAIN_UNIT.")
    return Rain.from_periods(starts, ends, intensities)


def _table(run: Run) -> Table:
    asked = [*filter(None, [run["RAIN_COLUMN"]]), *split_names(run["TIME_COLUMNS"] or "")]

    def is_heading(heading: str) -> int:
        """The rain counts for more, since notes above the header often speak of times."""
        is_long_form = (names.VALUE | names.VARIABLE).is_one(words_of(heading))
        own = 3 if may_be_rain(heading) else int(names_time(heading) or is_long_form)
        # The name of a variable is no heading, so a named rain counts only as rain.
        return own + NAMED * (find_name(heading, asked) is not None and not own) if len(heading) <= 100 else 0

    table = run.read_table("RAIN_TABLE", is_heading, _MOST_ROWS)
    rows = list(table.rows)
    while rows and not any(tidy(cell) for cell in rows[-1][1][1:]) and not tidy(rows[-1][1][0])[:1].isdigit():
        rows.pop()
    if footnotes := [number for number, _ in table.rows[len(rows) :]]:
        run.info(f"Rows of {table.name} left out as footnotes ({len(footnotes)}): {listed(footnotes)}.")
    if not rows:
        raise InputError(f"{table.name} has column names but no rain. Add a row for each interval.")
    texts = [tidy(cells[0]) for _, cells in table.rows[len(rows) :]]
    return replace(table, rows=rows, footnotes=[*table.footnotes, *texts])


def _with_given_unit(run: Run, place: str, column: RainColumn) -> RainColumn:
    reading, given = column.reading, run["RAIN_UNIT"]
    if given:
        unit = RAIN_UNITS.convert(given)
        if unit is None:
            raise InputError(
                f"RAIN_UNIT: '{given}' is not a known unit of rain. Give one like mm, in, mm/h or mm/10 min."
            )
        if reading.unit and reading.unit.size != unit.size:
            run.warn(f"{place} states another unit than RAIN_UNIT; {given} is used.")
        return replace(column, reading=reading._replace(unit=unit))
    if reading.odd or (not reading.unit and column.says(names.FLUX)):
        raise InputError(f"The unit of {place} is not known. Set RAIN_UNIT, such as mm, in, mm/h or kg m-2 s-1.")
    return column


def _amounts(run: Run, table: Table, column: RainColumn) -> np.ndarray:
    """In mm or mm/h, NaN where blank."""
    read: dict[object, float] = {}
    for row in table.rows:
        cell = row[1][column.index]
        if cell not in read:
            marked = _MARKS.get(tidy(cell).upper())
            value = read[cell] = table.number(row, column.index, column) if marked is None else marked
            if value < 0 or round(value, 2) in _MISSING_CODES:
                raise InputError(f"{table.place(row, column.index)}: rain cannot be {cell}. Fill in the gap.")
    amounts = np.array([read[row[column.index]] for _, row in table.rows]) * column.reading.factor
    blank = np.flatnonzero(np.isnan(amounts))
    if len(blank) == len(amounts):
        raise InputError(
            f"The column '{column.heading}' of {table.name} is empty. Fill in the rain, or set RAIN_COLUMN."
        )
    # Before the times, which are slow to read. Steady rain makes a total change in every row, but evenly.
    changes = min(np.count_nonzero(np.diff(np.nan_to_num(amounts), order).round(9)) for order in (1, 2))
    if changes > 3 * MOST_PERIODS:
        raise too_long(f"over {MOST_PERIODS} periods")
    if len(blank):
        run.warn(
            f"{len(blank)} rows of {table.name} have no rain value, the first being row {table.rows[blank[0]][0]}. "
            "They count as dry."
        )
    return amounts


def _increments(run: Run, place: str, series: Series, counts_from_zero: bool) -> np.ndarray:
    if series.restarts:
        run.warn(f"The running total {place} falls; the counter is taken to have restarted from 0 there.")
    if not counts_from_zero and 0 < series.values[0] < np.ptp(series.values):
        run.warn(
            f"The running total {place} opens at {series.values[0]:.4g} mm, which is taken as rain from before the "
            "record. If it belongs to the storm, add an earlier row with 0."
        )
    return series.increments(counts_from_zero)
