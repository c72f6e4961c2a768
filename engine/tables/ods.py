"""The cell values of an OpenDocument spreadsheet."""

from __future__ import annotations

import html
import re
import zipfile
from collections.abc import Iterator
from datetime import datetime, timedelta
from functools import cached_property
from typing import Any

from .layout import Layout, cell_name
from .numbers import StruckOut, Uncalculated, is_error
from .ods_fonts import read_fonts
from .rich_text import Font, TextRun, struck_out, text_of
from .stated import measured, shown_unit
from .xml_parts import END, START, TEXT, events, refuse_too_many

_PART = "content.xml"
_CELLS = ("table-cell", "covered-table-cell")
_SPACES = ("p", "h", "s", "tab", "line-break")
# In a cell's paragraph; anything else there, or beside it, is a comment, a text box or a drawing.
_INLINE = (*_SPACES, "span", "a", "date", "time", "sheet-name", "title", "ruby", "ruby-base")
# A number, and the text on each side of it. The 2 of kN/m2 is no number.
_SHOWN = re.compile(r"((?:\D|(?<=/m)[23]|(?<=/[cf][mt])[23]|(?<=\^)[23])*)\d(?:[.,\s'’]?\d)*(?:[eE][-+]?\d+)?(.*)")
_DEFAULT_STYLE = "table:default-cell-style-name"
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

    @cached_property
    def _fonts(self) -> dict[tuple[str, str], Font]:
        return read_fonts(self._archive)

    def rows(self, name: str) -> Iterator[list[Any]]:
        layout, number, column = Layout(), 0, 0
        cells: list[Any] = []
        row: dict[str, str] = {}
        cell: dict[str, str] = {}
        runs: list[TextRun] = []  # none until the cell has a paragraph
        spans: list[Font] = []
        column_styles: list[str] = []
        for kind, tag, content in self._events_of(name):
            if tag in _SPACES and spans:
                runs.append((" ", Font()))
            elif kind is TEXT and runs:
                runs.append((content, spans[-1]))
            elif tag == "span" and kind is START and spans:
                spans.append(self._fonts.get(("text", content.get("text:style-name", "")), Font()).within(spans[-1]))
            elif tag == "span" and len(spans) > 1:
                spans.pop()
            elif tag in _CELLS and kind is START:
                cell, runs, spans = content, [], [Font()]
            elif tag in _CELLS:
                count = _count(cell, "columns-repeated")
                style = cell.get("table:style-name") or row.get(_DEFAULT_STYLE)
                value = _value(cell, "".join(text for text, _ in runs).strip() if runs else None, number, column)
                down, across = _count(cell, "rows-spanned"), _count(cell, "columns-spanned")
                if down * across > 1:
                    layout.merge(number, column, number + down - 1, column + across - 1)
                if value is not None and column < _MOST_COLUMNS:  # a row ends in thousands of empty cells
                    cells += [None] * (column - len(cells))
                    for own in range(column, column + min(count, _MOST_COLUMNS)):  # a column may have a font
                        own_style = style or "".join(column_styles[own : own + 1])
                        cells.append(_formatted(value, runs, self._fonts.get(("table-cell", own_style), Font())))
                column, runs = column + count, []
            elif tag == "table-column" and kind is START:
                count = _count(content, "columns-repeated")
                column_styles += [content.get(_DEFAULT_STYLE, "")] * min(count, _MOST_COLUMNS - len(column_styles))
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


def _formatted(value: Any, runs: list[TextRun], cell_font: Font) -> Any:
    if isinstance(value, Uncalculated) or not (any(cell_font) or any(any(font) for _, font in runs)):
        return value
    shown = text_of(runs, cell_font)
    if isinstance(shown, StruckOut):
        return StruckOut(shown.strip())
    if not runs:
        return struck_out(value) if cell_font.is_struck else value
    return shown.strip() if value == "".join(text for text, _ in runs).strip() else value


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
