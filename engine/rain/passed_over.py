"""Warnings about what a rain table holds beside the rain that is read: other gauges, flags, and notes on its unit."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence

import numpy as np

from ..run import Run
from ..tables.numbers import tidy
from ..tables.table import Table
from ..tables.terms import listed, words_of
from . import names
from .columns import RainColumn, is_rate, noted_units, read_rain_heading, unknown_words

_LARGEST_UNIT = 200.0  # mm or mm/h; metres and m/s are for levels and wind


def warn_of_other_gauges(run: Run, table: Table, column: RainColumn, taken: Sequence[int]) -> None:
    """`taken` are the columns of the rain and the times."""
    others = [f"'{name}'" for i, name in enumerate(table.columns) if i not in taken and _may_be_gauge(table, i, column)]
    if others and not run["RAIN_COLUMN"]:
        run.warn(
            f"The rain is read from '{column.heading}' in {table.name}. These columns may hold the rain of another "
            f"gauge, and are not used: {listed(others)}. To choose, set RAIN_COLUMN."
        )


def _may_be_gauge(table: Table, index: int, rain: RainColumn) -> bool:
    heading = table.columns[index]
    words, unit = words_of(heading), read_rain_heading(heading).unit
    if (names.NOT_AN_AMOUNT | names.OTHER_MEASURE).are_in(words) or not table.is_numeric(index):
        return False
    if not unit:
        return (names.GAUGE | names.RAIN).are_in(words) and len({row[index] for _, row in table.rows}) > 1
    # Without a name of its own, it is the same rain as a sum or an intensity.
    return unit.size < _LARGEST_UNIT and bool(unknown_words(heading) - unknown_words(rain.heading))


def warn_of_flags(run: Run, table: Table, amounts: np.ndarray, taken: Sequence[int]) -> None:
    """Each service has its own codes, so any that sets rows apart is quoted, unless it is known to be harmless."""
    for index, heading in enumerate(table.columns):
        is_flag = (names.QUALITY | names.REMARK).are_in(words_of(heading))
        if index in taken or (not is_flag and table.is_numeric(index)):
            continue
        rows = [(n, tidy(row[index]), rain) for (n, row), rain in zip(table.rows, amounts) if not math.isnan(rain)]
        counts = Counter(flag for _, flag, rain in rows if rain) or Counter(flag for _, flag, _ in rows)
        flags = {flag for _, flag, _ in rows}
        good = {flag for flag in flags if not flag or names.GOOD.is_one(words_of(flag))}
        usual = good or {counts.most_common(1)[0][0]}
        doubtful = {flag for flag in flags if names.BAD.are_in(words_of(flag)) or (is_flag and flag not in usual)}
        if found := [(number, rain) for number, flag, rain in rows if flag in doubtful]:
            quoted = listed([f"'{flag[:30]}'" for flag in sorted(doubtful)], 5)
            run.warn(
                f"{len(found)} rows of {table.name} are marked {quoted} in the column '{heading or index + 1}', the "
                f"first being row {found[0][0]}. Their values are used as they are, and "
                f"{sum(not rain for _, rain in found)} of them are 0. If rain is missing there, fill it in."
            )


def warn_of_noted_units(run: Run, table: Table, column: RainColumn) -> None:
    used = column.reading.unit
    for note, unit in noted_units([*table.notes, *table.footnotes]):
        is_comparable = not used or is_rate(used) == is_rate(unit)
        is_of_another = names.OTHER_MEASURE.are_in(words_of(note)) and not names.RAIN.are_in(words_of(note))
        if is_comparable and not is_of_another and not math.isclose(unit.size, column.reading.factor):
            run.warn(
                f"{table.name} says '{note[:100]}', but that unit is not applied to '{column.heading}'. If it is the "
                "unit of the rain, set RAIN_UNIT to it."
            )
