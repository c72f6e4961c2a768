"""Units of acceleration as seismologists write them. In `tables.units`, g is a gram."""

from __future__ import annotations

import math
import re

from ....tables.numbers import tidy

GRAVITY = 9.81
GAL = 0.01 / GRAVITY
_LENGTHS = {
    "mm|millimet(?:er|re)s?": 0.001,
    "cm|centimet(?:er|re)s?": 0.01,
    "m|met(?:er|re)s?": 1.0,
    "ft|feet": 0.3048,
    "in|inch|inches": 0.0254,
}
_SECOND = "(?:s|secs?|seconds?|seg)"
_PER_SECOND_SQUARED = rf"[ _/.·*]*(?:p|per[ _]?)?{_SECOND}[ _/^*-]*(?:2|squared|(?:per[ _])?{_SECOND})"
# The first that fits counts, so g comes after those that end in it.
_IN_G = {
    **{f"(?:{length}){_PER_SECOND_SQUARED}": metres / GRAVITY for length, metres in _LENGTHS.items()},
    "gals?": GAL,
    "(?:%|pct|per ?cent)[ _-]?(?:of )?g|g ?%": 0.01,
    "mg|milli[ -]?g": 0.001,
    "[μu]g|micro[ -]?g": 1e-6,
    "g'?s|g": 1.0,
}
_NAMES = ("g", "m/s²", "cm/s²", "mm/s²", "ft/s²", "in/s²", "% of g", "mg")
_ANY = "|".join(f"({pattern})" for pattern in _IN_G)
_AMONG_WORDS = re.compile(rf"(?<![^\W\d_])(?:{_ANY})(?![^\W_])")


def unit_in_g(text: str) -> float | None:
    """The size of the unit that is the whole text."""
    found = re.fullmatch(_ANY, tidy(text).casefold())
    return _size(found) if found else None


def units_among(text: str) -> list[tuple[str, float, str]]:
    """Each unit in a text, as the text before it, its size in g and the text after it."""
    text = tidy(text).casefold()
    return [(text[: found.start()], _size(found), text[found.end() :]) for found in _AMONG_WORDS.finditer(text)]


def without_units(text: str) -> str:
    return _AMONG_WORDS.sub(" ", tidy(text).casefold())


def unit_name(size: float) -> str:
    return next((name for name in _NAMES if math.isclose(unit_in_g(name) or 0, size)), f"units of {size:.4g} g")


def _size(found: re.Match[str]) -> float:
    return next(size for size, group in zip(_IN_G.values(), found.groups()) if group)
