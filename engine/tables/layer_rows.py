"""A GIS layer of a table file. The layer says which rows are meant, and our reader what is in them.

GIS drivers lose merged cells, units in number formats and errors, and a filter may remove a row of units.
"""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from ..cancelling import cancellable
from ..errors import InputError
from .layout import WorkbookRow, without
from .numbers import UnreadableCell, UnreadableNumber, is_error, read_number, tidy
from .stated import Measured
from .table import RowChoice, Sheet, TableRow

_WORKBOOK_SUFFIXES = (".xls", ".xlsx", ".xlsm", ".ods")


class SavedLayer(NamedTuple):
    """The file as the GIS driver reads it, without a filter."""

    fields: Sequence[str]
    rows: Iterable[tuple[int, Sequence[Any]]]  # each with its feature's id


class _Match(NamedTuple):
    sheet: Sheet
    numbers: dict[int, int]  # of the sheet's rows, by the features' ids
    is_plain: bool  # whether the driver misses nothing that our reader sees


def chosen_rows(sheet: Sheet, saved: SavedLayer, chosen: Iterable[tuple[int, Sequence[Any]]], chosen_by: str) -> Sheet:
    """The file's sheet, of which only the rows of the chosen features are used."""
    rows = _filled(saved.rows)
    matches = list(_matches(sheet, saved.fields, rows))
    values, chosen = dict(rows), _filled(chosen)
    # A filter that is a whole query may renumber the features, or change their values.
    if not matches or any(repr(values.get(key)) != repr(row) for key, row in chosen):
        remove = f"Remove {chosen_by} and delete the rows that are not meant" if chosen_by else "Choose the file itself"
        raise InputError(
            f"The rows of the layer cannot be matched with those of {sheet.name}, so its values may be misread. "
            f"{remove}, or check the values in the attribute table and export the layer to a GeoPackage."
        )
    first, *others = (
        replace(own.sheet, others=(), choice=RowChoice(chosen_by, {own.numbers[key] for key, _ in chosen}))
        for own in matches
        if own.sheet.name == matches[0].sheet.name  # the same text in other encodings
    )
    return replace(first, others=others)


def refuse_unless_plain(sheet: Sheet, saved: SavedLayer, change: str, fix: str) -> None:
    """For a layer with values that are not in its file, so that it has to be read through the driver."""
    if not any(match.is_plain for match in _matches(sheet, saved.fields, _filled(saved.rows))):
        raise InputError(
            f"The layer of {sheet.name} has {change}, and without the file its values may be misread: the file has "
            f"merged cells, units, errors, dates or titles that the layer does not show as they are. {fix}."
        )


def driver_doubts(files: Collection[Path]) -> list[str]:
    """For a workbook that only a driver can read: an old one, or one behind a virtual file."""
    return [
        f"{name} is read without its formatting, so merged cells, units in number formats, struck-out values and "
        "errors are not seen. Save it as an xlsx file, and choose that file itself."
        for name in sorted({file.name for file in files if file.suffix.lower() in _WORKBOOK_SUFFIXES})
    ]


def _filled(rows: Iterable[tuple[int, Sequence[Any]]]) -> list[TableRow]:
    return [(key, row) for key, row in cancellable(rows) if any(map(tidy, _own_cells(row)))]


def _own_cells(row: Sequence[Any]) -> Sequence[Any]:
    return without(row, {*row.from_above, *row.from_left}) if isinstance(row, WorkbookRow) else row


def _matches(sheet: Sheet, fields: Sequence[str], features: Sequence[TableRow]) -> Iterator[_Match]:
    """The features must be the sheet's last rows, in order and under their fields, with no cell that differs."""
    for own in (sheet, *sheet.others):
        rows = _filled(enumerate(own.rows, 1))
        start = len(rows) - len(features)
        if start < 0 or (start and not _is_header(rows[start - 1][1], fields)):
            continue
        is_plain = start == 1 and _has_plain_header(rows)
        for (_, ours), (_, theirs) in cancellable(zip(rows[start:], features)):
            verdicts = set(_compared(ours, theirs))
            if False in verdicts:
                break
            is_plain = is_plain and None not in verdicts and not isinstance(ours, WorkbookRow)
        else:
            yield _Match(own, {key: number for (key, _), (number, _) in zip(features, rows[start:])}, is_plain)


def _is_header(row: Sequence[Any], fields: Sequence[str]) -> bool:
    """Drivers number the names that are missing or repeated."""
    names = map(tidy, _own_cells(row))
    return all(not name.isascii() or tidy(field).startswith(name) for name, field in zip(names, fields))


def _has_plain_header(rows: Sequence[TableRow]) -> bool:
    """One row of names with numbers under it, so that no filter can remove a part of it."""
    has_numbers = [any(not math.isnan(_number(cell)) for cell in row) for _, row in rows[1:2]]
    is_text = not any(isinstance(cell, UnreadableCell) for cell in rows[0][1])
    return all(has_numbers) and is_text and not isinstance(rows[0][1], WorkbookRow)


def _compared(ours: Sequence[Any], theirs: Sequence[Any]) -> Iterator[bool | None]:
    """Whether each cell is the same. None where the two readers are known to differ, as they do on dates."""
    merged = {*ours.from_above, *ours.from_left} if isinstance(ours, WorkbookRow) else ()
    for column in range(max(len(ours), len(theirs))):
        cell, other = (row[column] if column < len(row) else None for row in (ours, theirs))
        if column in merged or isinstance(cell, (UnreadableCell, Measured, bool)) or is_error(cell):
            yield None
        elif cell == other or (text := tidy(cell)) == tidy(other):
            yield True
        elif not math.isnan(number := _number(cell)):
            yield math.isclose(number, _number(other), rel_tol=1e-6)
        else:
            is_word = text.isascii() and not re.search(r"\d|^(TRUE|FALSE)$", text) and isinstance(other, str)
            yield False if is_word or not text else None


def _number(cell: Any) -> float:
    try:
        return read_number(cell)
    except UnreadableNumber:
        return math.nan
