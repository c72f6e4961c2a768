"""Findings and stretches as styled layers."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..geo.grid import Crs
from ..geo.wkb import line_wkb
from ..host import FeatureTable, Field
from ..styles import qml
from ..styles.legend import FS_LEGEND, NO_VALUE_COLOUR, WORST_TO_BEST
from .checking import Finding
from .searches import LEFT
from .stretches import Stretch, Verdict, verdict_of
from .trace import Trace

SECTION_ID, LINE_ID = Field("section_id", int, "Section"), Field("line_id", int, "Line")
CHAINAGE, NAME = Field("chainage", float, "Chainage (m)"), Field("name", str, "Line name")
STATUS = Field("status", str, "Status")
_SIDE, _FS = Field("side", str, "Side"), Field("fs", float, "Factor of safety")
_PASSES, _VERDICT = Field("passes", bool, "Meets the target"), Field("verdict", str, "Verdict")
_RESULT_FIELDS = (
    SECTION_ID,
    CHAINAGE,
    _SIDE,
    _FS,
    Field("method", str, "Method"),
    Field("mode", str, "Mode"),
    Field("slip_depth", float, "Slip depth (m)"),
    Field("slip_area", float, "Slip area (m²)"),
    Field("height", float, "Slope height (m)"),
    Field("face_angle", float, "Face angle (°)"),
    Field("skew", float, "Skew to the fall line (°)"),
    _PASSES,
    STATUS,
    _VERDICT,
    Field("movement", str, "Movement"),
    LINE_ID,
    NAME,
    Field("note", str, "Note"),
)
# What the section viewer reads: the section file's text, or else its path.
SECTION_TEXT = Field("section", str, "Section file text", hidden=True)
SECTION_PATH = Field("file", str, "Section file")
_ROUTE_FIELDS = (
    LINE_ID,
    NAME,
    Field("from_m", float, "From chainage (m)"),
    Field("to_m", float, "To chainage (m)"),
    Field("fs", float, "Least factor of safety"),
    Field("section_id", int, "Section of least FS"),
    Field("chainage", float, "Chainage of least FS (m)"),
    Field("side", str, "Side of least FS"),
    _PASSES,
    STATUS,
    _VERDICT,
)
_CASING = "#303030"
_FS_LABEL = "format_number(\"fs\", 2) || if(\"verdict\" = 'doubtful', '?', '')"
VERDICT_COLOURS = {
    Verdict.FAILS: WORST_TO_BEST[0],
    Verdict.UNCHECKED: NO_VALUE_COLOUR,
    Verdict.DOUBTFUL: WORST_TO_BEST[2],
    Verdict.PASSES: WORST_TO_BEST[4],
    Verdict.LEVEL: "#ffffff",
}


def verdict_labels(target: float) -> dict[Verdict, str]:
    return {
        Verdict.FAILS: f"FS under {target:g}",
        Verdict.UNCHECKED: "not checked",
        Verdict.DOUBTFUL: "passes, but FS may be too high",
        Verdict.PASSES: f"FS {target:g} or more",
        Verdict.LEVEL: "nothing to slide",
    }


def _fs_rules(width: float) -> list[qml.Rule]:
    limits = (-1, *FS_LEGEND.breaks, 1e99)
    return [
        qml.Rule(f"FS {label}", f'"fs" >= {low:g} AND "fs" < {high:g}', qml.line(colour, width, _CASING))
        for label, colour, low, high in zip(FS_LEGEND.labels, FS_LEGEND.colours, limits, limits[1:])
    ]


def _verdict_rules(verdicts: Sequence[Verdict], target: float, width: float) -> list[qml.Rule]:
    labels = verdict_labels(target)
    return [
        qml.Rule(
            labels[verdict], f"\"verdict\" = '{verdict.value}'", qml.line(VERDICT_COLOURS[verdict], width, _CASING)
        )
        for verdict in verdicts
    ]


def side_line(trace: Trace, side: str) -> np.ndarray:
    """The whole of a drawn section; a side, from the centreline outward."""
    if not side:
        return trace.path.points
    return trace.path.at(np.array([0, trace.path.distances[0 if side == LEFT else -1]]))


class ResultLayers:
    def __init__(self, crs: Crs | None, traces: Mapping[int, Trace], method: str, target: float) -> None:
        self._crs, self._traces, self._method, self._target = crs, traces, method, target

    def sections(self, findings: Sequence[Finding], extra: Mapping[Field, Sequence[str | None]]) -> FeatureTable:
        fields = (*_RESULT_FIELDS, *extra)
        rules = _fs_rules(0.6) + _verdict_rules((Verdict.UNCHECKED, Verdict.LEVEL), self._target, 0.3)
        table = FeatureTable("Sections", "LineString", self._crs, fields, qml.vector(rules, fields, _FS_LABEL, 3000))
        for finding, *more in zip(findings, *extra.values()):
            points = side_line(self._traces[finding.section_id], finding.side)
            table.rows.append((line_wkb(points) if len(points) else b"", (*self._values(finding), *more)))
        return table

    def slips(self, findings: Sequence[Finding]) -> FeatureTable:
        rows: list[tuple[bytes, Sequence[Any]]] = [
            (line_wkb(np.array(f.slip)), self._values(f)) for f in findings if f.slip
        ]
        style = qml.vector(_fs_rules(1.6), _RESULT_FIELDS, "format_number(\"slip_depth\", 1) || ' m deep'", 800)
        return FeatureTable("Critical slips", "LineStringZ", self._crs, _RESULT_FIELDS, style, rows)

    def route(self, stretches: Sequence[Stretch]) -> FeatureTable:
        label = "if(\"verdict\" = 'fails', round(\"from_m\") || '–' || round(\"to_m\") || ' m', NULL)"
        style = qml.vector(_verdict_rules(list(Verdict), self._target, 2.0), _ROUTE_FIELDS, label, label_at=0.5)
        table = FeatureTable(f"Route against FS {self._target:g}", "LineString", self._crs, _ROUTE_FIELDS, style)
        for stretch in stretches:
            route, worst = stretch.route, stretch.worst
            passes = None if stretch.verdict is Verdict.UNCHECKED else self._passes(worst)
            values = (
                *(route.line_id, route.name or None, stretch.start, stretch.end),
                *(worst.fs, worst.section_id, stretch.chainage, worst.side),
                *(passes, stretch.status, stretch.verdict.value),
            )
            table.rows.append((line_wkb(route.path.between(stretch.start, stretch.end)), values))
        return table

    def _passes(self, finding: Finding) -> bool | None:
        return None if finding.fs is None else finding.fs >= self._target

    def _values(self, finding: Finding) -> list[Any]:
        trace = self._traces[finding.section_id]
        values = {
            **vars(trace),
            **vars(finding),
            "method": self._method,
            "passes": self._passes(finding),
            "verdict": verdict_of(finding, self._target).value,
        }
        return [None if values[field.name] == "" else values[field.name] for field in _RESULT_FIELDS]
