"""Tries every input of every algorithm in every setting, with the test that CI runs in part."""

from __future__ import annotations

import os
import re
import subprocess
import sys

from .checkout import ROOT


def section() -> str:
    workers = os.environ.get("TEST_WORKERS", "auto")
    command = [sys.executable, "-m", "pytest", "-q", "-n", workers, "-rf", "--tb=no", "tests/jobs/test_every_value.py"]
    printed = subprocess.run(command, cwd=ROOT, env={**os.environ, "FULL_RUNS": "1"}, capture_output=True, text=True)
    passed = sum(map(int, re.findall(r"(\d+) passed", printed.stdout)))
    failed = re.findall(r"^(?:FAILED|ERROR) [^\[]*\[?([^\]]*)", printed.stdout, re.MULTILINE)
    misses = f" It does not hold in: {', '.join(failed)}." if failed else ""
    return f"""## Every value is used

A setting is an algorithm with one choice of outputs, water case, model or source of soils. In each, every optional
input is in turn given a value that should affect the result. The run must then change an output, draw a warning or be
refused, and a value that is called unused must change nothing. The test lists the few inputs that cannot show their
effect on its small sites, each with the reason.

The rule holds in {passed} of {passed + len(failed)} settings.{misses}
"""
