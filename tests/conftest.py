import os

import pytest
from hypothesis import settings

import tools.checkout  # noqa: F401

pytest.register_assert_rewrite("support")
settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    """Each worker starts with a share of the long desktop tests, or one would still run them when the rest are done."""
    workers = int(os.environ.get("PYTEST_XDIST_WORKER_COUNT", "1"))
    long, rest = ([item for item in items if (item.path.parent.name == "desktop") is kind] for kind in (True, False))
    starts = [len(items) * worker // workers for worker in range(workers)]
    for worker, start in enumerate(starts):
        rest[start:start] = long[worker::workers]
    items[:] = rest
