"""The formatting that changes what a workbook's cell means: raised, lowered and struck-out text."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import groupby
from typing import Any, NamedTuple

from .numbers import StruckOut

RAISED, LOWERED = "superscript", "subscript"
_SHIFTED = {
    RAISED: str.maketrans("0123456789-−–", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁻⁻"),
    LOWERED: str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉"),
}


class Font(NamedTuple):
    """None for what is left to the style around it."""

    position: str | None = None
    is_struck: bool | None = None

    def within(self, outer: Font) -> Font:
        return Font(
            outer.position if self.position is None else self.position,
            outer.is_struck if self.is_struck is None else self.is_struck,
        )


TextRun = tuple[str, Font]


def text_of(runs: Sequence[TextRun], cell_font: Font) -> str:
    """Raised and lowered digits become Unicode's own, so that a footnote mark stays apart from its number."""
    if len(runs) == 1 and not (runs[0][1].is_struck or cell_font.is_struck):
        return runs[0][0]
    own = [(text, font.within(cell_font)) for text, font in runs if text]
    is_mixed = len({_SHIFTED.get(font.position or "") is None for text, font in own if text.strip()}) > 1
    is_mixed = is_mixed or {RAISED, LOWERED} <= {font.position for _, font in own}
    parts, has_struck = [], False
    for is_struck, group in groupby(own, lambda run: bool(run[1].is_struck and run[0].strip())):
        part = "".join(
            text.translate(_SHIFTED.get(font.position or "", {}) if is_mixed else {}) for text, font in group
        )
        parts.append(StruckOut.of(part) if is_struck else part)
        has_struck = has_struck or is_struck
    return StruckOut("".join(parts)) if has_struck else "".join(parts)


def struck_out(value: Any) -> Any:
    """A number or a date in a cell that is struck out."""
    return value if value is None else StruckOut.of(f"{value:.10g}" if isinstance(value, float) else str(value))
