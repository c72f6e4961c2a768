"""For each input that an algorithm declares, a value that tells on the result wherever the input applies."""

import json
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from osgeo import gdal

from slope_stability.engine.parameters import Kind
from slope_stability.engine.soils.properties import EVERY_PROPERTY

from .earthworks import Site, line, strip
from .files import NORTH, ROOT, WEST, box, hills, north_up, read_features, read_raster, write_geojson, write_raster
from .in_qgis import Refused, run_in_qgis

SOIL = {"COHESION": 6, "FRICTION": 27, "UNIT_WEIGHT": 19}
_RAIN = {"DEPTH": 2, "CONDUCTIVITY": 1e-5}
_NEEDED = {
    "steadyrain": {**_RAIN, "RECHARGE": 20, "CONDUCTIVITY": 1e-4},
    "storm": {**_RAIN, "DIFFUSIVITY": 1e-4, "WATER_DEPTH": 1.5, "INTENSITY": 6, "DURATION": 6},
    "earthquake": {"DEPTH": 2, "UNDRAINED_STRENGTH": 25, "PGA": 0.4, "MAGNITUDE": 7},
    "deepslips": {"MIN_VOLUME": 60_000, "MAX_VOLUME": 100_000, "COHESION": 60, "UNDRAINED_STRENGTH": 120},
    "corridor": {"UNDRAINED_STRENGTH": 25, "HALF_WIDTH": 30, "REFINE": False, "SLICES": 15},
    "analysesections": {"UNDRAINED_STRENGTH": 25, "REFINE": False, "SLICES": 15},
    # A fixed depth leaves one model to fit, of six.
    "calibrate": {"DEPTH": 2, "DEPTH_MIN": 2, "DEPTH_MAX": 2},
    "planarwedge": {"HEIGHT": 10, "FACE_ANGLE": 70},
    "remedies": {"REMEDIES": "berm"},
    "failureprobability": {"DEPTH": 2, "UNDRAINED_STRENGTH": 25, "COHESION_SD": 2, "DEPTH_SD": 0.3, "SAMPLES": 100},
}
_PROPERTIES = {
    **{"COHESION": 9, "FRICTION": 22, "UNIT_WEIGHT": 16, "SAT_UNIT_WEIGHT": 23, "DEPTH": 2.9, "ROOT_COHESION": 4},
    **{"UNDRAINED_STRENGTH": 18, "SURCHARGE": 15, "WATER_RATIO": 0.6, "RU": 0.4, "WATER_DEPTH": 0.7},
    **{"CONDUCTIVITY": 2e-6, "DIFFUSIVITY": 2e-4},
}
_PROPERTIES.update({p.name: _PROPERTIES[p.name[:-3]] / 7 for p in EVERY_PROPERTY if p.name.endswith("_SD")})
_PLAIN = {
    **_PROPERTIES,
    **{f"{name}_MIN": 0.95 * value for name, value in {**_PROPERTIES, "RECHARGE": 35}.items()},
    **{f"{name}_MAX": 0.5 * value for name, value in {**_PROPERTIES, "RECHARGE": 35}.items()},
    **{"KH": 0.15, "FLOW_ANGLE": -10, "MAX_FS": 1.05, "TARGET_FS": 1.9, "SAMPLES": 150, "SEED": 7, "RECHARGE": 35},
    **{"INTENSITY": 4, "DURATION": 3, "TIMES": "30", "PGA": 0.6, "PGV": 45, "MAGNITUDE": 6, "THRESHOLD": 1.04},
    **{"MIN_VOLUME": 90_000, "MAX_VOLUME": 200_000, "MAX_SLIPS": 1, "CRACK_DEPTH": 1.7, "MIN_AREA": 1e6},
    **{"SPACING": 4, "HALF_WIDTH": 14, "MAX_HALF_WIDTH": 15, "FORMATION_WIDTH": 16, "TRAVEL_ANGLE": 60},
    **{"START_CHAINAGE": 1200, "TRAFFIC_LOAD": 40, "REACH": 1, "SLICES": 8, "MIN_DEPTH": 6, "FACTORS": "1"},
    **{"FILL_COHESION": 9, "FILL_FRICTION": 38, "FILL_UNIT_WEIGHT": 21, "FRICTION_FS": 1.4, "REMEDIES": "support"},
    **{"PROJECT_TITLE": "Hill road", "AUTHOR": "Slopes team", "CREATE_OPTIONS": "COMPRESS=DEFLATE"},
    **{"ENCODING": "Windows-1251", "INPUT_UNITS": "cohesion=psf", "SOIL_KEY": "unit", "TABLE_KEY": "other"},
    **{"RAIN_COLUMN": "rain_mm", "RAIN_UNIT": "in", "TIME_COLUMNS": "time_h"},
    **{"LANDSLIDE_FIELD": "slid", "ROUTE_FIELD": "lot", "START_CHAINAGE_FIELD": "start", "STRUCTURE_FIELD": "span"},
    **{f"{name}_FIELD": f"own_{name.lower()}" for name in _PROPERTIES},
}
# A deep slip needs deep soil, and strong soil for FS to reach MAX_FS.
_DEEP = {"DEPTH": 45, "COHESION": 80, "stratum_c": 80}
_TABLES = {
    "SOIL_TABLE": "unit,other,cohesion,friction,depth\na,b,{COHESION},24,{DEPTH}\n",
    "STRATA": "name,c,phi,gamma,cu,bottom_depth\nclay,{stratum_c},15,18,12,60\n",
    "CASES": "name,target_fs,water_depth,kh,traffic_load,drainage,factors\nwet,1.2,1,0.05,10,drained,0\n",
    "RAIN_TABLE": "time_h,rain_mm\n0,0\n1,2\n2,3\n",
}


