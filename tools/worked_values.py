"""Published problems and worked examples, each beside the value that the solver gives."""

from __future__ import annotations

import json
import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from .checkout import ROOT

# isort: split
from slope_stability.engine.sections import (
    Circle,
    Layer,
    Method,
    Polyline,
    Section,
    Slip,
    TensionCrack,
    analyse,
    read_section,
)
from slope_stability.engine.sections.wedge import Wedge

PROBLEMS = ROOT / "tests" / "data" / "sections"
MAP_ORIGIN = (512_345.678, 5_234_567.891)


class Value(NamedTuple):
    case: str
    quantity: str
    reference: float
    ours: float


def published() -> dict[str, Any]:
    return json.loads((PROBLEMS / "expected.json").read_text(encoding="utf-8"))


def problem(name: str, method: str | None = None) -> Section:
    return replace(read_section(PROBLEMS / f"{name}.json"), method=None if method is None else Method(method))


def moved(section: Section, mirror: bool = False, by: tuple[float, float] = (0, 0), scale: float = 1) -> Section:
    """The same problem elsewhere, facing the other way, or with lengths and stresses scaled together."""
    sign = -1 if mirror else 1

    def line(points: Any) -> Any:
        return points and [(sign * scale * x + by[0], scale * z + by[1]) for x, z in points][::sign]

    surface, crack = section.surface, section.tension_crack
    if isinstance(surface, Circle):
        ((x, z),) = line([(surface.x, surface.z)])
        surface = Circle(x, z, scale * surface.radius)
    elif isinstance(surface, Polyline):
        surface = Polyline(line(surface.points))
    if crack is not None:
        crack = replace(crack, depth=crack.depth and scale * crack.depth, water_depth=scale * crack.water_depth)
    strips = [(strip, line([(strip.x1, 0), (strip.x2, 0)])) for strip in section.surcharges]
    return replace(
        section,
        ground=line(section.ground),
        layers=[replace(layer, c=scale * layer.c, bottom=line(layer.bottom)) for layer in section.layers],
        water_table=line(section.water_table),
        surcharges=[replace(s, x1=ends[0][0], x2=ends[1][0], q=scale * s.q) for s, ends in strips],
        tension_crack=crack,
        surface=surface,
        limits=replace(section.limits, min_depth=scale * section.limits.min_depth),
    )


def slip_of(section: Section) -> Slip:
    result = analyse(section)
    if result.slip is None:
        raise RuntimeError(f"{section.name}: {result.notes[0]}")
    return result.slip


def worked_values() -> Iterator[Value]:
    yield from _wedges()
    yield from _toe_circle()


def _wedges() -> Iterator[Value]:
    yield Value("Vertical cut, c 50, φ 0, γ 20", "critical height", 10.0, Wedge(5, 90, 50, 0, 20).safe_height() or 0)
    case, wedge = "Wedge: H 10, i 60°, c 20, φ 25°, γ 19", Wedge(10, 60, 20, 25, 19)
    yield Value(case, "FS", 1.3841, wedge.fs)
    yield Value(case, "plane angle", 39.31, wedge.plane_angle)
    yield Value(case, "stability number", 0.07605, wedge.stability_number)
    yield Value(case, "critical height", 18.27, wedge.safe_height() or 0)


def _toe_circle() -> Iterator[Value]:
    circle = Circle(2.5, 9.15, math.hypot(2.5, 9.15))

    def solved(c: float, phi: float, ru: float | None = None, **options: Any) -> Slip:
        soil = Layer("soil", c, phi, 18, [(-10, -10), (25, -10)], ru=ru)
        return slip_of(Section([(-10, 0), (0, 0), (9, 6), (25, 6)], [soil], surface=circle, slices=200, **options))

    for case, crack, references in (
        ("Circle, c_u 25", None, (29.90, 3.852, 85.9, 1.626)),
        ("Circle, c_u 25, dry crack", TensionCrack(), (27.48, 3.49, 66.6, 1.515)),
    ):
        slip = solved(25, 0, tension_crack=crack)
        table = slip.slices
        arm = (table.weight * ((table.x_left + table.x_right) / 2 - circle.x)).sum() / table.weight.sum()
        ours = slip.area, arm, math.degrees(table.length.sum() / circle.radius), slip.fs
        for quantity, reference, value in zip(("area", "lever arm", "arc angle", "FS"), references, ours):
            yield Value(case, quantity, reference, value)
    for ru, factors in ((0.0, (1.825, 1.968)), (0.4, (1.192, 1.327))):
        for method, reference in zip((Method.FELLENIUS, Method.BISHOP), factors):
            fs = solved(10, 29, ru, method=method).fs
            yield Value(f"Circle, c 10, φ 29°, r_u {ru:g}", f"FS, {method.label}", reference, fs)
