"""The corridor's dialog, layers and section viewer, driven in the real desktop."""

import csv

import pytest

from support.in_qgis import run_in_qgis


def test_from_the_dialog_to_the_viewer_and_back_after_reopening(desktop, tmp_path):
    seen = desktop("corridor_scenario")
    assert set(seen["layers"]) == {"Sections", "Route against FS 1.3", "Critical slips"}
    assert "FS under 1.3" in seen["layers"]["Route against FS 1.3"][0]
    assert all(labelled and "actor of safety" in alias for _, labelled, alias in seen["layers"].values())
    assert "Run Corridor check" in seen["empty"] == seen["closed"]

    picked, *walk = seen["walk"]
    assert picked["fs"] == seen["worst"]
    assert [(step["chainage"] - picked["chainage"], step["side"] == picked["side"]) for step in walk] == [
        (20, True),
        (20, False),
        (0, False),
        (0, True),
    ]
    assert all(step["shown"] == pytest.approx(step["fs"]) for step in seen["walk"])
    assert seen["stronger"] > picked["fs"] + 0.05 and seen["wetter"] < seen["stronger"] - 0.05
    assert "with your changes" in seen["headline"]
    assert seen["reset"] == picked["shown"] and seen["reopened"] == picked

    for suffix, start in (("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")):
        assert (tmp_path / f"saved.{suffix}").read_bytes().startswith(start)
    assert len(list(csv.reader((tmp_path / "saved.csv").read_text(encoding="utf-8").splitlines()))) > 40
    assert run_in_qgis("sectionfile", {"INPUT": tmp_path / "saved.json"})["FS"] == pytest.approx(seen["wetter"])
