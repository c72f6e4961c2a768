"""What is read from a record's file."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple


class Reading(NamedTuple):
    points: list[tuple[float, float]]  # (seconds, g)
    unit_size: float  # in g, of the unit that the file's values were taken in
    warnings: Sequence[str] = ()
