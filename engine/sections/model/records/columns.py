"""A record from a table: which column is the time, which the acceleration, and in what units."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence

from ....errors import InputError
from ....tables.table import Sheet, Table, find_name
from ....tables.terms import Terms, listed, words_of
from . import statements
from .layout import Layout, find_layout
from .reading import Reading
from .stated_step import table_step
from .stated_unit import size_in_g
from .unapplied import unapplied_warnings
from .units import unit_in_g, units_among

_TIME = Terms("t|time*|tiempo|tempo|temps|zeit*|時間|時刻|时间|s|sec|secs|seconds|ms")
_INDEX = Terms("sample*|index|idx|i|n|no|nr|num|number|id|point|step|row|muestra")
_STEP = Terms("dt|δt|step")
_SPECTRUM = re.compile("(?i)spe[ck]tr|spettr|スペクトル|谱")


def read_table(sheet: Sheet, options: Mapping[str, str], most_rows: int) -> Reading:
    """`options` may give the acceleration's `column` and `unit`, and the time `step` in seconds."""
    layout = _chosen_layout(sheet)
    table, headings = layout.table(most_rows), layout.headings
    if not table.rows:
        raise InputError("it has no values. Give the whole file")
    notes, count = table.notes, statements.noted_count(table.notes)
    statements.refuse_factors([*notes, *headings])
    cells = [(row, column) for row in table.rows for column, cell in enumerate(row[1]) if cell not in (None, "")]
    is_wrapped = not any(headings) and count == len(cells)  # several values to a line, in order
    time = None if is_wrapped else _time_column(table, headings)
    step = table_step([*notes, *headings], options.get("step"), time is not None and not _counts_samples(table, time))
    if is_wrapped:
        if "column" in options and len(headings) > 1:
            raise InputError("its count says that its values run on from line to line. Remove |column from its name")
        heading, values = "", [table.number(*cell) for cell in cells]
    else:
        column = _acceleration_column(table, headings, time, options.get("column"))
        heading, values = headings[column], _numbers(table, column)
    if count and count != len(values):
        raise InputError(f"it has {len(values):,} values, but says that it has {count:,.0f}. Give the whole file")
    _refuse_noted_vertical(notes, headings, heading)
    if any("K-NET CSV" in note for note in notes):  # whose values include the instrument's offset
        offset = sum(values) / len(values)
        values = [value - offset for value in values]
    _refuse_spectrum([*notes, layout.sheet.name], values)
    _refuse_other_motion(heading, notes)
    statements.refuse_scaled_unit(heading)
    size = size_in_g(_with_context(heading, headings), notes, max(map(abs, values)), options.get("unit"))
    times = _times(table, headings, time, step, len(values))
    if not count and (time is None or _STEP.are_in(words_of(headings[time]))):
        _refuse_lost_samples(table, headings)
    points = [(seconds, size * value) for seconds, value in zip(times, values)]
    # A title just above the values passes for their headings.
    warnings = unapplied_warnings([*notes, " ".join(headings)], points, size)
    if statements.is_vertical_label(heading):
        warnings.append(f"The record's column '{heading}' seems to be vertical, but is used as horizontal shaking.")
    return Reading(points, size, warnings)


def _chosen_layout(sheet: Sheet) -> Layout:
    """Of a workbook's sheets, or of the encodings that a text could be in."""
    layouts = [layout for own in (sheet, *sheet.others) if (layout := find_layout(own))]
    if not layouts:
        raise InputError("no rows of numbers are found. Give a table, or a PEER, ESM, K-NET or SMC file")
    layouts = [layout for layout in layouts if any(map(_is_acceleration, layout.headings))] or layouts
    names = list(dict.fromkeys(layout.sheet.name for layout in layouts))
    if len(names) > 1:
        raise InputError(f"{', '.join(names)} could each be the record. Add |layername=SHEET to its name")
    return layouts[0]


def _is_acceleration(heading: str) -> bool:
    is_named = statements.ACCELERATION.are_in(words_of(heading)) and not re.search(r"[(\[/]", heading)
    is_named = is_named or bool(re.search("(?i)acc|acel|beschl|加速度", heading))
    return (is_named or bool(units_among(heading))) and not statements.holds_other_quantity(heading)


def _is_time(heading: str) -> bool:
    return _TIME.are_in(words_of(heading)) and not _is_acceleration(heading) and "/" not in re.sub("/m?s", "", heading)


def _time_column(table: Table, headings: Sequence[str]) -> int | None:
    """The one that is named so, or else the first, unless that counts the samples."""
    if len(headings) == 1:
        return None
    for column, heading in enumerate(headings):
        is_clock = bool(re.search(r"\d[:/]\d", str(table.rows[0][1][column])))
        if _is_time(heading) and not is_clock and not statements.holds_other_quantity(heading):
            return column
    return None if _INDEX.are_in(words_of(headings[0])) or headings[0] == "#" or _is_acceleration(headings[0]) else 0


def _counts_samples(table: Table, column: int) -> bool:
    values = [table.number(row, column) for row in table.rows]
    return all(after - before == 1 for before, after in zip(values, values[1:]))


def _names(table: Table, columns: Sequence[int]) -> str:
    return listed([table.titles[column] for column in columns]) or "none"


