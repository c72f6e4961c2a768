"""The cell values of an OpenDocument spreadsheet."""

from __future__ import annotations

import html
import re
import zipfile
from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import Any

from .layout import Layout, cell_name
from .numbers import Uncalculated, is_error
from .stated import measured, shown_unit
from .xml_parts import END, START, TEXT, events, refuse_too_many

_PART = "content.xml"
_CELLS = ("table-cell", "covered-table-cell")
_SPACES = ("p", "h", "s", "tab", "line-break")
# In a cell's paragraph; anything else there, or beside it, is a comment, a text box or a drawing.
_INLINE = (*_SPACES, "span", "a", "date", "time", "sheet-name", "title", "ruby", "ruby-base")
# A number, and the text on each side of it. The 2 of kN/m2 is no number.
_SHOWN = re.compile(r"((?:\D|(?<=/m)[23]|(?<=/[cf][mt])[23]|(?<=\^)[23])*)\d(?:[.,\s'’]?\d)*(?:[eE][-+]?\d+)?(.*)")
_MOST_COLUMNS = 16_384
_MOST_ROWS = 1 << 20


class OdsBook:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        refuse_too_many(archive, _PART, b"table-cell")
        # Every sheet lies in one part, so their names are found without parsing it.
        xml = archive.read(_PART).decode("utf-8")
        unseen = re.findall(r'<style:style ([^>]*)>\s*<style:table-properties [^>]*table:display="false"', xml)
        styles = {_attribute(tag, "style:name") for tag in unseen}
        tags = re.findall(r"<table:table ([^>]*)>", xml)
        self.sheets = [_attribute(tag, "table:name") for tag in tags]
        self.hidden = {name for name, tag in zip(self.sheets, tags) if _attribute(tag, "table:style-name") in styles}

    def rows(self, name: str) -> Iterator[list[Any]]:
        layout, number, column = Layout(), 0, 0
        cells: list[Any] = []
        row: dict[str, str] = {}
        cell: dict[str, str] = {}
        text: str | None = None  # until the cell has a paragraph
        for kind, tag, content in self._events_of(name):
            if tag in _SPACES:
                text = f"{text or ''} "
            elif kind is TEXT and text is not None:
                text += content
            elif tag in _CELLS and kind is START:
                cell, text = content, None
            elif tag in _CELLS:
                count = _count(cell, "columns-repeated")
                value, text = _value(cell, text and text.strip(), number, column), None
                down, across = _count(cell, "rows-spanned"), _count(cell, "columns-spanned")
                if down * across > 1:
                    layout.merge(number, column, number + down - 1, column + across - 1)
                if value is not None and column < _MOST_COLUMNS:  # a row ends in thousands of empty cells
                    cells += [None] * (column - len(cells)) + [value] * min(count, _MOST_COLUMNS)
                column += count
            elif tag == "table-column" and kind is START:
                count = _count(content, "columns-repeated")
                if _is_hidden(content):
                    layout.hide_columns(column, column + count - 1)
                column += count
            elif tag == "table-row" and kind is START:
                cells, column, row = [], 0, content
            elif tag == "table-row":
                repeats = _count(row, "rows-repeated")
                for offset in range(min(repeats, _MOST_ROWS if cells else 1000)):
                    yield layout.row(number + offset, cells, _is_hidden(row))
                number += repeats

    def _events_of(self, name: str) -> Iterator[tuple[str, str, Any]]:
        """Those of one sheet, without whatever floats over its cells."""
        is_wanted, in_cell, skipped_depth = False, False, 0
        for event in events(self._archive, _PART):
            kind, tag, content = event
            if skipped_depth:
                skipped_depth += (kind is START) - (kind is END)
            elif kind is START and (tag == "shapes" or (in_cell and tag not in _INLINE)):
                skipped_depth = 1
            elif tag == "table":
                if is_wanted:
                    return
                is_wanted = kind is START and content.get("table:name") == name
                skipped_depth = int(kind is START and not is_wanted)
            elif is_wanted:
                in_cell = kind is START if tag in _CELLS else in_cell
                yield event


def _count(attributes: dict[str, str], what: str) -> int:
    return max(int(attributes.get(f"table:number-{what}", 1)), 1)


def _is_hidden(attributes: dict[str, str]) -> bool:
    return attributes.get("table:visibility", "visible") != "visible"


def _attribute(tag: str, name: str) -> str:
    found = re.search(f'{name}="([^"]*)"', tag)
    return html.unescape(found[1]) if found else ""


def _value(cell: dict[str, str], text: str | None, row: int, column: int) -> Any:
    kind = cell.get("office:value-type")
    if "table:formula" in cell:
        # A program that calculates a formula also stores what the cell shows.
        if text is None and kind in (None, "float") and not float(cell.get("office:value") or 0):
            return Uncalculated.at(cell_name(row, column), cell["table:formula"].partition("=")[2])
        if is_error(text):  # its stored value may be 0
            return text
    if kind == "date":
        return cell["office:date-value"].replace("T", " ")
    if kind == "time" and (span := re.fullmatch(r"PT(\d{1,6})H(\d\d?)M([\d.]+)S", cell["office:time-value"])):
        hours, minutes, seconds = map(float, span.groups())
        return datetime(1899, 12, 30) + timedelta(hours=hours, minutes=minutes, seconds=round(seconds))
    if kind == "percentage":
        return f"{100 * float(cell['office:value']):.10g}%"
    if kind in ("float", "currency"):
        shown = _SHOWN.match((text or "")[:300])
        return measured(float(cell["office:value"]), shown_unit(*shown.groups()) if shown else "")
    return text or cell.get("office:string-value") or None
