"""A run's values. Reading one notes it, so that a value which no job reads cannot pass for used."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Callable

from .parameters import Kind, Parameter

_UNREAD = "with the other settings, none of the outputs asked for depends on {}"


class Values:
    def __init__(
        self,
        parameters: Sequence[Parameter],
        values: Mapping[str, Any],
        passed: Iterable[str],
        warn: Callable[[str], None],
    ) -> None:
        self._parameters = {parameter.name: parameter for parameter in parameters}
        self._values, self._warn = dict(values), warn
        self._read: set[str] = set()
        self._parts: dict[str, str] = {}  # the warning due for each part of a value, or none once it is used
        self._columns: dict[str, str] = {}  # the soil table's headings, by the names that `leave_out` knows them by
        self.unused: set[str] = set()
        self.passed = frozenset(passed)  # not left out by the caller, even if at their defaults

    def read(self, name: str) -> Any:
        self._read.add(name)
        return self._values[name]

    def peek(self, name: str) -> Any:
        """For listing or testing a value, which is no use of it. None where the job has no such parameter."""
        return self._values.get(name)

    def settle(self, name: str, value: Any) -> None:
        """What the job has chosen for a value that was left out, so that reports list that."""
        self._values[name] = value
        self._read.add(name)

    def is_given(self, name: str) -> bool:
        """A dialog passes every default, so those do not count."""
        return name in self._parameters and self._values[name] not in (None, self._parameters[name].default)

    def add_part(self, part: str, warning: str) -> None:
        """For a value that is a list, of which only some entries may apply."""
        self._parts.setdefault(part, warning)

    def use_part(self, part: str) -> None:
        self._parts[part] = ""

    def add_column(self, name: str, heading: str, is_read: bool) -> None:
        """A column of the soil table is a value like any other."""
        self._columns[name] = heading
        if is_read:
            self._read.add(name)

    def leave_out(self, names: Iterable[str], reason: str) -> None:
        """Warns of those that were given. In `reason`, {} stands for "it" or "them"."""
        names = [name for name in names if name not in self.unused]
        given, columns = list(filter(self.is_given, names)), [name for name in names if name in self._columns]
        self.unused.update(given, columns)
        if given:
            self._warn(_not_used(given, reason))
        if headings := list(dict.fromkeys(f"'{self._columns[name]}'" for name in columns)):
            self._warn(f"The column{'s' * (len(headings) > 1)} {_not_used(headings, reason, ' of the soil table')}")

    def leave_out_unread(self) -> None:
        inputs = (parameter for parameter in self._parameters.values() if not parameter.is_output)
        self.leave_out((parameter.name for parameter in inputs if not self._is_read(parameter)), _UNREAD)
        self.leave_out((name for name in self._columns if name not in self._read), _UNREAD)
        for warning in filter(None, self._parts.values()):
            self._warn(warning)

    def _is_read(self, parameter: Parameter) -> bool:
        if parameter.kind is Kind.BAND:  # the front end reads it, to open the raster
            return parameter.parent in self._read and self._values[parameter.parent] is not None
        return parameter.name in self._read


def _not_used(names: Sequence[str], reason: str, place: str = "") -> str:
    if len(names) == 1:
        return f"{names[0]}{place} is not used: {reason.replace('{}', 'it')}."
    return f"{', '.join(names[:-1])} and {names[-1]}{place} are not used: {reason.replace('{}', 'them')}."
