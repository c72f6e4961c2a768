"""A sheet of cells, and the table found in it."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import Any, Callable, NamedTuple

from ..cancelling import CancellableList, cancellable
from ..errors import InputError
from .headings import LONGEST_HEADING, is_unit_row
from .layout import MOST_COLUMNS, WorkbookRow, as_heading, without
from .numbers import Units, UnreadableCell, UnreadableNumber, decimal_mark, is_error, read_number, tidy, unit_key
from .stated import UNIT_LABELS, groups_over, units_named, with_format_units, with_units_above
from .terms import Terms, listed, words_of

MOST_ROWS = 250_000
NAMED = 1000  # the score of a heading that the user has named
_MOST_BLANK_ROWS = 1 << 20
_SPARE_ROWS = 10  # for units and totals
_MOST_CELLS = 5_000_000
_HEADER_SEARCH_ROWS = 400
_HEADER_SEARCH_CELLS = 4000
_SUMMARY = Terms(
    "total|totals|grand total|sum|mean|average|max|maximum|min|minimum|totale|suma|soma|summe|合計|合计|总计"
)
_LARGEST = 1e30  # beyond it lie only the codes that programs write for no data
_RULES = "-–=_#`"
_DATA = re.compile(r"[-+]?[.,]?\d[\d.,]*([eE][-+]?\d+)?|\d+[-/.:]\d+[-/.: \dTZ+]*")

TableRow = tuple[int, Sequence[Any]]  # with its number in the sheet


class LazyRows:
    """Rows that are read only as far as they are needed, so that an oversized table is refused early."""

    def __init__(self, read: Callable[[], Iterator[Sequence[Any]]]) -> None:
        self._read = read

    def __iter__(self) -> Iterator[Sequence[Any]]:
        return cancellable(self._read())


class RowChoice(NamedTuple):
    """The part of a table that a layer's filter or selection keeps."""

    chosen_by: str
    numbers: Collection[int] | None = None  # of the rows to keep; None if the sheet has no others
    left_out: int = 0  # how many rows the sheet already lacks

    def keeps(self, number: int) -> bool:
        return self.numbers is None or number in self.numbers


