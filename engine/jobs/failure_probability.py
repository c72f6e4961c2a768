"""Probability of failure from the scatter of the soil properties."""

from __future__ import annotations

import numpy as np

from ..job import Job
from ..maps.infinite_slope import LIMITS
from ..maps.plan import MapOutput
from ..maps.probability import ProbabilityMaps, lattice_for
from ..maps.scatter import Scatter
from ..maps.shifted_means import shift_warnings
from ..parameters import Kind, Parameter, Returned
from ..run import Run
from ..soils.parameters import KH, names_of, property_parameters
from ..soils.properties import COMMON_PROPERTIES, SAT_UNIT_WEIGHT, standard_deviation
from ..styles.legend import FS_LEGEND, PROBABILITY_LEGEND, WORST_TO_BEST, ranges
from .mapping import CASE, MAX_FS, MapRun, map_parameters, raster_output, wanted_outputs
from .water_case import water_case

DISTRIBUTION = Parameter(
    "DISTRIBUTION",
    Kind.CHOICE,
    "Distribution",
    "A normal distribution is truncated at the property's physical bounds, which shifts its mean if they are "
    "near. A lognormal one has the mean and standard deviation given, but is capped at the upper bound. A warning "
    "gives any mean that is shifted.",
    0,
    choices=("normal", "lognormal"),
)
SAMPLES = Parameter(
    "SAMPLES",
    Kind.INTEGER,
    "Samples",
    "The standard error of a probability is at most 0.5 / √samples.",
    5000,
    advanced=True,
    minimum=10,
    maximum=1_000_000,
)
SEED = Parameter(
    "SEED",
    Kind.INTEGER,
    "Random seed",
    "The same seed gives the same map.",
    0,
    advanced=True,
    minimum=0,
    maximum=2**31 - 1,
)
OUTPUTS = (
    raster_output("OUTPUT", "Probability of failure", "The share of samples with FS under 1, from 0 to 1."),
    raster_output("OUTPUT_MEAN", "Mean FS", "The mean over the samples, then cut to the highest FS.", False),
    raster_output("OUTPUT_RELIABILITY", "Reliability index", "(mean FS − 1) / its standard deviation.", False),
)
_LEGENDS = (PROBABILITY_LEGEND, FS_LEGEND, ranges((0, 1, 2, 3), WORST_TO_BEST))
_DEVIATIONS = {prop: standard_deviation(prop) for prop in COMMON_PROPERTIES}


def work(run: Run) -> None:
    wanted, case, count = wanted_outputs(run), water_case(run), run["SAMPLES"]
    varied = [prop for prop in COMMON_PROPERTIES if prop in case.properties or prop.name == "UNIT_WEIGHT"]
    deviations = [_DEVIATIONS[prop] for prop in varied]
    mapping = MapRun(run, case.properties, deviations)
    if not mapping.soils.has("SAT_UNIT_WEIGHT"):
        names = names_of(_DEVIATIONS[SAT_UNIT_WEIGHT])
        run.not_used(names, "without SAT_UNIT_WEIGHT, wet soil has the unit weight and its scatter")
    units = np.arange(len(mapping.soils.units.names))
    if not any(mapping.soils.unit_values(deviation.name, units).any() for deviation in deviations):
        run.warn("Every standard deviation is 0, so the probability is only ever 0 or 1. Set COHESION_SD or another.")
    error = 0.5 / count**0.5
    run.results["SAMPLING_ERROR"] = error
    run.info(
        f"Sampling error: with {count} samples the standard error of a probability is at most {error:.2g}, "
        f"and probabilities under {1 / count:.2g} show as 0."
    )
    metadata = {"CASE": case.label, "SAMPLING_ERROR": f"{error:.4g}"}
    outputs = [
        MapOutput(output.name, f"{output.label} ({case.label})", legend, metadata=metadata)
        for output, legend in zip(OUTPUTS, _LEGENDS)
        if output.name in wanted
    ]
    scatter = Scatter(varied, count, run["SEED"], lognormal=run["DISTRIBUTION"] == 1)
    lattice = lattice_for(mapping.soils, case, run["KH"], scatter)
    if lattice:
        run.info(
            "The soil varies from cell to cell, so similar soils share their samples. "
            "That seldom adds an error of over 0.01."
        )
    max_fs = run.used_if("OUTPUT_MEAN" in wanted, "MAX_FS", "it applies only to OUTPUT_MEAN")
    model = ProbabilityMaps(case, run["KH"], max_fs, scatter, wanted != ["OUTPUT"], lattice)
    plan = mapping.plan(model, outputs)
    tally = run.executor.write_maps(run, plan, mapping.paths(plan))
    for warning in shift_warnings(varied, tally):
        run.warn(warning)
    mapping.finish(plan, tally, "Probability of failure, infinite slope", LIMITS)


JOB = Job(
    "failureprobability",
    "Probability of failure",
    "Maps",
    f"""Maps the probability that the infinite-slope factor of safety is under 1, from a mean and a standard
    deviation for each soil property.

    Properties vary independently, except that the two unit weights rise and fall together. The probability
    covers this scatter alone: not errors in the DEM or the model, nor how often the water case occurs.

    {LIMITS}""",
    map_parameters(
        COMMON_PROPERTIES,
        (
            *(parameter for prop in _DEVIATIONS.values() for parameter in property_parameters(prop, with_raster=False)),
            CASE,
            DISTRIBUTION,
            SAMPLES,
            SEED,
            KH,
            MAX_FS,
        ),
        OUTPUTS,
    ),
    work,
    (Returned("SAMPLING_ERROR", "Greatest standard error of a probability"),),
)
