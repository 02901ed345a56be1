"""One chain of nutpie's No-U-Turn sampler."""

import time
from typing import Any

import numpy as np
import nutpie

from bondpremia.errors import SolutionError
from bondpremia.inference.samplers.pymc_model import WHITENED, pymc_model
from bondpremia.inference.samplers.pytensor_settings import uses_pytensor
from bondpremia.inference.samplers.whitened_posterior import Arrays, Target

_STATISTICS = {
    "diverging": "diverging",
    "lp": "logp",
    "energy": "energy",
    "n_steps": "n_steps",
    "step_size": "step_size",
}
_COMPILED: dict[object, Any] = {}  # by priors, and whether there are yields


@uses_pytensor
def run_chain(target: Target, draws: int, tune: int, target_accept: float, seed: list[int]) -> Arrays:
    if (target.priors, target.yields) not in _COMPILED:
        _COMPILED[target.priors, target.yields] = nutpie.compile_pymc_model(
            pymc_model(target, gradient=True)[0], var_names=[WHITENED]
        )
    compiled = _COMPILED[target.priors, target.yields].with_data(**target.data)
    began = time.process_time()
    try:
        trace = nutpie.sample(
            compiled,
            draws=draws,
            tune=tune,
            chains=1,
            cores=1,
            seed=int(np.random.SeedSequence(seed).generate_state(1)[0]),
            target_accept=target_accept,
            save_warmup=False,
            store_divergences=True,
            progress_bar=False,
        )
    except RuntimeError as error:
        raise SolutionError(
            f"NUTS could not run from the mode ({error}). Find the mode again, or use Metropolis."
        ) from error
    if trace.posterior.sizes["draw"] < draws:
        raise KeyboardInterrupt  # nutpie swallows Ctrl-C and returns what it has
    statistics = {ours: trace.sample_stats[theirs].to_numpy()[0] for ours, theirs in _STATISTICS.items()}
    # A divergence with no energy error is one whose trajectory reached a point without a likelihood.
    no_energy = ~np.isfinite(trace.sample_stats["divergence_energy_error"].to_numpy()[0])
    statistics["left_stable_region"] = statistics["diverging"] & no_energy
    return statistics | {
        "draws": trace.posterior[WHITENED].to_numpy()[0],
        "divergences": trace.sample_stats["divergence_start"].to_numpy()[0][statistics["diverging"]],
        "seconds": np.array(time.process_time() - began),
    }
