"""Finding properties among a table's columns, and reading the unit of a column or a field."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache

from ..errors import InputError
from ..run import Run
from ..tables.headings import Reading, read_heading, unstuck
from ..tables.numbers import tidy, unit_key
from ..tables.table import Table, TableRow, find_name
from ..tables.terms import Terms, words_of
from . import names
from .properties import EVERY_PROPERTY, FRICTION, Property


@dataclass(frozen=True)
class PropertyColumn:
    prop: Property
    index: int
    factor: float  # from the heading's unit
    states_unit: bool = True

    def value(self, table: Table, row: TableRow) -> float:
        return table.number(row, self.index, self) * self.factor

    def get(self, text: str) -> float | None:
        """A unit in a cell overrides the heading's."""
        factor = self.prop.units.get(text)
        return None if factor is None else factor / self.factor


class GivenUnits:
    """INPUT_UNITS: the units that the user states, by a column's or a property's name."""

    def __init__(self, run: Run | None = None) -> None:
        entries = [
            entry.rpartition("=")
            for entry in re.split(r"[;\n]", (run and run.get("INPUT_UNITS")) or "")
            if entry.strip()
        ]
        if not all(name.strip() and unit.strip() for name, _, unit in entries):
            raise InputError("INPUT_UNITS: write it like depth=cm; cohesion=MPa, with a column's or a property's name.")
        self._units: Mapping[str, str] = {name.strip(): unit.strip() for name, _, unit in entries}
        self._values = run and run.values
        for name, unit in self._units.items():
            if self._values:
                self._values.add_part(
                    f"unit of {name}",
                    f"In INPUT_UNITS, {name}={unit} is not used: no field, column or raster in use gives {name}. "
                    "A property that is given as a number is never converted.",
                )

    def factor(self, prop: Property, heading: str) -> float | None:
        for name in (heading, prop.name):
            place = find_name(name, list(self._units))
            if place is not None:
                given, unit = list(self._units.items())[place]
                if self._values:
                    self._values.use_part(f"unit of {given}")
                factor = 1.0 if unit in ("1", "-") else prop.units.get(unit)
                if factor is None:
                    raise InputError(
                        f"INPUT_UNITS: '{unit}' is not a known unit of {prop.noun}. Try {prop.unit or '%'}."
                    )
                return factor
        return None

    def unknown(self, known: Iterable[str]) -> list[str]:
        known = list(known)
        return [name for name in self._units if find_name(name, known) is None]


class _Vocabulary:
    def __init__(self, prop: Property) -> None:
        base = next((other for other in EVERY_PROPERTY if f"{other.name}_SD" == prop.name), prop)
        self.is_deviation = base is not prop
        self.full = Terms(base.name, base.label)
        self.names = self.full | Terms(*base.short_forms, names.NAMES.get(base.name, ""))
        self.own = Terms(*prop.short_forms)
        self.neutral = names.NEUTRAL
        if base.name in ("COHESION", "FRICTION"):
            self.neutral |= names.NEUTRAL_FOR_STRENGTH
        self.known = self.names | self.neutral | names.QUALIFIERS

    def rank(self, words: Sequence[str]) -> int | None:
        """0 for the property's full name, 1 for another of its names, None for something else."""
        if self.is_deviation:
            if not names.DEVIATION.are_in(words):
                return 1 if self.own.is_one(words) else None
            words = names.DEVIATION.removed_from(words)
        # The prime of "angolo d'attrito" is no prime.
        words = [
            word
            for place, word in enumerate(words)
            if word != "'" or "".join(words[place - 1 : place]) not in ("d", "dell")
        ]
        for form in (words, self.neutral.removed_from(words)):
            if self.names.is_one(form):
                return 0 if self.full.is_one(form) else 1
        # "Cohesion c" and "Ángulo de fricción φ′" name the property twice.
        for cut in range(1, len(words)):
            parts = (words[:cut], words[cut:])
            if max(len("".join(part)) for part in parts) > 2 and all(map(self._is_name, parts)):
                return 0
        return None

    def _is_name(self, words: Sequence[str]) -> bool:
        return self.names.is_one(words) or self.names.is_one(self.neutral.removed_from(words))


_vocabulary = lru_cache(maxsize=256)(_Vocabulary)


def _reading(prop: Property, heading: str) -> Reading:
    vocabulary = _vocabulary(prop)
    return read_heading(unstuck(tidy(heading), vocabulary.names, prop.units), prop.units, vocabulary.known)


