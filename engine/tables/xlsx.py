"""The cell values of an xlsx workbook."""

from __future__ import annotations

import posixpath
import re
import zipfile
from collections.abc import Iterator
from datetime import datetime, timedelta
from functools import cached_property
from typing import Any

from .layout import Layout, cell_name, column_index
from .numbers import Uncalculated
from .rich_text import Font, TextRun, struck_out, text_of
from .stated import measured, shown_unit
from .xml_parts import END, MOST_VALUES, START, TEXT, elements, events, matches, refuse_too_many

# Built-in formats: Western, East Asian and Thai dates and times.
_DATE_FORMATS = {*range(14, 23), *range(27, 37), 45, 46, 47, *range(50, 59), *range(71, 82)}
_PER_CENT_FORMATS = {9, 10}
_NOT_CODES = r'"[^"]*"|\[(?!(?:h+|m+|s+)\])[^\]]*\]|[\\_*].|general|standard|e[+-]'  # text, colours, locales
_DATE, _PER_CENT = "date", "per cent"
_STRINGS = "xl/sharedStrings.xml"
_MERGE = rb"""<(?:\w+:)?mergeCell\s[^<>]*?ref=["']\$?([A-Z]{1,3})\$?(\d{1,7}):\$?([A-Z]{1,3})\$?(\d{1,7})"""
_YES = ("1", "true")
_PEEK_ROWS = 1000
_MOST_ROWS, _MOST_COLUMNS = 1 << 20, 16_384
_FONT_TAGS = ("strike", "vertAlign")
_RUN_TAGS = ("r", "rPr", "rPh", "t", *_FONT_TAGS)
_PLAIN = Font("", False)


class _Text:
    """Gathers the runs of a shared or an inline string from its events."""

    def __init__(self) -> None:
        self.runs: list[TextRun] = []
        self._font, self._is_text, self._is_phonetic = Font(), False, False

    def add(self, kind: str, tag: str, content: Any) -> None:
        if kind is TEXT and self._is_text:
            text, font = self.runs[-1]
            self.runs[-1] = text + content, font
        elif tag == "rPh":  # the reading that Japanese Excel keeps beside a word
            self._is_phonetic = kind is START
        elif tag == "t":
            self._is_text = kind is START and not self._is_phonetic
            self.runs += [("", self._font)] * self._is_text
        elif tag == "r":
            self._font = Font()
        elif kind is START:  # a run that has a font of its own takes nothing from the cell's
            self._font = _PLAIN if tag == "rPr" else _with_property(self._font, tag, content)


