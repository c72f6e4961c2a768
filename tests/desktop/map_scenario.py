import sys

from qgis.core import QgsHillshadeRenderer
from qgis.utils import iface, unloadPlugin

from support import desktop


def menu():
    found = [action.menu() for action in iface.pluginMenu().actions() if action.text() == "Slope Stability"]
    return [action.text() for submenu in found for action in submenu.actions()]


def scenario():
    seen = {"menu": menu(), "runs": []}
    sample = desktop.run_dialog("slopestability:sampledata", {"OUTPUT_FOLDER": str(desktop.FOLDER / "sample")})
    seen["sample"] = {name: layer.renderer().type() for name, layer in sample.items()}
    fields = {f"{name}_FIELD": name.lower() for name in ("COHESION", "FRICTION", "UNIT_WEIGHT", "DEPTH")}
    inputs = {"DEM": sample["Synthetic DEM"], "SOILS": sample["Synthetic soils"], **fields}
    maps = desktop.run_dialog("slopestability:infiniteslope", inputs, "map-dialog")
    desktop.show_only(maps["FS with seepage"], sample["Synthetic DEM"])
    iface.mapCanvas().zoomToFullExtent()
    desktop.screenshot("map")
    iface.newProject()
    desktop.pause()

    dem = iface.addRasterLayer(desktop.GIVEN["DEM"], "dem")
    dem.setRenderer(QgsHillshadeRenderer(dem.dataProvider(), 1, 315, 45))
    soils = iface.addVectorLayer(desktop.GIVEN["SOILS"], "", "ogr")
    dialog = desktop.open_dialog("slopestability:infiniteslope", {**desktop.GIVEN, "DEM": dem, "SOILS": soils})
    for _ in range(2):
        maps = desktop.press_run(dialog)
        seen["runs"].append({name: [desktop.legend(layer), layer.source()] for name, layer in maps.items()})
    desktop.screenshot("medellin-log", dialog)
    dialog.close()
    desktop.show_only(maps["FS with seepage"], dem)
    iface.mapCanvas().zoomToFullExtent()
    desktop.screenshot("medellin")
    seen["colours"] = desktop.canvas_colours()
    seen["imported"] = [name for name in ("rasterio", "geopandas", "pyproj", "dask") if name in sys.modules]
    unloadPlugin("slope_stability")
    seen["menu after unloading"] = menu()
    return seen


desktop.drive(scenario)
