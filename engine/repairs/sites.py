"""A layer of analysed sections, read as the places that need a repair."""

from __future__ import annotations

import json
import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path as FilePath
from pathlib import PureWindowsPath
from typing import Any

import numpy as np

from ..corridor.finding import FALL_LINE
from ..corridor.status import DOUBTS, State
from ..corridor.trace import Path
from ..errors import InputError
from ..geo.wkb import read_wkb
from ..host import Features
from ..run import Run
from ..sections import Direction, Section, read_section, section_from_dict, section_to_json
from ..sections.model.section import Roadside, Side
from ..tables.numbers import UnreadableNumber, read_number, tidy
from .sizing import LoadCase

DEFAULT_TARGET = 1.5
_SAME_FS = 0.03  # two searches of one section agree to within this
DEFAULT_FORMATION = 10.0  # m wide, as in the corridor check
CHANGED_FILE = "changed_file"  # a doubt: the section file no longer gives the layer's FS
OTHER_CASES = "other_cases"  # a doubt: the layer may lack some of the check's design cases


@dataclass(frozen=True, eq=False)
class Worksite:
    """One result of the check. Its section stays text until a worker needs it."""

    section_id: int
    line_id: int
    name: str
    chainage: float | None
    side: str  # empty for a drawn section
    kind: str
    stretch: tuple[float, float] | None  # the chainages that it speaks for
    fs: float
    target: float
    case: str  # that governs
    doubts: str
    line: np.ndarray  # on the map
    section: str = ""
    cases: str = ""
    is_from_file: bool = False

    @property
    def is_half_section(self) -> bool:
        """Then its line starts at the centreline, where x is 0."""
        return bool(self.side) and self.kind != FALL_LINE

    @property
    def lacks_other_cases(self) -> bool:
        return OTHER_CASES in self.doubts.split(",")

    @property
    def is_off_ground(self) -> bool:
        return State.OFF_GROUND in self.doubts.split(",")

    @property
    def title(self) -> str:
        chainage = "" if self.chainage is None else f"chainage {self.chainage:,.10g} m"
        return ", ".join(filter(None, (self.name[:200], f"section {self.section_id}", chainage, self.side)))

    def with_fs(self, fs: float) -> Worksite:
        """As its section gives it now. A later check may have written other section files in the same folder."""
        has_changed = self.is_from_file and not math.isclose(fs, self.fs, rel_tol=_SAME_FS)
        return replace(self, fs=fs, doubts=",".join(filter(None, (self.doubts, CHANGED_FILE * has_changed))))

    def load_cases(self, formation_width: float | None) -> list[LoadCase]:
        try:
            listed = json.loads(self.cases) if self.cases else None
            plain = listed or [{"name": self.case, "target_fs": self.target, "section": json.loads(self.section)}]
            cases = [LoadCase(str(c["name"]), float(c["target_fs"]), section_from_dict(c["section"])) for c in plain]
        except InputError:
            raise
        except (ValueError, KeyError, TypeError):
            raise InputError("Its section or its cases are damaged or cut short. Keep them in a GeoPackage.") from None
        side = self.side if self.is_half_section else ""
        return [case._replace(section=whole_side(case.section, side, formation_width)) for case in cases]


def whole_side(section: Section, side: str | None, formation_width: float | None = None) -> Section:
    """Early layers keep only the ranges of the search that won, but a repair may move the slip out of them."""
    limits, route = section.limits, section.limits.route
    if route is None and side:
        loaded = [strip.x2 - strip.x1 for strip in section.surcharges if strip.x1 == -strip.x2 != section.ground[0][0]]
        half = (loaded[-1] if loaded else DEFAULT_FORMATION) / 2
        route = Roadside((-half, half), Side(side))
        limits = replace(limits, direction=Direction.EITHER, entry_range=None, exit_range=None)
    if route is not None and formation_width is not None:
        centre = sum(route.formation) / 2
        # A section that crosses the route at a slant has a longer formation already.
        half = formation_width / 2 if side else max(formation_width, route.formation[1] - route.formation[0]) / 2
        route = replace(route, formation=(centre - half, centre + half))
    return replace(section, limits=replace(limits, route=route))


