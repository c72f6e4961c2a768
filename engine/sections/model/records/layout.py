"""Where a record's values start in a sheet. Unlike other tables, it often has no headings."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

from ....errors import InputError
from ....tables.numbers import tidy
from ....tables.table import NAMED, Sheet, Table
from ....tables.terms import words_of
from .stated_step import steps_in
from .statements import UNIT_WORD, noted_count
from .units import unit_in_g

_MOST_ROWS_ABOVE = 400
_LONGEST_NOTE = 400
_NUMBER = re.compile(r"'?[-+]?(?=[.,]?\d)[\d.,]+([eE][-+]?\d+)?")
_CLOCK = re.compile(r"\d+[-/:][-/.: \dTZ+]*")


@dataclass(frozen=True)
class Layout:
    sheet: Sheet
    start: int  # the index of the first row of values
    headings: Sequence[str]  # one for each column; all empty if there are none
    notes: Sequence[str]  # the other lines above

    def table(self, most_rows: int) -> Table:
        """Its notes are the lines above the values and below them."""
        names = [heading or f"column {place}" for place, heading in enumerate(self.headings, 1)]
        rows = list(map(_parted, islice(self.sheet.rows, self.start, self.start + 3 * most_rows)))
        if len(rows) == 3 * most_rows:
            raise InputError(f"it is over the limit of {most_rows:,} points. Keep the strong motion")
        notes = list(self.notes)
        while rows and _is_footer(_cells(rows[-1]), len(names)):
            notes.append(" ".join(_cells(rows.pop()))[:_LONGEST_NOTE])
        table = Sheet(self.sheet.name, [names, *rows]).table(lambda text: NAMED * (text in names), most_rows)
        if list(table.titles) != names:
            raise InputError("its headings are not understood. Name the columns time (s) and acceleration (g)")
        return replace(table, notes=notes, rows=[(number + self.start - 1, row) for number, row in table.rows])


def find_layout(sheet: Sheet) -> Layout | None:
    """None if no values are found."""
    rows = [(index, cells) for index, row in enumerate(islice(sheet.rows, _MOST_ROWS_ABOVE)) if (cells := _cells(row))]
    below = [cells for _, cells in rows[1:]] + [[]]
    first = next((place for place, (_, cells) in enumerate(rows) if _holds_values(cells, below[place])), None)
    if first is None:
        return None
    notes = []
    if _is_count_and_step(rows[first][1], below[first]):
        notes = ["npts = {}, dt = {}".format(*rows.pop(first)[1])]
    width = max(len(cells) for _, cells in rows[first : first + 5])
    # The last columns may be empty, as one for remarks is.
    if first and width < len(rows[first - 1][1]) <= len(next(islice(sheet.rows, rows[first][0], None))):
        width = len(rows[first - 1][1])
    units = [(column, cell) for column, cell in enumerate(rows[first][1]) if unit_in_g(cell)]
    while first and _is_damaged(rows[first - 1][1], width):
        first -= 1
    above = [cells for _, cells in rows[:first] if any(cell.strip("-–=_#*") for cell in cells)]
    headings = [""] * width
    # From the bottom up: the headings, or a row of units and the headings over it.
    for place in reversed(range(len(above))):
        cells = above[place]
        if len(cells) == width and not any(map(_NUMBER.fullmatch, cells)) and not _is_statement(cells):
            is_units = not any(headings) and all(map(_is_unit, cells))
            cells = [re.sub(r"^[#%]+ *(?=\w{2}|[^g])", "", cells[0]), *cells[1:]]
            headings = [f"{own} {lower}".strip() for own, lower in zip(cells, headings)]
            del above[place]
            if not is_units:
                break
        elif any(headings) or not _is_statement(cells):
            break
    # A column of units, or perhaps of a station's code.
    notes += [f"unit: {cell}" if UNIT_WORD.are_in(words_of(headings[column])) else cell for column, cell in units]
    notes += [" ".join(filter(None, cells))[:_LONGEST_NOTE] for cells in above]
    return Layout(sheet, rows[first][0], headings, notes)


def _parted(row: Sequence[Any]) -> Sequence[Any]:
    """Columns between spaces come as one cell if a title holds a comma, or if they were pasted into a sheet."""
    words = row[0].split() if row and isinstance(row[0], str) and not any(map(tidy, row[1:])) else []
    return words if len(words) > 1 and all(map(_NUMBER.fullmatch, words)) else row


def _cells(row: Sequence[Any]) -> list[str]:
    cells = [tidy(cell)[:_LONGEST_NOTE] for cell in _parted(row)]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _holds_values(cells: Sequence[str], below: Sequence[str]) -> bool:
    """Numbers alone, or beside a column of text that goes on in the next row."""
    are_numbers = [bool(_NUMBER.fullmatch(cell)) for cell in cells]
    if any(are_numbers) and all(n or not cell or _CLOCK.fullmatch(cell) for n, cell in zip(are_numbers, cells)):
        return not cells[0].startswith("#")
    goes_on = are_numbers == [bool(_NUMBER.fullmatch(cell)) for cell in below]
    return sum(are_numbers) > 1 and goes_on and not cells[0].startswith("#") and not _is_statement(cells)


def _is_count_and_step(cells: Sequence[str], below: Sequence[str]) -> bool:
    """The first line of a DEEPSOIL record. As a time, its count would come after the next row's."""
    if len(cells) != 2 or not below or not re.fullmatch(r"[1-9]\d{1,5}", cells[0]):
        return False
    return bool(re.fullmatch(r"0?\.\d+", cells[1]) and (len(below) == 1 or re.fullmatch(r"0(\.\d*)?", below[0])))


def _is_damaged(cells: Sequence[str], width: int) -> bool:
    """A row of values in which one is lost must be refused, not taken for a title."""
    if len(cells) != width or cells[0].startswith("# ") or _is_statement(cells):
        return False
    if cells[0][:1].isalpha() and re.fullmatch(r"(19|20)\d\d", cells[-1]):  # Kobe 1995
        return False
    return any(_NUMBER.fullmatch(cell) or re.fullmatch(r"#[A-Z/0]+[!?]|#N/A", cell) for cell in cells)


def _is_statement(cells: Sequence[str]) -> bool:
    line = [" ".join(cells)[:_LONGEST_NOTE]]
    return bool(steps_in(line[0]) or noted_count(line) or re.search(r"(?i)^\W*units?\b|\bpga\b|\bpeak\b|[:=]", line[0]))


def _is_unit(cell: str) -> bool:
    bare = cell.strip("#()[] ")
    return bool(unit_in_g(bare) or re.fullmatch(r"(?i)-?|m?s(ec)?|seconds?|(mm|cm|m|in|ft)(/s(ec)?)?", bare))


def _is_footer(cells: Sequence[str], width: int) -> bool:
    text = " ".join(cells)
    is_remark = width > 1 and len(cells) == 1 and bool(re.match(r"[^\W\d]+\W+\w", text))
    return not cells or is_remark or bool(re.match(r"(?i)# |[* ]*end\b", text))
