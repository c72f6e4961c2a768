"""Rows missing from a record that has times. A straight line across them leaves out the shaking."""

from __future__ import annotations

import statistics
from collections.abc import Iterator, Sequence

from ....errors import InputError

# Instruments sample 20 times a second or more. A few points far apart are a pulse that someone has drawn.
LONGEST_STEP, MOST_POINTS_OF_A_PULSE = 0.25, 20
_LONGEST_GAP = 0.1  # s; a longer one can hide a whole pulse


def refuse_long_gap(points: Sequence[Sequence[float]]) -> None:
    gaps, step = _gaps(points)
    for start, end in gaps[:1]:
        if step and end - start > 1.001 * _LONGEST_GAP:
            raise InputError(
                f"it has no values between {start:g} s and {end:g} s, though its time step is {step:.4g} s. Give "
                "every sample"
            )


def gap_warnings(points: Sequence[Sequence[float]]) -> Iterator[str]:
    gaps, _ = _gaps(points)
    for start, end in gaps[:1]:
        yield (
            f"Samples seem to be missing from the record in {len(gaps):,} place(s), the longest from {start:g} s to "
            f"{end:g} s. A straight line is used there, so the displacement may be too small. Give every sample."
        )


def _gaps(points: Sequence[Sequence[float]]) -> tuple[list[tuple[float, float]], float | None]:
    """Their starts and ends, the longest first; and the time step, unless it varies, as in old digitised records."""
    spans = [(before, after) for before, after in zip(points, points[1:]) if after[0] > before[0]]
    if len(spans) < MOST_POINTS_OF_A_PULSE:
        return [], None
    steps = [after[0] - before[0] for before, after in spans]
    usual = statistics.median_low(steps)
    is_regular = sum(abs(step - usual) < 0.3 * usual for step in steps) > 0.6 * len(steps)
    longest = 1.6 * usual if is_regular else LONGEST_STEP
    # From 0 to 0 is a rest between drawn pulses.
    gaps = [(one[0], other[0]) for (one, other), step in zip(spans, steps) if step > longest and (one[1] or other[1])]
    return sorted(gaps, key=lambda gap: gap[0] - gap[1]), usual if is_regular else None
