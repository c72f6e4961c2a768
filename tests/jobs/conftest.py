import pytest

from support.in_qgis import run_in_qgis


@pytest.fixture
def run():
    return lambda algorithm, **parameters: run_in_qgis(algorithm, parameters)
