"""The cell values of an xlsx workbook, with the standard library alone."""

from __future__ import annotations

import io
import posixpath
import re
import zipfile
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from ..errors import InputError
from .table import Sheet

_DATE_FORMATS = {*range(14, 23), 45, 46, 47}
_MOST_ROWS = 1 << 20


def read_workbook(path: Path, data: bytes, sheet_name: str, most_bytes: int) -> Sheet:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > 4 * most_bytes:
                raise InputError(f"{path.name} unpacks to over {4 * most_bytes >> 20} MB. Keep only the sheet needed.")
            sheets = _Workbook(archive).sheets()
        chosen = [sheet_name] if sheet_name in sheets else list(sheets)
        first, *others = [Sheet(f"{path.name} ({name})", sheets[name], [path]) for name in chosen]
    except InputError:
        raise
    except (zipfile.BadZipFile, ElementTree.ParseError, LookupError, ValueError, OverflowError) as error:
        raise InputError(f"{path.name} is not a readable workbook ({error}). Save it as xlsx or CSV.") from error
    return replace(first, others=others)


class _Workbook:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self._book = self._part("xl/workbook.xml")
        self._strings = [_text(item) for item in self._part("xl/sharedStrings.xml").iterfind("{*}si")]
        styles = self._part("xl/styles.xml")
        dates = _DATE_FORMATS | {
            int(entry.attrib["numFmtId"])
            for entry in styles.iterfind("{*}numFmts/{*}numFmt")
            if re.search("[dhy]", re.sub(r'"[^"]*"|\[[^h\]]*\]|\\.', "", entry.attrib["formatCode"].lower()))
        }
        self._is_date = [int(style.get("numFmtId", 0)) in dates for style in styles.iterfind("{*}cellXfs/{*}xf")]
        from_1904 = any(entry.get("date1904") in ("1", "true") for entry in self._book.iterfind("{*}workbookPr"))
        self._epoch = datetime(1904, 1, 1) if from_1904 else datetime(1899, 12, 30)

    def sheets(self) -> dict[str, list[list[Any]]]:
        targets = {link.get("Id"): link.attrib["Target"] for link in self._part("xl/_rels/workbook.xml.rels")}
        found = {}
        for sheet in self._book.iterfind("{*}sheets/{*}sheet"):
            link = next(value for key, value in sheet.attrib.items() if key.endswith("}id"))
            if sheet.get("state", "visible") == "visible":
                found[sheet.attrib["name"]] = self._rows(posixpath.join("xl", targets[link]).lstrip("/"))
        return found

    def _part(self, name: str) -> ElementTree.Element:
        if name not in self._archive.namelist():
            return ElementTree.Element("absent")
        xml = self._archive.read(name)
        if b"<!DOCTYPE" in xml.replace(b"\x00", b""):  # no workbook has one, and its entities could be huge
            raise ValueError("it declares a document type")
        return ElementTree.fromstring(xml)

    def _rows(self, name: str) -> list[list[Any]]:
        rows: list[list[Any]] = []
        for row in self._part(name).iterfind("{*}sheetData/{*}row"):
            rows += [[]] * (min(int(row.get("r", 0)), _MOST_ROWS) - len(rows) - 1)
            cells: list[Any] = []
            for cell in row.iterfind("{*}c"):
                column = 0
                for letter in re.sub(r"\d", "", cell.get("r", ""))[:3]:
                    column = column * 26 + ord(letter) - ord("A") + 1
                cells += [None] * (column - len(cells) - 1) + [self._value(cell)]
            rows.append(cells)
        return rows

    def _value(self, cell: ElementTree.Element) -> Any:
        kind, stored = cell.get("t", "n"), cell.findtext("{*}v")
        if kind == "inlineStr":
            return _text(cell.find("{*}is"))
        if not stored:
            formula = cell.findtext("{*}f")
            return f"={formula}" if formula and kind == "n" else None
        if kind == "s":
            return self._strings[int(stored)]
        if kind != "n":
            return stored
        if self._is_date and self._is_date[int(cell.get("s", 0))]:
            return self._epoch + timedelta(seconds=round(float(stored) * 86400))
        return float(stored)


def _text(item: ElementTree.Element | None) -> str:
    if item is None:
        return ""
    return "".join(run.text or "" for path in ("{*}t", "{*}r/{*}t") for run in item.iterfind(path))
