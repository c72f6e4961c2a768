"""Every algorithm, declared once. Each front end is generated from `JOBS`."""

from . import (
    critical_values,
    failure_probability,
    infinite_slope,
    planar_wedge,
    sample_data,
    section_file,
    steady_rain,
    storm,
    unstable_zones,
    validate,
)

JOBS = {
    module.JOB.id: module.JOB
    for module in (
        infinite_slope,
        planar_wedge,
        section_file,
        critical_values,
        failure_probability,
        steady_rain,
        storm,
        validate,
        unstable_zones,
        sample_data,
    )
}
