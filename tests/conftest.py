import importlib.util
import sys
from pathlib import Path

from hypothesis import settings

ROOT = Path(__file__).resolve().parents[1]

# The checkout is the package, whatever its folder is called.
_spec = importlib.util.spec_from_file_location("slope_stability", ROOT / "__init__.py")
sys.modules["slope_stability"] = importlib.util.module_from_spec(_spec)
_spec.loader.exec_module(sys.modules["slope_stability"])

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")
