"""A CRS or a datum that a table of points names. Another datum moves the points by up to some hundreds of metres."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from ..geo.grid import Crs, crs_name
from ..run import Run
from ..tables.numbers import folded, tidy
from ..tables.table import Table
from ..tables.terms import Terms, words_of

_CODE = re.compile(r"\b(?:epsg|srid|wkid)\D{0,8}(\d{4,6})")
_ZONE = re.compile(r"\b(?:utm|mga|zone|zona|huso|fuso)[ -]?(\d{1,2})(?!\d) ?(?:([ns])(?:orth|outh)?\b)?")
_NAME = re.compile(
    r"\b(?:(?:wgs|nad|etrs|etrf|itrf|gda|agd|osgb|nzgd|p?sad|sirgas|jgd|rgf|cgcs|twd|gcj)[ -]?\d{2,4}"
    r"|ed[ -]?(?:19)?50|ch ?1903|lv ?(?:03|95)|sirgas|osgb|dhdn|nztm|utm|pulkovo|monte mario|gauss|lambert|mercator"
    r"|state plane|national grid)"
)
_LABEL = re.compile(
    r"\b(?:crs|srs|projection|proyeccion|(?:coordinate|reference) system|spatial reference|(?:local|site|mine) grid"
    r"|sistema d[ei] (?:coord|r[ei]fer)\w*|systeme de coord\w*|koordinatensystem)\b|測地系|座標系|坐标系"
    r"|(?<!vertical )(?<!height )\bdatum\b(?!\W*\d+[-./]\d)"  # in German, a date
)
_COLUMN = Terms("crs|srs|epsg|epsg code|srid|projection|coordinate system|utm zone|datum")


def warn_of_noted_crs(run: Run, table: Table, crs: Crs | None, footnotes: Iterable[str]) -> None:
    """`crs` is the one that the points are taken in."""
    for note in dict.fromkeys((*table.notes, *table.footnotes, *footnotes, *_cells(table))):
        if _names_another(folded(note[:1000]).casefold().replace("_", " "), crs):
            run.warn(
                f"{table.name} says '{note[:100]}', but that is not applied: its points are taken in {crs_name(crs)}. "
                "If they are in another CRS, save them as a layer with that CRS, such as a GeoPackage."
            )


def _cells(table: Table) -> Iterator[str]:
    """The first few values of a column that gives the CRS."""
    for index, heading in enumerate(table.columns):
        if _COLUMN.is_one(words_of(heading)):
            cells = list(dict.fromkeys(filter(None, (tidy(row[index]) for _, row in table.rows))))[:5]
            cells = [cell for cell in cells if not re.match(r"\d+[-./]\d|\d{5}(?<=4\d{4})$", cell)]  # dates
            yield from (f"EPSG:{cell}" if re.fullmatch(r"\d{4,5}", cell) else f"{heading}: {cell}" for cell in cells)


def _names_another(note: str, crs: Crs | None) -> bool:
    own, wkt = (_squeezed(crs.name), crs.wkt) if crs else ("", "")
    own_code = re.findall(r'"EPSG",\s*"?(\d+)"?\]\]\s*$', wkt)
    agree = [code in own_code for code in _CODE.findall(note)]
    agree += [_squeezed(name) in own for name in _NAME.findall(note)]
    if "utm" in note or "mga" in note:
        agree += [bool(re.search(rf"zone{int(zone)}(?!\d){side}", own)) for zone, side in _ZONE.findall(note)]
    if agree:
        return not all(agree)
    return bool(_LABEL.search(note)) and not (own and own in _squeezed(note))


def _squeezed(name: str) -> str:
    """One spelling for `WGS 84` and `WGS_1984`."""
    return re.sub(r"(?<=[a-z])19(?=\d\d)", "", re.sub(r"[\W_]", "", folded(name).casefold()))