@dataclass(frozen=True)
class Sheet:
    """Rows as they were saved, title rows and blank ones included."""

    name: str
    rows: Iterable[Sequence[Any]]
    files: Sequence[Path] = ()
    others: Sequence[Sheet] = ()  # the rest of a workbook when no sheet was named, or the text in other encodings
    encoding: str = ""  # if it had to be told from the headings
    count: int = 0  # of the rows, if that is known without reading them
    place: tuple[str, str] | None = None  # its database and table
    doubts: Sequence[str] = ()
    omissions: Sequence[str] = ()  # what the log should say is left out
    choice: RowChoice | None = None

    def table(self, is_heading: Callable[[str], int], most_rows: int = MOST_ROWS, has_totals: bool = True) -> Table:
        """Its header is the row whose cells score highest as headings that the reader knows.

        Without `has_totals`, a last row that is called "Maximum" or the like is a row like any other.
        """
        if self.count > most_rows:
            raise self._too_long(most_rows)
        found = [(*best, sheet) for sheet in (self, *self.others) if (best := sheet._header(is_heading))]
        if not found:
            raise InputError(f"The table {self.name} is empty. Give it a row of column names and some values.")
        rank, index, chosen = max(found, key=lambda entry: entry[0])
        rivals = [sheet.name for other, _, sheet in found if sheet.name != chosen.name and 2 * other[-1] > rank[-1] > 0]
        doubt = f"{chosen.name} is used, but {', '.join(rivals)} could be meant. To choose, add |layername=SHEET."
        table = chosen._table_under(index, most_rows, has_totals, is_heading)
        return replace(table, doubts=[doubt, *table.doubts]) if rivals else table

    def _too_long(self, most_rows: int) -> InputError:
        return InputError(
            f"The table {self.name} is over the limit of {most_rows:,} rows, {MOST_COLUMNS:,} columns or "
            f"{_MOST_CELLS:,} cells. Keep only the part needed."
        )

    def _header(self, is_heading: Callable[[str], int]) -> tuple[tuple[int, ...], int] | None:
        """The best row's rank and index. A header holds no numbers, and is as wide as the data under it."""
        rows = [[tidy(cell) for cell in as_heading(row)[:MOST_COLUMNS]] for row in _first_rows(self.rows)]
        has_data = [any(_DATA.fullmatch(cell) for cell in row) for row in rows]
        ranks, scored = [], 0
        for index, row in enumerate(cancellable(rows)):
            texts = [cell for cell in row if cell and len(cell) <= LONGEST_HEADING and not _DATA.fullmatch(cell)]
            if not any(row) or (has_data[index] and index > 60) or scored > _HEADER_SEARCH_CELLS:
                continue
            scored += len(texts)
            score = sum(map(is_heading, texts))
            below = next((rows[other] for other in range(index + 1, len(rows)) if has_data[other]), row)
            fits = _width(row) >= _width(below) and _width(row) > 1
            is_plain = not has_data[index]
            is_dated = any(re.match(r"\d+[-/:]\d", cell) for cell in row)
            ranks.append(
                (
                    (0 if is_dated else score // NAMED, score > 0 and is_plain, score > 0, fits and is_plain, score),
                    -index,
                )
            )
        if not ranks:
            return None
        rank, index = max(ranks)
        return rank, -index

    def _table_under(self, index: int, most_rows: int, has_totals: bool, is_heading: Callable[[str], int]) -> Table:
        rows = iter(self.rows)
        *over, top = islice(rows, index + 1)
        self._refuse_unreadable(top)
        *above, titles = ([tidy(cell) for cell in as_heading(row)] for row in (*over, top))
        titles[0] = re.sub(r"^#+ *(?=\w)", "", titles[0])
        choice, unchosen = self.choice or RowChoice(""), _UnchosenRows()
        body = self._body(rows, index + 2, most_rows, choice, unchosen)
        body = [(number, row) for number, row in cancellable(body) if not _is_filler(as_heading(row), titles)]
        captions = {number: text for number, row in cancellable(body) if (text := _caption(row, titles))}
        body = [row for row in body if row[0] not in captions]
        nearest = next((row for row, texts in zip(over[::-1], above[::-1]) if any(texts)), ())
        self._refuse_unreadable([cell for cell in nearest if any(units_named(tidy(cell)))])
        header, last = with_units_above(titles, nearest), index + 1
        for _ in range(3):
            longer = _continued(header, _own_cells(body[0][1], header)) if body else None
            if longer:
                self._refuse_unreadable(body[0][1])
                header, last, body = longer, body[0][0], body[1:]
        for number, row in cancellable(body):
            if not choice.keeps(number):
                unchosen.add(number, row)
        body = [row for row in body if choice.keeps(row[0])]
        first = next((column for column, name in enumerate(titles) if name), len(titles))
        totals, full_totals = [], []
        while has_totals and body and _SUMMARY.is_one(words_of(label := _label(body[-1][1], first))):
            number, row = body.pop()
            totals.append(f"row {number} ({label})")
            if _could_be_data(row, titles, first, is_heading):
                full_totals.append(totals[-1])
        notes = [" ".join(filter(None, row)) for row in above if any(row)]
        doubts = [*_earlier_table(self.name, above, titles, is_heading), *_hidden(self.name, top, body, is_heading)]
        if captions:
            texts = [f"row {number} ('{text[:60]}')" for number, text in captions.items()]
            doubts.append(f"Rows of {self.name} with one merged text are left out ({len(texts)}): {listed(texts, 5)}.")
        if full_totals:
            doubts.append(
                f"Left out of {self.name} as a summary, though it has values like any other row: "
                f"{listed(full_totals[::-1])}. If it is not a summary, give it another name."
            )
        omissions = list(self.omissions)
        if choice.left_out or unchosen.numbers:
            doubts.append(self._left_out(choice, sorted(unchosen.numbers), len(body)))
        elif choice.chosen_by:
            omissions.append(f"No row of {self.name} is left out by {choice.chosen_by}.")
        if notes or last > index + 1:
            place = f"rows {index + 1} to {last}" if last > index + 1 else f"row {last}"
            omissions.append(f"The header of {self.name} is in {place}. Rows of text above it: {len(notes)}.")
        if totals:
            omissions.append(f"Left out of {self.name} as a summary of its rows: {listed(totals[::-1])}.")
        merged = {number: row.from_above for number, row in body if isinstance(row, WorkbookRow) and row.from_above}
        unnamed = {column for column, name in enumerate(header) if not name}
        padded = [(number, self._padded(number, row, len(header), unnamed)) for number, row in cancellable(body)]
        header, groups = with_format_units(header, padded), groups_over(titles, nearest)
        table = Table(self.name, header, padded, titles, notes, self.encoding, doubts, omissions, merged, groups)
        return replace(table, footnotes=unchosen.texts)

    def _refuse_unreadable(self, headings: Sequence[Any]) -> None:
        for cell in headings:
            if isinstance(cell, UnreadableCell):
                raise InputError(f"In {self.name}, the heading '{cell}' {cell.fault}.")

    def _left_out(self, choice: RowChoice, numbers: Sequence[int], kept: int) -> str:
        chosen_by, count = choice.chosen_by or "the layer's settings", choice.left_out + len(numbers)
        if not kept:
            raise InputError(f"Every row of {self.name} is left out by {chosen_by}. Choose some, or use them all.")
        which = f": row{'s' * (count > 1)} {listed(numbers)}" if numbers else ""
        return f"Rows of {self.name} are left out by {chosen_by} ({count:,} of {count + kept:,}){which}."

    def _padded(self, number: int, row: Sequence[Any], width: int, unnamed: set[int]) -> list[Any]:
        if isinstance(row, WorkbookRow):  # a cell that is merged into a column without a name is only a wide cell
            row = without(row, {column for column in row.from_left if column >= width or column in unnamed})
        if len(row) > width and _width(row) > width:
            raise InputError(
                f"Row {number} of {self.name} has more cells than there are column names. If it has decimal "
                "commas, save the table with semicolons between the columns."
            )
        return [*row, *[None] * (width - len(row))]

    def _body(
        self, rows: Iterator[Sequence[Any]], first: int, most_rows: int, choice: RowChoice, unchosen: _UnchosenRows
    ) -> list[TableRow]:
        """The first rows stay even if they are not chosen, since they may be part of the header."""
        body: list[TableRow] = []
        cells = spared = 0
        for number, row in enumerate(rows, first):
            is_filled, is_chosen = any(row) or 0 in row, choice.keeps(number)
            if not is_chosen and len(body) >= _SPARE_ROWS:
                unchosen.add(number, row)
                continue
            cells += len(row)
            if is_filled:
                body.append((number, row))
                spared += not is_chosen
            if (
                len(body) - spared > most_rows + _SPARE_ROWS
                or cells > _MOST_CELLS
                or number > _MOST_BLANK_ROWS + most_rows
            ):
                raise self._too_long(most_rows)
            if len(row) > MOST_COLUMNS and any(row[MOST_COLUMNS:]):
                raise self._too_long(most_rows)
        return body


class _UnchosenRows:
    def __init__(self) -> None:
        self.numbers: list[int] = []
        self.texts: list[str] = []  # a footnote still speaks of the rows that are kept

    def add(self, number: int, row: Sequence[Any]) -> None:
        cells = list(filter(None, map(tidy, as_heading(row))))
        self.numbers += [number] * bool(cells)
        self.texts += cells * (len(cells) == 1)


@dataclass(frozen=True)
class Table:
    name: str
    columns: Sequence[str]  # with whatever the rows under the header add
    rows: Sequence[TableRow]
    titles: Sequence[str] = ()  # the header row alone
    notes: Sequence[str] = ()  # the lines above it
    encoding: str = ""
    doubts: Sequence[str] = ()
    omissions: Sequence[str] = ()
    merged: Mapping[int, Collection[int]] = field(default_factory=dict)  # by row: columns that repeat a cell above
    groups: Sequence[str] = ()  # the text that stands over each heading
    footnotes: Sequence[str] = ()  # those that a filter or a selection leaves out of the rows

    def __post_init__(self) -> None:
        """Whatever interprets a long table then notices a cancel."""
        object.__setattr__(self, "rows", CancellableList(self.rows))

    @cached_property
    def decimal_mark(self) -> str:
        return decimal_mark({c for _, row in self.rows for c in row if isinstance(c, str) and ("," in c or "." in c)})

    def cell(self, row: TableRow, column: int) -> Any:
        """Refuses struck-out text, or a formula with no result, which must not pass for a blank or for a name."""
        cell = row[1][column]
        if isinstance(cell, UnreadableCell):
            raise InputError(f"{self.place(row, column)}: '{cell}' {cell.fault}.")
        if is_error(cell):
            raise InputError(f"{self.place(row, column)}: '{cell}' is a formula's error. Correct or empty the cell.")
        return cell

    def refuse_merged(self, row: TableRow, column: int, what: str) -> None:
        """For a quantity that adds up from row to row."""
        if column in self.merged.get(row[0], ()) and row[1][column]:
            raise InputError(
                f"{self.place(row, column)} is merged with the cell above, so it could be the {what} of each row or "
                "of them all. Give each row its own value."
            )

    def number(self, row: TableRow, column: int, units: Units | None = None) -> float:
        cell = self.cell(row, column)
        could_group = isinstance(cell, str) and re.search(r"[1-9].{0,2}[.,]\d{3}", cell)
        try:
            value = read_number(cell, units, self.decimal_mark if could_group else "")
        except UnreadableNumber as problem:
            raise InputError(f"{self.place(row, column)}: '{cell}' {problem}.") from None
        if abs(value) > _LARGEST:
            raise InputError(f"{self.place(row, column)}: '{cell}' is too large for any quantity. Correct or empty it.")
        return value

    def find(self, name: str) -> int | None:
        index = find_name(name, self.columns)
        return find_name(name, self.titles) if index is None else index

    def is_numeric(self, column: int) -> bool:
        cells = list(islice(filter(None, (tidy(row[column]) for _, row in self.rows)), 200))
        return 2 * sum(bool(re.match(r"[-+<>~]?[.,]?\d[\d.,eE+-]* ?\D{0,8}\d?$", cell)) for cell in cells) > len(cells)

    def place(self, row: TableRow, column: int) -> str:
        return f"{self.name}, row {row[0]}, column '{self.columns[column]}'"

    def column_list(self) -> str:
        names = [name for name in self.columns if name]
        hint = f" (read as {self.encoding}; if that is garbled, set ENCODING)" if self.encoding else ""
        return ", ".join(names[:60]) + ", …" * (len(names) > 60) + hint


def find_name(wanted: str, names: Sequence[str]) -> int | None:
    """An exact match first, then one that differs in case or padding, then in punctuation."""
    for spelling in (str, lambda name: tidy(name).casefold(), unit_key):
        spelt = [spelling(name) for name in names]
        if spelling(wanted) and spelling(wanted) in spelt:
            return spelt.index(spelling(wanted))
    return None


def _first_rows(rows: Iterable[Sequence[Any]]) -> Iterator[Sequence[Any]]:
    cells = 0
    for row in islice(rows, _HEADER_SEARCH_ROWS):
        yield row
        cells += min(len(row), MOST_COLUMNS)
        if cells > 10 * _HEADER_SEARCH_CELLS:
            return


def _width(row: Sequence[Any]) -> int:
    return next((index for index in range(len(row), 0, -1) if tidy(row[index - 1])), 0)


def _is_filler(row: Sequence[Any], titles: Sequence[str]) -> bool:
    """Blank, a rule of dashes, the header again, or the columns' widths."""
    first = tidy(row[0])
    if first[-1:] == "s" and all(re.fullmatch(r"\d+[sdn]", tidy(cell)) for cell in row):  # as the USGS writes them
        return True
    if first.strip(_RULES) and first != titles[0]:
        return False
    cells = [tidy(cell) for cell in row]
    return cells == titles or not any(cell.strip(_RULES) for cell in cells)


def _label(row: Sequence[Any], first: int) -> str:
    """The cell under the first heading, or one before it."""
    return next(filter(None, map(tidy, row[: first + 1])), "")


def _caption(row: Sequence[Any], titles: Sequence[str]) -> str:
    """A text that is merged across the whole table, such as a footnote or the name of a group of rows."""
    if not isinstance(row, WorkbookRow) or not row.from_left:
        return ""
    own = list(filter(None, map(tidy, as_heading(row))))
    is_across = len(own) == 1 and all(tidy(cell) for cell, name in zip([*row, *[None] * len(titles)], titles) if name)
    return own[0] if is_across and not _DATA.fullmatch(own[0]) else ""


def _own_cells(row: Sequence[Any], header: Sequence[str]) -> list[str]:
    """Of a row under the header. A unit that is merged under several headings serves them all."""
    if isinstance(row, WorkbookRow):
        unnamed = (column for column in row.from_left if column >= len(header) or not header[column])
        row = without(row, {*row.from_above, *unnamed})
    return [tidy(cell) for cell in row]


def _is_known(text: str, is_heading: Callable[[str], int]) -> bool:
    return 0 < len(text) <= LONGEST_HEADING and bool(is_heading(text))


def _could_be_data(row: Sequence[Any], titles: Sequence[str], first: int, is_heading: Callable[[str], int]) -> bool:
    """Of a row that is called "Mean" or the like: its label is a name, and it has numbers under known headings."""
    known = [_is_known(name, is_heading) for name in titles]
    numbers = sum(bool(re.match(r"[-+]?[.,]?\d", tidy(cell))) for cell, is_known in zip(row, known) if is_known)
    return numbers > 1 and not (known[first] and tidy(row[first]) == _label(row, first))


def _earlier_table(
    name: str, above: Sequence[Sequence[str]], titles: Sequence[str], is_heading: Callable[[str], int]
) -> list[str]:
    """The warning if what looks like another header, with numbers under it, stands above the header."""

    def known(row: Sequence[str]) -> int:
        return sum(_is_known(cell, is_heading) for cell in row)

    for number, (row, below) in enumerate(zip(above, above[1:]), 1):
        has_numbers = [sum(bool(_DATA.fullmatch(cell)) for cell in own) for own in (row, below)]
        if not has_numbers[0] and has_numbers[1] > 1 and 2 * known(row) > max(known(titles), 2):
            return [
                f"{name} seems to hold another table from row {number}, which is left out: the one under row "
                f"{len(above) + 1} is used. Keep one table to a sheet."
            ]
    return []


def _hidden(name: str, top: Sequence[Any], body: Sequence[TableRow], is_heading: Callable[[str], int]) -> Iterator[str]:
    """Hiding may mean "leave it out" or only "out of my way", so the user is told."""
    rows = [number for number, row in body if isinstance(row, WorkbookRow) and row.is_hidden]
    if rows:
        yield f"Hidden rows of {name} are read like the others ({len(rows)}): {listed(rows)}. Delete any not meant."
    hidden = top.hidden_columns if isinstance(top, WorkbookRow) else ()
    headings = [name for column, name in enumerate(map(tidy, top)) if column in hidden and _is_known(name, is_heading)]
    if headings:
        yield f"Hidden columns of {name} are read like the others: {listed(headings)}. Delete any not meant."


def _continued(header: Sequence[str], cells: list[str]) -> list[str] | None:
    """The header with a row of units, or of sub-headings, added to it. None if the row is data."""
    filled = [cell for cell in cells if cell]
    cells = cells + [""] * (len(header) - len(cells))
    if is_unit_row(filled):
        units = ["" if UNIT_LABELS.is_one(words_of(cells[0])) else cells[0], *cells[1:]]
        return [f"{name} ({unit})" if unit.strip("()[]-") else name for name, unit in zip(header, map(_bare, units))]
    if cells[0] or any(cell[0].isdigit() or _DATA.fullmatch(cell) for cell in filled):
        return None
    joined, above = [], ""
    for name, cell in zip(header, cells):
        above = name or (above if cell else "")  # a merged cell stands over several columns
        joined.append(f"{above} {cell}".strip())
    return joined


def _bare(unit: str) -> str:
    return unit[1:-1] if unit[:1] + unit[-1:] in ("()", "[]") else unit
