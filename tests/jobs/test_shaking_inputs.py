"""The water and the shaking that `earthquake` is given. The files hold 0.6 g and 55 cm/s."""

import math

import numpy as np
import pytest
from osgeo import gdal
from qgis.core import (
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelParameter,
    QgsProcessingParameterFile,
)
from qgis.core import QgsProcessingModelChildParameterSource as Source

from slope_stability.engine.jobs.earthquake import JOB
from support.files import ROOT, hills, north_up, plane_heights, read_raster, reproject, write_raster
from support.in_qgis import Refused, run_in_qgis, start_qgis

DATA = ROOT / "tests/data/shaking"
SOIL = {"COHESION": 3, "FRICTION": 35, "UNIT_WEIGHT": 19, "DEPTH": 1.5}
PLANE = {"DEM": DATA / "plane.tif", **SOIL}
GRID = (DATA / "grid.xml").read_text()


def with_files(given):
    return {name: DATA / value if name.endswith("RASTER") else value for name, value in given.items()}


@pytest.fixture
def output(tmp_path):
    return tmp_path / "cm.tif"


@pytest.mark.parametrize(
    ("given", "warning"),
    [
        ({"PGA_RASTER": "shake_bands.tif", "PGA_UNIT": 1}, ""),
        ({"PGA_RASTER": "shake_bands.tif", "PGA_UNIT": 1, "PGA_BAND": 2}, ""),
        ({"PGA_RASTER": "pga_g.tif", "PGA_UNIT": 1}, "PGA_UNIT is % of g, but the file"),
        ({"PGA_RASTER": "pga_mean.flt", "PGA_UNIT": 4}, "WGS 84"),
        ({"PGA_RASTER": "pga_mean.flt"}, "WGS 84"),
        ({"PGA_RASTER": "grid.xml"}, ""),
        ({"PGA_RASTER": "grid.xml", "PGA": 0.3}, "PGA is not used"),
    ],
)
def test_pga_as_it_is_handed_out(run, output, given, warning):
    outcome = run("earthquake", **PLANE, **with_files(given), MAGNITUDE=7, OUTPUT=output)
    np.testing.assert_allclose(read_raster(output), 4.2, atol=0.05)
    assert "The PGA on the mapped ground is 0.6 g." in outcome.log
    assert [warning in own for own in outcome.warnings] == [True] * bool(warning)


@pytest.mark.parametrize(
    ("given", "warning"),
    [
        ({"PGA_RASTER": "pga_ln.tif", "PGV_RASTER": "pgv_ln.tif", "PGA_UNIT": 4}, "read as ln cm/s"),
        ({"PGA": 0.6, "PGV_RASTER": "pgv_ln.tif", "PGV_UNIT": 1}, ""),
        ({"PGA_RASTER": "pga_ln.tif", "PGV_RASTER": "shake_bands.tif", "PGA_UNIT": 4}, ""),
        ({"PGA_RASTER": "grid.xml", "PGV_RASTER": "grid.xml"}, ""),
        ({"PGA": 0.6, "PGV": 0.55, "PGV_UNIT": 2}, ""),
    ],
)
def test_pgv_as_it_is_handed_out(run, output, given, warning):
    outcome = run("earthquake", **PLANE, **with_files(given), MODEL=3, OUTPUT=output)
    np.testing.assert_allclose(read_raster(output), 13.3, atol=0.05)
    assert "The PGV on the mapped ground is 55 cm/s." in outcome.log
    assert [warning in own for own in outcome.warnings if "yield" not in own] == [True] * bool(warning)


def test_a_number_in_g_beside_a_raster_in_per_cent(run, output):
    given = {**PLANE, "MAGNITUDE": 7, "PGA": 0.6, "PGA_UNIT": 1, "OUTPUT": output}
    outcome = run("earthquake", **given, PGA_RASTER=DATA / "pga_gap.tif")
    assert outcome.warning("0.006 g, far under") and "The PGA on the mapped ground is 0.006 to 0.6 g." in outcome.log
    assert run("earthquake", **given).warning("only 0.006 g", "PGA_UNIT")


