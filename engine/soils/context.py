"""What a table says of its columns outside their headings: in the row over them, a title or a footnote."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from ..run import Run
from ..tables.numbers import tidy
from ..tables.stated import UNIT_LABELS, unclear_units, units_named
from ..tables.table import Table
from ..tables.terms import Terms, listed, words_of
from . import names
from .columns import PropertyColumn, is_named_in, match_heading
from .properties import COHESION, EVERY_PROPERTY, FRICTION, UNDRAINED_STRENGTH, UNIT_WEIGHT

_UNDRAINED = Terms(
    "undrained|total stress|total stresses|no drenada|no drenado|sin drenaje|nao drenada|nao drenado|"
    "non draine|non drainee|non drenata|non drenato|undraniert*|undrainiert*|非排水|不排水"
)
_DRAINED = Terms("drained|effective")
_WATER = Terms(
    "water table|water level|water depth|groundwater|ground water|gwl|gwt|phreatic|piezometric|freatico|nappe|falda|"
    "grundwasser*|地下水位"
)
_FILLERS = Terms("strength|strengths|shear|parameters|values|properties")
_REMARKS = Terms("units|note|notes|remark|remarks|comment|comments")
# Over the heading of one of these properties, the words make it another quantity.
_GROUPS = (
    ("undrained", _UNDRAINED, (COHESION, FRICTION)),
    ("residual", names.RESIDUAL, (COHESION, FRICTION)),
    ("root", Terms("root|roots"), (COHESION,)),
    ("saturated", Terms("saturated|sat"), (UNIT_WEIGHT,)),
    ("dry", Terms("dry"), (UNIT_WEIGHT,)),
    ("buoyant", Terms("buoyant|submerged"), (UNIT_WEIGHT,)),
)


def with_groups(table: Table) -> Table:
    """`Undrained` over `c` makes it `c undrained`."""
    columns = list(table.columns)
    for index, group in enumerate(table.groups):
        words = _FILLERS.removed_from(words_of(re.sub(r"[(\[].*", "", group)))
        for word, terms, properties in _GROUPS:
            if words and terms.is_one(words) and any(match_heading(p, table.columns[index]) for p in properties):
                columns[index] = re.sub(r"\s*(?=[(\[])|$", f" {word} ", columns[index], count=1).strip()
    return replace(table, columns=columns)


def warn_of_noted_units(
    run: Run, table: Table, columns: Iterable[PropertyColumn], advice: str, notes: Iterable[str] | None = None
) -> None:
    """Prose is never sure enough to convert by, so a note that disagrees with how a column is read draws a warning."""
    columns = [column for column in columns if _has_bare_numbers(table, column)]
    for note in dict.fromkeys(_notes(table) if notes is None else notes):
        if doubtful := list(dict.fromkeys(table.columns[c.index] for c in _in_other_units(note[:1000], columns))):
            run.warn(
                f"{table.name} says '{note[:100]}', but a unit outside the headings is not applied. Check the unit of "
                f"these columns, and {advice}: {listed(doubtful)}."
            )


def warn_of_notes(run: Run, table: Table, columns: Iterable[PropertyColumn]) -> None:
    """Of a table of soils or strata: its units, its water, and a title that calls its strengths undrained."""
    columns = [column for column in columns if _has_bare_numbers(table, column)]
    warn_of_noted_units(run, table, columns, "put it in their headings or in INPUT_UNITS")
    for note in dict.fromkeys((*table.notes, *table.footnotes)):
        if _WATER.are_in(words_of(note[:1000])) and re.search(r"\d", note):
            run.warn(
                f"{table.name} says '{note[:100]}', but water that is given in a note is not used. Give it as an input."
            )
    has_cu = any(match_heading(UNDRAINED_STRENGTH, heading) for heading in table.columns)
    for note in () if has_cu else table.notes:
        words = words_of(note[:1000])
        if _UNDRAINED.are_in(words) and not _DRAINED.are_in(words):
            for heading in (table.columns[column.index] for column in columns if column.prop is COHESION):
                run.warn(
                    f"{table.name} says '{note[:100]}', but its column '{heading}' is taken as the effective "
                    "cohesion. If it is the undrained strength, name it cu."
                )


def _has_bare_numbers(table: Table, column: PropertyColumn) -> bool:
    return any(re.fullmatch(r"[^a-df-zA-DF-Z]*\d", tidy(row[column.index])) for _, row in table.rows)


def _notes(table: Table) -> Iterator[str]:
    """The titles, the footnotes, and the cells of a column of units or remarks."""
    yield from (*table.notes, *table.footnotes)
    remarks = [i for i, heading in enumerate(table.columns) if _holds_remarks(heading) and not table.is_numeric(i)]
    for _, row in table.rows:
        cells = [tidy(cell) for cell in row]
        if any(re.match(r"[-+.,]?\d[\d.,eE+-]*( ?\S+)?$", cell) for cell in cells):
            yield from (f"{table.columns[index]}: {cells[index]}" for index in remarks if cells[index])
        elif " " in (text := " ".join(filter(None, cells))):
            yield text


def _holds_remarks(heading: str) -> bool:
    """`c unit` does, but `unit` and `map unit` hold the codes of soils."""
    words = words_of(heading)
    is_of_property = UNIT_LABELS.are_in(words) and any(is_named_in(prop, heading) for prop in EVERY_PROPERTY)
    return is_of_property or _REMARKS.are_in(words)


def _in_other_units(note: str, columns: Sequence[PropertyColumn]) -> Iterator[PropertyColumn]:
    if unclear_units(note):
        yield from (column for column in columns if not column.states_unit and column.prop.unit.startswith(("k", "m")))
    for clause in re.split(r"[;,]", note):
        for unit in units_named(clause):
            factors = [(column, size) for column in columns if (size := column.prop.units.get(unit))]
            factors = [pair for pair in factors if is_named_in(pair[0].prop, clause)] or factors
            others = [column for column, size in factors if abs(size / column.factor - 1) > 1e-3]
            yield from (column for column in others if not column.states_unit or len(others) == len(factors))
