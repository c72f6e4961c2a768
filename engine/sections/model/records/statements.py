"""What the headings of a record's table, and the lines above them, say of its units and its time step."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence

from ....errors import InputError
from ....tables.numbers import UnreadableNumber, folded, read_number
from ....tables.terms import Terms, words_of
from .units import units_among

ACCELERATION = Terms(
    "a|at|ag|ax|ay|ah|acc|accn|acce*|acel*|beschl*|bodenbeschl*|加速度|x|y|h|h1|h2|ns|ew|north|east|horizontal*"
)
_OTHER_MOTION = Terms(
    "vel|veloc*|vitesse|geschw*|dis|disp|displ*|dsp|despl*|desloc*|deplace*|spost*|verschieb*|変位|位移|spectr*"
)
_OTHER_QUANTITY = _OTHER_MOTION | Terms("arias|period|periodo|freq*|psa|sa|count|counts|volt|volts")
_PART_OF_A_UNIT = Terms("m|cm|mm|ms|cms|ft|si")
_PEAK = Terms("pga|pgv|pgd|peak|pk|max*|amax|min|minimum")
_NUMBER = r"[-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:e[-+]?\d+)?"
_SCALED = re.compile(r"10 ?(\^|\*\*|-\d)|\de-?\d|[x×*/] ?10|0[.,]0*1(?!\d)")
_SECONDS = {"ms|msecs?|milliseconds?": 0.001, "s|secs?|seconds?|seg|segundos?|sek|秒": 1.0}
_STEP = r"(?:[dδ]t|delta[ _]?t?|(?:time[ _]?)?step|time[ _]increment|(?:time|sampl\w+)[ _](?:interval|period)|interval)"
_RATE = r"(?:sampl\w+[ _]?(?:rate|freq\w*)|fs|sps)"
_VALUE = rf"[ _]?[(\[]?([a-z]*?)[)\]]?\s*(?:[:=]|\bof\b|\s)\s*({_NUMBER})(?![\d/]|[.,]\d)\s*([a-z]*)"
_FACTOR = re.compile(
    r"\bscal(?:e|ing) ?factor|\bmultipl[iy]\w*|\b(?:scaled?|divided?|amplified) by|\bfa[ct]t?or d[ei] e?scala"
    r"|\b(?:skalierungs)?faktor|\b(?:scale|scaling|factor|gain|sf)(?= ?[:=]? ?[-+.]?\d)|倍率"
)
_ONE = r"[^\d.,-]*1(?:[.,]0*)?(?:e[-+]?0+)?(?:$|[;)]|, | +[a-z]{2})"
VERTICAL = re.compile(r"(?i)(?<![a-z])(?:u-?d|up-down|dwn|vrt|vert|vert[ií][ck]al\w*|[hbe][nlhg]z)(?![a-z])|上下")
HORIZONTAL = re.compile(r"(?i)(?<![a-z])(?:n-?s|e-?w|h[12]|horizontal\w*|[hbe][nlhg][en12](?<!ene)(?<!ben))(?![a-z])")
_NOTED_VERTICAL = re.compile(
    rf"(?i)(?:{VERTICAL.pattern[4:]})(?! (?:array|datum))|(?-i:\b(?:UP|DOWN))$|\b(?:up|z)[ -](?:comp|axis|dir)"
    r"|\b(?:[ck]omp\w*|chan\w*|canal|dir\w*|orient\w*|stream|axis)[\W\d]+(?:up|down|ver|[uvz])\b"
)


def heading_in_g(heading: str) -> float | None:
    """None if it states no unit."""
    found = units_among(heading)
    rest = found[0][0] + " " + found[0][2] if found else heading
    has_odd_unit = not found and (re.search(r"/|[(\[](?!t[)\]])", heading) or _PART_OF_A_UNIT.are_in(words_of(heading)))
    if len({size for _, size, _ in found}) > 1 or has_odd_unit or _SCALED.search(rest) or holds_other_quantity(heading):
        raise InputError(f"the heading '{heading}' is in no known unit of acceleration. Give g, m/s² or cm/s²")
    return found[0][1] if found else None


def holds_other_quantity(text: str) -> bool:
    words = words_of(text)
    return _OTHER_QUANTITY.are_in(words) or "速度" in text.replace("加速度", "")


def speaks_of_other_motion(note: str) -> bool:
    words = words_of(note)
    return _OTHER_MOTION.are_in(words) and not _PEAK.are_in(words)


def heading_in_seconds(heading: str) -> float | None:
    """None if it states no unit."""
    size = _seconds_among(heading)
    if holds_other_quantity(heading):
        raise InputError(f"the first column is '{heading}', so it is not a record against time. Give one that is")
    if _SCALED.search(heading) or (not size and re.search(r"[(\[/]|(?i:(?<![a-z])(min|hours?)(?![a-z]))", heading)):
        raise InputError(f"the heading '{heading}' is in no known unit of time. Give seconds")
    return size


def _seconds_among(text: str) -> float | None:
    words = words_of(text)
    return next((size for unit, size in _SECONDS.items() for word in words if re.fullmatch(unit, word)), None)


def noted_in_seconds(notes: Sequence[str]) -> float | None:
    pattern = r"\btimes?(?: \w+)?(?: in | ?[(\[:] ?)([a-z]+)"
    return _only(_seconds_among(unit) for note in notes for unit in re.findall(pattern, note.casefold()))


def noted_in_g(notes: Sequence[str], peak: float) -> float | None:
    """None if no unit is stated. A peak's unit counts only if that peak is the column's own, `peak`."""
    sizes, of_peaks = [], []
    for note in notes:
        for clause in _clauses(note):
            found = _units_in(clause)
            if _PEAK.are_in(words_of(clause)):
                numbers = [abs(float(text.replace(",", "."))) for text in re.findall(_NUMBER, clause.casefold())]
                is_own = any(math.isclose(number, peak, rel_tol=0.05) for number in numbers)
                of_peaks += [(size, is_own) for _, size, _ in found]
            elif _is_unclear(clause, found):
                raise InputError(f"the line '{note[:80]}' gives a unit or a factor that is not understood. Give g")
            else:
                sizes += [size for _, size, _ in found]
    sizes = sizes or [size for size, is_own in of_peaks if is_own]
    if of_peaks and not sizes:
        raise InputError("it states a peak that is not that of its values. Put their unit in the heading: acc (m/s2)")
    return _only(sizes)


def _is_scaled(before: str, after: str) -> bool:
    """Of the text on each side of a unit."""
    return bool(re.search(r"(10\^?-?\d|0[.,]0*1|\de-\d+) ?\*?$", before) or re.match(r" ?[/*x×] ?1", after))


def refuse_factors(lines: Sequence[str]) -> None:
    """Nothing tells whether the values have been multiplied already."""
    for line in lines:
        text = line.casefold().replace("_", " ")
        if any(not re.match(_ONE, text[found.end() :]) for found in _FACTOR.finditer(text)):
            raise InputError(
                f"the line '{line[:80]}' gives a factor that is not understood: it may or may not have been applied. "
                "Give the values as they are to be used, and remove that line"
            )


def refuse_other_units(notes: Sequence[str], size: float, source: str) -> None:
    """The notes may also give the units of other columns, so it is enough that one of them agrees."""
    for note in notes:
        clauses = [clause for clause in _clauses(note) if not _PEAK.are_in(words_of(clause))]
        # A unit that follows a number is that of some other figure, such as a trigger level.
        stated = [
            math.nan if _is_scaled(before, after) else own
            for clause in clauses
            for before, own, after in _units_in(clause)
            if _is_scaled(before, after) or not re.search(r"\d ?$", before)
        ]
        if stated and not any(math.isclose(own, size, rel_tol=0.01) for own in stated):
            raise InputError(f"{source} and the line '{note[:80]}' disagree on the unit. Correct or remove one")


def names_only_vertical(note: str) -> bool:
    text = note.replace("_", " ")
    return bool(_NOTED_VERTICAL.search(text)) and not HORIZONTAL.search(text)


def _clauses(note: str) -> list[str]:
    return re.split(r";|, ", note)


def _units_in(clause: str) -> list[tuple[str, float, str]]:
    """A lone letter g is also an initial, or part of a code."""
    return [
        (before, size, after)
        for before, size, after in units_among(clause)
        if not after.lstrip().startswith("=")
        if size != 1 or re.search(r"(^[# ]*|\b(in|of|en|em|units?|acc\w*) |[(\[:=_] ?|\.\d+ ?)$", before)
    ]


def _is_unclear(clause: str, units: Sequence[tuple[str, float, str]]) -> bool:
    if units:
        return any(_is_scaled(before, after) for before, _, after in units)
    stated = re.search(
        r"(?i)\bunits?\b\W*(?:of )?(\S+)|\b(?:acc\w*|data|values) (?:in |[(\[])(\S*/\S*|counts?|volts?)", clause
    )
    return bool(stated) and ("/" in clause or not _seconds_among(clause))


def noted_step(notes: Sequence[str]) -> float | None:
    """In seconds, from a step or a sampling rate."""
    steps: list[float | None] = []
    for note in (folded(note).casefold() for note in notes):
        for unit, number, after in re.findall(rf"(?<![a-z]){_STEP}{_VALUE}", note):
            size = _seconds_among(f"{unit} {after}")
            if not size and re.search(r"\b(min\w*|h|hz|us)\b", f"{unit} {after}"):
                raise InputError(f"the time step in '{note[:80]}' is in no known unit. Give it in seconds")
            steps.append(positive(number) * (size or 1))
        rates = re.findall(rf"(?<![a-z]){_RATE}{_VALUE}", note)
        rates += [("", rate, "") for rate in re.findall(rf"({_NUMBER}) ?(?:sps|samples(?: per |/)s)", note)]
        rates += [("", rate, "") for rate in re.findall(rf"sampled at ({_NUMBER}) ?hz", note)]
        # Some write the step under the name of a rate.
        steps += [
            positive(rate) * size if (size := _seconds_among(f"{unit} {after}")) else 1 / positive(rate)
            for unit, rate, after in rates
            if "khz" not in (unit, after)
        ]
    return _only(steps)


def noted_count(notes: Sequence[str]) -> float | None:
    pattern = rf"(?<![a-z])(?:npts|ndata|(?:number|no\.?) of (?:data )?(?:points|samples|values)){_VALUE}"
    return _only(positive(number) for note in notes for _, number, _ in re.findall(pattern, note.casefold()))


def positive(text: str) -> float:
    try:
        value = read_number(text)
    except UnreadableNumber as problem:
        raise InputError(f"'{text}' {problem}") from None
    if not 0 < value < math.inf:
        raise InputError(f"'{text}' cannot be a time step, a rate or a count. Write it like 0.02")
    return value


def _only(values: Iterable[float | None]) -> float | None:
    first, *others = [value for value in values if value] or [0.0]
    if not all(math.isclose(first, other, rel_tol=0.01) for other in others):
        raise InputError("the lines above its values disagree on a unit, the step or the count. Keep one of each")
    return first or None
