"""An earthquake record: (seconds, acceleration in g), listed in the section file or in a file beside it."""

from __future__ import annotations

import statistics
from collections.abc import Iterator, Sequence
from pathlib import Path, PureWindowsPath
from typing import Any

from ...errors import InputError
from . import checks
from .records.files import MAX_RECORD_POINTS, read_record_file
from .records.gaps import MOST_POINTS_OF_A_PULSE, gap_warnings
from .records.units import unit_name

# No earthquake has been recorded above about 4 g.
GREATEST_ACCELERATION = 5.0
_WEAK_PEAK, _RARE_PEAK = 0.025, 1.0  # g; beyond these a wrong unit is the likelier cause


class FileRecord(checks.Line):
    """It remembers how its file was read, for the report."""

    source = ""
    warnings: Sequence[str] = ()


def checked_record(rows: Any) -> checks.Line:
    if isinstance(rows, checks.Line):
        return rows
    rows = checks.sequence("record", rows, '[[0, 0], [0.01, 0.2]], or a name such as "quake.csv"')
    if not 2 <= len(rows) <= MAX_RECORD_POINTS:
        raise InputError(f"'record' has {len(rows):,} point(s); it needs from 2 to {MAX_RECORD_POINTS:,}.")
    points = [checks.point(f"record[{index}]", row, "[seconds, g]") for index, row in enumerate(rows)]
    for index, ((before, _), (after, _)) in enumerate(zip(points, points[1:]), 1):
        if after < before:
            raise InputError(f"'record[{index}]' is at {after:g} s, after {before:g} s. List the times in order.")
    if points[0][0] == points[-1][0]:
        raise InputError("'record' lasts no time: give [seconds, g] at two times or more.")
    peak = max(abs(acceleration) for _, acceleration in points)
    if peak > GREATEST_ACCELERATION:
        raise InputError(f"'record' reaches {peak:g} g. Give accelerations in g: divide m/s² by 9.81, cm/s² by 981.")
    return checks.Line(points)


def read_record(name: str, folder: Path | None) -> FileRecord:
    """The name may end in options, as in `quake.csv|column=EW|step=0.01`."""
    name, *parts = checks.text("record", name).split("|")
    options = {key.strip().lower(): value.strip() for key, _, value in (part.partition("=") for part in parts)}
    if folder is None:
        raise InputError("'record' names a file, but this section has no folder. List its [seconds, g] instead.")
    path = PureWindowsPath(name)
    if path.anchor or ".." in path.parts or not name or "\0" in name:
        raise InputError(f"'record' is {checks.shown(name)}. Put that file beside the section file, and give its name.")
    try:
        reading = read_record_file(folder.joinpath(*path.parts), options)
    except InputError as error:
        raise InputError(f"'record': {error}") from None
    record = FileRecord(checked_record(reading.points))
    record.source = f"It was read from {name}, with its values taken in {unit_name(reading.unit_size)}."
    record.warnings = reading.warnings
    return record


def record_in_words(record: Sequence[Sequence[float]]) -> str:
    """What an engineer needs to see that a unit or a step was mistaken."""
    steps = [after[0] - before[0] for before, after in zip(record, record[1:])]
    step = statistics.median(steps)
    spacing = f"{step:.4g}" if max(steps) - min(steps) <= 0.01 * step else f"{min(steps):.4g} to {max(steps):.4g}"
    return (
        f"The record has {len(record):,} points at a time step of {spacing} s, lasts "
        f"{record[-1][0] - record[0][0]:.4g} s and peaks at {_peak(record):.3g} g. "
        + (getattr(record, "source", "") or "It is listed in the section, in seconds and g.")
    )


def record_warnings(record: Sequence[Sequence[float]]) -> Iterator[str]:
    peak, values = _peak(record), [value for _, value in record]
    advice = "Check its unit. A table's can be given after its name, as in quake.csv|unit=m/s2."
    yield from getattr(record, "warnings", ())
    yield from gap_warnings(record)
    if peak < _WEAK_PEAK:
        yield f"The record peaks at only {peak:.3g} g, which moves hardly any slope. {advice}"
    if peak > _RARE_PEAK:
        yield f"The record peaks at {peak:.3g} g, and few earthquakes exceed {_RARE_PEAK:g} g. {advice}"
    if len(set(values)) > MOST_POINTS_OF_A_PULSE and (min(values) > 0 or max(values) < 0):
        yield "The record never passes through 0. Check that it is not a spectrum, and that it has no offset."


def _peak(record: Sequence[Sequence[float]]) -> float:
    return max(abs(value) for _, value in record)
