"""The plan of a corridor, its factor of safety against chainage, and its sections with the road in them."""

from __future__ import annotations

import json
import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from ..corridor.brief import Brief
from ..corridor.finding import FALL_LINE, LEFT, RIGHT, Finding, Verdict
from ..corridor.layers import VERDICT_COLOURS
from ..corridor.stretches import Stretch
from ..corridor.weakest import weakest
from ..geo.grid import Window
from ..geo.sampling import sample_cells
from ..sections import section_from_dict
from ..terrain.dem import Terrain
from .corridor_words import outcome_name
from .figures import new_figure, to_png
from .map_figure import hillshade, show_on_grid
from .plan_figure import CENTRELINE, INK, PlanLabels
from .road_view import frame_with_road, show_frame
from .section_figure import draw_section

_PLAN_PIXELS = 700
_MOST_SHADED_CELLS = 100_000_000  # beyond this the background would take longer than it is worth
_MOST_PLAN_SECTIONS = 3000  # more would only be a smear


def plan(brief: Brief, findings: Sequence[Finding], stretches: Sequence[Stretch], marked: Sequence[Finding]) -> bytes:
    """`marked` findings are numbered on the plan."""
    from matplotlib.collections import LineCollection
    from matplotlib.lines import Line2D

    every = len(findings) // _MOST_PLAN_SECTIONS + 1
    shown = (f for number, f in enumerate(findings) if f.line and (number // 2 % every == 0 or not f.side))
    sections = sorted(((f.verdict, np.array(f.line)) for f in shown), key=lambda entry: -entry[0].rank)
    bands = sorted(((s.verdict, s.route.path.between(s.start, s.end)) for s in stretches), key=lambda e: -e[0].rank)
    lines = [line for _, line in (*sections, *bands)]
    figure = new_figure(7.6, 7.6)
    axes = figure.add_subplot()
    spots = [np.mean(finding.least_slip, axis=0)[:2] for finding in marked]
    # A few sections run far up a hillside, and would leave the route a speck.
    longest = 1.5 * np.median([np.ptp(line, axis=0).max() for _, line in sections])
    framed = [line for _, line in sections if not bands or np.ptp(line, axis=0).max() <= longest]
    _draw_terrain(axes, brief.terrain, np.vstack([*framed, *spots, *(line for _, line in bands)]))
    for drawn, width in ((sections, 0.6 if bands else 1.6), (bands, 4.0)):
        colours = [VERDICT_COLOURS[verdict] for verdict, _ in drawn]
        axes.add_collection(
            LineCollection([line for _, line in drawn], colors=colours, linewidths=width), autolim=False
        )
    paths = list({stretch.route.line_id: stretch.route.path for stretch in stretches}.values())
    labels = PlanLabels(axes, lines)
    labels.centrelines(paths)
    labels.markers(spots, range(1, len(marked) + 1))
    labels.chainages(paths)
    used = {verdict for verdict, _ in (*sections, *bands)}
    keys = [Line2D([], [], color=VERDICT_COLOURS[v], linewidth=3, label=outcome_name(v)) for v in Verdict if v in used]
    keys += [Line2D([], [], label="Centreline", **CENTRELINE)] if paths else []
    axes.legend(
        handles=keys, loc="upper left", bbox_to_anchor=(1.01, 1), fontsize=8, facecolor="#e4e4e4", edgecolor="none"
    )
    return to_png(figure, dpi=130)


def _draw_terrain(axes: Any, terrain: Terrain, points: np.ndarray) -> None:
    """The frame has room for labels around the points, whether or not the DEM goes that far."""
    columns, rows = terrain.grid.to_cell(*points.T)
    sizes = np.array([np.ptp(rows), np.ptp(columns)])
    height, width = (np.maximum(sizes, 0.45 * sizes.max()) + 0.16 * sizes.max() + 4).astype(int).tolist()
    frame = Window(
        int(rows.min() + rows.max() - height) // 2, int(columns.min() + columns.max() - width) // 2, height, width
    )
    step, cell = math.ceil(max(frame.shape) / _PLAN_PIXELS), terrain.metric.cell_size()
    columns, rows = frame.centres()
    columns, rows = np.broadcast_arrays(columns[:, ::step], rows[::step])
    heights = np.full(rows.shape, np.nan)
    if frame.cells <= _MOST_SHADED_CELLS:
        inside = (rows > 0) & (rows < terrain.grid.height) & (columns > 0) & (columns < terrain.grid.width)
        heights[inside] = sample_cells(terrain.raster, columns[inside], rows[inside]) * terrain.z_scale
    shade = 0.5 + 0.5 * hillshade(heights, terrain.grid, (cell[0] * step, cell[1] * step))
    show_on_grid(
        axes, np.dstack([np.where(np.isnan(heights), 0.94, shade)] * 3), terrain.grid.cropped(frame), step, cell
    )


def chainage_chart(findings: Iterable[Finding], stretches: Sequence[Stretch], common_target: float | None) -> bytes:
    """For one route. Values over the top of the chart are drawn at the top."""
    figure = new_figure(9, 2.4)
    axes = figure.add_subplot()
    target = common_target or 1.0
    points = [(f.side, f.kind, f.chainage, f.margin * target) for f in findings]
    top = max(3.0, 2 * target)
    shading = {Verdict.FAILS: ("#f6d5cf", "under the target"), Verdict.UNCHECKED: ("#dddddd", "not checked")}
    for verdict, (colour, label) in shading.items():
        spans = [(stretch.start, stretch.end - stretch.start) for stretch in stretches if stretch.verdict is verdict]
        if spans:
            axes.broken_barh(spans, (0, 1.04 * top), color=colour, linewidth=0, label=label)
    for side, colour, marker in ((LEFT, "#1b5fa8", "o"), (RIGHT, "#c25400", "s")):
        own = [point[2:] for point in points if point[0] == side and point[1] != FALL_LINE]
        x, fs = [chainage for chainage, _ in own], [min(fs, top) if fs < math.inf else math.nan for _, fs in own]
        axes.plot(x, fs, color=colour, marker=marker, markersize=3 if len(own) < 200 else 1, linewidth=0.9, label=side)
    falls = [(chainage, min(fs, top)) for _, kind, chainage, fs in points if kind == FALL_LINE and fs < math.inf]
    if falls:
        axes.plot(*zip(*falls), "v", color=INK, markersize=3.5, label="down the slope")
    axes.axhline(target, color="#333333", linestyle="--", linewidth=1, label="target")
    axes.axhline(1, color="#333333", linewidth=0.5)
    axes.set(
        xlabel="Chainage (m)",
        ylabel="Factor of safety" if common_target else "FS over its target",
        ylim=(0, 1.04 * top),
    )
    axes.margins(x=0.005)
    axes.ticklabel_format(useOffset=False, style="plain")
    axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncol=6, frameon=False, fontsize=9)
    return to_png(figure)


def section_drawing(finding: Finding) -> bytes:
    result = weakest(section_from_dict(json.loads(finding.section))).governing
    frame = frame_with_road(result.section, [] if result.slip is None else [result.slip.points])
    width, height = frame[1] - frame[0]
    figure = new_figure(7.4, float(np.clip(6.6 * height / width, 1.2, 1.9)))
    axes = figure.add_axes((0.08, 0, 0.9, 1))
    draw_section(axes, result.section, result, slices=False)
    show_frame(axes, result.section, frame)
    if finding.side and finding.kind != FALL_LINE:
        mark_centreline(axes)
    return to_png(figure, dpi=130)


def mark_centreline(axes: Any) -> None:
    """On a drawing of a section across a route, whose distances count from the centreline."""
    axes.set_xlabel("Offset from the centreline (m); left is negative", fontsize=9)
