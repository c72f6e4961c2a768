"""Dates and times of day as gauges and spreadsheets write them."""

from __future__ import annotations

import re
from collections.abc import Sequence
from datetime import datetime, timedelta

import numpy as np

from ..tables.numbers import tidy

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_TIME = re.compile(
    r"(?<![\d:])(\d{1,3})[:h](\d\d)(?::(\d\d(?:[.,]\d+)?))?\s*(?:([ap])\.? ?m\.?)?"
    r"\s*(?:z|utc|gmt)?\s*([+-]\d\d(?::?\d\d)?)?$"
)
_COMPACT = re.compile(r"((?:19|20)\d\d)(\d\d)(\d\d)(?:t?(\d\d)(\d\d)?(\d\d)?)?(?:\.0)?")
_ORDERS = ("dmy", "mdy", "ymd")


class UnreadableTime(ValueError):
    def __init__(self, index: int) -> None:
        super().__init__(index)
        self.index = index


def is_clock(value: object) -> bool:
    """Whether a cell holds a date or a time of day, as against a plain number."""
    text = tidy(value).lower()
    dated = re.search(r"\d+[-/.]\d+[-/.]\d+", text) or (re.search(r"\d", text) and re.search("|".join(_MONTHS), text))
    return bool(_TIME.search(text) or _COMPACT.fullmatch(text) or dated)


def read_hours(values: Sequence[object]) -> tuple[np.ndarray, str]:
    """Hours since some origin; and, if the dates can be read two ways, the way that was taken."""
    readings, furthest = {}, 0
    for order in _ORDERS:
        moments = []
        try:
            for value in values:
                moments.append(_moment(tidy(value).lower(), order))
        except (ValueError, OverflowError):
            furthest = max(furthest, len(moments))
            continue
        hours = np.array([(moment - moments[0]) / timedelta(hours=1) for moment in moments])
        if moments[0].year < 1905:  # times of day alone, which pass midnight
            hours += 24 * np.cumsum(np.diff(hours, prepend=0) < -12)
        readings[order] = hours
    if not readings:
        raise UnreadableTime(furthest)
    # A storm's record is continuous, and the wrong order makes it jump by months.
    order = min(readings, key=lambda name: float(np.ptp(readings[name])))
    agreed = all(np.array_equal(hours, readings[order]) for hours in readings.values())
    return readings[order], "" if agreed else "/".join({"d": "day", "m": "month", "y": "year"}[part] for part in order)


def _moment(text: str, order: str) -> datetime:
    compact = _COMPACT.fullmatch(text)
    if compact:
        year, month, day, hour, minute, second = (int(part or 0) for part in compact.groups())
        return datetime(year, month, day) + timedelta(hours=hour, minutes=minute, seconds=second)
    clock = _TIME.search(text)
    if not clock:
        return _date(text, order)
    hour = int(clock[1]) % 12 + 12 * (clock[4] == "p") if clock[4] else int(clock[1])
    time = timedelta(hours=hour, minutes=int(clock[2]), seconds=float((clock[3] or "0").replace(",", ".")))
    if clock[5]:
        digits = clock[5][1:].replace(":", "")
        time -= int(clock[5][0] + "1") * timedelta(hours=int(digits[:2]), minutes=int(digits[2:] or 0))
    date = text[: clock.start()].rstrip("t ,")
    return (_date(date, order) if date else datetime(1900, 1, 1)) + time


def _date(text: str, order: str) -> datetime:
    numbers = re.findall(r"\d+", text)
    named = [index for index, month in enumerate(_MONTHS, 1) if month in text]
    if len(numbers) + len(named) != 3:
        return _moment(text, order) if _COMPACT.fullmatch(text) else datetime.fromisoformat(text)
    order = "ymd" if len(numbers[0]) == 4 else order
    parts = dict(zip(order.replace("m", "") if named else order, map(int, numbers)))
    if len(numbers[-1]) == 4 and order == "ymd":
        raise ValueError(text)
    return datetime(parts["y"] + 2000 * (parts["y"] < 100), named[0] if named else parts["m"], parts["d"])
