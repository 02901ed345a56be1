"""One chain of nutpie's No-U-Turn sampler."""

import time
from collections.abc import Callable
from itertools import compress
from typing import Any

import numpy as np
import nutpie
from nutpie.compiled_pyfunc import from_pyfunc

from bondpremia.errors import SolutionError
from bondpremia.inference.samplers.density import log_density
from bondpremia.inference.samplers.whitened_posterior import WHITENED, Arrays, Target

_STATISTICS = {
    "diverging": "diverging",
    "lp": "logp",
    "energy": "energy",
    "n_steps": "n_steps",
    "step_size": "step_size",
}


def run_chain(
    target: Target, draws: int, tune: int, target_accept: float, seed: list[int], report: Callable[[int], None]
) -> Arrays:
    """`report` is told from time to time how many draws are finished."""
    density, size = log_density(target, gradient=True), len(target.names)
    compiled = from_pyfunc(
        size,
        lambda: density,
        lambda *_: lambda point: {WHITENED: point.copy()},
        [np.dtype(float)],
        [(size,)],
        [WHITENED],
        make_initial_point_fn=lambda start: np.random.default_rng(start).uniform(-1, 1, size),
    )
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
            return_raw_trace=True,  # its own conversion fails on some counts of divergences, and is slow
            store_divergences=True,
            progress_bar=False,
            progress_callback=lambda chains: report(chains[0].finished_draws),
            progress_rate=250,  # milliseconds
        )
    except RuntimeError as error:
        raise SolutionError(
            f"NUTS could not run from the mode ({error}). Find the mode again, or use Metropolis."
        ) from error
    (points,), (records,) = trace.get_arrow_trace()
    if points.num_rows < tune + draws:
        raise KeyboardInterrupt  # nutpie swallows Ctrl-C and returns what it has

    def column(name: str, table: Any = records) -> list[Any]:
        return table.column(name).to_pylist()[tune:]

    statistics = {ours: np.array(column(theirs)) for ours, theirs in _STATISTICS.items()}
    # A divergence with no energy error is one whose trajectory reached a point without a likelihood.
    has_energy = np.isfinite(np.array(column("divergence_energy_error"), dtype=float))
    return statistics | {
        "left_stable_region": statistics["diverging"] & ~has_energy,
        "draws": np.array(column(WHITENED, points)),
        "divergences": np.reshape([*compress(column("divergence_start"), statistics["diverging"])], (-1, size)),
        "seconds": np.array(time.process_time() - began),
    }
