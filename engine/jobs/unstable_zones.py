"""Polygons around ground under a factor of safety."""

from __future__ import annotations

from ..geo.wkb import polygon_wkb
from ..host import FeatureTable, Field
from ..job import Job
from ..maps.tally import area_text
from ..maps.zones import find_zones
from ..parameters import Kind, Parameter
from ..run import Run
from ..styles import qml
from ..styles.legend import WORST_TO_BEST
from ..terrain.dem import measure_grid
from .validate import INPUT_BAND

_FIELDS = (Field("area", float, "Area (m²)"), Field("min_fs", float, "Least FS"), Field("mean_fs", float, "Mean FS"))
PARAMETERS = (
    Parameter("INPUT", Kind.RASTER, "Factor-of-safety map", "Any raster in which low values are unsafe."),
    INPUT_BAND,
    Parameter("THRESHOLD", Kind.NUMBER, "Threshold", "Cells under this value are unstable.", 1.0),
    Parameter(
        "MIN_AREA", Kind.NUMBER, "Least area (m²)", "Smaller zones are left out. True m² in any CRS.", 0.0, minimum=0
    ),
    Parameter("OUTPUT", Kind.FEATURES_OUT, "Unstable zones", "With area, min_fs and mean_fs.", geometry=("polygon",)),
)


def work(run: Run) -> None:
    raster, title = run["INPUT"], f"Unstable zones (FS under {run['THRESHOLD']:g})"
    style = qml.vector([qml.Rule(title, "", qml.fill(WORST_TO_BEST[0], 70, "#40001a"))], _FIELDS)
    table = FeatureTable(title, "Polygon", raster.grid.crs, _FIELDS, style)
    zones = find_zones(run, raster, measure_grid(run, raster), run["THRESHOLD"], run["MIN_AREA"])
    table.rows = [(polygon_wkb(zone.rings), (zone.area, zone.least, zone.mean)) for zone in zones]
    run.info(f"{len(table.rows):,} zones, {area_text(sum(values[0] for _, values in table.rows))} in all.")
    run.write_features("OUTPUT", table)


JOB = Job(
    "unstablezones",
    "Unstable zones",
    "Maps",
    """Draws polygons around the ground whose factor of safety is under a threshold, each with its plan area and
    its least and mean FS.

    Cells belong to one zone if they share a side. No-data is never part of a zone, so a place without a zone
    may simply not have been computed: look at the map too.""",
    PARAMETERS,
    work,
)
