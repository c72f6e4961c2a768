"""A heading split into its words, its unit and its period. Every table and every field is read through this."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from .terms import WORD, Terms, spaced, words_of
from .units import Measure, Unit, dimension, parse_unit, seconds_in

LONGEST_HEADING = 160
_BRACKETS = re.compile(r"[(\[{【〔<]((?:[^()\[\]{}【】〔〕<>]|\([^()]*\))*)(?:[)\]}】〕>]|$)")
_SCALED = re.compile(r"(?<![\d.,])10 ?(\^|\*\*|-\d)|\d[eE]-?\d|(?<![a-zA-Z])[xX×*] ?10|(?<!\d)0[.,]0*1\b|1/10")
_NOT_CONVERTED = Terms(
    "tsf|atm|tips|tip count|counts|pulses|clicks|points|mils|yd|yards|km|darcy|lugeon|grads|tan|log|ln"
)
_UNIT_LABEL = re.compile(r"^\s*(units?|unidad|unite|unita|einheit|単位|单位)\s*[:=]?\s*", re.IGNORECASE)
_PERIODS = (
    (1.0, Terms("hourly|horaria|horario|horaire|oraria|orario|stundlich*|stunden*|毎時|逐时")),
    (24.0, Terms("daily|diaria|diario|journalier*|quotidien*|giornalier*|taglich*|tages*|逐日")),
    (168.0, Terms("weekly|semanal|hebdomadaire|settimanale|wochen*")),
    (730.0, Terms("monthly|month|mensual|mensal|mensuel*|mensile|monat*|月")),
    (8766.0, Terms("yearly|annual|anual|annuel*|annua|annuale|jahres*|年")),
)
PERIOD_WORDS = _PERIODS[0][1] | _PERIODS[1][1] | _PERIODS[2][1] | _PERIODS[3][1] | _PERIODS[4][1]


class Reading(NamedTuple):
    words: tuple[str, ...]  # all but the unit
    unit: Unit | None  # its size is the factor to the quantity's own unit
    odd: str = ""  # what stands where a unit would, and is not understood

    @property
    def factor(self) -> float:
        return self.unit.size if self.unit else 1.0

    @property
    def period(self) -> float | None:
        """In hours: `24h`, `su 1 ora`, `10分間`, `daily`."""
        words = (*self.words, *words_of(self.odd))
        for counted in (True, False):
            for place, word in enumerate(words):
                seconds = seconds_in("".join(words[place : place + 2])) or seconds_in(word) or 0
                count = words[place - 1] if place and words[place - 1][0].isdecimal() else ""
                if len(word) == 1 and word.isascii() and "".join(words[place + 1 : place + 2]).isdigit():
                    continue  # part of a code
                is_word = word not in ("min", "std", "tag") and (len(word) > 1 or not word.isascii())
                if seconds >= 60 and (count if counted else is_word):
                    return float(count.replace(",", ".") or 1) * seconds / 3600
        return next((hours for hours, terms in _PERIODS if terms.are_in(words)), None)


@lru_cache(maxsize=8192)
def read_heading(heading: str, measure: Measure, known: Terms) -> Reading:
    """`known` are the words that may stand in brackets, or after a comma or a slash, without being a unit."""
    text = spaced(heading)[:LONGEST_HEADING]
    outside = _BRACKETS.sub(" ", text).strip()
    before, inline, after = _split_at_unit(outside, measure, known)
    units = [inline] if inline else []
    notes: list[str] = []
    doubtful: list[str] = []
    for note in _BRACKETS.findall(text):
        parts = [note] if measure.convert(note) else re.split(r"[;,](?!\d)", note)
        for part in parts:
            head, unit, tail = _split_at_unit(_UNIT_LABEL.sub("", part), measure, known, alone=True)
            if unit and _is_known(f"{head} {tail}", known):
                units.append(unit)
                notes.append(f"{head} {tail}")
            else:
                (notes if _is_known(part, known) else doubtful).append(part.strip())
    if not inline:
        before, tail = _split_at_odd_unit(before, known, measure)
        doubtful += [tail] if tail else []
    rest = " ".join([before, after, *notes, *doubtful])
    words = words_of(" ".join([before, after, *notes]))
    if len(set(units)) > 1 or re.match(r"[ _]*[/^*]|[ .·]s\b", after) or _SCALED.search(rest):
        return Reading(words, None, heading)
    if _NOT_CONVERTED.are_in(words_of(rest)) or any(map(_is_another_unit, doubtful)):
        return Reading(words, None, " ".join(doubtful) or heading)
    if units:  # beside a unit, any other note is only a note
        return Reading(words_of(rest), units[0])
    return Reading(words, None, " ".join(doubtful))


def _is_known(text: str, known: Terms) -> bool:
    return all(word[0].isdigit() or word == "'" for word in known.removed_from(words_of(text)))


def _is_another_unit(text: str) -> bool:
    """Letters such as d, t and min are more often subscripts."""
    is_plain = (len(text) > 1 or text == "%") and text.casefold() not in ("in", "ton", "gr", "mn")
    return is_plain and any(unit.dimension != dimension(T=1) for unit in parse_unit(text, run_together=False))


def _cuts(text: str) -> Iterator[tuple[int, int]]:
    """Where a unit could start and end, the longest first."""
    found = [word for word in WORD.finditer(text) if word[0] != "'"]
    spans = [(first.start(), last.end()) for place, first in enumerate(found) for last in found[place : place + 9]]
    return iter(sorted(spans, key=lambda span: (span[0] - span[1], -span[0])))


def _split_at_unit(text: str, measure: Measure, known: Terms, alone: bool = False) -> tuple[str, Unit | None, str]:
    """The text before a unit, the unit, and the text after it. `alone` lets the unit be the whole text."""
    for start, end in _cuts(text):
        before, after = text[:start], text[end:]
        unit = measure.convert(text[start:end])
        if unit and (alone or words_of(before + after)) and _stands_apart(before, text[start:end], after, known):
            return before, unit, after
    return text, None, ""


def _stands_apart(before: str, unit: str, after: str, known: Terms) -> bool:
    stuck = re.search(r"[A-Za-z]+$", before)
    if stuck and len(words_of(stuck[0])[-1]) < 3 and not known.is_one(words_of(stuck[0])):
        return False  # the Pa of an unknown prefix
    if re.search(r"\d[ _]?$", before) and seconds_in(words_of(unit)[0]):
        return False  # a period
    if len(unit) > 2 or (unit.casefold() != "in" and len(unit) == 2):
        return not after[:1].isdigit() or (unit[-1:].isalpha() and bool(re.match(r"\d+[ _]?[a-zA-Z]", after)))
    # One letter, or "in", is a unit only at the end, or before a word such as "total".
    following = words_of(after)
    is_last = not following or (not following[0][0].isdigit() and _is_known(after, known) and after[0] != " ")
    return is_last or (len(unit) == 1 and bool(before) and not after[0].isdigit() and _is_known(after, known))


def _split_at_odd_unit(text: str, known: Terms, measure: Measure) -> tuple[str, str]:
    """A heading without a unit of its measure may still end in something that was meant as one."""
    for word in list(WORD.finditer(text))[1:]:
        tail = re.sub(r"(?i)[ _]+(mean|avg|tot|total)$", "", text[word.start() :])
        if (tail == "%" or not _is_known(tail, known)) and (
            _is_another_unit(tail) or _NOT_CONVERTED.is_one(words_of(tail))
        ):
            return text[: word.start()], tail
    marked = re.fullmatch(r"(.*?\w.*?)(?:[/,;:]|[ _](?:in|en|em)[ _])(.*\w.*)", text)
    return (marked[1], marked[2].strip()) if marked and not _is_known(marked[2], known) else (text, "")


def unstuck(heading: str, names: Terms, measure: Measure) -> str:
    """With a space between a name and a unit that are run together, as in `cohesionpsf`."""
    for cut in range(min(len(heading) - 1, 40), 0, -1):
        # After a symbol, only a unit that no subscript resembles.
        is_clear = cut > 2 or re.match(r"(?i)[km]pa|p[sc][fi]|kn|[cm]m|ft", heading[cut:])
        if is_clear and heading[max(cut - 3, 0) : cut + 1].isalpha() and measure.convert(heading[cut:]):
            is_name = names.is_one(words_of(heading[:cut])) and not names.is_one(words_of(heading))
            if is_name:
                return f"{heading[:cut]} {heading[cut:]}"
    return heading


def is_unit_row(cells: Sequence[str]) -> bool:
    """Of cells that are not blank. The first may be a label such as "Units", or a soil named m."""
    if any(cell[0].isdigit() and not re.match(r"(0[.,]1|1/10) ?mm|10 ?\^?-\d", cell) for cell in cells):
        return False
    return any(parse_unit(cell, run_together=False) for cell in cells[len(cells) > 1 :])
