"""Units that are stated outside a heading's own cell: over it, in a title or a footnote, or in a number format."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import Any

from ..cancelling import cancellable
from .layout import WorkbookRow
from .numbers import folded, tidy
from .terms import Terms, words_of
from .units import parse_unit

UNIT_LABELS = Terms("unit|units|ts|unidad|unidades|unidade|unite|unites|unita|einheit|単位|单位")
_FROM = Terms("from|top|desde|de|da|von|oberkante")
_TO = Terms("to|base|bottom|hasta|ate|a|bis|unterkante")
_NAME = r"[A-Za-zμ]+(?:\^?[23])?"
_MENTION = re.compile(rf"{_NAME}(?:(?: ?/ ?| per )(?:(?:square|sq|cubic|cu)\.? ?)?{_NAME})*|%|厘米|毫米|兆帕|センチ")
# These are also everyday words or initials, so they count only where a unit is expected.
_ALSO_WORDS = Terms("in|ins|bar|bars|foot|pa|gon|rad|um|dm|pies|pieds|zoll|fraction|percent|pct|%")
_UNCLEAR = re.compile(
    r"(?i)\b(tsf|tons? ?(/|per)|pounds? per|(imperial|english|customary|u\.?s\.?) units|yards)"
    r"|(\b(in|en|em) |[(\[]|units?: ?)(km|kilomet\w+|miles)\b(?! ?\d)"
)


class Measured(float):
    """A workbook's number whose format shows a unit beside it."""

    unit: str


def shown_unit(before: str, after: str) -> str:
    """From the text that a number format puts on each side of the number. Empty if that could be no unit."""
    if "=" in before:  # a label, as in `c = ` and `c (psf) = `
        before = " ".join(re.findall(r"[(\[](.*?)[)\]]", before)) or " ".join(units_named(before))
    sides = (tidy(before).strip("()[]:+-~≈., "), tidy(after).strip("()[] "))
    texts = (re.sub(r"(?<![^\s°])[NE]$", "", side).strip() for side in sides)  # north and east change nothing
    return " ".join(text for text in texts if re.search(r"[^\W\d_]|[°%'\"]", text))


def measured(number: float, unit: str) -> float:
    if not unit:
        return number
    made = Measured(number)
    made.unit = "ft" if unit == "'" else "in" if unit == '"' else unit
    return made


def with_unit(heading: str, unit: str) -> str:
    """A unit that disagrees with the heading's own is added too, and the heading is then refused."""
    own = words_of(unit)
    return heading if not heading or not own or words_of(heading)[-len(own) :] == own else f"{heading} ({unit})"


def with_format_units(header: Sequence[str], rows: Sequence[tuple[int, list[Any]]]) -> list[str]:
    """A unit that all of a column's numbers show joins its heading. Else each cell is rewritten as it is shown."""
    columns = {column for _, row in cancellable(rows) for column, cell in enumerate(row) if isinstance(cell, Measured)}
    header = list(header)
    for column in columns.intersection(range(len(header))):
        units = {getattr(row[column], "unit", "") for _, row in rows if re.search(r"\d", tidy(row[column]))}
        if len(units) == 1:
            header[column] = with_unit(header[column], units.pop())
            continue
        for _, row in rows:
            if isinstance(row[column], Measured):
                row[column] = f"{row[column]:.15e} {row[column].unit}"  # an exponent, so no point passes for a group
    return header


def groups_over(titles: Sequence[str], over: Sequence[Any]) -> list[str]:
    """The text that stands over each heading. A title that is merged over every column stands over none."""
    groups = [*map(tidy, over[: len(titles)]), *[""] * (len(titles) - len(over))]
    if len({group for group, name in zip(groups, titles) if name}) == 1 and len(titles) > 1:
        return [""] * len(titles)
    return ["" if group == name else group for group, name in zip(groups, titles)]


def with_units_above(titles: Sequence[str], over: Sequence[Any]) -> list[str]:
    """From a row of units, or from `Depth (ft)` that is merged over some headings or stands over `From` and `To`."""
    header, groups = list(titles), groups_over(titles, over)
    units = [group.strip("()[]-– ") for group in groups]
    if units and UNIT_LABELS.is_one(words_of(units[0])):
        units[0] = ""
    # A word in the first cell alone is a title, even if it spells a unit.
    if any(units[1:]) and all(parse_unit(unit, run_together=False) for unit in units if unit):
        return [with_unit(name, unit) for name, unit in zip(header, units)]
    from_left = over.from_left if isinstance(over, WorkbookRow) else ()
    for column, group in enumerate(groups):
        unit = re.search(r"[(\[]\s*([^()\[\]\s][^()\[\]]*)[)\]]$", group)
        if not unit or not parse_unit(unit[1].split()[0]):
            continue
        under = [column] if column in from_left or column + 1 in from_left else []
        pair = [words_of(name) for name in titles[column : column + 2]]
        if len(pair) == 2 and _FROM.is_one(pair[0]) and _TO.is_one(pair[1]) and not groups[column + 1]:
            under = [column, column + 1]
        for own in under:
            if header[own] and not re.search(r"[(\[]", header[own]):
                header[own] += f" ({unit[1]})"
    return header


def unclear_units(text: str) -> bool:
    """Whether a text speaks of units that have no one size, or that are never converted."""
    return bool(_UNCLEAR.search(text))


def units_named(text: str) -> Iterator[str]:
    """What could be the unit of a table's values, in a line of prose. That of `a 20 ft cut` is not."""
    text = re.sub(r"(?i)\b(dd|yy(yy)?)\W?mm\b|\bmm\W?(dd|yy)", " ", folded(text))
    for found in _MENTION.finditer(text):
        before, after = text[: found.start()], text[found.end() :]
        if re.search(r"\d[ -]?$", before) and not re.search(r"(?i)[a-z]\^?[23] $", before):
            continue
        is_expected = re.search(r"(?i)(^|[(\[:=]|\b(in|en|em|units?)) ?$", before) and not re.match(r" ?\w", after)
        whole = found[0]
        for unit in [whole] if parse_unit(whole) else re.split(" ?/ ?", whole):
            is_word = _ALSO_WORDS.is_one([unit.casefold()]) or len(unit) == 1
            is_unit = parse_unit(unit, run_together=unit[-1] in "23")
            if is_unit and (not is_word or (is_expected and unit != "PA")):
                yield unit