def _acceleration_column(table: Table, headings: Sequence[str], time: int | None, wanted: str | None) -> int:
    others = [column for column in range(len(headings)) if column != time]
    if wanted is not None:
        column = _column_named(table, headings, wanted)
        if column is not None and column == time:
            raise InputError(
                f"|column={wanted} is the column that is taken for its times. If it holds accelerations, give the "
                "columns headings such as acc 1 (g). If the values run on from line to line, add a line such as "
                "'NPTS = 2000' with their count, and remove |column"
            )
        if column is None or column not in others:
            raise InputError(f"'{wanted}' is none of its columns of values. Those are: {_names(table, others)}")
        return column
    others = [column for column in others if not _INDEX.is_one(words_of(headings[column]))]
    if not others:
        raise InputError(f"it has no column of accelerations, only {table.column_list()}. Give the whole table")
    horizontal = [column for column in others if not statements.is_vertical_label(headings[column])]
    if not horizontal:
        raise InputError("it holds only the vertical component. Give a horizontal one")
    named = [column for column in horizontal if _is_acceleration(headings[column])]
    first, *rivals = named or horizontal
    if not all(named and _is_same_record(table, headings, first, rival) for rival in rivals):
        raise InputError(
            f"more than one of its columns could be the acceleration: {_names(table, [first, *rivals])}. "
            "Keep one, or add |column=NAME or |column=NUMBER to the file's name"
        )
    return first


def _column_named(table: Table, headings: Sequence[str], wanted: str) -> int | None:
    """By its heading, its number, or a part of its heading: EW for `Acc EW (g)`."""
    if (column := find_name(wanted, headings)) is not None:
        return column
    if re.fullmatch(r"\d{1,4}", wanted) and not wanted.startswith("0"):  # 090 is a bearing
        return int(wanted) - 1
    names = [re.sub(r"[(\[].*", "", heading).strip() for heading in headings]
    found = [column for column, name in enumerate(names) if find_name(wanted, [name]) == 0]
    part = Terms(wanted.replace("*", ""))
    found = found or [column for column, heading in enumerate(headings) if part.are_in(words_of(heading))]
    found = [column for column in found if _is_acceleration(headings[column])] or found
    if len(found) > 1:
        raise InputError(f"|column={wanted} could be any of: {_names(table, found)}. Give the whole heading")
    return found[0] if found else None


def _refuse_noted_vertical(notes: Sequence[str], headings: Sequence[str], heading: str) -> None:
    """Unless the headings tell the components apart, so that a note may be about another column."""
    if statements.HORIZONTAL.search(heading) or any(map(statements.is_vertical_label, headings)):
        return
    for note in filter(statements.names_only_vertical, notes):
        raise InputError(f"the line '{note[:80]}' says that it is the vertical component. Give a horizontal one")


def _refuse_lost_samples(table: Table, headings: Sequence[str]) -> None:
    """Without times, closing up a gap would shorten every pulse that it lies in."""
    is_numbered = len(headings) > 1 and (headings[0] == "#" or _INDEX.is_one(words_of(headings[0])))
    own = _numbers(table, 0) if is_numbered and table.is_numeric(0) else []
    places = own if len(set(own)) > 1 else [number for number, _ in table.rows]
    for (number, _), before, after in zip(table.rows, places, places[1:]):
        if after - before != 1:
            raise InputError(
                f"a sample seems to be missing after row {number}. Give every sample, with no blank rows between "
                "them, or add a column of times"
            )


def _is_same_record(table: Table, headings: Sequence[str], *columns: int) -> bool:
    """In two units."""
    one, other = (
        [value * (statements.heading_in_g(headings[column]) or math.nan) for value in _numbers(table, column)]
        for column in columns
    )
    tolerance = 0.01 * max(map(abs, one), default=0)
    return all(abs(a - b) <= tolerance for a, b in zip(one, other))


def _numbers(table: Table, column: int) -> list[float]:
    values = [table.number(row, column) for row in table.rows]
    for row, value in zip(table.rows, values):
        if not math.isfinite(value):
            raise InputError(f"{table.place(row, column)} has no value. Give every sample")
    return values


def _with_context(heading: str, headings: Sequence[str]) -> str:
    """A title with as many cells as the table has columns passes for headings, and may end in a unit."""
    is_known = any(_is_time(own) or _INDEX.is_one(words_of(own)) or own == "#" for own in headings)
    has_words = any(own and not unit_in_g(own) for own in headings)
    return " ".join(headings) if unit_in_g(heading) and has_words and not is_known else heading


def _refuse_other_motion(heading: str, notes: Sequence[str]) -> None:
    if not _is_acceleration(heading) and any(map(statements.speaks_of_other_motion, notes)):
        raise InputError("the lines above its values speak of something other than acceleration. Head it acc (g)")


def _refuse_spectrum(titles: Sequence[str], values: Sequence[float]) -> None:
    """A record that was matched to a spectrum has such a title too, but its values change sign."""
    for title in titles:
        if _SPECTRUM.search(title) and min(values) >= 0:
            raise InputError(
                f"it is titled '{title[:80]}' and has no negative value, so it is a spectrum. Give a record of "
                "acceleration against time"
            )


def _times(table: Table, headings: Sequence[str], column: int | None, step: float | None, count: int) -> list[float]:
    if column is not None:
        heading, times = headings[column], _numbers(table, column)
        size = statements.heading_in_seconds(heading) or statements.noted_in_seconds(table.notes)
        if _STEP.are_in(words_of(heading)) and min(times) == max(times) > 0:
            return [(size or 1) * times[0] * index for index in range(count)]
        counts_samples = not size and _counts_samples(table, column)
        if not (step and counts_samples):
            times = [(size or 1) * time for time in times]
            if step and not math.isclose(times[-1] - times[0], step * (count - 1), rel_tol=0.02):
                raise InputError(f"its times do not go with its time step of {step:g} s. Correct or remove one")
            return times
    if not step:
        raise InputError(
            "it has no column of times, and no time step. Add a line such as 'dt = 0.02 s' above the values, or "
            "|step=0.02 to the file's name"
        )
    return [step * index for index in range(count)]