@dataclass
class Trial:
    """What a run gave, without the lists of its inputs."""

    outputs: dict
    warnings: list
    refusal: str = ""

    @property
    def least_fs(self):
        return self.outputs.get("MIN_FS")


class Bench:
    """One algorithm on a small site."""

    def __init__(self, job, folder):
        self.job, self._folder, self._runs = job, folder, 0
        self.parameters = {parameter.name: parameter for parameter in job.parameters}
        self._plain = {**_PLAIN, "stratum_c": 2, **(_DEEP if job.id == "deepslips" else {})}
        site = self._sections() if job.group == "Sections" else self._maps()
        needed = {**SOIL, "WORKERS": 1, **_NEEDED.get(job.id, {"DEPTH": 2, "UNDRAINED_STRENGTH": 25}), **site}
        self.needed = {name: value for name, value in needed.items() if name in self.parameters}

    def _maps(self):
        heights, folder = hills((30, 30), relief=110), self._folder
        self._grid, self._cover = (heights.shape, north_up()), box(-5, -5, 40, 40)
        self._part, self._level = box(0, 0, 30, 18), float(np.median(heights))
        order = np.argsort(-np.hypot(*np.gradient(heights)), axis=None)
        points = [
            ({"type": "Point", "coordinates": [WEST + 10 * (cell % 30) + 5, NORTH - 10 * (cell // 30) - 5]}, {})
            for cell in order.tolist()
        ]
        slides = [(point, {"slid": int(number % 3 > 0)}) for number, (point, _) in enumerate(points[:500:8])]
        self._stable = write_geojson(folder / "stable.geojson", points[300::15])
        return {
            "DEM": write_raster(folder / "dem.tif", np.stack([heights, heights.T])),
            "INPUT": write_raster(folder / "fs.tif", np.stack([heights, heights.T]) / heights.mean()),
            "LANDSLIDES": write_geojson(folder / "slides.geojson", slides),
            **({"CATCHMENT_AREA": self._raster("area", 150.0)} if self.job.id == "steadyrain" else {}),
        }

    def _sections(self):
        site = Site(self._folder)
        dem = site.raster("dem", [(-17, -6), (-6, 0), (6, 0), (19, 8)])
        self._grid = (read_raster(dem).shape, gdal.Open(str(dem)).GetGeoTransform())
        self._cover, self._level = strip(-300, 300), 3.0
        self._part = strip(34, 38)  # beyond the half width
        pieces = [line((0, 0), (6, 0)), line((6, 0), (12, 0))]
        road = [(piece, {"lot": f"r{n}", "start": 500 + 6 * n, "span": n}) for n, piece in enumerate(pieces)]
        road = write_geojson(self._folder / "road.geojson", road)
        if self.job.id == "sectionfile":
            return {"INPUT": ROOT / "tests/data/sections/acads-1c-layers.json"}
        if self.job.id == "remedies":
            given = {"DEM": dem, "INPUT": site.lines(line((0, 0), (1, 0))), **SOIL, **_NEEDED["corridor"]}
            return {"INPUT": run_in_qgis("corridor", {**given, "OUTPUT": self._folder / "checked.gpkg"})["OUTPUT"]}
        return {"DEM": dem, "INPUT": road if self.job.id == "corridor" else site.lines(line((5, -30), (5, 35)))}

    def _raster(self, name, value):
        shape, transform = self._grid
        return write_raster(self._folder / f"{name}.tif", np.full(shape, float(value)), transform)

    def _polygon(self, name, geometry, **fields):
        return write_geojson(self._folder / f"{name}.geojson", [(geometry, {"unit": "a", **fields})])

    def telling(self, name, given):
        """A value for an input, other than the one that it has in `given`."""
        parameter = self.parameters[name]
        now = given.get(name, parameter.default)
        if parameter.kind is Kind.CHOICE:
            return next(
                index
                for index in ((2,) if name == "Z_UNIT" else (1, 2, 0))
                if index != now and index < len(parameter.choices)
            )
        if parameter.kind is Kind.FLAG:
            return not now
        if parameter.kind is Kind.BAND:
            return 2
        if parameter.kind is Kind.RASTER:
            values = {**self._plain, "WATER_LEVEL": self._level + 0.5, "CATCHMENT_AREA": 900}
            return (
                self._raster(name, 0.9 * values[name.removesuffix("_RASTER")]) if name != "DEM" else self.needed[name]
            )
        if parameter.kind is Kind.TABLE:
            (self._folder / f"{name}.csv").write_text(_TABLES[name].format(**self._plain))
            return self._folder / f"{name}.csv"
        special = {
            "SOILS": lambda: self._polygon(
                name, self._cover, **{f"own_{k.lower()}": 0.8 * self._plain[k] for k in _PROPERTIES}
            ),
            "ZONES": lambda: self._polygon(name, self._part),
            "STUDY_AREA": lambda: self._polygon(name, self._part),
            "STABLE": lambda: self._stable,
            "WATER_LEVEL": lambda: self._level,
            "EXTENT": lambda: f"{WEST + 20},{WEST + 140},{NORTH - 140},{NORTH - 20}",
            "SPHERE": lambda: f"{WEST + 150} {NORTH - 150} {self._level + 60} 90",
        }
        return special[name]() if name in special else self._plain[name]

    def run(self, inputs, outputs):
        self._runs += 1
        folder = self._folder / str(self._runs)
        folder.mkdir()
        endings = {Kind.RASTER_OUT: ".tif", Kind.FEATURES_OUT: ".gpkg", Kind.FOLDER_OUT: ""}
        paths = {p.name: folder / (p.name + endings.get(p.kind, f".{p.extension}")) for p in outputs}
        try:
            outcome = run_in_qgis(self.job.id, {**inputs, **paths})
        except Refused as refusal:
            return Trial({}, [], str(refusal))
        numbers = {result.name: outcome.results.get(result.name) for result in self.job.results}
        return Trial({**numbers, **{name: _content(path) for name, path in paths.items()}}, outcome.warnings)


def _content(path: Path):
    if path.is_dir():
        return [_content(file) for file in sorted(path.iterdir())]
    if path.suffix == ".tif":
        return read_raster(path).tobytes(), gdal.Open(str(path)).GetMetadata("IMAGE_STRUCTURE")
    if path.suffix == ".gpkg":
        # A section's text repeats the inputs, whether or not they had an effect.
        rows = [{k: v for k, v in row.items() if k not in ("file", "section", "cases")} for row in read_features(path)]
        return json.dumps(rows, default=lambda geometry: geometry.ExportToWkt())
    text = path.read_text(encoding="utf-8") if path.exists() else ""
    if path.suffix != ".html":
        return text
    # A report repeats the warning that a value is not used, which is no effect of that value.
    return re.sub(r"\d\d:\d\d|<li>[^<]* (is|are) not used: [^<]*</li>", "", text.partition(">Inputs<")[0])
