"""The plan of a corridor, and its factor of safety against chainage."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..corridor.checking import Finding
from ..corridor.layers import side_line
from ..corridor.searches import LEFT, RIGHT
from ..corridor.stretches import Stretch, Verdict, by_fs
from ..corridor.trace import Trace
from ..geo.sampling import sample_cells
from ..styles.legend import FS_LEGEND, NO_VALUE_COLOUR
from ..terrain.dem import Terrain
from .figures import new_figure, to_png
from .map_figure import hillshade, show_on_grid

_PLAN_PIXELS = 700
_MOST_SHADED_CELLS = 100_000_000  # beyond this the background would take longer than it is worth


def plan(
    terrain: Terrain, traces: Mapping[int, Trace], findings: Sequence[Finding], marked: Sequence[Finding]
) -> bytes:
    """`marked` findings are numbered on the plan."""
    from matplotlib.collections import LineCollection
    from matplotlib.lines import Line2D

    points = np.concatenate([trace.path.points for trace in traces.values()])
    window = terrain.grid.window_over(*points.T)
    window = window.grown(max(window.shape) // 12 + 2).clipped(terrain.grid.window)
    step, cell = math.ceil(max(window.shape) / _PLAN_PIXELS), terrain.metric.cell_size()
    columns, rows = window.centres()
    shade = np.ones((len(rows[::step]), columns[:, ::step].size))
    if window.cells <= _MOST_SHADED_CELLS:
        heights = sample_cells(terrain.raster, columns[:, ::step], rows[::step]) * terrain.z_scale
        shade = hillshade(heights, terrain.grid, (cell[0] * step, cell[1] * step))
    figure = new_figure(8, 7)
    axes = figure.add_subplot()
    show_on_grid(axes, np.dstack([0.4 + 0.6 * shade] * 3), terrain.grid.cropped(window), step, cell)
    colours = (*FS_LEGEND.colours, NO_VALUE_COLOUR)
    drawn = sorted((f for f in findings if traces[f.section_id].path.length), key=by_fs, reverse=True)
    kinds = FS_LEGEND.classify(np.array([by_fs(finding) for finding in drawn]))
    lines = [side_line(traces[finding.section_id], finding.side) for finding in drawn]
    axes.add_collection(LineCollection(lines, colors=[colours[kind] for kind in kinds], linewidths=1.6), autolim=False)
    for number, finding in enumerate(marked, 1):
        box = {"boxstyle": "circle,pad=0.15", "facecolor": "white", "linewidth": 0.6}
        axes.annotate(str(number), finding.slip[-1][:2], (6, 6), textcoords="offset points", fontsize=8, bbox=box)
    labels = (*(f"FS {label}" for label in FS_LEGEND.labels), "no FS")
    keys = [Line2D([], [], color=colour, linewidth=3, label=label) for colour, label in zip(colours, labels)]
    axes.legend(handles=keys, loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False, fontsize=9)
    return to_png(figure)


def chainage_chart(
    traces: Mapping[int, Trace], findings: Sequence[Finding], stretches: Sequence[Stretch], target: float
) -> bytes:
    """For one route. Values over the top of the chart are drawn at the top."""
    figure = new_figure(9, 3.2)
    axes = figure.add_subplot()
    top = max(3.0, 2 * target)
    shading = {Verdict.FAILS: ("#f6d5cf", f"under {target:g}"), Verdict.UNCHECKED: ("#dddddd", "not checked")}
    for verdict, (colour, label) in shading.items():
        spans = [(stretch.start, stretch.end - stretch.start) for stretch in stretches if stretch.verdict is verdict]
        if spans:
            axes.broken_barh(spans, (0, 1.04 * top), color=colour, linewidth=0, label=label)
    for side, colour, marker in ((LEFT, "#1b5fa8", "o"), (RIGHT, "#c25400", "s")):
        own = [replace(f, fs=math.nan) if f.fs is None else f for f in findings if f.side == side]
        x, fs = [traces[f.section_id].chainage for f in own], np.minimum([by_fs(f) for f in own], top)
        axes.plot(x, fs, color=colour, marker=marker, markersize=3 if len(own) < 200 else 1, linewidth=0.9, label=side)
    axes.axhline(target, color="#333333", linestyle="--", linewidth=1, label="target")
    axes.axhline(1, color="#333333", linewidth=0.5)
    axes.set(xlabel="Chainage (m)", ylabel="Factor of safety", ylim=(0, 1.04 * top))
    axes.margins(x=0.005)
    axes.ticklabel_format(useOffset=False, style="plain")
    axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncol=5, frameon=False, fontsize=9)
    return to_png(figure)


def mark_centreline(axes: Any) -> None:
    """On a drawing of a section across a route, whose distances count from the centreline."""
    axes.set_xlabel("Offset from the centreline (m); left is negative", fontsize=9)
    left, right = axes.get_xlim()
    if left <= 0 <= right:
        axes.axvline(0, color="#555555", linestyle="-.", linewidth=0.7)
