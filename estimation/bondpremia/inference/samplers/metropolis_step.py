"""The joint random walk as a PyMC step, and one stretch of one chain."""

import math
import time
from typing import Any, ClassVar

import numpy as np
import pymc as pm
from pymc.blocking import RaveledVars
from pymc.step_methods.arraystep import ArrayStep

from bondpremia.errors import SolutionError
from bondpremia.inference.samplers.pymc_model import WHITENED, pymc_model
from bondpremia.inference.samplers.pytensor_settings import uses_pytensor
from bondpremia.inference.samplers.whitened_posterior import Arrays, Target

TARGET_ACCEPTANCE = 0.25
_COMPILED: dict[object, tuple[pm.Model, Any, dict[str, Any]]] = {}  # by priors, and whether there are yields


class JointRandomWalk(ArrayStep):
    """Moves all coordinates at once, with one likelihood call a draw; `pm.Metropolis` moves them one at a time.

    The variable is whitened by the mode's Hessian, so the proposal is `scale` times a standard normal. While tuning,
    the scale follows a Robbins-Monro recursion toward the target acceptance rate.
    """

    name = "joint_random_walk"
    stats_dtypes_shapes: ClassVar[dict[str, Any]] = {"accepted": (bool, []), "lp": (np.float64, [])}

    def __init__(self, variables: list[Any], *, log_density: Any, scale: float, tuned: int, model: pm.Model) -> None:
        super().__init__(variables, [])
        self.log_density, self.scale, self.tuned = log_density, scale, tuned
        self.tune = False
        self._current: float | None = None

    def step(self, point: Any) -> tuple[Any, list[dict[str, Any]]]:
        """The point is one flat vector already. Flattening it and back would cost a fifth of the likelihood."""
        moved, statistics = self.astep(RaveledVars(point[WHITENED], ()))
        return {WHITENED: moved.data}, statistics

    def astep(self, apoint: RaveledVars, *args: Any) -> tuple[RaveledVars, list[dict[str, Any]]]:
        if self._current is None:
            self._current = float(self.log_density(apoint.data))
        proposal = apoint.data + self.scale * self.rng.standard_normal(len(apoint.data))
        proposed = float(self.log_density(proposal))
        chance = math.exp(min(proposed - self._current, 0)) if proposed > -math.inf else 0.0
        if self.tune:
            self.tuned += 1
            self.scale *= math.exp((chance - TARGET_ACCEPTANCE) / (10 + self.tuned) ** 0.7)
        accepted = self.rng.random() < chance
        if accepted:
            apoint, self._current = RaveledVars(proposal, apoint.point_map_info), proposed
        return apoint, [{"accepted": accepted, "lp": self._current}]


@uses_pytensor
def run_stretch(target: Target, before: Arrays | None, steps: int, tuning: bool, seed: list[int]) -> Arrays:
    """`steps` draws, going on from the stretch `before`; without one, from a point dispersed around the mode."""
    model, log_density = _compiled(target)
    began, generator = time.process_time(), np.random.default_rng(seed)
    if before is None:
        start, scale, tuned = _start(log_density, len(target.names), generator), 2.38 / len(target.names) ** 0.5, 0
    else:
        start, scale, tuned = before["position"], float(before["scale"]), int(before["tuned"])
    step = JointRandomWalk(model.value_vars, log_density=log_density, scale=scale, tuned=tuned, model=model)
    trace = pm.sample(
        draws=1 if tuning else steps,
        tune=steps if tuning else 0,
        step=step,
        chains=1,
        cores=1,
        initvals={WHITENED: start},
        random_seed=generator,
        quiet=True,
        compute_convergence_checks=False,
        blas_cores=None,
        model=model,
    )
    if trace.posterior.sizes["draw"] < (1 if tuning else steps):
        raise KeyboardInterrupt  # PyMC swallows Ctrl-C and returns what it has
    draws = trace.posterior[WHITENED].to_numpy()[0]
    state = {"position": draws[-1], "scale": step.scale, "tuned": step.tuned, "seconds": time.process_time() - began}
    statistics = {name: trace.sample_stats[name].to_numpy()[0] for name in ("accepted", "lp")}
    return {name: np.asarray(value) for name, value in state.items()} | statistics | {"draws": draws}


def _compiled(target: Target) -> tuple[pm.Model, Any]:
    if (target.priors, target.yields) not in _COMPILED:
        model, shared = pymc_model(target, gradient=False)
        function = model.compile_fn(model.logp(), inputs=model.value_vars, point_fn=False, trust_input=True)
        function(np.zeros(len(target.names)))
        _COMPILED[target.priors, target.yields] = model, function, shared
    model, function, shared = _COMPILED[target.priors, target.yields]
    for name, value in target.data.items():
        shared[name].set_value(value)
    return model, function


def _start(log_density: Any, size: int, generator: np.random.Generator) -> np.ndarray:
    for spread in np.geomspace(1.5, 1e-3, 200):
        point = spread * generator.standard_normal(size)
        if np.isfinite(log_density(point)):
            return point
    raise SolutionError("No point near the mode has a likelihood. Find the mode again, for this model and data.")
