"""The part of a section's report that answers its `solve`."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..sections.export import answer_in_words
from ..sections.model.design import SolveYield
from ..sections.model.record import record_in_words
from ..sections.results.answers import ReliabilityAnswer, SupportAnswer, YieldAnswer
from ..sections.results.result import Result
from .figures import new_figure, to_png
from .html import Page
from .section_design import add_forces, fixed
from .section_figure import INK, SLIP, section_png

_SYMBOLS = {"c": "c", "phi": "φ", "gamma": "γ"}


def add_answer(page: Page, result: Result) -> None:
    if not answer_in_words(result):
        return
    if isinstance(result.answer, ReliabilityAnswer):
        _add_reliability(page, result, result.answer)
    elif isinstance(result.answer, YieldAnswer):
        _add_yield(page, result, result.answer)
    elif isinstance(result.answer, SupportAnswer) and result.answer.force:
        _add_support(page, result.answer)


def _add_support(page: Page, answer: SupportAnswer) -> None:
    governing = answer.governing
    if governing is None or governing.slip is None:
        return
    page.heading("The support needed")
    page.figure("The slip that needs the most force, with that force on it.", section_png, governing)
    add_forces(page, governing.section, governing.slip, level=3)
    page.paragraph("This is a total for a first layout. Lay out the supports that are to give it, and analyse again.")


def _add_yield(page: Page, result: Result, answer: YieldAnswer) -> None:
    page.heading("Yield coefficient")
    if answer.governing is not None:
        page.figure("The slip that yields first, at kh = ky.", section_png, answer.governing)
    goal = result.section.solve
    if answer.displacements is None or not isinstance(goal, SolveYield) or goal.record is None:
        return
    page.paragraph(record_in_words(goal.record))
    page.figure("The record. The block starts to slide where it passes ky.", _record_png, goal.record, answer.ky)
    rows = zip(("Record as given", "Record reversed"), (fixed(value, 4) for value in answer.displacements))
    page.table(("Rigid block, sliding downslope only", "Displacement (m)"), list(rows))


def _record_png(record: Sequence[Sequence[float]], ky: float) -> bytes:
    figure = new_figure(9.5, 2.4)
    axes = figure.add_subplot()
    axes.plot(*np.array(record).T, color=INK, linewidth=0.8)
    for level, label in ((ky, f"± ky = {ky:.3f}"), (-ky, None)):
        axes.axhline(level, color=SLIP, linewidth=1, linestyle="--", label=label)
    axes.set_xlabel("Time (s)", fontsize=9)
    axes.set_ylabel("Acceleration (g)", fontsize=9)
    axes.tick_params(labelsize=8)
    axes.legend(loc="upper right", fontsize=8)
    return to_png(figure)


def _add_reliability(page: Page, result: Result, answer: ReliabilityAnswer) -> None:
    page.heading("Reliability")
    rows = [
        (
            v.layer,
            _SYMBOLS[v.name],
            f"{v.mean:g}",
            f"{v.deviation:g}",
            *(fixed(value, 4) for value in (v.fs_below, v.fs_above, v.effect)),
            f"{v.share:.1%}",
        )
        for v in answer.variables
    ]
    page.table(("Layer", "Variable", "Mean", "Deviation", "F₋", "F₊", "(F₊ − F₋) / 2", "Share of variance"), rows)
    totals = [
        ("σF = √Σ ((F₊ − F₋) / 2)²", fixed(answer.deviation, 4)),
        ("V = σF / F", fixed((answer.deviation or 0) / (result.fs or 1), 4)),
        ("β if F is lognormal: ln(F / √(1 + V²)) / √ln(1 + V²)", fixed(answer.beta_lognormal, 3)),
        ("Probability of failure, Φ(−β)", f"{answer.probability_of_failure:.3g}"),
        ("β if F is normal: (F − 1) / σF", fixed(answer.beta_normal, 3)),
    ]
    page.table((), totals)
    page.paragraph(
        "On the surface that is critical at the mean values, with independent variables that are each uniform "
        "through their layer. Other surfaces add to the probability that the slope fails."
    )
