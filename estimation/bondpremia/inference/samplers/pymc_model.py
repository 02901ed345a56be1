"""The posterior as a PyMC model, in coordinates in which it is close to a standard normal.

The one free variable w maps to the unbounded space by u = centre + L w, with L L' the inverse Hessian at the mode,
and from there to the parameters. Equations, data, priors and L are all inputs, so one graph serves every model.
"""

from collections.abc import Callable
from typing import Any

import numba
import numpy as np
import pymc as pm
import pytensor
import pytensor.tensor as pt

from bondpremia.inference.likelihood.op import LikelihoodOp
from bondpremia.inference.samplers.whitened_posterior import PRIOR_ROWS, WHITENED

# With fast math, results would depend on how sums are vectorised. PyTensor's own cache has no checksums.
_FLAGS = {"numba__fastmath": False, "numba__cache": False, "cxx": ""}


def pymc_model(op: LikelihoodOp) -> tuple[pm.Model, list[Any]]:
    """The model, and its inputs besides w: the parts of `Target.table`, then the op's."""
    rows = [pt.dvector() for _ in range(PRIOR_ROWS + 1)]
    interval, side, offset, width, constant, on_log, on_complement, on_power, power, zero, scale, centre = rows
    cholesky, problem = pt.dmatrix(), [pt.lvector("structure"), pt.dvector("numbers"), pt.lscalar("wanted")]
    with pm.Model(check_bounds=False) as model:
        w = pm.Flat(WHITENED, shape=centre.shape[0])
        u = centre + (cholesky * w).sum(axis=1)
        off_interval = pt.switch(side, offset + side * pt.exp(side * u), u)
        x = pt.switch(interval, offset + width * pt.sigmoid(u), off_interval)
        pm.Potential("jacobian", (interval * (pt.log(width) - pt.softplus(u) - pt.softplus(-u)) + side * u).sum())
        y = (x - zero) / scale  # every family has the one form of `JointPrior`
        logs = on_log * pt.log(pt.switch(on_log, y, 1)) + on_complement * pt.log(pt.switch(on_complement, 1 - y, 1))
        pm.Potential("prior", (constant + logs + on_power * y**power).sum())
        pm.Potential("likelihood", op.make_node(x, *problem).outputs[0])
    return model, [*rows, cholesky, *problem]


def numba_density(yields: bool) -> Callable[..., float]:
    """The model's log density as a function of pointers and lengths, for numba to compile."""
    with pytensor.config.change_flags(**_FLAGS):
        model, inputs = pymc_model(LikelihoodOp(yields))
        value, (w,) = model.potentiallogp, model.value_vars
        graph = pm.compile([w, *inputs], [value, pt.grad(value, w)], mode="NUMBA").vm.jit_fn

    def through_pointers(point: Any, slopes: Any, table: Any, structure: Any, numbers: Any, sizes: Any) -> float:
        n = sizes[0]
        t = numba.carray(table, (PRIOR_ROWS + 1 + n, n))
        rows = t[0], t[1], t[2], t[3], t[4], t[5], t[6], t[7], t[8], t[9], t[10], t[11], t[12:]
        problem = numba.carray(structure, sizes[1]), numba.carray(numbers, sizes[2]), np.asarray(sizes[3])
        value, derivatives = graph(*((numba.carray(point, n),) + rows + problem))  # noqa: RUF005
        for k in range(len(derivatives)):
            slopes[k] = derivatives[k]
        return value.item()

    return through_pointers
