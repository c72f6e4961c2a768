import math

import pytest

from slope_stability.engine.sections import Layer, Section


@pytest.fixture(scope="session")
def slope():
    """Builds one face in one soil, with its toe at (0, 0) and rising to the right."""

    def build(height=10, angle=30, c=10, phi=30, gamma=20, rock=-10, ru=None, **options):
        crest = 0 if angle == 90 else height / math.tan(math.radians(angle))
        left, right = -3 * height, crest + 3 * height
        options.setdefault("layers", [Layer("soil", c, phi, gamma, [(left, rock), (right, rock)], ru=ru)])
        return Section([(left, 0), (0, 0), (crest, height), (right, height)], **options)

    return build