class XlsxBook:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        links = elements(archive, "xl/_rels/workbook.xml.rels", "Relationship")
        parts = {link["Id"]: posixpath.join("xl", link["Target"]).lstrip("/") for link in links}
        entries = elements(archive, "xl/workbook.xml", "sheet")
        self.sheets = {
            entry["name"]: parts[next(value for key, value in entry.items() if key.endswith(":id"))]
            for entry in entries
        }
        self.hidden = {entry["name"] for entry in entries if entry.get("state", "visible") != "visible"}
        settings = elements(archive, "xl/workbook.xml", "workbookPr")
        from_1904 = any(entry.get("date1904") in _YES for entry in settings)
        self._epoch = datetime(1904, 1, 1) if from_1904 else datetime(1899, 12, 30)
        # Programs that write formulas without calculating them store 0, and ask for this.
        calculation = elements(archive, "xl/workbook.xml", "calcPr")
        self._awaits_calculation = any(entry.get("fullCalcOnLoad") in _YES for entry in calculation)

    @cached_property
    def _styles(self) -> list[str]:
        """What each cell style shows its number as: a date, a per cent, or a unit."""
        shown = {**dict.fromkeys(_DATE_FORMATS, _DATE), **dict.fromkeys(_PER_CENT_FORMATS, _PER_CENT)}
        styles, section = [], ""
        for kind, tag, attributes in events(self._archive, "xl/styles.xml"):
            if tag in ("numFmts", "cellXfs"):
                section = tag if kind is START else ""
            elif kind is START and (section, tag) == ("numFmts", "numFmt"):
                code = re.sub(_NOT_CODES, "", attributes["formatCode"].lower())
                is_date = re.search("[dhy]|m.*s", code) and not re.search("[#?]|0.*[dhy]", code)
                own = _DATE if is_date else _PER_CENT if "%" in code else _unit_of(attributes["formatCode"])
                shown[int(attributes["numFmtId"])] = own
            elif kind is START and (section, tag) == ("cellXfs", "xf"):
                styles.append(shown.get(int(attributes.get("numFmtId", 0)), ""))
        return styles

    @cached_property
    def _fonts(self) -> list[Font]:
        """Of each cell style."""
        fonts: list[Font] = []
        styles, section = [], ""
        for kind, tag, attributes in events(self._archive, "xl/styles.xml"):
            if tag in ("fonts", "cellXfs"):
                section = tag if kind is START else ""
            elif kind is START and (section, tag) == ("fonts", "font"):
                fonts.append(_PLAIN)
            elif kind is START and section == "fonts" and fonts:
                fonts[-1] = _with_property(fonts[-1], tag, attributes)
            elif kind is START and (section, tag) == ("cellXfs", "xf"):
                styles.append(fonts[int(attributes.get("fontId", 0))] if fonts else _PLAIN)
        return styles

    @cached_property
    def _strings(self) -> list[list[TextRun]]:
        refuse_too_many(self._archive, _STRINGS, b"si")
        strings, text = [], _Text()
        for kind, tag, content in events(self._archive, _STRINGS):
            if kind is START and tag == "si":
                text = _Text()
                strings.append(text.runs)
            else:
                text.add(kind, tag, content)
        return strings

    def rows(self, name: str) -> Iterator[list[Any]]:
        for count, row in enumerate(self._rows(self.sheets[name])):
            if count == _PEEK_ROWS:  # so a long sheet that is not the one wanted does no harm
                refuse_too_many(self._archive, self.sheets[name], b"c")
            yield row

    def _layout(self, part: str) -> Layout:
        """Merged cells are listed after the rows."""
        layout = Layout()
        for count, (left, top, right, bottom) in enumerate(matches(self._archive, part, _MERGE)):
            if count == MOST_VALUES:
                raise OverflowError(f"it has more than {MOST_VALUES:,} merged cells")
            layout.merge(int(top) - 1, column_index(left.decode()), int(bottom) - 1, column_index(right.decode()))
        return layout

    def _rows(self, part: str) -> Iterator[list[Any]]:
        layout, count, inside, is_hidden, inline = self._layout(part), 0, "", False, _Text()
        cells: list[Any] = []
        cell: dict[str, str] = {}
        texts: dict[str, str] = {}
        for kind, tag, content in events(self._archive, part):
            if kind is TEXT and inside:
                texts[inside] += content
            elif kind is TEXT or tag in _RUN_TAGS:
                inline.add(kind, tag, content)
            elif tag in ("v", "f"):
                inside = tag if kind is START else ""
                texts.setdefault(tag, "")
            elif tag == "c" and kind is START:
                cell, texts, inside, inline = content, {}, "", _Text()
            elif tag == "c" and (texts or inline.runs or "r" not in cell):
                cells += [None] * (
                    min(column_index(cell.get("r", "").rstrip("0123456789")), _MOST_COLUMNS) - len(cells)
                )
                is_pending = "f" in texts and self._is_uncalculated(cell.get("t", "n"), texts.get("v"))
                place = cell_name(count - 1, len(cells)) if is_pending else ""
                value = Uncalculated.at(place, texts["f"]) if is_pending else self._value(cell, texts.get("v"), inline)
                cells.append(value)
            elif tag == "col" and kind is START and content.get("hidden") in _YES:
                layout.hide_columns(int(content["min"]) - 1, int(content["max"]) - 1)
            elif tag == "row" and kind is START:
                cells, skipped = [], max(min(int(content.get("r", 0)), _MOST_ROWS) - count - 1, 0)
                yield from [[]] * skipped
                count, is_hidden = count + skipped + 1, content.get("hidden") in _YES
            elif tag == "row" and kind is END:
                yield layout.row(count - 1, cells, is_hidden)

    def _is_uncalculated(self, kind: str, stored: str | None) -> bool:
        if self._awaits_calculation and stored in ("", "0"):
            return True
        return stored is None or (not stored and kind != "str")  # a formula may rightly give empty text

    def _value(self, cell: dict[str, str], stored: str | None, inline: _Text) -> Any:
        kind, style = cell.get("t", "n"), int(cell.get("s", 0))
        font = self._fonts[style] if style < len(self._fonts) else _PLAIN
        if kind == "inlineStr":
            runs = inline.runs
        elif not stored:
            return None
        elif kind == "s":
            runs = self._strings[int(stored)]
        else:
            value = self._stored_value(kind, stored, style)
            return struck_out(value) if font.is_struck else value
        return text_of([(_unescaped(text), own) for text, own in runs], font)

    def _stored_value(self, kind: str, stored: str, style: int) -> Any:
        if kind != "n":
            return {"b": "TRUE" if stored == "1" else "FALSE"}.get(kind) or _unescaped(stored)
        number, shown = float(stored), self._styles[style] if self._styles else ""
        if shown == _DATE and 0 <= number < 1e6:
            return self._epoch + timedelta(seconds=round(number * 86400))
        if shown == _PER_CENT:
            return f"{100 * number:.10g}%"
        return measured(number, shown) if shown != _DATE else number


def _with_property(font: Font, tag: str, attributes: dict[str, str]) -> Font:
    if tag == "strike":
        return font._replace(is_struck=attributes.get("val", "1") in _YES)
    return font._replace(position=attributes.get("val", "")) if tag == "vertAlign" else font


def _unit_of(code: str) -> str:
    """What a number format writes beside a positive number: the psf of `0" psf"`, `"psf "0` and `[$psf] 0`."""
    texts = [""]  # between the digits
    for part in re.findall(r'"[^"]*"|\[[^\]]*\]|[\\_*].|(?i:general|e[+-])|.', code[:300]):
        if part == ";":
            break
        if part.lower() in ("0", "#", "?", "general"):
            texts.append("")
        elif part.startswith("[$"):  # a currency's symbol, which may be any text, and then a locale
            texts[-1] += part[2:-1].partition("-")[0]
        elif part[0] not in "[_*.@":
            texts[-1] += part[1:-1] if part[0] == '"' else part[-1]
    # A comma after the digits shows thousands, so the unit is not that of the stored number.
    before, after = texts[0], re.sub(r"^,+", "x1000 ", texts[-1])
    return shown_unit(before, after) if len(texts) > 1 and shown_unit(before, texts[-1]) else ""


def _unescaped(text: str) -> str:
    """Excel writes a control character as its code: _x000D_ is the return of a line break."""
    return re.sub("_x(?![Dd][89A-Fa-f])([0-9A-Fa-f]{4})_", lambda code: chr(int(code[1], 16)), text)
