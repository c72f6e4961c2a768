"""The unit that a raster of shaking states: as its band's unit, in a metadata tag, or in its band's description."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from ..errors import InputError
from ..geo.raster_files import About
from ..host import Raster
from ..tables.numbers import tidy
from ..tables.terms import Terms, words_of
from .shaking_units import PGA, PGV, Quantity, ShakingUnit

MEASURES = Terms("pga|pgv|pgd|mmi|mi|intensity|psa|sa|svel|vs30|urat|arias|ia|cav|housner|duration|amplification")
COMMON_LOGARITHM = re.compile(r"(?i)(?<![a-z])(?:log[ _]?(10|₁₀)|lg(?![a-z]))")
_NATURAL_LOGARITHM = re.compile(r"(?i)(?<![a-z])(?:ln|log[ _]?e|natural[ _]log[a-z]*)(?=pg[av]|[^a-z]|$)")
_LOGARITHM = re.compile(r"(?i)(?<![a-z])log(?:arithm[a-z]*)?(?=pg[av]|[^a-z]|$)")
_FACTOR = re.compile(r"(?i)(?:(?<![a-z])x|[×*]|times) ?\d|\d ?[x×](?![a-z])|[a-z)²] ?/ ?10|10 ?\^|\de-\d|\b1/10")
_LIKE_A_UNIT = re.compile(r"(?i)[(\[] ?(%|[a-z]+ ?/ ?s[^)\]]*|\w*gals?|\w?g) ?[)\]]")
_MOST_WORDS_OF_A_UNIT = 4


class StatedUnit(NamedTuple):
    unit: ShakingUnit | None
    unknown: list[str]  # what stands where a unit would, and is not understood


def stated_unit(quantity: Quantity, raster: Raster, place: str, chosen: ShakingUnit) -> StatedUnit:
    """`chosen` is the unit parameter's, which can tell the base of a logarithm."""
    about = getattr(raster, "about", None) or About({})
    found: dict[str, ShakingUnit] = {}
    logarithms, unknown = [], []  # the former name no unit, as in ln(PGA)
    for text, is_title in _statements(raster, about):
        is_logarithm = _is_logarithm(quantity, text, place, chosen)
        sizes = _sizes(quantity, text, place)
        if len(sizes) > 1:
            raise InputError(f"{place} names more than one unit in '{text}'. Keep the one that is right.")
        if sizes:
            ((name, size),) = sizes.items()
            found[text] = ShakingUnit(f"ln {name}" if is_logarithm else name, size, is_logarithm)
        elif _sizes(PGV if quantity is PGA else PGA, text, place) or (
            not is_title and not is_logarithm and MEASURES.are_in(words_of(text))
        ):
            raise InputError(f"{place} is in '{text}', so it is not of {quantity.name}. Choose another raster or band.")
        else:
            logarithms += [text] * is_logarithm
            unknown += _LIKE_A_UNIT.findall(text) if is_title or is_logarithm else [text]
    for text in logarithms:
        found[text] = next((own for own in found.values() if own.is_logarithm), quantity.logarithm)
    unit = next(iter(found.values()), None)
    if unit and not all(map(unit.is_same, found.values())):
        texts = " and ".join(f"'{text}'" for text in found)
        raise InputError(
            f"{place} states units that disagree: {texts}. Correct its band's unit, description or metadata."
        )
    return StatedUnit(unit, list(dict.fromkeys(unknown)))


def _statements(raster: Raster, about: About) -> Iterator[tuple[str, bool]]:
    """Each text, and whether it is a description, which need not hold a unit."""
    tags = list(about.band_metadata.items())
    own = [(raster.unit, False), (about.title, True)]
    # The file's own tag cannot be meant for every band if they hold different measures.
    if len({word for title in about.band_titles for word in words_of(title) if MEASURES.is_one([word])}) < 2:
        tags += about.metadata.items()
    for key, text in tags:
        if key.casefold() in ("unit", "units", "unittype", "long_name"):
            own.append((text, key.casefold() == "long_name"))
    return ((tidy(text)[:200], is_title) for text, is_title in own if tidy(text))


def _is_logarithm(quantity: Quantity, text: str, place: str, chosen: ShakingUnit) -> bool:
    if COMMON_LOGARITHM.search(text):
        raise InputError(f"{place} seems to hold logarithms to base 10. Convert it to {quantity.name} itself.")
    if _NATURAL_LOGARITHM.search(text):
        return True
    if _LOGARITHM.search(text) and not chosen.is_logarithm:
        raise InputError(
            f"{place} says '{text}', but not the base of the logarithm. If it is natural, set {quantity.name}_UNIT to "
            f"{quantity.logarithm.label}. If not, convert it to {quantity.name} itself."
        )
    return bool(_LOGARITHM.search(text))


def _sizes(quantity: Quantity, text: str, place: str) -> dict[str, float]:
    """Of the quantity's units in a text, by their spelling. The longest run of words counts: `% of g`, not `g`."""
    if whole := quantity.size_of(text):
        return {text: whole}
    names: dict[float, str] = {}
    rest = []
    for part in re.split(r"[()\[\],;:=]", text):
        words = re.sub(r"(?i)^ ?ln(?=\S)|(?<=pg[av])/", " ", part).replace("_", " ").split()
        while words:
            runs = (" ".join(words[:count]) for count in range(min(len(words), _MOST_WORDS_OF_A_UNIT), 0, -1))
            name, size = next(((run, size) for run in runs if (size := quantity.size_of(run))), (words[0], None))
            if size:
                names[size] = name
            rest.append("unit" if size else name)
            del words[: len(name.split())]
        rest.append(")")
    others = re.sub(r"\b(\d+) ?m? ?[x×] ?\1 ?k?m\b", " ", " ".join(rest))  # without the size of its cells
    if _FACTOR.search(others) or re.search(r"(?<![\w.])(10+|\d*\.\d+|10-\d|[a-z]+ths of( an?)?|milli) unit", others):
        raise InputError(
            f"{place} says '{text}', with a factor that may or may not have been applied. Give the values in a plain "
            "unit, and correct that text."
        )
    return {name: size for size, name in names.items()}
