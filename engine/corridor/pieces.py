"""The pieces of a centreline, and what their fields say: which road, which chainage, and whether a structure."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..errors import InputError
from ..geo.metric import GroundMetric
from ..run import Run
from ..soils.units import listed
from ..tables.numbers import UnreadableNumber, read_number, tidy
from .lines import Line, read_lines
from .trace import Path

_NUMBER_FIELDS = ("ref", "routeid", "roadid", "routeno", "roadno", "roadnumber", "routenumber", "route", "road")
_NAME_FIELDS = ("name", "roadname", "routename", "road", "route", "label")
_START_FIELDS = (
    "startchainage",
    "chainagestart",
    "fromchainage",
    "chainagefrom",
    "startch",
    "chstart",
    "startm",
    "fromm",
    *("startkm", "fromkm", "kmstart", "kmfrom", "startft", "fromft", "startmile", "frommile"),
)
# By the words of a field's name. `startkm` has no break before its unit.
_START_UNITS = {
    "kilometres": (1000.0, r"(\b|start|from|begin)(kms?|kilomet\w*)(\b|start|from|begin)"),
    "miles": (1609.344, r"(\b|start|from|begin)(mi|mp|miles?|milepo\w*|mileage)\b"),
    "feet": (0.3048, r"(\b|start|from|begin)(ft|feet)\b"),
    "metres": (1.0, r"(\b|start|from|begin)(m|met(re|er)s?)\b"),
}
_BRIDGE_OR_TUNNEL_FIELDS = ("tunnel", "bridge", "istunnel", "isbridge")
_STRUCTURE_FIELDS = ("structure", "brunnel")
_NO = ("", "no", "n", "f", "false", "0", "0.0", "none", "null", "non", "nein", "nao", "não")
_YES = ("yes", "y", "t", "true", "1", "1.0", "-1", "oui", "ja", "si", "sí", "sim")
_STRUCTURE_WORDS = re.compile(
    r"\b(under|foot|road|rail)?bridges?\b|t[uú]n+el|viadu[ck]?t|viadotto|\bpont[e]?\b|puente|br[uü]e?cke|galleria"
    r"|[橋桥隧]|トンネル"
)
# With one of these, a value describes the ground beside a structure, or says that there is none.
_NOT_ON_IT = re.compile(
    r"\b(no|non|not|without|kein\w*|sans|sin|under|below|near|to|approach\w*|abutment|portal|cutting|embankment|ramp)\b"
)
# OpenStreetMap's other kinds, which count only in a field that is named for bridges or tunnels.
_KINDS = re.compile(r"aqueduct|boardwalk|cantilever|covered|movable|trestle|building passage|avalanche protector")
_ROUNDABOUTS = ("roundabout", "circular")
_OSM_TAG = re.compile(r'"(\w+)"=>"([^"]*)"')


@dataclass(frozen=True, eq=False)
class Piece:
    path: Path
    road: str  # the same for the pieces of one road; empty if unknown
    name: str
    is_structure: bool
    is_roundabout: bool
    measures: np.ndarray | None  # M at the path's points
    start: float  # from the start field; NaN without one
    heights: np.ndarray  # Z at the path's points; NaN where it has none

    def part(self, first: int, last: int) -> Piece:
        """From one of its points to another, backwards if the last comes before the first."""
        index = np.arange(first, last + (1 if last > first else -1), 1 if last > first else -1)
        along = self.path.distances[index]
        measures = None if self.measures is None else self.measures[index]
        path = Path(self.path.points[index], np.abs(along - along[0]))
        return replace(self, path=path, measures=measures, heights=self.heights[index])

    def turned(self) -> Piece:
        return self.part(len(self.path.points) - 1, 0)


def read_pieces(run: Run, metric: GroundMetric) -> list[Piece]:
    every, layer = read_lines(run, metric), run["INPUT"]
    lines = [line for line in every if line.path.length]
    if not lines:
        raise InputError(f"{layer.name} has no line with a length. Check its filter and selection.")
    if len(lines) < len(every):
        run.warn(f"{len(every) - len(lines)} feature(s) of {layer.name} have no line or no length, and are left out.")
    fields = _Fields(run, lines)
    roads, names = fields.roads_and_names()
    junctions = fields.texts(fields.usual(("junction",)))
    return [
        Piece(line.path, road, name, is_structure, junction in _ROUNDABOUTS, line.measures, start, line.heights)
        for line, road, name, is_structure, junction, start in zip(
            lines, roads, names, fields.structures(), junctions, fields.starts()
        )
    ]


def _key(text: str) -> str:
    return re.sub(r"[\W_]", "", text.casefold())


def _unit_of(field: str) -> str:
    """Empty if the name does not say."""
    words = re.sub(r"[\W_\d]+|(?<=[a-z])(?=[A-Z])", " ", field).casefold()
    return next((unit for unit, (_, pattern) in _START_UNITS.items() if re.search(pattern, words)), "")


def _start(value: object, field: str, unit: str) -> float:
    in_km = re.fullmatch(r"(\d+)\s*\+\s*(\d{3}(?:\.\d+)?)", tidy(value))
    if in_km and unit in ("metres", "kilometres"):
        return 1000 * int(in_km[1]) + float(in_km[2])
    try:
        return round(read_number(value) * _START_UNITS[unit][0], 6)
    except UnreadableNumber as problem:
        raise InputError(f"START_CHAINAGE_FIELD: '{value}' in {field} {problem}. Give {unit}.") from None


def _look_like_km(pieces: Sequence[tuple[float, float]]) -> bool:
    """Of (start, length). The starts are far too close for the lengths, or the only one is small and not whole."""
    starts = {start for start, _ in pieces}
    if len(starts) > 1:
        return 20 * float(np.median(np.diff(sorted(starts)))) < float(np.median([length for _, length in pieces]))
    return any(start % 1 and abs(start) < 1000 for start in starts)


class _Fields:
    def __init__(self, run: Run, lines: Sequence[Line]) -> None:
        self._run, self._lengths = run, [line.path.length for line in lines]
        # GDAL leaves most of OpenStreetMap's tags in one field.
        tags = (dict(_OSM_TAG.findall(tidy(line.feature.attributes.get("other_tags")))) for line in lines)
        self._rows = [{**more, **line.feature.attributes} for more, line in zip(tags, lines)]
        self._by_key = {_key(name): name for name in sorted({name for row in self._rows for name in row})}

    def usual(self, keys: Sequence[str]) -> list[str]:
        return [self._by_key[key] for key in keys if key in self._by_key]

    def texts(self, fields: Sequence[str]) -> list[str]:
        """For each line, the first of those fields that has a value."""
        return [next(filter(None, (tidy(row.get(field)) for field in fields)), "") for row in self._rows]

    def _chosen(self, parameter: str, keys: Sequence[str], meaning: str) -> list[str]:
        given = self._run.get(parameter)
        fields = self.usual([_key(given)] if given else keys)
        if given and not fields:
            layer = self._run["INPUT"]
            raise InputError(f"{parameter}: {layer.name} has no field '{given}'. It has: {listed(layer.fields, 30)}.")
        if fields and not given:
            self._run.info(f"{meaning} the field {' or '.join(fields)}. Set {parameter} to use another.")
        return fields

    def roads_and_names(self) -> tuple[list[str], list[str]]:
        if self._run.get("ROUTE_FIELD"):
            names = self.texts(self._chosen("ROUTE_FIELD", (), ""))
            return [name.casefold() for name in names], names
        self._chosen("ROUTE_FIELD", list(dict.fromkeys((*_NUMBER_FIELDS, *_NAME_FIELDS))), "Roads are told apart by")
        numbers, names = self.texts(self.usual(_NUMBER_FIELDS)), self.texts(self.usual(_NAME_FIELDS))
        # A piece with only a name belongs to the numbered road that elsewhere has that name, if just one has.
        numbered: dict[str, set[str]] = {}
        for number, name in zip(numbers, names):
            if number and name:
                numbered.setdefault(name, set()).add(number)
        roads = [
            number or (min(numbered[name]) if len(numbered.get(name, ())) == 1 else name)
            for number, name in zip(numbers, names)
        ]
        return [re.sub(r"[\s-]", "", road.casefold()) for road in roads], [a or b for a, b in zip(names, numbers)]

    def starts(self) -> list[float]:
        """In metres."""
        fields = self._chosen("START_CHAINAGE_FIELD", _START_FIELDS, "Chainage starts from")
        if not fields:
            return [math.nan] * len(self._rows)
        field, unit = fields[0], _unit_of(fields[0])
        starts = [_start(row.get(field), field, unit or "metres") for row in self._rows]
        known = [(start, length) for start, length in zip(starts, self._lengths) if start == start]
        if len(known) < len(starts):
            self._run.warn(f"{len(starts) - len(known)} of {len(starts)} line(s) have no value in {field}.")
        if not unit and _look_like_km(known):
            self._run.warn(
                f"The values of {field} are read as metres, but look like kilometres. If they are, put km in the "
                "field's name, as in start_km."
            )
        elif known:
            self._run.info(f"The values of {field} are read as {unit or 'metres'}.")
        return starts

    def structures(self) -> list[bool]:
        found = [False] * len(self._rows)
        if all(parameter.name != "STRUCTURE_FIELD" for parameter in self._run.parameters):
            return found
        usual = (*_BRIDGE_OR_TUNNEL_FIELDS, *_STRUCTURE_FIELDS)
        for field in self._chosen("STRUCTURE_FIELD", usual, "Bridges and tunnels are marked by"):
            values = [text.casefold() for text in self.texts([field])]
            others = set(values) - {*_NO, *_YES}
            is_named = _key(field) in _BRIDGE_OR_TUNNEL_FIELDS
            marks = {value for value in others if _is_structure(value.replace("_", " "), is_named)}
            if others - marks:
                self._run.warn(
                    f"These values of {field} are checked as ordinary ground: {listed(sorted(others - marks))}."
                )
            found = [known or value in marks or value in _YES for known, value in zip(found, values)]
        return found


def _is_structure(value: str, is_named: bool) -> bool:
    """A structure is not checked, so a value must plainly name one."""
    return bool(_STRUCTURE_WORDS.search(value) or (is_named and _KINDS.fullmatch(value))) and not _NOT_ON_IT.search(
        value
    )
