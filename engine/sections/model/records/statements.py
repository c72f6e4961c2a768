"""What the headings of a record's table, and the lines above them, say of it, and whether they say it plainly."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence

from ....errors import InputError
from ....tables.numbers import UnreadableNumber, folded, read_number
from ....tables.terms import Terms, words_of
from .units import units_among, without_units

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
_AFTER = rf"(?:{'|'.join(_SECONDS)}|k?hz|hertz|sps|min[a-z]*|h|us)"
_VALUE = rf"[ _]?[(\[]?([a-z]*?)[)\]]?\s*(?:[:=]|\bof\b|\s)\s*({_NUMBER})(?![\d/]|[.,]\d)\s*({_AFTER}(?![a-z])|)"
STEP_STATEMENT = rf"(?<![a-z]){_STEP}{_VALUE}"
# Each has three groups: a unit before the number, the number, and a unit after it.
RATE_STATEMENTS = (
    rf"(?<![a-z]){_RATE}{_VALUE}",
    rf"()({_NUMBER}) ?(?:sps|samples(?: per |/)s(?:ec(?:ond)?)?)()",
    rf"(?<![a-z])sampled at ()({_NUMBER}) ?(hz)",
)
_COUNT_STATEMENT = rf"(?<![a-z])(?:npts|ndata|(?:number|no\.?) of (?:data )?(?:points|samples|values)){_VALUE}"
UNIT_WORD = Terms("unit|units|unidad*|unite|unites|unita|einheit*|単位|单位")
_PLAIN = (
    ACCELERATION
    | UNIT_WORD
    | Terms(
        "data|value|values|record|ground|motion|corrected|component|history|series|column|columns|all|the|are|is|given"
        "|expressed|and|in|of|en|em|de|t|time|times|tiempo|tempo|temps|zeit|s|sec|secs|second|seconds|ms|msec"
        "|milliseconds|'"
    )
)
_FACTOR = re.compile(
    r"\bscal(?:e|ing) ?factor|\bmultipl[iy]\w*|\b(?:scaled?|divided?|amplified) by|\bfa[ct]t?or d[ei] e?scala"
    r"|\b(?:skalierungs)?faktor|\b(?:scale|scaling|factor|gain|sf)(?= ?[:=]? ?[-+.]?\d)|倍率"
)
_ONE = r"[^\d.,-]*1(?:[.,]0*)?(?:e[-+]?0+)?(?:$|[;)]|, | +[a-z]{2})"
VERTICAL = re.compile(
    r"(?i)(?<![a-z])(?:u-?d|up-down|dwn|vrt|vert|vert[ií][ck]al\w*|[hbe][nlhg]z)(?![a-z])|上下|鉛直|垂直|竖向"
)
_VERTICAL_SYMBOLS = Terms("z|az|ud|up|down|u|v|av|ver|vert*|hnz")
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
    size = seconds_among(heading)
    if holds_other_quantity(heading):
        raise InputError(f"the first column is '{heading}', so it is not a record against time. Give one that is")
    if _SCALED.search(heading) or (not size and re.search(r"[(\[/]|(?i:(?<![a-z])(min|hours?)(?![a-z]))", heading)):
        raise InputError(f"the heading '{heading}' is in no known unit of time. Give seconds")
    return size


def seconds_among(text: str) -> float | None:
    words = words_of(text)
    return next((size for unit, size in _SECONDS.items() for word in words if re.fullmatch(unit, word)), None)


def noted_in_seconds(notes: Sequence[str]) -> float | None:
    pattern = r"\btimes?(?: \w+)?(?: in | ?[(\[:] ?)([a-z]+)"
    sizes = [(note, seconds_among(unit)) for note in notes for unit in re.findall(pattern, note.casefold())]
    stated = only(size for note, size in sizes if is_plain(note))
    for note, size in sizes:
        if size and size != (stated or 1):
            raise InputError(f"the line '{note[:80]}' may or may not give the unit of its times. Head them time (s)")
    return stated


def is_plain(text: str) -> bool:
    """Whether it speaks only of the record as it stands. Any other word, such as "original", may change its sense."""
    rest = without_units(folded(text)).replace("_", " ")
    for statement in (STEP_STATEMENT, *RATE_STATEMENTS, _COUNT_STATEMENT, r"\bcol(?:umn)? ?\d\b"):
        rest = re.sub(statement, " ", rest)
    return not _PLAIN.removed_from(words_of(rest))


def is_plain_peak(clause: str) -> bool:
    rest = re.sub(_NUMBER, " ", without_units(clause))
    return not (_PLAIN | _PEAK).removed_from(words_of(rest))


def is_of_peak(clause: str) -> bool:
    return _PEAK.are_in(words_of(clause))


def numbers_in(text: str) -> list[float]:
    return [abs(float(number.replace(",", "."))) for number in re.findall(_NUMBER, text.casefold())]


def refuse_factors(lines: Sequence[str]) -> None:
    """Nothing tells whether the values have been multiplied already."""
    for line in lines:
        text = line.casefold().replace("_", " ")
        if any(not re.match(_ONE, text[found.end() :]) for found in _FACTOR.finditer(text)):
            raise InputError(
                f"the line '{line[:80]}' gives a factor that is not understood: it may or may not have been applied. "
                "Give the values as they are to be used, and remove that line"
            )


def refuse_scaled_unit(heading: str) -> None:
    """As in `Acc (10 m/s2)`. No option can explain it, since it is written both for a unit and for a multiple."""
    name, *brackets = re.split(r"[(\[]", heading)
    for text in brackets if is_plain(name) else ():
        is_beside_unit = any(
            re.search(r"(?<![a-z\d.,])(?!1 ?$)[\d.,]*\d ?[x×*]? ?$", before) or re.match(r"[)\]]? ?[/*x×] ?\d", after)
            for before, _, after in units_among(text)
        )
        if is_beside_unit or _SCALED.search(without_units(text)):
            raise InputError(
                f"the heading '{heading}' is in no known unit of acceleration, since it has a factor. Give the values "
                "in g, m/s² or cm/s², and head them so"
            )


def is_vertical_label(label: str) -> bool:
    """Of a column or a band. V2 is a version, ü is an acceleration, and v (cm/s) is a velocity."""
    text = re.sub(r"(?i)(?<![a-z])(?:v|ver)[. ]?\d|\bup[ -]?to\b|(?:up|down)[ -]?slope|ü", " ", label)
    if re.search(r"(?i)^\W*[uv]\W*[(\[]", text) and not units_among(text):
        return False
    return _VERTICAL_SYMBOLS.are_in(words_of(text)) or bool(VERTICAL.search(label))


def names_only_vertical(note: str) -> bool:
    text = note.replace("_", " ")
    return bool(_NOTED_VERTICAL.search(text)) and not HORIZONTAL.search(text)


def noted_count(notes: Sequence[str]) -> float | None:
    return only(positive(number) for note in notes for _, number, _ in re.findall(_COUNT_STATEMENT, note.casefold()))


def positive(text: str) -> float:
    try:
        value = read_number(text)
    except UnreadableNumber as problem:
        raise InputError(f"'{text}' {problem}") from None
    if not 0 < value < math.inf:
        raise InputError(f"'{text}' cannot be a time step, a rate or a count. Write it like 0.02")
    return value


def only(values: Iterable[float | None]) -> float | None:
    first, *others = [value for value in values if value] or [0.0]
    if not all(math.isclose(first, other, rel_tol=0.01) for other in others):
        raise InputError("the lines above its values disagree on a unit, the step or the count. Keep one of each")
    return first or None
