"""What every map job does around its model: inputs, tile loop, warnings, styles, report."""

from __future__ import annotations

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Callable

from ..errors import InputError
from ..maps.formats import check_format
from ..maps.infinite_slope import Case
from ..maps.plan import MapOutput, MapPlan, Model
from ..maps.tally import Tally
from ..maps.warnings import map_warnings
from ..parameters import Kind, Parameter, report_parameter
from ..reports.html import Page
from ..reports.map_report import map_report
from ..run import Run
from ..soils.model import SoilModel, load_soils, warn_of_overridden
from ..soils.parameters import soil_parameters
from ..soils.properties import Property
from ..styles.qml import classed_raster
from ..terrain.dem import DEM_PARAMETERS, Terrain, open_terrain, window_of_extent
from ..version import PRODUCT, VERSION

EXTENT = Parameter(
    "EXTENT",
    Kind.EXTENT,
    "Extent",
    "Map only this part of the DEM. Empty: all of it.",
    optional=True,
    advanced=True,
)
CREATE_OPTIONS = Parameter(
    "CREATE_OPTIONS",
    Kind.TEXT,
    "Raster creation options",
    "GDAL options such as COMPRESS=DEFLATE|PREDICTOR=3. Empty: tiled and uncompressed, which is fastest.",
    optional=True,
    advanced=True,
)
CASE = Parameter(
    "CASE",
    Kind.CHOICE,
    "Water case",
    "Seepage is parallel to the slope, at the water ratio. If a script leaves it out, the case follows the water that "
    "is given.",
    int(Case.DRY),
    choices=tuple(case.label for case in Case),
)
MAX_FS = Parameter(
    "MAX_FS",
    Kind.NUMBER,
    "Highest factor of safety",
    "Larger values are cut to this, and flat ground gets it.",
    10.0,
    advanced=True,
    minimum=1,
    maximum=1e30,
)


def raster_output(name: str, label: str, help: str, on_by_default: bool = True) -> Parameter:
    return Parameter(name, Kind.RASTER_OUT, label, help, optional=True, on_by_default=on_by_default)


def map_parameters(
    properties: Sequence[Property], own: Sequence[Parameter], outputs: Sequence[Parameter]
) -> tuple[Parameter, ...]:
    report = report_parameter("each map, area by class and soil unit, the inputs used and the warnings")
    return (*DEM_PARAMETERS, *soil_parameters(properties), *own, EXTENT, CREATE_OPTIONS, *outputs, report)


def wanted_outputs(run: Run) -> list[str]:
    """The rasters asked for; for a report alone, those that are on by default."""
    rasters = [parameter for parameter in run.parameters if parameter.kind is Kind.RASTER_OUT]
    names = [parameter.name for parameter in rasters if run[parameter.name] is not None]
    if not names and run["REPORT"] is None:
        raise InputError(f"No output is asked for. Set at least one of {', '.join(p.name for p in rasters)}.")
    return names or [parameter.name for parameter in rasters if parameter.on_by_default]


class MapRun:
    """Opens and checks the DEM and soils; `write` then runs a model over them."""

    def __init__(
        self,
        run: Run,
        required: Sequence[Property] = (),
        optional: Sequence[Property] = (),
        *,
        terrain: Terrain | None = None,
        soils: SoilModel | None = None,
    ) -> None:
        self._run = run
        self.terrain = terrain or open_terrain(run)
        self.window = window_of_extent(run, self.terrain.grid, run.get("EXTENT"))
        self.soils: SoilModel = soils or load_soils(run, self.terrain.grid, self.window, required, optional)

    def write(
        self,
        title: str,
        model: Model,
        outputs: Sequence[MapOutput],
        limits: str,
        findings: Callable[[Page], None] | None = None,
    ) -> Tally:
        """`findings` adds to the report, above the maps."""
        run, plan = self._run, self.plan(model, outputs)
        tally = run.executor.write_maps(run, plan, self.paths(plan))
        self.finish(plan, tally, title, limits, findings)
        return tally

    def finish(
        self, plan: MapPlan, tally: Tally, title: str, limits: str, findings: Callable[[Page], None] | None = None
    ) -> None:
        """Warnings, styles and the report, once the maps are written."""
        run = self._run
        for warning in map_warnings(plan, tally):
            run.warn(warning)
        filled, uncovered = ({key[0] for key, _ in tally.entries(kind)} for kind in ("gap", "uncovered"))
        warn_of_overridden(run, plan.soils, filled, uncovered)
        self.style(plan)
        if run["REPORT"] is not None:
            run.write_text(run["REPORT"], map_report(run, title, plan, tally, limits, findings))

    def plan(self, model: Model, outputs: Sequence[MapOutput]) -> MapPlan:
        """Refuses a format that cannot hold its map."""
        run = self._run
        is_written = any(run[output.name] is not None for output in outputs)
        plan = MapPlan(
            run.host,
            self.terrain,
            self.soils,
            self.window,
            model,
            tuple(outputs),
            self._metadata(),
            _creation_options(run.get("CREATE_OPTIONS") if is_written else None),
            for_report=run["REPORT"] is not None,
        )
        for output in outputs:
            if run[output.name] is not None:
                check_format(output.name, run[output.name], plan.spec(output, self.window))
        return plan

    def paths(self, plan: MapPlan) -> dict[str, Path]:
        return {output.name: self._run[output.name] for output in plan.outputs if self._run[output.name] is not None}

    def style(self, plan: MapPlan) -> None:
        paths = self.paths(plan)
        for output in plan.outputs:
            if output.name in paths:
                self._run.style_raster(
                    output.name, paths[output.name], output.band_titles[0], classed_raster(output.legend)
                )

    def _metadata(self) -> dict[str, Any]:
        given = {parameter.name: text for parameter, text in self._run.inputs()}
        return {
            **given,
            "SOFTWARE": PRODUCT,
            "VERSION": VERSION,
            "ALGORITHM": f"slopestability:{self._run.algorithm}",
        }


def _creation_options(text: str | None) -> dict[str, str]:
    options = [option for option in re.split(r"[|\s]+", text or "") if option and option != "-co"]
    for option in options:
        if not re.fullmatch(r"\w+=\S+", option):
            raise InputError(
                f"CREATE_OPTIONS: '{option}' is not NAME=VALUE. Write it like COMPRESS=DEFLATE|PREDICTOR=3."
            )
    return {name.upper(): value for name, value in (option.split("=", 1) for option in options)}
