"""Runs inside the peers' environment: reads a request as JSON, and prints one search's FS and time."""

from __future__ import annotations

import contextlib
import io
import json
import sys
import tempfile
import time
from pathlib import Path
from typing import Any, Callable

Search = Callable[[], float]


def pyslope_search(section: dict[str, Any], method: str) -> Search:
    """pyslope takes one face in level layers, so only a one-soil slope between two flats is passed on."""
    from pyslope import Material, Slope

    (_, (toe_x, toe_z), (crest_x, crest_z), _), (soil,) = section["ground"], section["layers"]

    def search() -> float:
        slope = Slope(height=crest_z - toe_z, angle=None, length=crest_x - toe_x)
        slope.set_materials(Material(soil["gamma"], soil["phi"], soil["c"], crest_z - soil["bottom"][0][1]))
        slope.update_analysis_options(iterations=2000)
        slope.analyse_slope()
        return slope.get_min_FOS()

    return search


def xslope_search(section: dict[str, Any], method: str) -> Search:
    """A dry section on level rock, from the starting circle that xslope's manual advises."""
    from xslope.fileio import default_template_path, load_slope_data, save_slope_data_to_xlsx
    from xslope.search import circular_search

    ground, layers = section["ground"], section["layers"]
    (toe_x, toe_z), (crest_x, crest_z) = ground[1:3]
    tops = [ground] + [layer["bottom"] for layer in layers[:-1]]
    model = {
        "unit_system": "si",
        "gamma_water": section["gamma_w"],
        **dict.fromkeys(("tcrack_depth", "tcrack_water", "k_seismic"), 0.0),
        "max_depth": layers[-1]["bottom"][0][1],
        "materials": [
            {"option": "mc", "u": "none", **{key: layer[key] for key in ("name", "gamma", "c", "phi")}}
            for layer in layers
        ],
        "profile_lines": [
            {"mat_id": index, "coords": _where_present(top, layer["bottom"])}
            for index, (top, layer) in enumerate(zip(tops, layers))
        ],
        "circles": [{"Xo": (toe_x + crest_x) / 2, "Yo": toe_z + 2 * (crest_z - toe_z), "Depth": toe_z}],
    }
    with tempfile.TemporaryDirectory() as folder:
        path = str(Path(folder) / "section.xlsx")
        save_slope_data_to_xlsx(model, path, template=default_template_path())
        data = load_slope_data(path)
    return lambda: circular_search(data, method)[0][0]["FS"]


def _where_present(top: list[list[float]], bottom: list[list[float]]) -> list[tuple[float, ...]]:
    """xslope wants a layer's top to begin where the layer does."""
    shared = 0
    while top[shared] == bottom[shared]:
        shared += 1
    return [tuple(point) for point in top[max(shared - 1, 0) :]]


def main() -> None:
    request = json.load(sys.stdin)
    times = []
    with contextlib.redirect_stdout(io.StringIO()):
        prepare = {"pyslope": pyslope_search, "xslope": xslope_search}[request["peer"]]
        search = prepare(request["section"], request["method"])
        for _ in range(request["repeats"]):
            start = time.perf_counter()
            fs = search()
            times.append(time.perf_counter() - start)
    print(json.dumps({"fs": float(fs), "seconds": min(times)}))


if __name__ == "__main__":
    main()
