"""Every algorithm, declared once. Each front end is generated from `JOBS`."""

from . import infinite_slope, planar_wedge, sample_data, section_file

JOBS = {
    module.JOB.id: module.JOB
    for module in (
        infinite_slope,
        planar_wedge,
        section_file,
        sample_data,
    )
}
