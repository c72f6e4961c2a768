"""The soil table, looked up by unit code."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..errors import InputError
from ..run import Run
from ..tables.numbers import read_key, tidy
from ..tables.table import NAMED, TableRow, find_name
from ..tables.terms import listed, words_of
from .columns import GivenUnits, PropertyColumn, column_of, find_column, match_heading, property_headings
from .context import warn_of_notes, with_groups
from .names import STRATUM
from .parameters import column_name
from .properties import EVERY_PROPERTY, WATER_DEPTH, Property


class SoilTable:
    def __init__(self, run: Run, key: str, properties: Sequence[Property], named: Mapping[str, str]) -> None:
        """`named` gives columns that the user chose for some properties; the others are found by name.

        Without a key, every row is filed under "".
        """

        def is_heading(text: str) -> int:
            if find_name(text, list(named.values())) is not None:
                return NAMED
            return find_name(text, [key]) is not None or any(match_heading(prop, text) for prop in properties)

        self.table = table = with_groups(run.read_table("SOIL_TABLE", is_heading, has_totals=not key))
        self.key_index = table.find(key) if key else None
        if key and self.key_index is None:
            raise InputError(
                f"The soil table {table.name} has no column '{key}'. Set TABLE_KEY to one of: {table.column_list()}."
            )
        given = GivenUnits(run)
        chosen = {name: index for name, heading in named.items() if (index := table.find(heading)) is not None}
        taken = [*chosen.values(), *([] if self.key_index is None else [self.key_index])]
        self.columns: dict[str, PropertyColumn] = {}
        for prop in properties:
            if prop.name in chosen:
                self.columns[prop.name] = column_of(table, prop, chosen[prop.name], given)
            elif prop.name not in named and (column := find_column(table, prop, taken, given)):
                self.columns[prop.name] = column
        for name, column in self.columns.items():
            mean = self.columns.get(name.removesuffix("_SD"), column)
            if not column.states_unit:
                self.columns[name] = replace(column, factor=mean.factor)  # a deviation shares its mean's unit
        warn_of_notes(run, table, self.columns.values())
        self._note_columns(run, {prop.name for prop in properties})
        self._rows: dict[str, list[TableRow]] = {}
        keyless = []
        for row in table.rows:
            if self.key_index is None or read_key(self._key(row)):
                self._rows.setdefault(read_key(self._key(row)), []).append(row)
            elif any(tidy(row[1][column.index]) for column in self.columns.values()):
                keyless.append(row[0])
        if keyless:
            run.warn(f"Rows of {table.name} with no '{key}' are left out ({len(keyless)}): {listed(keyless)}.")

    def _note_columns(self, run: Run, in_use: Collection[str]) -> None:
        """So that each draws a warning if it has no effect. Zeros are no loss, unless they put water at the surface."""
        read = {name: column.index for name, column in self.columns.items()}
        others = property_headings(self.table, {self.key_index, *read.values()})
        for prop in EVERY_PROPERTY:
            index = (read if prop.name in in_use else others).get(prop.name)
            digit = r"\d" if prop is WATER_DEPTH else "[1-9]"
            if index is not None and any(re.search(digit, tidy(row[index])) for _, row in self.table.rows):
                run.values.add_column(column_name(prop), self.table.columns[index], prop.name in read)

    def _key(self, row: TableRow) -> Any:
        return "" if self.key_index is None else self.table.cell(row, self.key_index)

    def only_name(self) -> str:
        """What a table of one row calls its soil."""
        columns = (index for index, heading in enumerate(self.table.columns) if STRATUM.is_one(words_of(heading)))
        return next((tidy(self.table.rows[0][1][index]) for index in columns), "")

    def __contains__(self, key: Any) -> bool:
        return read_key(key) in self._rows

    def other_keys(self, keys: Iterable[Any]) -> list[str]:
        """Those of the table that are not among these."""
        taken = set(map(read_key, keys))
        return [tidy(self._key(rows[0])) for key, rows in self._rows.items() if key not in taken]

    def shadowed(self, keys: Iterable[Any]) -> list[str]:
        """The rows that lose to another spelling of their key, and hold other values than the row that is used."""

        def cells(row: TableRow) -> list[str]:
            return [read_key(row[1][column.index]) for column in self.columns.values()]

        spellings, found = set(map(tidy, keys)), []
        for rows in self._rows.values():
            used = [row for row in rows if tidy(self._key(row)) in spellings]
            taken = {tuple(cells(row)) for row in used}
            found += [
                f"row {row[0]} ('{tidy(self._key(row))}', beside '{tidy(self._key(used[0]))}')"
                for row in rows
                if used and tuple(cells(row)) not in taken
            ]
        return found

    def some_keys(self) -> str:
        return ", ".join(tidy(self._key(rows[0])) for rows in list(self._rows.values())[:5]) or "none"

    def value(self, key: Any, name: str) -> tuple[float, str]:
        """A unit's value, NaN if it has none, and where it stands."""
        rows, column = self._rows.get(read_key(key)), self.columns.get(name)
        if not rows or not column:
            return np.nan, ""
        # Codes such as "Qa" and "QA" may be different units: an exact spelling settles it.
        rows = [row for row in rows if tidy(self._key(row)) == tidy(key)] or rows
        values = [column.value(self.table, row) for row in rows]
        for row, value in zip(rows[1:], values[1:]):
            if not np.array_equal(value, values[0], equal_nan=True):
                raise InputError(
                    f"{self.table.name} gives unit '{tidy(key)}' two values of {column.prop.noun}, in rows "
                    f"{rows[0][0]} and {row[0]}. Keep one row per unit."
                )
        return values[0], self.table.place(rows[0], column.index)
