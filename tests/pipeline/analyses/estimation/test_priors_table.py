import math

import numpy as np
import pytest

from bondpremia.inference.priors import JointPrior
from bondpremia.parameters import Prior
from bondpremia_pipeline.analyses.estimation.priors_table import quantiles


@pytest.mark.parametrize(
    "prior",
    [
        Prior("beta", 0.7, 0.15),
        Prior("beta", 0.5, 0.3, support=(-1, 1)),
        Prior("gamma", 2, 0.5, support=(1, math.inf)),
        Prior("normal", 0, 0.5, bounds=(-0.1, 2)),
        Prior("uniform", 1, 0.5),
        Prior("inverse_gamma", 0.01, math.inf),
        Prior("inverse_gamma", 0.01, 0.01, bounds=(0.005, 0.02)),
        Prior("inverse_gamma2", 1, 2),
        Prior("weibull", 1, 0.4),
    ],
    ids=repr,
)
def test_quantiles_split_the_priors_own_draws(prior):
    shares, draws = [0.05, 0.5, 0.95], JointPrior({"x": prior}).draw(np.random.default_rng(0), 100_000)
    assert (draws < quantiles(prior, shares)).mean(axis=0) == pytest.approx(shares, abs=0.005)
