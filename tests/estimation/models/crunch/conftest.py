from functools import cache

import pytest

from bondpremia.models.crunch.calibration import calibrate
from bondpremia.models.crunch.transition import transition


@pytest.fixture(scope="session")
def economy():
    """A calibration on the default grid, by kind (market, face or transfers) and duration."""
    return cache(lambda kind, m: calibrate({"M": m}, "face" if kind == "face" else "market", kind == "transfers"))


@pytest.fixture(scope="session")
def baseline(economy):
    return transition(economy("market", 1))
