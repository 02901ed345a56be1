"""The posterior as a PyMC model, in coordinates in which it is close to a standard normal.

The one free variable w maps to the unbounded space by u = centre + L w, with L L' the inverse Hessian at the mode,
and from there to the parameters. Equations, data, priors and L are all inputs, so one graph serves every model.
"""

from collections.abc import Callable
from typing import Any

import numba
import pymc as pm
import pytensor
import pytensor.tensor as pt

from bondpremia.inference.likelihood.op import LikelihoodOp
from bondpremia.inference.samplers.whitened_posterior import PRIOR_ROWS, WHITENED

# With fast math, results would depend on how sums are vectorised. PyTensor's own cache has no checksums.
_FLAGS = {"numba__fastmath": False, "numba__cache": False, "cxx": ""}


def pymc_model(op: LikelihoodOp) -> tuple[pm.Model, list[Any]]:
    """The model, and its inputs besides w: `Target.table`, and the likelihood's structure and numbers."""
    table, structure, numbers = inputs = [pt.dmatrix("table"), pt.lvector("structure"), pt.dvector("numbers")]
    interval, side, offset, width, *terms = (table[row] for row in range(PRIOR_ROWS))
    constant, on_log, on_complement, on_power, power, zero, scale = terms
    centre, cholesky = table[PRIOR_ROWS], table[PRIOR_ROWS + 1 :]
    with pm.Model(check_bounds=False) as model:
        w = pm.Flat(WHITENED, shape=table.shape[1])
        u = centre + (cholesky * w).sum(axis=1)
        off_interval = pt.switch(side, offset + side * pt.exp(side * u), u)
        x = pt.switch(interval, offset + width * pt.sigmoid(u), off_interval)
        pm.Potential("jacobian", (interval * (pt.log(width) - pt.softplus(u) - pt.softplus(-u)) + side * u).sum())
        y = (x - zero) / scale  # every family has the one form of `JointPrior`
        logs = on_log * pt.log(pt.switch(on_log, y, 1)) + on_complement * pt.log(pt.switch(on_complement, 1 - y, 1))
        pm.Potential("prior", (constant + logs + on_power * y**power).sum())
        pm.Potential("likelihood", op.make_node(x, structure, numbers).outputs[0])
    return model, inputs


def log_density(gradient: bool, yields: bool) -> Callable[..., float]:
    """The model's log density as a function of pointers and lengths, for numba to compile."""
    with pytensor.config.change_flags(**_FLAGS):
        model, inputs = pymc_model(LikelihoodOp(gradient, yields))
        value, (w,) = model.potentiallogp, model.value_vars
        outputs = [value, pt.grad(value, w) if gradient else pt.zeros(0)]
        graph = pm.compile([w, *inputs], outputs, mode="NUMBA").vm.jit_fn

    def through_pointers(point: Any, slopes: Any, table: Any, structure: Any, numbers: Any, sizes: Any) -> float:
        n = sizes[0]
        value, derivatives = graph(
            numba.carray(point, n),
            numba.carray(table, (PRIOR_ROWS + 1 + n, n)),
            numba.carray(structure, sizes[1]),
            numba.carray(numbers, sizes[2]),
        )
        for k in range(len(derivatives)):
            slopes[k] = derivatives[k]
        return value.item()

    return through_pointers
