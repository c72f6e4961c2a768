"""The corridor check on 1 m lidar beside pyslope, and on a Dask cluster of one worker and of two."""

from __future__ import annotations

import argparse
import os
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Any

from osgeo import gdal

from .. import checkout
from ..local_cluster import LocalCluster
from .in_qgis import measure
from .peers import time_pyslope_search

_QUEBEC = checkout.ROOT.parent / "shared/data/quebec"
_SOIL = {"COHESION": 4, "FRICTION": 32, "UNIT_WEIGHT": 19}


def _count(path: Path) -> int:
    source = gdal.OpenEx(str(path))
    return int(source.GetLayer(0).GetFeatureCount()) // 2


def _padded(dem: Path, path: Path) -> Path:
    """The same ground in a DEM of 200,000 × 200,000 cells, 160 GB if it were read."""
    west, size, _, north, _, _ = gdal.Open(str(dem)).GetGeoTransform()
    reach = 100_000 * size
    gdal.BuildVRT(
        str(path), [str(dem)], outputBounds=(west - reach, north - reach, west + reach, north + reach)
    ).FlushCache()
    return path


def _in_qgis(inputs: dict[str, Any], folder: Path, spacing: float) -> None:
    outputs = {name: folder / f"{name}.gpkg" for name in ("OUTPUT", "OUTPUT_ROUTE", "OUTPUT_SLIPS")}
    huge = _padded(inputs["DEM"], folder / "huge.vrt")
    runs: dict[str, dict[str, Any]] = {
        "the whole route": {"SPACING": spacing},
        "a quarter of the sections": {"SPACING": 4 * spacing},
        "a quarter, in a DEM of 4e10 cells": {"SPACING": 4 * spacing, "DEM": huge},
    }
    print("| Run | Sections | Seconds | ms per side | pyslope, ms per search | Ratio | MB above idle |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    for name, changes in runs.items():
        before = time_pyslope_search().seconds
        seconds, megabytes = measure("corridor", {**inputs, **changes, **outputs})
        peer, sections = min(before, time_pyslope_search().seconds), _count(outputs["OUTPUT"])
        per_side = seconds / sections / 2
        timings = f"{seconds:.1f} | {1000 * per_side:.0f} | {1000 * peer:.0f} | {per_side / peer:.3f}"
        print(f"| {name} | {sections} | {timings} | {megabytes:.0f} |", flush=True)


def _on_dask(inputs: dict[str, Any], folder: Path, spacing: float) -> None:
    python = os.environ["STANDALONE_PYTHON"]
    (folder / "slope_stability").symlink_to(checkout.ROOT)
    environment = {**os.environ, "PYTHONPATH": str(folder)}
    flags = [f"--{name.lower().replace('_', '-')}={value}" for name, value in {**inputs, "SPACING": spacing}.items()]
    command = [python, "-m", "slope_stability.standalone", "corridor", *flags, f"--output={folder / 'dask.gpkg'}", "-q"]
    seconds = {}
    for workers in (1, 2):
        with LocalCluster(python, environment, workers) as cluster:
            start = time.perf_counter()
            subprocess.run([*command, "--scheduler", cluster.address], env=environment, check=True, capture_output=True)
            seconds[workers] = time.perf_counter() - start
    print(
        f"\nDask, {_count(folder / 'dask.gpkg')} sections, the whole command: {seconds[1]:.1f} s on one worker, "
        f"{seconds[2]:.1f} s on two: {seconds[1] / seconds[2]:.2f} × as fast"
    )


def main() -> None:
    parser = argparse.ArgumentParser(prog="tools/benchmark corridor", description=__doc__)
    parser.add_argument("--dem", type=Path, default=_QUEBEC / "j5gr_dtm.tif", help="north-up, 1 m lidar")
    parser.add_argument("--route", default=f"{_QUEBEC / 'j5gr_centerline_971487.gpkg'}|layername=corrected")
    parser.add_argument("--spacing", type=float, default=0.971, help="the default gives 1,000 sections on that route")
    parser.add_argument("--only", choices=("qgis", "dask"))
    arguments = parser.parse_args()
    if not arguments.dem.exists():
        parser.error(f"{arguments.dem} is absent. Give --dem and --route.")
    inputs = {"DEM": arguments.dem.resolve(), "INPUT": arguments.route, **_SOIL}
    with tempfile.TemporaryDirectory() as scratch:
        if arguments.only != "dask":
            _in_qgis(inputs, Path(scratch), arguments.spacing)
        if arguments.only != "qgis":
            _on_dask(inputs, Path(scratch), arguments.spacing)


if __name__ == "__main__":
    main()
