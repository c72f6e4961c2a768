"""A table's time step. A plain statement gives it, unless another line suggests that it has been changed."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence

from ....errors import InputError
from ....tables.numbers import folded
from .statements import RATE_STATEMENTS, STEP_STATEMENT, is_plain, numbers_in, only, positive, seconds_among

_RESAMPLING = re.compile(r"(?:re|up|down|sub|over)-?sampl|d[ei][cz]im(?!al)|interpol|thinn|remuestr|reechant")
_FILTER = re.compile(r"filt|pass\b|corner|cut-? ?off|\bband|natural|nyquist|domina|\b[hl]p\b")


def table_step(lines: Sequence[str], given: str | None, has_times: bool) -> float | None:
    """In seconds. `given` is the option `step`. Times need no step, so a doubtful one is then set aside."""
    stated = [step for line in lines if is_plain(line) for step in steps_in(line)]
    step = only(stated) if given is None else positive(given)
    if given is not None:
        if stated and not any(_is_same(own, step) or _doubtful_line(lines, own) for own in stated):
            raise InputError(f"|step={given} and its own time step, {stated[0]:g} s, disagree. Correct or remove one")
        return step
    doubtful = _doubtful_line(lines, step)
    if doubtful and not has_times:
        raise InputError(
            f"the line '{doubtful[:80]}' leaves its time step in doubt. Add the step in seconds to the file's name, "
            "such as |step=0.01"
        )
    return None if doubtful else step


def steps_in(line: str) -> list[float]:
    """In seconds, from steps and sampling rates, whatever they may be of."""
    text, steps = folded(line).casefold(), []
    for unit, number, after in re.findall(STEP_STATEMENT, text):
        size = seconds_among(f"{unit} {after}")
        if not size and re.search(r"\b(min\w*|h|k?hz|hertz|sps|us)\b", f"{unit} {after}"):
            raise InputError(f"the time step in '{line[:80]}' is in no known unit. Give it in seconds")
        steps.append(positive(number) * (size or 1))
    for unit, rate, after in (found for pattern in RATE_STATEMENTS for found in re.findall(pattern, text)):
        if "khz" not in (unit, after):
            size = seconds_among(f"{unit} {after}")  # some write the step under the name of a rate
            steps.append(positive(rate) * size if size else 1 / positive(rate))
    return steps


def _doubtful_line(lines: Sequence[str], step: float | None) -> str | None:
    return next((line for line in lines if not is_plain(line) and _casts_doubt(line, step)), None)


def _casts_doubt(line: str, step: float | None) -> bool:
    """By another step or rate, or by resampling that does not end at this step."""
    text, steps = folded(line).casefold(), steps_in(line)
    if _RESAMPLING.search(text):
        ends = numbers_in(" ".join(re.findall(r"\bto (.*)", text)))[:1]
        return not (step and any(_is_same(end, own) for end in ends for own in (step, 1000 * step, 1 / step)))
    if step and (steps or not _FILTER.search(text)):
        rates = numbers_in(" ".join(re.findall(r"([\d.,]+) ?(?:hz|hertz)", text)))
        steps += [1 / rate for rate in rates if rate]
        # A step with a remark that holds another figure may be the step before that was applied.
        if steps and len(numbers_in(text)) > 1 and re.search(r"\d.*(\(|\bto\b|\bby\b|>).*\d", text):
            return True
    return not all(_is_same(own, step) for own in steps)


def _is_same(one: float, other: float | None) -> bool:
    return other is not None and math.isclose(one, other, rel_tol=0.01)
