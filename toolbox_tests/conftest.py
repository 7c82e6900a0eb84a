import os
import signal
from pathlib import Path

import pytest


@pytest.fixture(scope="session", autouse=True)
def _ctrl_c_interrupts():
    """A shell starts its background jobs deaf to it."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session")
def real_data():
    """The folder of real terrain and cases, which the project does not ship."""
    folder = os.environ.get("FORESTROAD_DATA")
    if not folder:
        pytest.skip("FORESTROAD_DATA does not name a folder of real terrain")
    return Path(folder)
