"""A record's file, in whichever format, as (seconds, g)."""

from __future__ import annotations

import codecs
import statistics
from collections.abc import Mapping
from pathlib import Path

from ....databases import refuse_database
from ....errors import InputError
from ....tables.files import read_sheet
from .columns import read_table
from .gaps import LONGEST_STEP, MOST_POINTS_OF_A_PULSE, refuse_long_gap
from .networks import read_network_format
from .reading import Reading
from .unapplied import unapplied_warnings

MAX_RECORD_POINTS = 100_000
_OPTIONS = ("column", "step", "unit", "layername", "layerid")
_MOST_BYTES = 32 << 20


def read_record_file(path: Path, options: Mapping[str, str]) -> Reading:
    for option in options:
        if option not in _OPTIONS:
            raise InputError(f"|{option} is not known. After the file's name, give any of: {', '.join(_OPTIONS)}.")
    lines = _lines(path)
    try:
        samples = read_network_format(lines)
        if samples and options:
            raise InputError(f"it states its own step and unit. Remove |{next(iter(options))} from its name")
        if samples:
            points = [(samples.step * index, value) for index, value in enumerate(samples.accelerations)]
            reading = Reading(points, samples.unit_size, unapplied_warnings(samples.notes, points, samples.unit_size))
        else:
            reading = read_table(read_sheet(path, dict(options)), options, MAX_RECORD_POINTS)
        _refuse_sample_numbers([time for time, _ in reading.points])
        refuse_long_gap(reading.points)
    except InputError as error:
        message = str(error).rstrip(".") + "."
        raise InputError(message if path.name in message else f"in {path.name}, {message}") from None
    return reading


def _lines(path: Path) -> list[str]:
    """The networks' formats are ASCII, but an editor may have saved one as Unicode."""
    refuse_database(path, "a record's text file or workbook")
    try:
        if path.stat().st_size > _MOST_BYTES:
            raise InputError(f"{path.name} is over the limit of {_MOST_BYTES >> 20} MB. Keep the strong motion.")
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from error
    is_wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    return data.decode("utf-16" if is_wide else "utf-8-sig", "replace").rstrip("\x1a\0").lstrip("\r\n").splitlines()


def _refuse_sample_numbers(times: list[float]) -> None:
    steps = [after - before for before, after in zip(times, times[1:])]
    is_numbered = len(steps) > 3 and all(step == 1 for step in steps)
    if (is_numbered or len(times) > MOST_POINTS_OF_A_PULSE) and statistics.median(steps) > LONGEST_STEP:
        raise InputError(
            f"the points are {statistics.median(steps):g} s apart, which is too far for an earthquake. If those are "
            "sample numbers, add a line such as 'dt = 0.02 s'; if milliseconds, head them time (ms)"
        )
