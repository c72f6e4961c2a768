"""Importing this makes the checkout importable as `slope_stability`, whatever its folder is called."""

from __future__ import annotations

import importlib.util
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]

_spec = importlib.util.spec_from_file_location("slope_stability", ROOT / "__init__.py")
if "slope_stability" not in sys.modules and _spec is not None and _spec.loader is not None:
    sys.modules["slope_stability"] = importlib.util.module_from_spec(_spec)
    _spec.loader.exec_module(sys.modules["slope_stability"])
