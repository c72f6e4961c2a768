"""The interval that each row of a rain table stands for."""

from __future__ import annotations

import re
from collections import Counter

import numpy as np

from ..errors import InputError
from ..run import Run
from ..tables.numbers import tidy
from ..tables.table import Table
from . import columns
from .clock import UnreadableTime, is_clock, read_hours
from .columns import Form, RainColumn


class Times:
    def __init__(self, run: Run, table: Table, rain: RainColumn) -> None:
        self._run, self._table, self._rain = run, table, rain
        named = columns.find_time_columns(table, rain)
        self._clocks = [index for index, cell in enumerate(table.rows[0][1]) if index != rain.index and is_clock(cell)]
        self._clocks = [index for index in self._clocks if index in named] or self._clocks
        self._named = named
        if not named and not self._clocks:
            raise InputError(
                f"{table.name} has no time column among: {table.column_list()}. Add dates and times, "
                "time_h for hours since the start, or duration_h."
            )

    def periods(self, amounts: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Starts and ends in hours, and the order of the rows. A first row that only marks the start has none."""
        start, end, duration = (self._find(word) for word in (r"start|begin|\bfrom\b", r"\b(end|to)\b", "durat"))
        if start and end:
            both = self._hours(start, end)
            starts, ends = np.split(both - (both.min() if self._clocks else 0), 2)
        elif duration:
            spans = self._hours(duration[:1], as_span=True)
            starts = self._starts_of(spans, start, end, duration)
            ends = starts + spans
        else:
            return self._from_marks(amounts, are_starts=bool(start), are_ends=bool(end))
        order = np.argsort(starts, kind="stable")
        starts, ends = starts[order], ends[order]
        self._refuse(
            (ends <= starts) | (starts < np.concatenate([[0], ends[:-1]]) - 1e-9), order, "is empty or overlaps another"
        )
        return starts, ends, order

    def _starts_of(self, spans: np.ndarray, start: list[int], end: list[int], duration: list[int]) -> np.ndarray:
        """Periods follow one another unless a time column places them."""
        placing = start or end or [index for index in self._clocks if index not in duration]
        if not placing:
            return np.asarray(np.cumsum(spans) - spans)
        starts = self._hours(placing) - (spans if end and not start else 0)
        return np.asarray(starts - (starts.min() if self._clocks else 0))

    def _from_marks(
        self, amounts: np.ndarray, are_starts: bool, are_ends: bool
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """One time per row: the end of its interval, as gauges log it, unless the table shows otherwise."""
        marks = self._hours(self._mark_columns()).round(9)
        order = np.argsort(marks, kind="stable")
        marks = marks[order]
        steps = np.diff(marks).round(6)
        self._refuse(np.concatenate([[False], steps == 0]), order, "repeats an earlier time")
        is_total, from_zero = self._rain.form is Form.TOTAL, not self._clocks and marks[0] == 0
        if not len(steps) and (self._clocks or from_zero):
            raise InputError(f"{self._table.name} has one time only, so the rain has no duration. Add another row.")
        if self._clocks:
            marks -= marks[0]
        if is_total and (self._clocks or from_zero):
            return marks[:-1], marks[1:], order
        if not are_ends and (
            are_starts or (from_zero and (amounts[order[0]] > 0 or self._rain.form is Form.INTENSITY))
        ):
            self._run.info("Each time in the rain table is taken as the start of its interval.")
            if not amounts[order[-1]] > 0 and len(steps):  # a last, dry row only marks the end
                return marks[:-1], marks[1:], order[:-1]
            return marks, np.append(marks[1:], 2 * marks[-1] - marks[-2] if len(steps) else marks[0] + 1), order
        self._run.info("Each time in the rain table is taken as the end of its interval.")
        if from_zero:
            return marks[:-1], marks[1:], order
        if not self._clocks:
            # In a regular series that starts late, the first interval is as long as the others.
            is_regular = len(steps) > 1 and (steps == steps[0]).all()
            return np.concatenate([[max(marks[0] - steps[0], 0) if is_regular else 0], marks[:-1]]), marks, order
        return (*self._logged(marks, steps), order)

    def _logged(self, marks: np.ndarray, steps: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        usual, count = Counter(np.sort(steps).tolist()).most_common(1)[0]
        spans = np.concatenate([steps[:1], steps])
        if 2 * count >= len(steps) and (steps > 1.5 * usual).any():
            self._run.warn(
                f"{self._table.name} skips {(steps - usual)[steps > 1.5 * usual].sum():g} h of its {usual:g} h "
                "steps. The missing time counts as dry."
            )
            spans = np.where(spans > 1.5 * usual, usual, spans)
        elif 2 * count <= len(steps) and len(steps) > 1:
            self._run.warn(
                f"The times in {self._table.name} are irregular, and its first interval is taken as {spans[0]:g} h. "
                "For hours since the start, give plain numbers under time_h."
            )
        ends = marks + spans[0]
        return np.where(
            np.abs(spans - np.diff(ends, prepend=0)) < 1e-5, np.concatenate([[0], ends[:-1]]), ends - spans
        ), ends

    def _find(self, pattern: str) -> list[int]:
        return [index for index in self._named if re.search(pattern, columns.words(self._table.columns[index]))]

    def _mark_columns(self) -> list[int]:
        if not self._clocks:
            if len(self._named) > 1:
                names = ", ".join(self._table.columns[index] for index in self._named)
                raise InputError(f"{self._table.name} has several time columns ({names}). Join them into one.")
            return self._named
        return self._clocks + [index for index in self._named if index not in self._clocks and self._is_hour(index)]

    def _is_hour(self, index: int) -> bool:
        first = tidy(self._table.rows[0][1][self._clocks[0]])
        return (
            len(self._clocks) == 1
            and not re.search(r":(?!00:00$|00$)", first)
            and columns.hours_per_unit(self._table.columns[index]) in (1, None)
        )

    def _hours(self, *groups: list[int], as_span: bool = False) -> np.ndarray:
        """The columns of each group make one time; the groups' times follow one another."""
        table = self._table
        if as_span or not self._clocks:
            return np.concatenate([self._numbers(group[0]) for group in groups])
        texts = [
            _stamp([row[1][index] for index in group if index in self._clocks])
            for group in groups
            for row in table.rows
        ]
        try:
            hours, order = read_hours(texts)
        except UnreadableTime as problem:
            place = table.place(table.rows[problem.index % len(table.rows)], groups[0][0])
            raise InputError(
                f"{place}: '{texts[problem.index]}' is not a time. Write it like 2024-03-05 14:00."
            ) from None
        if order:
            self._run.warn(f"The dates in {table.name} are read as {order}. To be sure, write them like 2024-03-05.")
        extra = [index for index in groups[0] if index not in self._clocks]
        return hours + self._hours_of_day(extra[0]) if extra and len(groups) == 1 else hours

    def _hours_of_day(self, index: int) -> np.ndarray:
        """From 0 to 24, or written as 0130."""
        values = np.array([self._table.number(row, index) for row in self._table.rows])
        self._refuse(~((values >= 0) & (values <= 2400)), np.arange(len(values)), "has no time of day")
        return values if values.max() <= 24 else values // 100 + values % 100 / 60

    def _numbers(self, index: int) -> np.ndarray:
        heading = self._table.columns[index]
        factor = columns.hours_per_unit(heading)
        if factor is None:
            self._run.warn(
                f"'{heading}' in {self._table.name} is read in hours. To be sure, end its name in _h or _min."
            )
        values = np.array([self._table.number(row, index) for row in self._table.rows])
        self._refuse(~(values >= 0), np.arange(len(values)), "has no time, or a negative one")
        return values * (factor or 1.0)

    def _refuse(self, faulty: np.ndarray, order: np.ndarray, fault: str) -> None:
        if faulty.any():
            row = self._table.rows[order[np.argmax(faulty)]][0]
            raise InputError(f"Row {row} of {self._table.name} {fault}. Correct or remove it.")


def _stamp(cells: list[object]) -> str:
    """One text for a date and a time of day that may stand in two columns, in either order."""
    texts = [tidy(cell) for cell in cells]
    times = [re.sub(r"^1899-12-3\d |^190[04]-01-01 ", "", text) for text in texts]
    times = [text for text in times if re.fullmatch(r"\d{1,2}[:h]\d\d.{0,12}", text)]
    dates = [text for text in texts if not any(text.endswith(time) for time in times)]
    return f"{dates[0].removesuffix(' 00:00:00')} {times[0]}" if dates and times else texts[0]
