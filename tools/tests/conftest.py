import os
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def binary():
    built = Path(__file__).parents[2] / "target" / "debug" / "orcagraph"
    return Path(os.environ.get("ORCAGRAPH", built)).resolve(strict=True)
