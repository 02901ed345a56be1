"""The posterior as a PyMC model, in coordinates in which it is close to a standard normal.

The one free variable w maps to the unbounded space by u = centre + L w, with L L' the inverse Hessian at the mode,
and from there to the parameters. Data, equations and L are shared variables, so the graph is compiled once for
each set of priors.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
import pymc as pm
import pytensor
import pytensor.tensor as pt

from bondpremia.inference.likelihood.op import LikelihoodOp
from bondpremia.inference.samplers.whitened_posterior import Target

WHITENED = "whitened"

_LOG_DENSITIES: dict[str, Callable[[Any, Any, Any], Any]] = {
    "beta": lambda x, a, b: pm.logp(pm.Beta.dist(a, b), x),
    "gamma": lambda x, a, b: pm.logp(pm.Gamma.dist(alpha=a, beta=b), x),
    "normal": lambda x, a, b: pm.logp(pm.Normal.dist(a, b), x),
    "uniform": lambda x, a, b: pm.logp(pm.Uniform.dist(a, b), x),
    "inverse_gamma": lambda x, a, b: pm.logp(pm.InverseGamma.dist(alpha=a, beta=b), x**2) + pt.log(2 * x),
    "inverse_gamma2": lambda x, a, b: pm.logp(pm.InverseGamma.dist(alpha=a, beta=b), x),
    "weibull": lambda x, a, b: pm.logp(pm.Weibull.dist(a, b), x),
}


def pymc_model(target: Target, gradient: bool) -> tuple[pm.Model, dict[str, Any]]:
    """The model, and the shared variables that hold `target.data` (`pm.Data` would refuse missing observations)."""
    prior, size = target.prior, len(target.priors)
    shared = {name: pytensor.shared(value, name=name) for name, value in target.data.items()}
    whitening = pt.specify_shape(shared["whitening"], (size, size + 1))
    with pm.Model(check_bounds=False) as model:
        u = whitening[:, 0] + (whitening[:, 1:] * pm.Flat(WHITENED, shape=size)).sum(axis=1)
        off_interval = pt.switch(prior.side != 0, prior.offset + prior.side * pt.exp(prior.side * u), u)
        x = pt.switch(prior.interval, prior.offset + prior.width * pt.sigmoid(u), off_interval)
        log_stretch = prior.interval * (np.log(prior.width) - pt.softplus(u) - pt.softplus(-u)) + prior.side * u
        pm.Potential("jacobian", log_stretch.sum() - np.log(prior.unit).sum())
        y = (x - prior.origin) / prior.unit
        for family, log_density in _LOG_DENSITIES.items():
            if len(members := np.flatnonzero(prior.families == family)):
                pm.Potential(f"{family}_prior", log_density(y[members], *prior.shapes[:, members]).sum())
        pm.Potential(
            "likelihood",
            LikelihoodOp(gradient, target.yields).make_node(x, shared["structure"], shared["numbers"]).outputs[0],
        )
    return model, shared
