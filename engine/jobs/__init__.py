"""Every algorithm, declared once. Each front end is generated from `JOBS`."""

from . import infinite_slope, sample_data

JOBS = {
    module.JOB.id: module.JOB
    for module in (
        infinite_slope,
        sample_data,
    )
}
