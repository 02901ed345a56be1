"""A call of the kernels that this analysis needs."""

import numpy as np

from bondpremia.models.fiscal.model import fiscal_model
from bondpremia.perturbation.solution import solve


def rehearse() -> None:
    model = fiscal_model()
    solve(model, order=3, warn=False).yield_curve(2).simulate(np.zeros((2, len(model.shocks))))