@lru_cache(maxsize=8192)
def match_heading(prop: Property, heading: str) -> tuple[int, Reading] | None:
    """How well a heading names the property (0 is best), and how it reads."""
    vocabulary = _vocabulary(prop)
    if re.match(r"m\W*%", tidy(heading), re.IGNORECASE):  # moisture
        return None
    spaced = words_of(unstuck(tidy(heading), vocabulary.names, prop.units))
    if not (vocabulary.names.are_in(spaced) or vocabulary.own.are_in(spaced)):  # most headings, and quick to tell
        return None
    whole = Reading(words_of(heading), None)
    # A name such as "gamma t" or "Ks" is not searched for a unit.
    is_bare = not re.search(r"[(\[/]", heading) and vocabulary.names.is_one(whole.words)
    reading = whole if is_bare else _reading(prop, heading)
    rank = vocabulary.rank(reading.words)
    return None if rank is None else (rank, reading)


def is_named_in(prop: Property, text: str) -> bool:
    return _vocabulary(prop).names.are_in(words_of(text))


def named_factor(prop: Property, heading: str, place: str, given: GivenUnits) -> float | None:
    """For a column or field that is known to hold the property. None if it states no unit."""
    factor = given.factor(prop, heading)
    if factor is not None:
        return factor
    match = match_heading(prop, heading)
    reading = match[1] if match else _reading(prop, heading)
    if reading.odd:
        raise InputError(
            f"In {place}, the unit of column '{heading}' is not known as one of {prop.noun}. Set INPUT_UNITS to "
            f"{prop.name.lower()}=UNIT, with a unit such as {prop.unit or '%'}, or rename the column."
        )
    return reading.factor if reading.unit else None


def column_of(table: Table, prop: Property, index: int, given: GivenUnits) -> PropertyColumn:
    factor = named_factor(prop, table.columns[index], table.name, given)
    return PropertyColumn(prop, index, factor or 1.0, factor is not None)


def find_column(
    table: Table, prop: Property, ignore: Sequence[int] = (), given: GivenUnits | None = None
) -> PropertyColumn | None:
    matches = {
        index: match[0]
        for index, heading in enumerate(table.columns)
        if index not in ignore and (match := match_heading(prop, heading)) and not _is_residual(table, prop, heading)
    }
    if not matches:
        return None
    index, *rivals = [index for index, rank in matches.items() if rank == min(matches.values())]
    if rivals:
        raise InputError(
            f"In {table.name}, both '{table.columns[index]}' and '{table.columns[rivals[0]]}' could be the "
            f"{prop.noun}. Name the one meant in {prop.name}_FIELD, or remove the other."
        )
    return column_of(table, prop, index, given or GivenUnits())


def property_headings(table: Table, ignore: Collection[int | None] = ()) -> dict[str, int]:
    """By property, a column of numbers whose heading names it. Nothing is read from them, so nothing is refused."""
    return {
        prop.name: index
        for index, heading in enumerate(table.columns)
        for prop in EVERY_PROPERTY
        if index not in ignore and match_heading(prop, heading) and table.is_numeric(index)
    }


def _is_residual(table: Table, prop: Property, heading: str) -> bool:
    """c_r is the roots' cohesion to some and the residual cohesion to others. A φ_r beside it settles that."""
    words = _reading(prop, heading).words
    if not prop.name.startswith("ROOT_COHESION") or unit_key("".join(names.DEVIATION.removed_from(words))) != "cr":
        return False
    for other in table.columns:
        own = [word for word in _reading(FRICTION, other).words if word != "'"]
        plain = names.RESIDUAL.removed_from(own)
        bare = re.sub(r"r(es)?$", "", "".join(plain))
        if bare != "".join(own) and match_heading(FRICTION, bare):
            return True
    if "'" in words:
        raise InputError(
            f"In {table.name}, '{heading}' could be the residual cohesion or that of roots. For roots, name it in "
            "ROOT_COHESION_FIELD; else rename it c_residual."
        )
    return False


def unused_columns(table: Table, used: Iterable[int | None], in_use: Sequence[Property], strict: bool) -> list[str]:
    """Those that may have been meant for a property. `strict` spares only identifiers and other properties."""
    taken, found = set(used), []
    for index, heading in enumerate(table.columns):
        if index in taken or any(match_heading(prop, heading) for prop in EVERY_PROPERTY if prop not in in_use):
            continue
        words = words_of(heading)
        is_near = any(_vocabulary(prop).names.is_one([word]) for prop in in_use for word in words[:1] if word != "m")
        is_spared = not names.IDENTIFIERS.removed_from([word for word in words if not word.isdigit()]) and bool(heading)
        is_spared = is_spared or (not strict and names.UNRELATED.are_in(words))
        if is_near or (table.is_numeric(index) and not is_spared):
            found.append(heading or f"column {index + 1}")
    return found