def test_rasters_that_do_not_hold_pga(run, tmp_path, output):
    given = {**PLANE, "MODEL": 1, "OUTPUT": output}
    with pytest.raises(Refused, match=r"holds 'MMI', not PGA\. Set PGA_BAND; its bands are 1 MMI, 2 PGA"):
        run("earthquake", **given, PGA_RASTER=DATA / "shake_bands.tif", PGA_BAND=1, PGA_UNIT=1)
    gdal.Translate(str(tmp_path / "pga_std.tif"), str(DATA / "pga_g.tif"))
    with pytest.raises(Refused, match="pga_std, not its PGA"):
        run("earthquake", **given, PGA_RASTER=tmp_path / "pga_std.tif")
    for title, words in (("Arias", "holds 'Arias', not PGA"), ("log10 PGA", "base 10")):
        titled = gdal.Translate(str(tmp_path / "titled.tif"), str(DATA / "pga_g.tif"))
        titled.GetRasterBand(1).SetDescription(title)
        del titled
        with pytest.raises(Refused, match=words):
            run("earthquake", **given, PGA_RASTER=tmp_path / "titled.tif")
    unnamed = write_raster(tmp_path / "two.tif", np.full((2, 20, 30), 0.3))
    given["DEM"] = write_raster(tmp_path / "dem.tif", plane_heights())
    assert run("earthquake", **given, PGA_RASTER=unnamed).warning("1 unnamed, 2 unnamed", "PGA_BAND")


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("-116.9800 36.1265 60 55\n", "", "32 values"),
        ("-116.9800 36.1265", "-117.0000 36.1265", "a node twice"),
        ('name="PGA"', 'name="STDPGA"', "no field PGA"),
        ("pctg", "cms", "not of PGA"),
        ("?>", '?><!DOCTYPE a [<!ENTITY b "c">]>', "document type"),
    ],
)
def test_a_grid_that_cannot_be_used(run, tmp_path, output, old, new, words):
    (tmp_path / "grid.xml").write_text(GRID.replace(old, new))
    with pytest.raises(Refused, match=words):
        run("earthquake", **PLANE, MODEL=1, PGA_RASTER=tmp_path / "grid.xml", OUTPUT=output)


def test_a_grid_across_the_180th_meridian_is_read_at_the_right_node(run, tmp_path, output):
    nodes = [(x, y) for y in (-16.0, -16.5, -17.0) for x in (179.5, -180.0, -179.5)]
    rows = "".join(f"{x} {y} {10 + 5 * place} 30\n" for place, (x, y) in enumerate(nodes))
    (tmp_path / "grid.xml").write_text(GRID.partition("-117.0200 36")[0] + rows + "</grid_data></shakemap_grid>")
    west, north = map(float, reproject("EPSG:4326", "EPSG:32701", -179.7, -16.2))  # nearest to the third node
    dem = write_raster(tmp_path / "dem.tif", plane_heights(), north_up(10, west, north), "EPSG:32701")
    outcome = run("earthquake", DEM=dem, **SOIL, MAGNITUDE=6, PGA_RASTER=tmp_path / "grid.xml", OUTPUT=output)
    assert "The PGA on the mapped ground is 0.2 g." in outcome.log and outcome.warning("a magnitude of 7")


def test_a_model_hands_a_grid_on_as_a_file(output):
    start_qgis()
    model, step = QgsProcessingModelAlgorithm("m", "g"), QgsProcessingModelChildAlgorithm("slopestability:earthquake")
    model.addModelParameter(QgsProcessingParameterFile("GRID"), QgsProcessingModelParameter("GRID"))
    step.addParameterSources("PGA_RASTER", [Source.fromModelParameter("GRID")])
    for name, value in {**PLANE, "MAGNITUDE": 7, "OUTPUT": output}.items():
        step.addParameterSources(name, [Source.fromStaticValue(str(value))])
    model.addChildAlgorithm(step)
    run_in_qgis(model, {"GRID": DATA / "grid.xml"})
    np.testing.assert_allclose(read_raster(output), 4.2, atol=0.05)


def jibson(pore_pressure):
    """Equation 6 at 0.3 g, on a 20° slope in SOIL, from the forces on a block of unit plan area."""
    sin, cos, friction, weight = (
        math.sin(math.radians(20)),
        math.cos(math.radians(20)),
        math.tan(math.radians(35)),
        28.5,
    )
    ky = (3 / cos + (weight * cos - pore_pressure / cos) * friction - weight * sin) / (weight * (cos + sin * friction))
    return 10**0.215 * (1 - ky / 0.3) ** 2.341 * (ky / 0.3) ** -1.438 if ky < 0.3 else 0


