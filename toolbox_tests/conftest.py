import os
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def real_data():
    """The folder of real terrain and cases, which the project does not ship."""
    folder = os.environ.get("FORESTROAD_DATA")
    if not folder:
        pytest.skip("FORESTROAD_DATA does not name a folder of real terrain")
    return Path(folder)
