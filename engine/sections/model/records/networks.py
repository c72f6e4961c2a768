"""The text formats of the strong-motion networks: PEER, ESM, K-NET and SMC. Each holds one component."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

from ....errors import InputError
from .units import GAL, unit_in_g, units_among

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eEdD][-+]?\d+)?"
_VERTICAL = re.compile(r"(?i)[-+]?(?:up|dwn?|dn|down|u[-/]?d|up-down|[uvz]|vrt|ver|vert\w*|[hbe][nlhg]z)\d?")
_SMC_KINDS = r"\s*\d (UNKNOWN|(UN)?CORRECTED ACCELEROGRAM|VELOCITY|DISPLACEMENT|RESPONSE SPECTRA|FOURIER)"


class Samples(NamedTuple):
    step: float  # s
    accelerations: Sequence[float]  # g
    unit_size: float  # in g, of the file's values
    notes: Sequence[str] = ()  # lines of free text


def read_network_format(lines: Sequence[str]) -> Samples | None:
    """None if the lines are in none of the formats."""
    head = "\n".join(line[:200] for line in lines[:100])
    if re.match(_SMC_KINDS, head):
        return _smc(lines)
    if re.search(r"(?m)^SAMPLING_INTERVAL_S\s*:", head):
        return _esm(lines)
    if re.search(r"(?m)^Sampling Freq\(Hz\)", head):
        return _knet(lines)
    for index, line in enumerate(lines[:10]):
        sizes = re.match(rf"(?i)\s*NPTS\s*=\s*(\d+)[\s,]+DT\s*=\s*({_NUMBER})\s*(?:SEC|,|$)", line[:200])
        sizes = sizes or re.match(rf"(?i)\s*(\d+)\s+({_NUMBER})\s+NPTS\s*,\s*DT", line[:200])
        if sizes and re.search(r"(?i)time (series|history) in units of", " ".join(lines[:index])):
            return _peer(lines, index, _number(sizes[1]), _number(sizes[2]))
    return None


def _peer(lines: Sequence[str], sizes_line: int, count: float, step: float) -> Samples:
    """A title; the event, station and component; the quantity and its unit; the sizes; then the values."""
    title = " ".join(lines[:sizes_line])[:2000]
    stated = re.search(r"(?i)\b(\w+) time (?:series|history) in units of ([^\s,]{1,20})", title)
    units = units_among(stated[2]) if stated and stated[1].lower() == "acceleration" else []
    if len(units) != 1 or units[0][0] or units[0][2].strip("."):
        raise InputError("it is a PEER file, but not of acceleration in a known unit. Give the record's .AT2 file")
    for field in lines[max(sizes_line - 2, 0)].split(",")[1:]:
        _refuse_vertical(field.partition("(")[0])
    samples = _samples(step, _values(lines, sizes_line + 1), count, units[0][1])
    return samples._replace(notes=[line[:400].strip() for line in lines[:sizes_line]])


def _esm(lines: Sequence[str]) -> Samples:
    """Lines of KEY: value, then a value to a line. ITACA's files are the same."""
    start = next((index for index, line in enumerate(lines) if re.fullmatch(_NUMBER, line.strip()[:50])), len(lines))
    header = {key.strip(): value.strip() for key, _, value in (line.partition(":") for line in lines[:start])}
    kind, unit = header.get("DATA_TYPE") or "ACCELERATION", header.get("UNITS", "")
    size = unit_in_g(unit)
    if not size or not kind.upper().startswith("ACC") or "SPECTR" in kind.upper():
        raise InputError(f"it is an ESM file of {kind[:40].lower()} in '{unit[:20]}'. Give the record's ACC file")
    _refuse_vertical(header.get("STREAM", ""))
    step, count = (_stated(header, key) for key in ("SAMPLING_INTERVAL_S", "NDATA"))
    return _samples(step, _values(lines, start), count, size)


