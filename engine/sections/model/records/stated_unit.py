"""The unit of a table's accelerations. A plain statement gives it; a mention can only cast doubt on it."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

from ....errors import InputError
from ....tables.terms import words_of
from . import statements
from .units import unit_in_g, units_among

_GIVE_UNIT = "Add the unit to the file's name, such as |unit=g or |unit=cm/s2"


class _Mention(NamedTuple):
    line: str
    clause: str
    before: str
    size: float  # in g
    after: str

    @property
    def is_scaled(self) -> bool:
        is_before = re.search(r"(10\^?-?\d|0[.,]0*1|\de-\d+) ?\*?$", self.before) and not self.is_of_peak
        return bool(is_before or re.match(r" ?[/*x×] ?1", self.after))

    @property
    def is_of_peak(self) -> bool:
        return statements.is_of_peak(self.clause)

    @property
    def could_be_own(self) -> bool:
        """Not the unit of some figure, such as a trigger level, nor a name that is spelt like one, such as GAL."""
        if self.is_of_peak or re.search(r"\d ?$", self.before):
            return False
        is_symbol = self.size == 1 or bool(re.search("[/%²2]", self.clause[len(self.before) :]))
        is_named = (statements.UNIT_WORD | statements.ACCELERATION).are_in(words_of(self.before))
        return is_symbol or is_named or bool(re.search(r"(\b(in|to|en|em) |[(\[] ?)$", self.before))


def size_in_g(heading: str, notes: Sequence[str], peak: float, given: str | None) -> float:
    """`peak` is of the values as they are written, and `given` is the option `unit`."""
    in_heading = _heading_states_unit(heading)
    if given is not None:
        size = _given_size(given, heading, in_heading)
        _refuse_contradiction(notes, size, f"|unit={given}")
        return size
    of_heading = statements.heading_in_g(heading)
    if of_heading and in_heading:
        _refuse_contradiction(notes, of_heading, f"the heading '{heading}'")
        stated: float | None = of_heading
    else:
        stated = _noted_size(notes, peak)
    for line in (heading, *notes):
        # One line may give the units of several columns, so it is enough that one of them agrees.
        found = [own for own in _mentions([line]) if own.could_be_own or not stated]
        if stated:  # of a conversion, only the result can be the unit
            found = [own for own in found if re.search(r"\b(in)?to $", own.before)] or found
        agree = [math.isclose(own.size, stated or 1, rel_tol=0.01) for own in found]
        if found and not (any(agree) if stated else all(agree)):
            raise InputError(
                f"the line '{line[:80]}' mentions a unit that may or may not be that of its values. {_GIVE_UNIT}"
            )
    return stated or 1.0


def _given_size(given: str, heading: str, in_heading: bool) -> float:
    size = unit_in_g(given)
    if not size:
        raise InputError(f"'{given}' is no known unit of acceleration. Give g, m/s2 or cm/s2")
    # The option may explain a heading that is not understood, but not overrule one that is.
    is_stated = in_heading or statements.holds_other_quantity(heading)
    if is_stated and not math.isclose(statements.heading_in_g(heading) or size, size, rel_tol=0.01):
        raise InputError(f"|unit={given} and the heading '{heading}' disagree. Correct or remove one")
    return size


def _heading_states_unit(heading: str) -> bool:
    """A title just above the values is taken for their heading, so a heading too may merely mention a unit."""
    for before, size, after in units_among(heading)[:1]:
        if re.search(r"[(\[] ?$|_$", before) and re.match(r" ?[)\]]|_|$", after):
            return True
        is_own = size == 1 or heading.islower() or any(own.could_be_own for own in _mentions([heading]))
        return is_own and statements.is_plain(heading)
    return False


def _noted_size(notes: Sequence[str], peak: float) -> float | None:
    """A peak's unit counts only if that peak is the column's own."""
    for note in notes:
        if any(map(_is_unclear, _clauses(note))):
            raise InputError(f"the line '{note[:80]}' gives a unit or a factor that is not understood. Give g")
    found = _mentions(notes)
    sizes = [own.size for own in found if own.could_be_own and statements.is_plain(own.line)]
    peaks = [own for own in found if own.is_of_peak and statements.is_plain_peak(own.clause)]
    sizes = sizes or [
        own.size
        for own in peaks
        if any(math.isclose(number, peak, rel_tol=0.05) for number in statements.numbers_in(own.clause))
    ]
    if not sizes and any(own.is_of_peak for own in found):
        raise InputError("it states a peak that is not that of its values. Put their unit in the heading: acc (m/s2)")
    return statements.only(sizes)


def _refuse_contradiction(notes: Sequence[str], size: float, source: str) -> None:
    for note in notes:
        stated = [
            math.nan if own.is_scaled else own.size
            for own in _mentions([note])
            if (own.is_scaled and not own.is_of_peak) or (own.could_be_own and statements.is_plain(own.clause))
        ]
        if stated and not any(math.isclose(own, size, rel_tol=0.01) for own in stated):
            raise InputError(f"{source} and the line '{note[:80]}' disagree on the unit. Correct or remove one")


def _clauses(note: str) -> list[str]:
    return re.split(r";|, ", note)


def _mentions(lines: Sequence[str]) -> list[_Mention]:
    """A lone letter g is also an initial, or part of a code."""
    return [
        _Mention(line, clause, before, size, after)
        for line in lines
        for clause in _clauses(line)
        for before, size, after in units_among(clause)
        if not after.lstrip().startswith("=")
        if size != 1 or re.search(r"(^[# ]*|\b(in|to|of|en|em|units?|acc\w*) |[(\[:=_] ?|\.\d+ ?)$", before)
    ]


def _is_unclear(clause: str) -> bool:
    if statements.is_of_peak(clause):
        return False
    if found := _mentions([clause]):
        return any(own.is_scaled for own in found)
    stated = re.search(
        r"(?i)\bunits?\b\W*(?:of )?(\S+)|\b(?:acc\w*|data|values) (?:in |[(\[])(\S*/\S*|counts?|volts?)", clause
    )
    return bool(stated) and ("/" in clause or not statements.seconds_among(clause))
