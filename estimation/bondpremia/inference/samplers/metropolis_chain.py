"""One stretch of one chain of the joint random walk."""

import math
import time

import numpy as np

from bondpremia.errors import SolutionError
from bondpremia.inference.mode import Objective
from bondpremia.inference.samplers.density import log_density
from bondpremia.inference.samplers.whitened_posterior import Arrays, Target

TARGET_ACCEPTANCE = 0.25


def run_stretch(target: Target, before: Arrays | None, steps: int, tuning: bool, seed: list[int]) -> Arrays:
    """`steps` draws, going on from the stretch `before`; without one, from a point dispersed around the mode.

    All coordinates move at once. They are whitened by the mode's Hessian, so the proposal is `scale` times a standard
    normal. While tuning, the scale follows a Robbins-Monro recursion toward the target acceptance rate.
    """
    density, size = log_density(target, gradient=False), len(target.names)
    began, generator = time.process_time(), np.random.default_rng(seed)
    if before is None:
        point, scale, tuned = _start(density, size, generator), 2.38 / size**0.5, 0
    else:
        point, scale, tuned = before["position"], float(before["scale"]), int(before["tuned"])
    current = density(point)[0]
    draws, accepted, heights = np.empty((steps, size)), np.zeros(steps, dtype=bool), np.empty(steps)
    for step in range(steps):
        proposal = point + scale * generator.standard_normal(size)
        proposed = density(proposal)[0]
        chance = math.exp(min(proposed - current, 0)) if proposed > -math.inf else 0.0
        if tuning:
            tuned += 1
            scale *= math.exp((chance - TARGET_ACCEPTANCE) / (10 + tuned) ** 0.7)
        if generator.random() < chance:
            point, current, accepted[step] = proposal, proposed, True
        draws[step], heights[step] = point, current
    state = {"position": point, "scale": scale, "tuned": tuned, "seconds": time.process_time() - began}
    kept = {"draws": draws, "accepted": accepted, "lp": heights}
    return {k: np.asarray(x) for k, x in state.items()} | {k: x[-1:] if tuning else x for k, x in kept.items()}


def _start(density: Objective, size: int, generator: np.random.Generator) -> np.ndarray:
    for spread in np.geomspace(1.5, 1e-3, 200):
        point = spread * generator.standard_normal(size)
        if np.isfinite(density(point)[0]):
            return point
    raise SolutionError("No point near the mode has a likelihood. Find the mode again, for this model and data.")
