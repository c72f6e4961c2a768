"""Numbers and keys typed as text."""

from __future__ import annotations

import math
import numbers
import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal
from typing import Any, Protocol

_BLANKS = {
    "",
    "-",
    "--",
    "–",
    "—",
    "na",
    "n/a",
    "n.a.",
    "#n/a",
    "nan",
    "null",
    "none",
    "nd",
    "nodata",
    "no data",
}
_LOOKALIKES = str.maketrans({**dict.fromkeys("º˚", "°"), **dict.fromkeys("’‘′´ʹ", "'"), "″": '"'})
_NUMBER = re.compile(r"([+-]?(?:\d[\d.,' ]*|[.,]\d+)(?:[eE][+-]?\d+)?)\s*(.*)", re.DOTALL)
_ERROR = re.compile(r"\s*(#[^\s#]{2,20}[!?]|#N/?[AVDB]|Err:\d{3})\s*", re.IGNORECASE)
# Raised, lowered and circled digits, and fractions. Unicode's normal form makes them digits: 5¹ would be 51.
_MARK = "[²³¹¼-¾⁰⁴-⁹⁺⁻₀-₉⅐-⅟↉①-⒛⓪㉑-㉟㊱-㊿🄀-🄊]"
_POWER = rf"(?:(?<=[^\W\d_])-?|(?<=[)\]°])|(?<![\d.,]10)(?<=10)[-⁻]){_MARK}+"  # of m³, s⁻¹ and 10⁻⁵
_MARKS = re.compile(rf"{_POWER}|({_MARK}+)")
_GROUPED = r"[+-]?[1-9]\d{0,2}(?:%s\d{3})+"


class Units(Protocol):
    def get(self, text: str, /) -> float | None:
        """The factor for a unit written after a number; None if it is not allowed."""


class UnreadableNumber(ValueError):
    """Says what is wrong with a value; the caller adds where it stands."""


class UnreadableCell(str):
    """A workbook's cell that must not pass for a value, a blank or a name."""

    fault: str


class StruckOut(UnreadableCell):
    fault = "is struck out, wholly or in part. Delete what is not meant, or remove the line through it"

    @classmethod
    def of(cls, text: str) -> StruckOut:
        """Worded so that nothing reads it as a number, a time or a unit."""
        return cls(f"<struck out: {text.strip()}>")


class Uncalculated(UnreadableCell):
    """A formula that has no stored result."""

    @classmethod
    def at(cls, cell: str, formula: str) -> Uncalculated:
        made = cls(f"={formula[:60]}")
        made.fault = (
            f"is a formula that was never calculated (cell {cell}). Open the workbook in a spreadsheet program, "
            "recalculate it and save it"
        )
        return made


def is_error(value: Any) -> bool:
    """What a spreadsheet shows for a formula that failed, in any language: #REF!, #N/A, #NV, Err:502."""
    return isinstance(value, str) and bool(_ERROR.fullmatch(value))


def tidy(value: Any) -> str:
    """Without padding, invisible characters or typographic variants."""
    if value is None:
        return ""
    text = str(value)
    if not text.isascii():
        text = _normal_form(text.translate(_LOOKALIKES))
        text = re.sub("[\u200b-\u200f\ufeff]", "", text).replace("−", "-")
    return " ".join(text.replace("\x00", "").split())


def _normal_form(text: str) -> str:
    """Marks stay as they are, unless they are the power of a unit or a negative power of ten."""
    parts, start = [], 0
    for found in _MARKS.finditer(text):
        if found[1]:
            parts += [unicodedata.normalize("NFKC", text[start : found.start()]), found[1]]
            start = found.end()
    return "".join(parts) + unicodedata.normalize("NFKC", text[start:])


def folded(text: str) -> str:
    """Tidy, and without accents."""
    return re.sub("[\u0300-\u036f\u3099\u309a]", "", unicodedata.normalize("NFD", tidy(text)))


def unit_key(text: str) -> str:
    """One spelling for `kN/m³`, `kN_m3` and `(kn/m^3)`."""
    return re.sub(r"[^\w°%]|_", "", tidy(text).casefold())


def decimal_mark(values: Iterable[Any]) -> str:
    """The mark that a table's unambiguous numbers agree on, or empty."""
    marks = set()
    for value in values:
        match = isinstance(value, str) and re.fullmatch(r"[+-]?\d*([.,])\d+(?:[eE][+-]?\d+)?", tidy(value))
        if match and not re.fullmatch(_GROUPED % "[.,]", match[0]):
            marks.add(match[1])
        elif isinstance(value, str) and not match and len(value) > 6:  # 1.234,5 and 1.234.567 show it too
            marks.update(
                mark
                for group, mark in ((".", ","), (",", "."))
                if re.fullmatch(_GROUPED % f"[{group}]" + rf"([{mark}]\d+)?", value)
            )
    return marks.pop() if len(marks) == 1 else ""


def read_number(value: Any, units: Units | None = None, mark: str = "") -> float:
    """NaN for a blank."""
    if isinstance(value, (numbers.Real, Decimal)) and not isinstance(value, bool):
        return float(value)
    if isinstance(value, UnreadableCell):
        raise UnreadableNumber(value.fault)
    text = tidy(value)
    if text.casefold() in _BLANKS:
        return math.nan
    match = _NUMBER.fullmatch(text.lstrip("'"))
    factor = (units.get(match[2]) if units else None) if match and match[2] else 1.0
    if (not match or factor is None) and re.search(_MARK, text):
        raise UnreadableNumber("has a footnote mark, a power or a fraction. Give a plain number, such as 1.5 or 1e-5")
    if not match or factor is None:
        raise UnreadableNumber("is not one number in a known unit. Give a plain number")
    try:
        return float(_with_point(match[1].strip(), mark)) * factor
    except UnreadableNumber:
        raise
    except ValueError:
        raise UnreadableNumber("is not a number. Write it like 1234.5") from None


def _with_point(digits: str, mark: str) -> str:
    if re.fullmatch(_GROUPED % "[.,]", digits) and len(re.findall("[.,]", digits)) == 1:
        if "," in digits and mark == ",":
            return digits.replace(",", ".")
        if "," in digits or mark == ",":
            decimal, whole = digits.replace(",", "."), re.sub("[.,]", "", digits)
            raise UnreadableNumber(f"is ambiguous: it could be {decimal} or {whole}. Write it as {decimal}0 or {whole}")
        return digits
    for group in (" ", "'", ",", "."):
        if re.fullmatch(_GROUPED % re.escape(group) + rf"(?:(?!{re.escape(group)})[.,]\d+)?", digits):
            digits = digits.replace(group, "")
            break
    return digits.replace(",", ".")


def read_key(value: Any) -> str:
    """The same for keys that differ only in case, padding or type, such as `0545800` and `545800.0`."""
    if isinstance(value, float) and math.isnan(value):
        return ""
    text = tidy(value).casefold()
    if len(text) == 1:  # ① is unit 1
        text = unicodedata.normalize("NFKC", text)
    whole = re.fullmatch(r"0*(\d+)(?:[.,]0+)?", text)
    if whole:
        return whole[1]
    return text.replace(",", ".") if re.fullmatch(r"\d+,\d+", text) else text


def inert_text(text: str) -> str:
    """Text that a spreadsheet will not run as a formula."""
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text
