import pytest
from hypothesis import settings

import tools.checkout  # noqa: F401

pytest.register_assert_rewrite("support")
settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")
