import pytest

import forestroadcore
from toolbox_tests.tools.small_job import QUICK, write_dem, write_line


@pytest.fixture(scope="session")
def dem(tmp_path_factory):
    return write_dem(tmp_path_factory.mktemp("dem") / "hill.tif")


@pytest.fixture(scope="session")
def line(tmp_path_factory):
    return write_line(tmp_path_factory.mktemp("line") / "spur.shp")


@pytest.fixture(scope="session")
def designed(dem, line, tmp_path_factory):
    """The folder of an optimised road, with seed 3. Tests only read it."""
    out = tmp_path_factory.mktemp("designed")
    assert forestroadcore.optimize(
        dem, line, out=out, overrides=QUICK, seed=3, report=False
    ).is_feasible
    return out
