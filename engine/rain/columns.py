"""Which columns of a rain table hold the time and the rain, and in what form."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from enum import Enum

from ..errors import InputError
from ..tables.numbers import tidy
from ..tables.table import Table

_RAIN_WORDS = r"rain|precip|prcp|ppt|intens|lluvia|pluie|pioggia|chuva|nieder|regen|\b(mm|rr|mmh|mmhr)\b"
_TIME_WORDS = (
    r"time(?!zone)|date|datum|zeit|fecha|hora|heure|durat|start|\b(t|h|hr|hrs|hours?|min|minutes?|end|from|to|days?)\b"
)
_DATE_PARTS = ("year|yyyy|yr", "month|mo|mon", "day|dd|dy", "hour|hh|hr", "minute|min|mn")
_DAY_NUMBER = r"[2-7]\d{4}([.,]\d+)?"
_DAY_ZERO = datetime(1899, 12, 30)
_FLAG_WORDS = r"qual|flag|code|status|probab|period"
_HOURS = (("s|sec|secs|seconds?", 1 / 3600), ("min|mins|minutes?", 1 / 60), ("d|days?", 24.0), ("h|hrs?|hours?", 1.0))
_MILLIMETRES = (
    ("mm|mmh|mmhr|millimet(re|er)s?", 1.0),
    ("cm", 10.0),
    (r"in(?=$| (per )?(h|hr|hours?|min|day)$)|inch|inches", 25.4),
    ("m", 1000.0),
)


class Form(Enum):
    DEPTH = "the depth of rain in each interval"
    INTENSITY = "intensity"
    TOTAL = "a running total"


@dataclass(frozen=True)
class RainColumn:
    index: int
    form: Form
    factor: float  # to mm, or mm/h
    states_unit: bool


def words(heading: str) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", tidy(heading))
    return " ".join(re.findall(r"[^\W_]+", spaced.casefold()))


def is_rain_heading(heading: str) -> bool:
    return bool(re.search(_RAIN_WORDS, words(heading))) and not re.search(_FLAG_WORDS + "|durat", words(heading))


def is_heading(heading: str) -> int:
    """The rain counts for more, since notes above the header often speak of times."""
    return (
        0 if len(heading) > 60 else 3 if is_rain_heading(heading) else int(bool(re.search(_TIME_WORDS, words(heading))))
    )


def may_be_running_total(heading: str) -> bool:
    return bool(re.search(r"total|daily|weekly|monthly|yearly|annual|event|storm", words(heading)))


def _factor(text: str, units: tuple[tuple[str, float], ...]) -> float | None:
    return next((factor for pattern, factor in units if re.search(rf"\b({pattern})\b", text)), None)


def hours_per_unit(heading: str) -> float | None:
    return _factor(words(heading), _HOURS)


def _described(index: int, heading: str) -> RainColumn:
    text = words(heading)
    length = _factor(text, _MILLIMETRES)
    tenths = 0.1 if re.search(r"\b(0 1|1 10) ?mm|tenths", text) else 1.0
    per = re.search(r"\b(?:mm|cm|inch|inches|in|m) ?(?:per )?(h|hrs?|hours?|min|s|d|day)\b", text)
    factor = (length or 1.0) * tenths
    if per or re.search(r"intens|\brate\b", text):
        return RainColumn(index, Form.INTENSITY, factor / ((per and _factor(per[1], _HOURS)) or 1.0), bool(per))
    return RainColumn(index, Form.TOTAL if "cum" in text else Form.DEPTH, factor, length is not None)


def find_rain_column(table: Table) -> RainColumn:
    found = [_described(index, name) for index, name in enumerate(table.columns) if is_rain_heading(name)]
    plain = [column for column in found if not may_be_running_total(table.columns[column.index])]
    for form in Form:
        own = [column for column in plain or found if column.form is form]
        if len(own) > 1:
            names = " and ".join(f"'{table.columns[column.index]}'" for column in own[:2])
            raise InputError(f"In {table.name}, both {names} could be the rain. Keep one of them.")
        if own:
            return own[0]
    raise InputError(
        f"{table.name} has no rain column among: {table.column_list()}. Name it rain_mm for the depth in each "
        "interval, intensity_mm_h, or cumulative_mm."
    )


def with_joined_dates(table: Table) -> Table:
    """Columns for year, month, day and perhaps hour and minute become one; spreadsheet day numbers become dates."""
    names = [words(name) for name in table.columns]
    parts = [next((i for i, name in enumerate(names) if re.fullmatch(part, name)), None) for part in _DATE_PARTS]
    dated = [i for i, name in enumerate(names) if re.search(r"date|datum|time", name) and not hours_per_unit(name)]
    if None not in parts[:3]:
        stamps = [
            "{:04.0f}-{:02.0f}-{:02.0f} {:02.0f}:{:02.0f}".format(
                *(0 if i is None else table.number(row, i) for i in parts)
            )
            for row in table.rows
        ]
    elif (
        len(dated) == 1 and table.rows and all(re.fullmatch(_DAY_NUMBER, tidy(row[1][dated[0]])) for row in table.rows)
    ):
        days = [float(tidy(row[1][dated[0]]).replace(",", ".")) for row in table.rows]
        stamps, parts = [str(_DAY_ZERO + timedelta(minutes=round(day * 1440))) for day in days], [dated[0]]
    else:
        return table
    kept = [index for index in range(len(names)) if index not in parts]
    rows = [(number, [stamp, *(cells[i] for i in kept)]) for stamp, (number, cells) in zip(stamps, table.rows)]
    return replace(table, columns=["date", *(table.columns[index] for index in kept)], rows=rows)


def find_time_columns(table: Table, rain: RainColumn) -> list[int]:
    return [
        index
        for index, name in enumerate(table.columns)
        if index != rain.index and not is_rain_heading(name) and re.search(_TIME_WORDS, words(name))
    ]