@pytest.mark.parametrize(
    ("water", "pore_pressure"),
    [
        ({"WATER_RATIO": 1}, 9.81 * 1.5 * math.cos(math.radians(20)) ** 2),
        ({"RU": 0.4}, 0.4 * 28.5),
        ({"SOIL_TABLE": "unit,water_ratio\ntill,0.8\n"}, 0.8 * 9.81 * 1.5 * math.cos(math.radians(20)) ** 2),
    ],
)
def test_water_without_a_case_is_used(run, tmp_path, output, water, pore_pressure):
    if "SOIL_TABLE" in water:
        (tmp_path / "soil.csv").write_text(water["SOIL_TABLE"])
        water = {"SOIL_TABLE": tmp_path / "soil.csv"}
    given = {"DEM": write_raster(tmp_path / "dem.tif", plane_heights(20)), **SOIL, "PGA": 0.3, "MODEL": 1, **water}
    assert run("earthquake", **given, OUTPUT=output).warnings == []
    np.testing.assert_allclose(read_raster(output), jibson(pore_pressure), rtol=2e-3)
    assert run("earthquake", **given, CASE=0, OUTPUT=output).warning("is not used: CASE is dry")
    np.testing.assert_allclose(read_raster(output), jibson(0), atol=1e-3)


def test_a_dry_map_says_that_the_default_water_is_not_used(run, tmp_path, output):
    given = {**PLANE, "PGA": 0.3, "MAGNITUDE": 7, "CASE": 0, "OUTPUT": output}
    assert run("earthquake", **given, RU=0.25).warning("RU is not used: CASE is dry")
    dialog = {own.name: own.default for own in JOB.parameters if own.default is not None}
    outcome = run("earthquake", **{**dialog, **given}, REPORT=tmp_path / "r.html")
    assert not [warning for warning in outcome.warnings if "not used" in warning]
    for text in (str(outcome.log), (tmp_path / "r.html").read_text()):
        assert "The ground is taken as dry" in text and "(RU) shown among the inputs are not used" in text


@pytest.mark.parametrize(
    ("name", "far_away", "words"),
    [
        ("shake.tif", [-1, -2], "under 0 away"),
        ("pga_mean.tif", [0.1, 0.2], "named"),
        ("us7_PGA_mean_2.tif", 0.1, "named"),
    ],
)
def test_logarithms_of_a_pga_over_1_g_are_not_taken_for_g(run, tmp_path, output, name, far_away, words):
    values = np.full((40, 60), math.log(1.3))
    values[-1, -2:] = far_away
    dem, pga = write_raster(tmp_path / "dem.tif", np.zeros((5, 5))), write_raster(tmp_path / name, values)
    given = {"DEM": dem, **SOIL, "MAGNITUDE": 7, "PGA_RASTER": pga, "OUTPUT": output}
    with pytest.raises(Refused, match=f"{words}.*set PGA_UNIT to ln g"):
        run("earthquake", **given)
    assert "The PGA on the mapped ground is 1.3 g." in run("earthquake", **given, PGA_UNIT=4).log


def test_logarithms_of_pgv_are_not_taken_for_cm_per_second(run, tmp_path, output):
    dem = write_raster(tmp_path / "dem.tif", np.zeros((5, 5)))
    pgv = write_raster(tmp_path / "v.tif", np.full((5, 5), math.log(30)))
    given = {"DEM": dem, **SOIL, "MODEL": 3, "PGV_RASTER": pgv, "OUTPUT": output}
    with pytest.raises(Refused, match="Set PGV_UNIT"):
        run("earthquake", **given, PGA=0.3)
    assert "The PGV on the mapped ground is 30 cm/s." in run("earthquake", **given, PGA=0.3, PGV_UNIT=1).log
    assert "The PGV on the mapped ground is 3.4 cm/s." in run("earthquake", **given, PGA=0.04).log


