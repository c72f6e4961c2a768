"""A sheet of cells, and the table found in it."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Callable

from ..errors import InputError
from .numbers import UnreadableNumber, decimal_mark, read_number, tidy

_HEADER_SEARCH_ROWS = 60
_SUMMARY = r"((grand )?totals?|sum|summe|mean|average|max(imum)?|min(imum)?):?"


@dataclass(frozen=True)
class Sheet:
    """Rows as they were saved, title rows and blank ones included."""

    name: str
    rows: Sequence[Sequence[Any]]
    files: Sequence[Path] = ()
    others: Sequence[Sheet] = ()  # the rest of a workbook, when no sheet was named

    def table(self, is_heading: Callable[[str], int]) -> Table:
        """Its header is the row whose cells score highest as headings that the reader knows."""
        candidates = [
            (sum(is_heading(tidy(cell)) for cell in row if tidy(cell)), sheet, index)
            for sheet in (self, *self.others)
            for index, row in enumerate(sheet.rows[:_HEADER_SEARCH_ROWS])
            if _width(row)
        ]
        if not candidates:
            raise InputError(f"The table {self.name} is empty. Give it a row of column names and some values.")
        _, sheet, index = max(candidates, key=lambda found: (found[0], found[0] and _width(found[1].rows[found[2]])))
        return sheet._table_under(index)

    def _table_under(self, index: int) -> Table:
        header = [tidy(cell) for cell in self.rows[index]]
        body = [
            (number, row)
            for number, row in enumerate(self.rows[index + 1 :], index + 2)
            if any(tidy(cell).strip("-–") for cell in row) and [tidy(cell) for cell in row] != header
        ]
        while body and re.fullmatch(_SUMMARY, tidy(body[-1][1][0]), re.IGNORECASE):
            body.pop()
        if body and _is_unit_row(body[0][1]):
            units = [tidy(cell).strip("()[]-") for cell in body.pop(0)[1]] + [""] * len(header)
            units[0] = "" if units[0].casefold().rstrip(":") in ("unit", "units", "ts") else units[0]
            header = [f"{name} ({unit})" if unit else name for name, unit in zip(header, units)]
            if body and not tidy(body[0][1][0]) and not re.search(r"\d", "".join(map(tidy, body[0][1]))):
                body.pop(0)  # data loggers add a row that says how each column was sampled
        for number, row in body:
            if _width(row) > len(header):
                raise InputError(
                    f"Row {number} of {self.name} has more cells than there are column names. If it has decimal "
                    "commas, save the table with semicolons between the columns."
                )
        rows = [(number, [*row, *[None] * (len(header) - len(row))]) for number, row in body]
        return Table(self.name, header, rows, decimal_mark(cell for _, row in rows for cell in row))


@dataclass(frozen=True)
class Table:
    name: str
    columns: Sequence[str]
    rows: Sequence[tuple[int, Sequence[Any]]]  # with each row's number in the sheet
    decimal_mark: str

    def number(self, row: tuple[int, Sequence[Any]], column: int, units: Mapping[str, float] | None = None) -> float:
        try:
            return read_number(row[1][column], units, self.decimal_mark)
        except UnreadableNumber as problem:
            raise InputError(f"{self.place(row, column)}: '{row[1][column]}' {problem}.") from None

    def place(self, row: tuple[int, Sequence[Any]], column: int) -> str:
        return f"{self.name}, row {row[0]}, column '{self.columns[column]}'"

    def column_list(self) -> str:
        return ", ".join(name for name in self.columns if name)


def _width(row: Sequence[Any]) -> int:
    return max((index + 1 for index, cell in enumerate(row) if tidy(cell)), default=0)


def _is_unit_row(row: Sequence[Any]) -> bool:
    unit = r"[\[(]?(k?pa|mpa|ps[fi]|pcf|deg(rees)?|°|rad|[cm]?m|ft|in|h|hr|min|\w+/\w+)[\])]?"
    cells = [tidy(cell).casefold() for cell in row if tidy(cell)]
    return not any(cell[0].isdigit() for cell in cells) and any(
        re.fullmatch(unit, cell) and cell != "n/a" for cell in cells[len(cells) > 1 :]
    )
