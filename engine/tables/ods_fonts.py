"""The styles of an OpenDocument spreadsheet that raise, lower or strike out text."""

from __future__ import annotations

import re
import zipfile

from .rich_text import LOWERED, RAISED, Font
from .xml_parts import START, events

_MOST_PARENTS = 20


def read_fonts(archive: zipfile.ZipFile) -> dict[tuple[str, str], Font]:
    """By a style's family and name, with what it inherits."""
    own: dict[tuple[str, str], Font] = {}
    parents: dict[tuple[str, str], tuple[str, str]] = {}
    for part in ("styles.xml", "content.xml"):
        style = None
        for kind, tag, attributes in events(archive, part):
            if tag == "body":
                break
            if tag == "style" and kind is START:
                family = attributes.get("style:family", "")
                style = family, attributes.get("style:name", "")
                own[style], parents[style] = Font(), (family, attributes.get("style:parent-style-name", ""))
            elif tag == "style":
                style = None
            elif tag == "text-properties" and kind is START and style:
                own[style] = _font(attributes)
    fonts = {}
    for style, font in own.items():
        ancestor = style
        for _ in range(_MOST_PARENTS):
            ancestor = parents.get(ancestor, ancestor)
            font = font.within(own.get(ancestor, Font()))
        fonts[style] = font
    return fonts


def _font(attributes: dict[str, str]) -> Font:
    shift, position = attributes.get("style:text-position"), None
    if shift is not None:  # `super 58%`, `sub`, or a per cent of the font's height, such as `-33% 58%`
        is_level = re.match(r"-?[0.]+%", shift)
        position = "" if is_level else LOWERED if shift.startswith(("sub", "-")) else RAISED
    lines = [attributes[key] for part in ("style", "type") if (key := f"style:text-line-through-{part}") in attributes]
    return Font(position, "none" not in lines if lines else None)
