"""An algorithm, declared once for every front end, and the way it is run."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any, Callable

from .cancelling import cancelled_by
from .errors import InputError, OutputError
from .host import Feedback, Host
from .parameters import ENCODING, REPORT_HEAD, Parameter, Returned
from .reports.figures import NO_MATPLOTLIB, can_draw
from .run import Executor, Run


@dataclass(frozen=True)
class Job:
    id: str
    title: str
    group: str  # "Maps", "Sections" or "Tools"
    help: str  # plain paragraphs between blank lines; the first is the summary
    parameters: tuple[Parameter, ...]
    work: Callable[[Run], None]
    results: tuple[Returned, ...] = ()

    def __post_init__(self) -> None:
        """Whatever takes a table takes its encoding, and whatever writes a report takes its title and author."""
        own = [parameter for parameter in self.parameters if parameter not in (ENCODING, *REPORT_HEAD)]
        tables = [place for place, parameter in enumerate(own, 1) if parameter.takes_table]
        if tables:
            own.insert(tables[-1], ENCODING)
        if any(parameter.name == "REPORT" for parameter in own):
            first_output = next(place for place, parameter in enumerate(own) if parameter.is_output)
            own[first_output:first_output] = REPORT_HEAD
        object.__setattr__(self, "parameters", tuple(own))

    @property
    def paragraphs(self) -> list[str]:
        return [" ".join(paragraph.split()) for paragraph in self.help.strip().split("\n\n")]

    def run(self, values: Mapping[str, Any], host: Host, feedback: Feedback, executor: Executor) -> Run:
        """Outputs appear together when everything has worked, or not at all."""
        checked = {parameter.name: parameter.checked(values.get(parameter.name)) for parameter in self.parameters}
        passed = [name for name, value in values.items() if value is not None]
        run = Run(self.id, self.parameters, checked, host, feedback, executor, passed)
        try:
            with cancelled_by(run.check_cancelled):
                run.begin()
                _warn_of_unknown(run, values)
                if run.get("REPORT") is not None:
                    _prepare_report(run)
                self.work(run)
                run.finish()
        except OSError as error:
            raise OutputError(
                f"Could not write {error.filename or 'the output'}: {error.strerror or error}. "
                "Free some space or choose another folder. Existing files are unchanged."
            ) from error
        except MemoryError as error:
            raise InputError("There is not enough memory for this run. Use a smaller area.") from error
        finally:
            run.staging.discard()
        return run


def _warn_of_unknown(run: Run, given: Iterable[str]) -> None:
    """QGIS passes on a mistyped name without a word."""
    known = [parameter.name for parameter in run.parameters]
    for name in (name for name in given if name not in known):
        likely = "".join(f" Did you mean {match}?" for match in get_close_matches(name.upper(), known, 1))
        run.warn(f"{name} is not used: this algorithm has no such parameter.{likely}")


def _prepare_report(run: Run) -> None:
    for parameter in REPORT_HEAD:  # a report lists its warnings before it is signed
        run.get(parameter.name)
    if not can_draw():
        run.warn(NO_MATPLOTLIB)
