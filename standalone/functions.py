"""Python functions made from the engine's jobs."""

from __future__ import annotations

import textwrap
from typing import Any, Callable

from ..engine.jobs import JOBS
from .feedback import LibraryFeedback
from .results import Results
from .signatures import OPTIONS, Options, keywords, signature


def function_for(algorithm: str, name: str) -> Callable[..., Results]:
    job = JOBS[algorithm]
    accepted = signature(job)

    def function(*arguments: Any, **named: Any) -> Results:
        from .running import run_job  # rasterio and geopandas take a second to import

        given = dict(accepted.bind(*arguments, **named).arguments)
        options = Options(**{option.name: given.pop(option.name, option.default) for option in OPTIONS})
        with LibraryFeedback(options.progress) as feedback:
            return run_job(job, given, options, feedback)

    entries = [
        f"{key.name}\n{textwrap.indent(textwrap.fill(key.help, 96), '    ')}" for key in (*keywords(job), *OPTIONS)
    ]
    function.__doc__ = "\n\n".join(
        [*(textwrap.fill(p, 100) for p in job.paragraphs), "\n".join(["Parameters\n----------", *entries])]
    )
    function.__name__ = function.__qualname__ = name
    function.__module__ = f"{__package__}.api"
    function.__annotations__ = {**{p.name: p.annotation for p in accepted.parameters.values()}, "return": Results}
    function.__dict__.update(__signature__=accepted, algorithm=algorithm)
    return function
