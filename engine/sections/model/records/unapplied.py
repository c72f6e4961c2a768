"""Lines of a record's file that give an acceleration, a multiplier or a duration which its values do not show."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence

from ....tables.numbers import folded
from ....tables.terms import listed
from .statements import RATE_STATEMENTS, STEP_STATEMENT, numbers_in, seconds_among
from .units import units_among, without_units

_NUMBER = r"(?<![\d.,])(?:\d+(?:[.,]\d+)?|\.\d+)(?:e[-+]?\d+)?"
_MULTIPLIER = re.compile(
    rf"(?:(?<![a-z\d])x|×|(?<!\*)\*|÷) ?({_NUMBER})|(?<![a-z])({_NUMBER}) ?(?:x|×|times|-?fold)(?![a-z])"
    rf"|\b(?:values?|data|acc[a-z]*|amplitudes?) ?/ ?({_NUMBER})"
)
_SCALING = re.compile(r"\b(?:re-?)?(?:e?s[ck]al|amplif|magnif|normali[sz]|fa[ck]tor|increas|reduc|coeff)")
_SCALING_IN_WORDS = re.compile(r"\b(?:doubled?|tripled?|halved?|twice|tenths|hundredths|thousandths)\b")
_PERCENTAGE = re.compile(rf"({_NUMBER}) ?%")
_STATISTIC = re.compile(r"damp|amort|probab|exceed|year|\byrs?\b|arias|dura")
_AXIS = re.compile(r"\bX ?\d+(?= ?[(\[])")  # as in the heading X 090 (g)
_PEAK = re.compile(rf"\b(?:pga|pha|amax|(?:peak|max[a-z]*|target)\W+(?:ground )?acc[a-z]*)\b[^\d;,]*?({_NUMBER})")
_TIME = re.compile(rf"(?<![a-z:])({_NUMBER}) ?(ms|s|secs?|seconds?|seg|min|minutes?)(?![a-z\d/^])")
_DURATION = re.compile(rf"\b(?:dura[tcz][a-z]*|duree|dauer|(?:record|total) (?:length|time))\b[^\d;,]*?({_NUMBER})")
_WITHIN_RECORD = re.compile(r"\b(?:at|period|t[pm]|significant|bracketed|effective|d5)\b")


def unapplied_warnings(lines: Sequence[str], points: Sequence[Sequence[float]], unit_size: float) -> list[str]:
    """Prose is never sure enough to scale a record by. `unit_size` is that of the file's values, in g."""
    peak, duration = max(abs(value) for _, value in points), points[-1][0] - points[0][0]
    step = duration / max(len(points) - 1, 1)
    doubtful = [
        f"'{line[:80]}'"
        for line in dict.fromkeys(lines)
        if any(
            _scales(clause) or _has_other_peak(clause, peak, unit_size) or _has_other_time(clause, duration, step)
            for clause in _clauses(line)
        )
    ]
    if not doubtful:
        return []
    return [
        f"The record's file says {listed(doubtful, 8)}, which is not applied. Its values are used as they are: they "
        f"peak at {peak:.3g} g and last {duration:.4g} s. Check that this is the whole record, at the scale meant."
    ]


def _clauses(line: str) -> list[str]:
    """Without the time step and the sampling rate, which have been read."""
    text = _AXIS.sub(" ", folded(line)).casefold()
    for statement in (STEP_STATEMENT, *RATE_STATEMENTS):
        text = re.sub(statement, " ", text)
    return re.split(r";|, ", re.sub(r"_|:(?<!\d:)", " ", text))


def _scales(clause: str) -> bool:
    factors = [number for found in _MULTIPLIER.findall(clause) for number in numbers_in(" ".join(found))]
    # Scaling to an acceleration has been done if the peak agrees, and a reduced rate is no scaling.
    if _SCALING.search(clause) and not any(_accelerations(clause)) and "hz" not in clause:
        factors += numbers_in(without_units(clause))
    if not _STATISTIC.search(clause):
        factors += [number / 100 for number in numbers_in(" ".join(_PERCENTAGE.findall(without_units(clause))))]
    return any(factor != 1 for factor in factors) or bool(_SCALING_IN_WORDS.search(clause))


def _accelerations(clause: str) -> Iterator[float]:
    """In g."""
    for before, size, _ in units_among(clause):
        if number := re.search(rf"(?<![a-z])({_NUMBER}) ?$", before):
            yield size * numbers_in(number[1])[0]


def _has_other_peak(clause: str, peak: float, unit_size: float) -> bool:
    stated = list(_accelerations(clause))
    if not stated:
        sizes = [size for _, size, _ in units_among(clause)] or [unit_size]
        stated = [sizes[0] * number for number in numbers_in(" ".join(_PEAK.findall(without_units(clause))))]
    return not all(math.isclose(own, peak, rel_tol=0.03) for own in stated)


def _has_other_time(clause: str, duration: float, step: float) -> bool:
    times = [numbers_in(number)[0] * (seconds_among(unit) or 60) for number, unit in _TIME.findall(clause)]
    times = times or numbers_in(" ".join(_DURATION.findall(clause)))
    if _WITHIN_RECORD.search(clause):
        return any(time > duration + step for time in times)
    is_whole = (math.isclose(time, duration, rel_tol=0.02, abs_tol=1.5 * step) for time in times)
    return not all(whole or math.isclose(time, step, rel_tol=0.01) for whole, time in zip(is_whole, times))
