"""The built ZIP in a clean profile, on real data, from the dialog and from qgis_process."""

import numpy as np

from support.files import read_raster, site
from tools.qgis_profile import Profile

CLASSES = ["under 1", "1–1.25", "1.25–1.5", "1.5–2", "over 2"]


def test_medellin_twice_from_the_dialog_and_once_from_qgis_process(desktop, tmp_path):
    inputs = {
        "DEM": site("medellin") / "dem.tif",
        "SOILS": site("medellin") / "geology.geojson",
        "COHESION_FIELD": "Cohesion",
        "FRICTION_FIELD": "Phi",
        "UNIT_WEIGHT_FIELD": "Gamma_kN_m",
        "DEPTH": 2,
    }
    seen = desktop("map_scenario", **inputs)
    assert "Factor of safety map…" in seen["menu"] and seen["menu after unloading"] == []
    assert seen["sample"] == {
        "Synthetic DEM": "hillshade",
        "Synthetic soils": "RuleRenderer",
        "Synthetic road": "singleSymbol",
    }
    assert seen["imported"] == []
    assert seen["colours"] > 100
    results = Profile(tmp_path / "cli").run(
        "slopestability:infiniteslope", {**inputs, "OUTPUT_RU": tmp_path / "ru.tif"}
    )
    assert len(seen["runs"]) == 2
    for maps in seen["runs"]:
        assert {name: legend for name, (legend, _) in maps.items()} == dict.fromkeys(
            ("FS dry", "FS with seepage", "FS with r_u"), CLASSES
        )
        np.testing.assert_array_equal(read_raster(maps["FS with r_u"][1]), read_raster(results["results"]["OUTPUT_RU"]))
