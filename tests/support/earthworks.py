"""Published sections extruded into DEMs along a road at an odd bearing."""

import json
import math
from dataclasses import dataclass

import numpy as np

from .files import ROOT, UTM, centres, north_up, reproject, write_geojson, write_raster

ORIGIN = np.array([500_000.0, 5_000_000.0])
BEARING = math.radians(37)
AHEAD, RIGHTWARD = np.array([math.sin(BEARING), math.cos(BEARING)]), np.array([math.cos(BEARING), -math.sin(BEARING)])
ACADS_SOIL = {"COHESION": 3, "FRICTION": 19.6, "UNIT_WEIGHT": 20}


def published(name):
    return json.loads((ROOT / "tests/data/sections" / f"{name}.json").read_text())


def place(chainage, offset):
    return (ORIGIN + chainage * AHEAD + offset * RIGHTWARD).tolist()


def line(*places):
    return {"type": "LineString", "coordinates": [place(*pair) for pair in places]}


def strip(left, right):
    """A polygon along the road between two offsets."""
    ring = [(-200, left), (300, left), (300, right), (-200, right), (-200, left)]
    return {"type": "Polygon", "coordinates": [[place(*pair) for pair in ring]]}


@dataclass
class Site:
    folder: object
    crs: str = UTM
    height_unit: float = 1.0

    def raster(self, name, profile, shift=0.0, mirrored=False):
        """`profile` is [x, z] points, or a function of chainage and offset; x = `shift` is on the centreline."""
        corners = np.array([ORIGIN + np.array([east, north]) for east in (-60, 100) for north in (-50, 100)])
        x, y = reproject(UTM, self.crs, *corners.T)
        shape = (300, 320)
        transform = (x.min(), np.ptp(x) / shape[1], 0, y.max(), 0, -np.ptp(y) / shape[0])
        if self.crs == UTM:
            transform = north_up(0.5, x.min(), y.max())
        points = np.stack(reproject(self.crs, UTM, *centres(transform, shape)), axis=-1) - ORIGIN
        chainage, offset = points @ AHEAD, points @ RIGHTWARD * (-1 if mirrored else 1)
        heights = profile(chainage, offset) if callable(profile) else np.interp(offset + shift, *np.transpose(profile))
        return write_raster(self.folder / f"{name}.tif", heights / self.height_unit, transform, self.crs)

    def lines(self, *geometries, name="road", **properties):
        return write_geojson(
            self.folder / f"{name}.geojson", [(geometry, {"n": 1, **properties}) for geometry in geometries]
        )

    def road(self, length=40):
        return self.lines(line((0, 0), (length, 0)))