@pytest.mark.parametrize("model", range(5))
def test_more_water_more_shaking_or_voids_never_give_less_displacement(tmp_path, model):
    random = np.random.RandomState(model)
    heights = hills((40, 40), seed=model, relief=70) + random.normal(0, 1, (40, 40))
    water, pga = random.uniform(0, 0.7, (40, 40)), random.uniform(0.03, 0.9, (40, 40))

    def moved(name, heights=heights, water=water, pga=pga):
        # The PGV grows with the PGA. Saygili and Rathje's equation can fall if the PGA grows alone.
        rasters = {"DEM": heights, "WATER_RATIO_RASTER": water, "PGA_RASTER": pga, "PGV_RASTER": 100 * pga}
        given = {key: write_raster(tmp_path / f"{name} {key}.tif", values) for key, values in rasters.items()}
        run_in_qgis("earthquake", {**given, **SOIL, "MODEL": model, "MAGNITUDE": 7, "OUTPUT": tmp_path / f"{name}.tif"})
        return read_raster(tmp_path / f"{name}.tif")

    def with_voids(values):
        return np.where(random.rand(40, 40) < 0.03, np.nan, values)

    before = moved("before")
    assert (before == 9999).sum() > 5 and ((before > 1) & (before < 9999)).sum() > 200
    wetter = moved("wetter", water=water + random.uniform(0, 0.3, (40, 40)))
    stronger = moved("stronger", pga=pga * random.uniform(1, 2, (40, 40)))
    assert (wetter >= before * 0.9999).all() and (stronger >= before * 0.9999).all()
    holed = moved("holed", with_voids(heights), with_voids(water), with_voids(pga))
    assert not (holed < before * 0.9999).any() and np.isfinite(holed).mean() > 0.6


@pytest.fixture
def labelled(run, tmp_path, output):
    """Runs on a raster of one value that has a description, a band's unit, or a tag on its band or its file."""
    dem = write_raster(tmp_path / "dem.tif", np.zeros((5, 5)))

    def compute(value, title="", unit="", tag="", file_tag="", name="PGA", **more):
        path = write_raster(tmp_path / "s.tif", np.full((5, 5), float(value)), unit=unit)
        dataset = gdal.Open(str(path), gdal.GA_Update)
        dataset.GetRasterBand(1).SetDescription(title)
        dataset.GetRasterBand(1).SetMetadata({"units": tag} if tag else {})
        dataset.SetMetadata({"UNITS": file_tag} if file_tag else {})
        del dataset
        return run("earthquake", DEM=dem, **SOIL, MAGNITUDE=7, **{f"{name}_RASTER": path}, **more, OUTPUT=output)

    return compute


@pytest.mark.parametrize(
    ("value", "given", "in_g"),
    [
        (0.3, {"title": "ln(PGA)"}, 1.35),
        (0.3, {"tag": "ln(g)"}, 1.35),
        (0.3, {"title": "log PGA", "PGA_UNIT": 4}, 1.35),
        (math.log(60), {"title": "lnPGA", "tag": "ln(%g)"}, 0.6),
        (0.6, {"title": "PGA (g)", "PGA_UNIT": 2}, 0.6),
        (0.6, {"tag": "g", "PGA_UNIT": 2}, 0.6),
        (1.962, {"title": "PGA (m/s2)"}, 0.2),
        (1.962, {"file_tag": "m s-2"}, 0.2),
        (2, {"title": "PGA in % of g", "unit": "%g"}, 0.02),
        (0.6, {"title": "PGA_g, 10% in 50 years (rock) v2, 30 x 30 m"}, 0.6),
    ],
)
def test_a_unit_counts_wherever_the_file_states_it(labelled, value, given, in_g):
    assert f"The PGA on the mapped ground is {in_g} g." in labelled(value, **given).log


def test_the_description_of_a_band_of_pgv(labelled):
    assert "The PGV on the mapped ground is 55 cm/s." in labelled(0.55, "PGV in m/s", name="PGV", PGA=0.6, MODEL=3).log


def test_an_unknown_unit_in_a_description_draws_a_warning(labelled):
    assert labelled(0.6, "PGA (mGal)").warning("'mGal', which is not known")


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"title": "PGA (g)", "unit": "m/s2"}, "disagree"),
        ({"title": "ln(PGA)", "tag": "g"}, "disagree"),
        ({"title": "PGA (g x 100)"}, "factor"),
        ({"title": "PGA (g/10)"}, "factor"),
        ({"tag": "0.01 g"}, "factor"),
        ({"tag": "log10(g)"}, "base 10"),
        ({"title": "log(PGA)"}, "not the base"),
        ({"tag": "cm/s"}, "not of PGA"),
        ({"title": "PGA vertical"}, "not horizontal PGA"),
        ({"title": "PGA_Z"}, "not horizontal PGA"),
    ],
)
def test_a_band_whose_labels_would_mislead_is_refused(labelled, given, words):
    with pytest.raises(Refused, match=words):
        labelled(0.3, **given)
