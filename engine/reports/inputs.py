"""The part of every report that says what the run was given."""

from __future__ import annotations

from ..run import Run
from .html import Page


def add_inputs(page: Page, run: Run) -> None:
    page.heading("Inputs")
    if run.notes:
        page.bullets(run.notes)
    rows = [(parameter.label, parameter.name, text) for parameter, text in run.inputs()]
    page.table(("Input", "Parameter", "Value"), rows)