@dataclass(frozen=True)
class CheckedLayer:
    sites: list[Worksite]  # that fail, or may
    results: int
    unchecked: int
    doubtful: int  # that pass
    centrelines: dict[int, Path]  # by line_id: through the sections' origins, with chainage for distance
    lacks_other_cases: bool
    chosen_by: str  # a filter or a selection, which leaves out some of the check's results


class _Row:
    def __init__(self, layer: Features, attributes: Mapping[str, Any]) -> None:
        self._layer, self._values = layer, {name.lower(): value for name, value in attributes.items()}

    def text(self, name: str) -> str:
        value = self._values.get(name)
        return value if isinstance(value, str) else tidy(value)

    def number(self, name: str) -> float | None:
        try:
            value = math.nan if not self.text(name) else read_number(self._values[name])
        except UnreadableNumber as problem:
            raise InputError(f"{self._layer.name}: the {name} '{self.text(name)}' {problem}.") from None
        return None if math.isnan(value) else value


def read_checked(run: Run) -> CheckedLayer:
    layer: Features = run["INPUT"]
    _check_fields(layer)
    failing: dict[Any, list[Worksite]] = defaultdict(list)
    verdicts: dict[Any, set[str]] = defaultdict(set)
    stations: dict[int, dict[float, Worksite]] = defaultdict(dict)
    counts: Counter[str] = Counter()
    for position, feature in enumerate(layer.read(layer.crs), 1):
        run.check_cancelled()
        row = _Row(layer, feature.attributes)
        site = _site(run, row, position, feature.wkb)
        # A layer of results by design case has several rows for one place, which needs one repair.
        place = (site.line_id, site.section_id, site.side, feature.wkb) if site.lacks_other_cases else position
        verdicts[place].add(row.text("verdict"))
        counts[OTHER_CASES] += site.lacks_other_cases
        if site.chainage is not None and site.kind != FALL_LINE:
            stations[site.line_id][site.chainage] = site
        # Other mechanisms were tried only under the check's own target.
        may_fail = site.fs < math.inf and site.target > (row.number("target_fs") or math.inf) and not site.is_off_ground
        text = _section_text(run, row, site) if site.fs < site.target or may_fail else ""
        if site.fs < site.target or "other_mechanisms_under" in text:
            is_from_file = text != row.text("section") and not row.text("cases")
            failing[place].append(replace(site, section=text, cases=row.text("cases"), is_from_file=is_from_file))
            counts["own targets"] += bool(row.text("cases"))
    chosen_by = getattr(layer, "chosen_by", "")
    if chosen_by and not verdicts:
        raise InputError(f"{layer.name} has no results in {chosen_by}. Choose some, or use the whole layer.")
    if chosen_by:
        run.warn(f"The results outside {chosen_by} get no repair, and the quantities leave them out.")
    if counts[OTHER_CASES]:
        run.warn(
            f"{layer.name} may lack some of the check's design cases, and the repairs may be too small for those. "
            "Give the check's Sections output, saved as a GeoPackage, which keeps every case."
        )
    if counts["own targets"]:
        run.not_used("TARGET_FS", "design cases keep their own targets")
    sites = [_in_every_case(rows) for rows in failing.values()]
    others = [found for place, found in verdicts.items() if place not in failing]
    unchecked = sum("unchecked" in found for found in others)
    doubtful = sum("doubtful" in found and "unchecked" not in found for found in others)
    sites = [site if site.stretch else replace(site, stretch=reach) for site, reach in _halfway(sites, stations)]
    sites.sort(key=lambda site: (site.line_id, site.chainage or 0, site.section_id, site.side))
    centrelines = {line_id: path for line_id, own in stations.items() if (path := _centreline(own)).length}
    return CheckedLayer(sites, len(verdicts), unchecked, doubtful, centrelines, bool(counts[OTHER_CASES]), chosen_by)


