"""A real cluster of two worker processes: the same results as a local run, whatever is killed on the way."""

import os
import re
import subprocess
import time

import numpy as np
import pytest

from support.comparing import assert_same_output
from support.earthworks import Site
from support.files import box, hills, write_geojson, write_raster
from support.outside_qgis import command, environment, python, run_command
from tools.local_cluster import LocalCluster


@pytest.fixture(scope="module")
def cluster():
    with LocalCluster(python(), environment(), workers=2) as started:
        yield started


@pytest.fixture(scope="module")
def jobs(tmp_path_factory):
    """For a map of 24 pieces and a corridor of 11 batches: the command, its output's flag, and a local result."""
    folder = tmp_path_factory.mktemp("inputs")
    heights = np.tile(hills((1025, 1100)).astype(np.float32), (3, 5))
    heights[1000:1050, 1000:1050] = np.nan
    soils = write_geojson(
        folder / "soils.geojson", [(box(0, 0, 3000, 3075), {"c": 4}), (box(2900, 100, 5400, 3000), {"c": 9})]
    )
    ground = Site(folder)
    cut = ground.raster("cut", lambda along, offset: 25 + np.clip(offset - 5, 0, 20) * (0.3 + along / 200))
    soil = ("--friction", 30, "--unit-weight", 19)
    found = {
        "map": (
            [
                "failureprobability",
                write_raster(folder / "dem.tif", heights),
                "--soils",
                soils,
                "--cohesion",
                "c",
                "--cohesion-sd",
                2,
                "--depth",
                2,
                "--case",
                "seepage",
                *soil,
            ],
            "local.tif",
        ),
        "corridor": (
            ["corridor", cut, ground.road(42), "--spacing", 0.5, "--half-width", 35, "--cohesion", 3, *soil],
            "local.gpkg",
        ),
    }
    for words, name in found.values():
        assert run_command(*words, "--output", folder / name, "--report", folder / f"{name}.html").returncode == 0
    return {kind: (words, folder / name) for kind, (words, name) in found.items()}


def start_and_wait_for_pieces(words, output):
    process = subprocess.Popen(
        command(*words, "--output", output), env=environment(), stderr=subprocess.PIPE, text=True
    )
    work, deadline = output.with_name(f"{output.name}.unfinished"), time.monotonic() + 120
    while len(list(work.glob("[0-9]*.json"))) < 2:
        assert process.poll() is None and time.monotonic() < deadline, process.stderr.read()
        time.sleep(0.005)
    return process, work


def tables_of(report):
    return re.findall("<table.*?</table>", report.read_text(encoding="utf-8"))


@pytest.mark.parametrize(("kind", "name"), [("map", "out.vrt"), ("map", "out.tif"), ("corridor", "out.gpkg")])
def test_identical_to_a_local_run(cluster, jobs, tmp_path, kind, name):
    words, local = jobs[kind]
    done = run_command(
        *words, "--output", tmp_path / name, "--report", tmp_path / "r.html", "--scheduler", cluster.address
    )
    assert done.returncode == 0, done.stderr
    assert_same_output(tmp_path / name, local)
    assert tables_of(tmp_path / "r.html") == tables_of(local.with_name(f"{local.name}.html"))
    left = {path.name for path in tmp_path.iterdir()} - {name, "out.qml", "r.html"}
    assert left == ({"out.vrt.pieces"} if name == "out.vrt" else set())


@pytest.mark.parametrize(("kind", "name"), [("map", "out.vrt"), ("corridor", "out.gpkg")])
def test_a_worker_killed_midway(cluster, jobs, tmp_path, kind, name):
    words, local = jobs[kind]
    process, _ = start_and_wait_for_pieces([*words, "--scheduler", cluster.address], tmp_path / name)
    cluster.workers[0].kill()
    assert not (tmp_path / name).exists()
    log = process.communicate(timeout=200)[1]
    cluster.add_workers(1)
    assert process.returncode == 0, log
    assert_same_output(tmp_path / name, local)


@pytest.mark.parametrize(
    ("kind", "name", "on_cluster"),
    [("map", "out.vrt", True), ("map", "out.vrt", False), ("corridor", "out.gpkg", True)],
)
def test_a_killed_run_resumes_unless_its_inputs_changed(cluster, jobs, tmp_path, kind, name, on_cluster):
    words, local = jobs[kind]
    words = [*words, *(("--scheduler", cluster.address) if on_cluster else ())]
    process, work = start_and_wait_for_pieces(words, tmp_path / name)
    process.kill()
    process.communicate()
    assert not (tmp_path / name).exists()
    finished = {path.stem for path in work.glob("[0-9]*.json")}
    written = {path.name: path.stat().st_mtime_ns for path in work.glob("OUTPUT/*.tif") if path.stem in finished}

    changed = run_command(*words, "--output", tmp_path / name, "--kh", 0.1)
    assert changed.returncode == 2 and "have changed (KH)" in changed.stderr
    before = words[1].stat()
    os.utime(words[1], ns=(before.st_atime_ns, before.st_mtime_ns + 1))
    touched = run_command(*words, "--output", tmp_path / name)
    os.utime(words[1], ns=(before.st_atime_ns, before.st_mtime_ns))
    assert "have changed (DEM)" in touched.stderr

    resumed = run_command(*words, "--output", tmp_path / name)
    assert resumed.returncode == 0 and "Resuming" in resumed.stderr
    assert_same_output(tmp_path / name, local)
    assert {piece: (tmp_path / f"{name}.pieces" / piece).stat().st_mtime_ns for piece in written} == written
    assert not work.exists()


def test_bad_input_found_on_a_worker_is_a_plain_error(cluster, jobs, tmp_path):
    depth = write_raster(tmp_path / "cm.tif", np.full((9, 9), 150.0))
    done = run_command(
        *jobs["map"][0], "--depth-raster", depth, "--output", tmp_path / "out.vrt", "--scheduler", cluster.address
    )
    assert done.returncode == 2 and "looks like cm" in done.stderr and "Traceback" not in done.stderr
    assert not (tmp_path / "out.vrt").exists()


def test_a_work_folder_that_holds_other_files_is_left_alone(jobs, tmp_path):
    (tmp_path / "thesis.txt").write_text("precious")
    done = run_command(*jobs["map"][0], "--output", tmp_path / "out.tif", "--work-folder", tmp_path, "--restart")
    assert done.returncode == 2 and (tmp_path / "thesis.txt").exists()
