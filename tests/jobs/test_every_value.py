"""Every value that is given changes an output, draws a warning that names it, or is refused.

The inputs come from the algorithms' declarations, so a new one is tried without being listed here. With FULL_RUNS set,
each is tried in every setting below, as `tools/verify values` does.
"""

import os
import re

import pytest

from slope_stability.engine.jobs import JOBS
from slope_stability.engine.parameters import Kind
from support.telling_values import Bench

IS_FULL = bool(os.environ.get("FULL_RUNS"))
# The quick test tries one input in so many.
_EVERY = {"corridor": 10, "analysesections": 10, "deepslips": 16, "remedies": 4, "crosssections": 1}
_SOURCES = {
    "fields": ("SOILS", "COHESION_FIELD", "DEPTH_FIELD"),
    "rasters": ("SOILS", "COHESION_RASTER", "DEPTH_RASTER"),
    "table": ("SOIL_TABLE",),
    "strata": ("STRATA", "DEPTH"),
    "cases": ("CASES",),
    "water": ("WATER_DEPTH",),
    "sphere": ("SPHERE",),
    "stable": ("STABLE",),
    "catchment": ("CATCHMENT_AREA", "CONDUCTIVITY", "LANDSLIDE_FIELD"),
    "spacing": ("SPACING",),
}
# Inputs that are used, but cannot show it in these outputs: a pattern of algorithm, setting and input, and the reason.
_CANNOT_SHOW = {
    r".* WORKERS": "It changes only how long a run takes.",
    r".* (table|strata|cases) ENCODING": "These tables are plain ASCII.",
    r".* (fields|rasters) SOIL_KEY": "Without a table it names the soil units in the report.",
    r"criticalvalues (default|OUTPUT_ANGLE) BAND": "The band gives only the no-data cells.",
    r"earthquake OUTPUT THRESHOLD": "It gives an area in the log.",
    r"validate .* Z_UNIT": "Slope ranks the ground alike in any unit.",
    r"storm OUTPUT_DEPTH .*": "In this soil the least FS is always at the base.",
    r"calibrate .* CATCHMENT_AREA": "Steady rain is tried, but not chosen here.",
    r"calibrate catchment (CATCHMENT_UNIT|RECHARGE_M..)": "Steady rain ranks this even catchment alike at any rate.",
    r"calibrate rasters WATER_RATIO(_MIN)?": "The fit ends at the same water ratio from either start.",
    r"calibrate rasters COHESION(_FIELD)?": "The soil table repeats it, for the gaps of the raster.",
    r"corridor (SURFACE=1|fields) SCOPE": "The critical slips here all threaten the road.",
    r"corridor DRAINAGE=1 TRAVEL_ANGLE": "Undrained slips are deep here, and undercut the road at any angle.",
    r"corridor spacing REFINE": "At this spacing, the ground needs no more sections.",
    r"analysesections .* REFINE": "This ground has no thin or weak layer to try.",
}


def settings(job):
    """Each is a name, the inputs that get telling values or the values themselves, and the outputs asked for."""
    declared = {parameter.name: parameter for parameter in job.parameters}
    outputs = [p for p in job.parameters if p.is_output and p.name != "REPORT" and p.kind is not Kind.FOLDER_OUT]
    outputs = outputs or [p for p in job.parameters if p.name == "REPORT"]
    yield "default", {}, [p for p in outputs if p.on_by_default][:1] if not IS_FULL else outputs
    if not IS_FULL:
        return
    # A calibration's outputs all come from one fit.
    for output in outputs if len(outputs) > 1 and job.group == "Maps" and job.id != "calibrate" else ():
        yield output.name, {}, [output]
    for p in job.parameters:
        for index in range(len(p.choices)) if p.name in ("CASE", "MODEL", "DRAINAGE", "SCOPE", "SURFACE") else ():
            if index != p.default:
                yield f"{p.name}={index}", {p.name: index}, outputs
    if "REFINE" in declared:
        yield "REFINE", {"REFINE": True}, outputs
    for name, inputs in _SOURCES.items():
        if set(inputs) <= set(declared):
            # Only the report shows the candidates that a calibration does not choose.
            yield name, dict.fromkeys(inputs), [declared["REPORT"]] if name == "catchment" else outputs


_LEFT_OUT = ("sampledata",) if IS_FULL else ("sampledata", "calibrate")  # each calibration takes seconds
CASES = [(job, *setting) for job in JOBS.values() if job.id not in _LEFT_OUT for setting in settings(job)]


@pytest.mark.parametrize(("job", "title", "setting", "outputs"), CASES, ids=[f"{c[0].id}-{c[1]}" for c in CASES])
def test_a_value_is_used_or_said_to_be_unused(job, title, setting, outputs, tmp_path):
    bench = Bench(job, tmp_path)
    given = {**bench.needed, **{name: bench.telling(name, {}) if v is None else v for name, v in setting.items()}}
    if job.id == "earthquake" and setting.get("MODEL") == 3:
        given["PGV"] = 30
    if "STRATA" in setting:
        given["DEPTH"] = 2.9  # so that slips reach the strata
    if setting.get("SURFACE"):
        given["METHOD"] = 2  # Bishop takes only circles
    before = bench.run(given, outputs)
    assert not before.refusal
    optional = [p for p in job.parameters if not p.is_output and (p.optional or p.default is not None)]
    names = [p.name for p in optional if p.name not in setting]
    names = [n for n in names if not any(re.fullmatch(pattern, f"{job.id} {title} {n}") for pattern in _CANNOT_SHOW)]
    silent, wrong = [], []
    for name in names[:: 1 if IS_FULL else _EVERY.get(job.id, 4)]:
        value = bench.telling(name, given)
        after = bench.run({**given, name: value}, outputs)
        is_said = any(
            re.match(rf"([A-Z_]+(, | and ))*{name}\b[A-Z_, and]* (is|are) not used", text) for text in after.warnings
        )
        is_new = set(after.warnings) - set(before.warnings)
        if after.outputs == before.outputs and not (is_said or is_new) and value != given.get(name):
            silent.append(name)
        # A water table moves the edges of the slices even where it has no other effect.
        is_same = after.outputs == before.outputs or after.least_fs == pytest.approx(before.least_fs or -1, rel=0.002)
        if is_said and not is_same:
            wrong.append(name)
    assert not silent + wrong, f"Without effect or warning: {silent}. Called unused, but with an effect: {wrong}."