def _in_every_case(rows: Sequence[Worksite]) -> Worksite:
    """One site from the failing rows of one place."""
    worst = min(rows, key=lambda site: site.fs / site.target)
    if len(rows) == 1:
        return worst
    cases = (
        f'{{"name": {json.dumps(row.case)}, "target_fs": {row.target}, "section": {row.section}}}'
        for row in rows
        if row.section
    )
    return replace(worst, cases=f"[{', '.join(cases)}]")


def _centreline(stations: Mapping[float, Worksite]) -> Path:
    chainages = sorted(at for at, site in stations.items() if site.side and len(site.line))
    return Path(np.array([stations[at].line[0] for at in chainages]), np.array(chainages))


def _check_fields(layer: Features) -> None:
    names = {name.lower() for name in layer.fields}
    if "remedy" in names or not {"section_id", "fs"} <= names:
        raise InputError(
            f"{layer.name} is not a layer of analysed sections. "
            "Give the Sections output of Corridor check or of Analyse sections."
        )
    if not {"section", "file"} & names:
        raise InputError(
            f"{layer.name} has results, but not the sections themselves. Give the check's Sections output, "
            "saved as a GeoPackage or made with OUTPUT_FOLDER."
        )


def _site(run: Run, row: _Row, position: int, wkb: bytes) -> Worksite:
    found = [fs for fs in (row.number("fs"), row.number("other_fs")) if fs is not None]
    own_target = row.number("target_fs")
    target = own_target if row.text("cases") else run["TARGET_FS"] or own_target
    is_one_case = bool(row.text("case") and not row.text("cases"))
    start, end, side = row.number("from_m"), row.number("to_m"), row.text("side").strip().lower()
    if side not in ("", *(side.value for side in Side)):
        raise InputError(f"{run['INPUT'].name} has the side '{side}'; it must be left, right or empty.")
    number, doubts = row.number("section_id"), row.text("doubts") or row.text("status")
    return Worksite(
        position if number is None else int(number),
        int(row.number("line_id") or 0),
        row.text("name"),
        row.number("chainage"),
        side,
        row.text("kind"),
        None if start is None or end is None else (start, end),
        min(found, default=math.inf),
        target or DEFAULT_TARGET,
        row.text("case"),
        ",".join([*(doubt for doubt in doubts.split(",") if doubt in DOUBTS), *[OTHER_CASES] * is_one_case]),
        next(iter(read_wkb(wkb).lines), np.empty((0, 2))),
    )


def _section_text(run: Run, row: _Row, site: Worksite) -> str:
    text, layer = row.text("section"), run["INPUT"]
    # Some formats cut long text short.
    if (text.rstrip().endswith("}") and text.count("{") == text.count("}")) or (text and not row.text("file")):
        return text
    if not row.text("file"):
        return ""
    # The folder may have moved along with the layer, and from another system.
    given = PureWindowsPath(row.text("file"))
    nearby = [file.parent / folder / given.name for file in layer.files[:1] for folder in (given.parent.name, "")]
    path = next((path for path in (FilePath(row.text("file")), *nearby) if path.is_file()), None)
    if path is None:
        raise InputError(
            f"The section file of {site.title} is not at {row.text('file')}. Put its folder back, or beside the layer."
        )
    run.staging.protect("INPUT", [path])
    return section_to_json(read_section(path))


def _halfway(
    sites: Sequence[Worksite], stations: Mapping[int, Mapping[float, Worksite]]
) -> Iterator[tuple[Worksite, tuple[float, float] | None]]:
    """For a layer that does not say: each section speaks for the route halfway to its neighbours."""
    routes = {}
    for line_id, own in stations.items():
        ids = {chainage: site.section_id for chainage, site in own.items()}
        chainages = sorted(ids)
        # A selection lacks some sections, but their ids show how many.
        halves = [(b - a) / max(abs(ids[b] - ids[a]), 1) / 2 for a, b in zip(chainages, chainages[1:])]
        reaches = zip(chainages, [0.0, *halves], [*halves, 0.0])
        routes[line_id] = {at: (at - back, at + ahead) for at, back, ahead in reaches if back + ahead}
    return (
        (site, None if site.chainage is None else routes.get(site.line_id, {}).get(site.chainage)) for site in sites
    )
