"""A rain table, as a gauge exports it or as people type it, read into periods."""

from __future__ import annotations

import numpy as np

from ..errors import InputError
from ..run import Run
from ..tables.numbers import tidy
from ..tables.table import Sheet, Table
from . import columns
from .columns import Form, RainColumn
from .periods import Times
from .record import MOST_INTENSITY, Rain

_MISSING_CODES = (99.99, 999, 999.9, 999.99, 9999, 9999.9, 99999)


def read_rain(run: Run, sheet: Sheet) -> Rain:
    table = columns.with_joined_dates(sheet.table(columns.is_heading))
    rain = columns.find_rain_column(table)
    if not table.rows:
        raise InputError(f"{table.name} has column names but no rain. Add a row for each interval.")
    amounts = _amounts(run, table, rain)
    starts, ends, order = Times(run, table, rain).periods(amounts)
    amounts = amounts[order]
    if rain.form is Form.DEPTH:
        _check_not_a_total(run, table, rain, amounts[~np.isnan(amounts)], float(np.median(ends - starts)))
    if rain.form is Form.TOTAL:
        amounts = _increments(run, table, amounts, counts_from_zero=len(amounts) == len(starts))
    amounts = amounts[len(amounts) - len(starts) :]
    intensities = np.nan_to_num(amounts if rain.form is Form.INTENSITY else amounts / (ends - starts))
    heading = table.columns[rain.index]
    if intensities.max() > MOST_INTENSITY:
        raise InputError(
            f"'{heading}' in {table.name} reaches {intensities.max():.4g} mm/h. Check its unit and the times."
        )
    unit = "mm/h" if rain.form is Form.INTENSITY else "mm"
    reading = f"'{heading}' in {table.name} is read as {rain.form.value}, times {rain.factor:g} to give {unit}"
    if rain.states_unit:
        run.info(f"{reading}.")
    else:
        run.warn(f"{reading}. To be sure, name it rain_mm, intensity_mm_h or cumulative_mm.")
    return Rain.from_periods(starts, ends, intensities)


def _amounts(run: Run, table: Table, rain: RainColumn) -> np.ndarray:
    amounts = []
    for row in table.rows:
        is_trace = tidy(row[1][rain.index]).lower() in ("t", "tr", "trace")
        amounts.append(0.0 if is_trace else table.number(row, rain.index, {"mm": 1 / rain.factor}) * rain.factor)
        if amounts[-1] < 0 or round(amounts[-1] / rain.factor, 2) in _MISSING_CODES:
            raise InputError(f"{table.place(row, rain.index)}: rain cannot be {row[1][rain.index]}. Fill in the gap.")
    blank = [row[0] for row, amount in zip(table.rows, amounts) if amount != amount]
    if len(blank) == len(amounts):
        raise InputError(f"The column '{table.columns[rain.index]}' of {table.name} is empty. Fill in the rain.")
    if blank:
        run.warn(
            f"{len(blank)} rows of {table.name} have no rain value, the first being row {blank[0]}. They count as dry."
        )
    return np.array(amounts)


def _check_not_a_total(run: Run, table: Table, rain: RainColumn, amounts: np.ndarray, usual_hours: float) -> None:
    heading, steps = table.columns[rain.index], np.diff(amounts)
    only_rises = len(steps) >= 3 and (steps >= 0).all() and (steps > 0).sum() >= 2
    advice = "Name it cumulative_mm if it is one, or rain_mm for the depth in each interval."
    by_the_day = "total" not in columns.words(heading) and usual_hours < 12
    if columns.may_be_running_total(heading) and (only_rises or by_the_day):
        raise InputError(f"'{heading}' in {table.name} may be a running total. {advice}")
    if only_rises:
        run.warn(f"'{heading}' in {table.name} never falls, like a running total, but is summed. {advice}")


def _increments(run: Run, table: Table, totals: np.ndarray, counts_from_zero: bool) -> np.ndarray:
    known = np.flatnonzero(~np.isnan(totals))
    steps, restarted = np.zeros(len(totals)), False
    highest = 0.0 if counts_from_zero else totals[known[0]]
    for index in known:
        # A small dip is evaporation or noise in a weighing gauge.
        if totals[index] < highest / 2:
            highest, restarted = 0.0, True
        steps[index] = max(totals[index] - highest, 0)
        highest += steps[index]
    if restarted:
        run.warn(f"The running total in {table.name} falls; the counter is taken to have restarted from 0 there.")
    return steps
