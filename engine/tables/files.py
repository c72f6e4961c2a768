"""Delimited text and workbooks, read here because GIS drivers misread what spreadsheets save."""

from __future__ import annotations

import codecs
import csv
import io
import re
from collections import Counter
from pathlib import Path

from ..errors import InputError
from .table import Sheet
from .workbook import read_workbook

TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".psv", ".dat", ".xlsx", ".xlsm")
_MOST_BYTES = 64 << 20


def read_sheet(path: Path, sheet_name: str = "") -> Sheet:
    try:
        if path.stat().st_size > _MOST_BYTES:
            raise InputError(
                f"The table {path.name} is over the limit of {_MOST_BYTES >> 20} MB. Keep only the rows needed."
            )
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read the table {path}: {error.strerror}. Check the path.") from error
    if data.startswith(b"PK\x03\x04"):
        return read_workbook(path, data, sheet_name, _MOST_BYTES)
    try:
        return Sheet(path.name, _split(decode(data)), [path])
    except (csv.Error, UnicodeError) as error:
        raise InputError(f"{path.name} is not a readable table ({error}). Save it as CSV or xlsx.") from error


def decode(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return data.decode("utf-32")
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16")
    start = data[:400]
    if start.count(0) > len(start) // 4:
        return data.decode("utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be")
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        return data.decode("cp1252", errors="replace")


def _split(text: str) -> list[list[str]]:
    text = text.rstrip("\x1a\x00")
    declared = re.match(r'"?sep=(.)"?[\r\n]', text, re.IGNORECASE)
    if declared:
        return [[], *_rows(text, declared[1])[1:]]
    # On a tie the comma loses, since it may be a decimal mark.
    sample = text[:65536]
    delimiter = max("\t;|,", key=lambda candidate: _regularity(sample, candidate))
    if not _regularity(sample, delimiter):
        return [line.split() for line in text.splitlines()]
    return _rows(text, delimiter)


def _rows(text: str, delimiter: str) -> list[list[str]]:
    return list(csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True))


def _regularity(text: str, delimiter: str) -> int:
    """How many rows this delimiter splits, counting twice those that share the commonest width."""
    widths = Counter(len(row) for row in _rows(text, delimiter) if len(row) > 1)
    return sum(widths.values()) + max(widths.values(), default=0)
