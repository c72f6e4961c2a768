"""Worse ground and less information never give a safer answer: python3 -m tools.corridor_properties [SEED ...]

It needs the packages of the standalone front end.
"""

from __future__ import annotations

import sys
import tempfile
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any, Callable, NamedTuple

import numpy as np
import rasterio

from . import checkout  # noqa: F401

# isort: split
from slope_stability.standalone import corridor

from .random_terrains import LENGTH, SOILS, random_terrain
from .verification import table

# A seam takes ten times as long as the other soils.
SEEDS = [seed for seed in range(13) if SOILS[seed % len(SOILS)] != "seam"]
_CHAINAGES = np.arange(0.5, LENGTH)
_SECTION = """## Worse ground and less information

Each of {count} seeded terrains is checked every 20 m, and then again with one change. "Turned safe" counts the metres
of route that failed before the change and pass, or have nothing to slide, after it. Each void lies on a slip that
failed, and a cropped DEM ends on one. The last two rows start from a check every 2 m. Where FS is within about 1% of
the target, the spacing can still decide the verdict: ground that the screen rates alike is searched only once, and
long fall lines are screened only every 4 or 10 m and at the regular sections.

{table}
"""


class Change(NamedTuple):
    name: str
    failing: int  # metres, before it
    turned_safe: int
    fs_ratio: float  # of the least FS, after over before


def _verdicts(results: dict[str, Any]) -> np.ndarray:
    route = results["output_route"]
    return np.asarray(route.verdict.to_numpy()[route.to_m.to_numpy()[:-1].searchsorted(_CHAINAGES)])


def _without(
    arguments: dict[str, Any], is_void: Callable[[np.ndarray, np.ndarray], np.ndarray], in_soil: bool = False
) -> dict[str, Any]:
    path = arguments["dem"].with_name("void.tif")
    with rasterio.open(arguments["dem"]) as dem, rasterio.open(path, "w", **dem.profile) as holed:
        x, y = dem.transform * np.meshgrid(np.arange(dem.width) + 0.5, np.arange(dem.height) + 0.5)
        values = arguments["unit_weight"] if in_soil else dem.read(1)
        holed.write(np.where(is_void(x, y), np.nan, values).astype("float32"), 1)
    return {"unit_weight": None, "unit_weight_raster": path} if in_soil else {"dem": path}


def _with_void(arguments: dict[str, Any], place: Any, radius: float, in_soil: bool) -> dict[str, Any]:
    return _without(arguments, lambda x, y: np.hypot(x - place.x, y - place.y) < radius, in_soil)


def _cropped(arguments: dict[str, Any], place: Any) -> dict[str, Any]:
    """The DEM ends along a line through the place, parallel to the road."""
    start, end = np.array(arguments["input"].geometry[0].coords)
    across = np.array([end[1] - start[1], start[0] - end[0]])
    edge = (np.array([place.x, place.y]) - start) @ across
    return _without(arguments, lambda x, y: ((x - start[0]) * across[0] + (y - start[1]) * across[1]) / edge > 1)


def _worse(seed: int, arguments: dict[str, Any], first: dict[str, Any]) -> Iterator[tuple[str, dict[str, Any]]]:
    random = np.random.RandomState(seed)
    yield "Traffic of 20 kPa", {"traffic_load": 20}
    yield "A higher water table", {"water_depth": arguments.get("water_depth", 4) * random.uniform(0.3, 0.9)}
    yield "kh up to 0.1", {"kh": random.uniform(0.01, 0.1)}
    slips = first["output_slips"].query("verdict == 'fails'").geometry
    for in_soil in (False, True)[: 1 + ("unit_weight" in arguments)] if len(slips) else ():
        place = slips.iloc[random.randint(len(slips))].interpolate(random.rand(), normalized=True)
        name = "A void in the soil data" if in_soil else "A void in the DEM"
        yield name, _with_void(arguments, place, random.choice([0.8, 3, 8, 20]), in_soil)
    if len(slips):
        place = slips.iloc[random.randint(len(slips))].interpolate(random.rand(), normalized=True)
        yield "The DEM cropped", _cropped(arguments, place)


def changes(seed: int) -> Iterator[Change]:
    def compared(name: str, before: dict[str, Any], after: dict[str, Any]) -> Change:
        fails = _verdicts(before) == "fails"
        turned = fails & np.isin(_verdicts(after), ("passes", "level"))
        # Missing data may take away the least FS itself.
        is_comparable = "void" not in name and "cropped" not in name and before["min_fs"] and after["min_fs"]
        ratio = after["min_fs"] / before["min_fs"] if is_comparable else np.nan
        return Change(name, int(fails.sum()), int(turned.sum()), ratio)

    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        arguments = {**random_terrain(seed, Path(folder)), "workers": 1}
        first = corridor(**arguments)
        for name, change in _worse(seed, arguments, first):
            yield compared(name, first, corridor(**{**arguments, **change}))
        close = corridor(**arguments, spacing=2)
        yield compared("A spacing of 20 m", close, first)
        yield compared("A spacing of 50 m", close, corridor(**arguments, spacing=50))


def summary(found: list[Change]) -> str:
    rows = []
    for name in sorted({change.name for change in found}, key=lambda name: ("spacing" in name, name)):
        own = [change for change in found if change.name == name]
        ratios = [change.fs_ratio for change in own if np.isfinite(change.fs_ratio)]
        rise = f"{max(ratios) - 1:+.1%}" if ratios else ""
        rows.append((name, sum(c.failing for c in own), sum(c.turned_safe for c in own), rise))
    header = ("Change", "Failing before (m)", "Turned safe (m)", "Greatest rise in the least FS")
    return _SECTION.format(count=len(SEEDS), table=table(header, rows))


def section() -> str:
    return summary([change for seed in SEEDS for change in changes(seed)])


if __name__ == "__main__":
    for given in sys.argv[1:]:
        for each in changes(int(given)):
            print(given, each, flush=True)