def _knet(lines: Sequence[str]) -> Samples:
    """Seventeen lines, then counts about an offset. KiK-net numbers its channels, and 3 and 6 are vertical."""
    start = next((index for index, line in enumerate(lines[:30], 1) if line.startswith("Memo")), 17)
    keys = ("Sampling Freq(Hz)", "Duration Time(s)", "Dir.", "Scale Factor")
    header = {key: line[len(key) :].strip() for key in keys for line in lines[:start] if line.startswith(key)}
    scale = re.fullmatch(rf"({_NUMBER})\s*\(gal\)\s*/\s*({_NUMBER})", header.get("Scale Factor", "")[:100])
    if not scale or not _number(scale[1]) or not _number(scale[2]):
        raise InputError("it is a K-NET file without a Scale Factor such as 3920(gal)/6182761. Download it again")
    _refuse_vertical({"3": "U-D", "6": "U-D"}.get(header.get("Dir.", ""), header.get("Dir.", "")))
    rate, counts = _stated(header, "Sampling Freq(Hz)"), _values(lines, start)
    offset = sum(counts) / max(len(counts), 1)
    # The duration is in whole seconds.
    expected = rate * _stated(header, "Duration Time(s)")
    count = len(counts) if abs(len(counts) - expected) < rate else expected
    return _samples(1 / rate, [own - offset for own in counts], count, GAL * _number(scale[1]) / _number(scale[2]))


def _smc(lines: Sequence[str]) -> Samples:
    """Eleven lines of text, 48 integers, 50 reals, comments, then the values in cm/s²."""
    if not lines[0].lstrip().startswith("2 CORRECTED"):
        raise InputError(f"it is an SMC file of the kind '{lines[0].strip()[:40]}'. Give a corrected accelerogram")
    integers, reals = _values(lines[:17], 11, 10), _values(lines[:27], 17, 15)
    if (len(integers), len(reals)) != (48, 50) or not 0 < reals[1] < 1e6:
        raise InputError("it is an SMC file whose header is damaged, or gives no sampling rate. Download it again")
    if component := re.search(r"component\s*=\s*(\S+)", lines[5]):
        _refuse_vertical(component[1])
    start = next((index for index, line in enumerate(lines[27:], 27) if not line.startswith("|")), len(lines))
    return _samples(1 / reals[1], _values(lines, max(start, 27 + int(integers[15])), 10), integers[16], GAL)


def _refuse_vertical(component: str) -> None:
    if _VERTICAL.fullmatch(component.strip()):
        raise InputError(f"it is the vertical component, '{component.strip()}'. Give a horizontal one")


def _stated(header: dict[str, str], key: str) -> float:
    found = re.fullmatch(rf"(?i)({_NUMBER})\s*(hz)?", header.get(key, "")[:50])
    if not found or _number(found[1]) <= 0:
        raise InputError(f"its header has no positive number for {key}. Download it again")
    return _number(found[1])


def _number(text: str) -> float:
    value = float(text.upper().replace("D", "E"))
    if not math.isfinite(value):
        raise InputError(f"'{text[:20]}' is too large a number. Download it again")
    return value


def _values(lines: Sequence[str], start: int, width: int = 0) -> list[float]:
    """Fortran leaves no space before a minus sign, and none at all between values that fill their `width`."""
    values: list[float] = []
    for number, line in enumerate(lines[start:], start + 1):
        if re.fullmatch(r"(?i)[* ]*end of data[* ]*", line[:100]):
            break
        words = re.sub(r"(?<=\d)-", " -", line).split()
        if width and not _are_numbers(words):
            words = [line[place : place + width].strip() for place in range(0, len(line.rstrip()), width)]
        if not _are_numbers(words):
            raise InputError(f"line {number} holds something other than numbers. Correct it, or download it again")
        values += map(_number, words)
    return values


def _are_numbers(words: Sequence[str]) -> bool:
    return all(len(word) < 40 and re.fullmatch(_NUMBER, word) for word in words)


def _samples(step: float, values: Sequence[float], count: float, size: float) -> Samples:
    # PEER's older files fill their last line with zeros.
    if len(values) < count or count < 2 or any(values[int(count) :]):
        raise InputError(f"it has {len(values):,} values, but its header says {count:,.0f}. Give the whole file")
    return Samples(step, [size * value for value in values[: int(count)]], size)
