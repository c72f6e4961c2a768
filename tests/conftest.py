import os

import pytest
from hypothesis import settings

import tools.checkout  # noqa: F401

pytest.register_assert_rewrite("support")
settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")

_LONG = ("desktop", "standalone")


def pytest_collection_modifyitems(items):
    """The long tests come first in each worker's share, or some would still be running when the rest are done.

    Those without QGIS stay with one worker, since each worker would set up their cluster and their venv again.
    """
    workers = int(os.environ.get("PYTEST_XDIST_WORKER_COUNT", "1"))
    if workers == 1:
        return
    desktop, standalone = ([item for item in items if item.path.parent.name == name] for name in _LONG)
    ordered = [item for item in items if item.path.parent.name not in _LONG]
    for worker, first in enumerate([*(desktop[own :: workers - 1] for own in range(workers - 1)), standalone]):
        start = len(items) * worker // workers
        ordered[start:start] = first
    items[:] = ordered
