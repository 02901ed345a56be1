"""Random-walk Metropolis on the PyMC model, in stretches that can be stored, resumed and extended."""

from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait

import numpy as np
import xarray as xr

from bondpremia.inference.likelihood.likelihood import Likelihood
from bondpremia.inference.mode import Mode
from bondpremia.inference.samplers.checkpoints import Checkpoints, StampedCheckpoints
from bondpremia.inference.samplers.density import along_any_ridge
from bondpremia.inference.samplers.metropolis_chain import run_stretch
from bondpremia.inference.samplers.whitened_posterior import Arrays, Progress, Target
from bondpremia.parallel import submit

# Each stretch has a seed of its own and starts where the last ended, so a chain is the same however it is interrupted
# or spread over workers.
STRETCH = 10_000
_KIND = "metropolis", 1  # part of every stored checkpoint's key, so it never changes


def sample_metropolis(
    likelihood: Likelihood,
    mode: Mode,
    *,
    draws: int = 50_000,
    tune: int = 4000,
    chains: int = 4,
    seed: int = 0,
    executor: Executor | None = None,
    checkpoints: Checkpoints | None = None,
    progress: Progress | None = None,
) -> xr.DataTree:
    """Sample the posterior by random-walk Metropolis.

    Args:
        likelihood: The model, with its priors, and the data.
        mode: From `find_mode`. Chains start near it, and its curvature shapes the proposal. They follow a ridge
            as those of `sample_nuts` do.
        draws: The draws kept from each chain.
        tune: The warm-up steps, which set the proposal's scale for an acceptance rate near 25%.
        chains: How many independent chains.
        seed: Every random draw follows from it.
        executor: Shares the chains among processes; by default this one does all.
        checkpoints: A dictionary in which finished stretches of chains are kept, and from which they are resumed. One
            made by other sampling code or packages is set aside, with a warning.
        progress: Called with each number of steps done.

    Returns:
        ArviZ's groups `posterior` and `sample_stats`. The attribute `resumed` counts the stretches that were taken from
        `checkpoints`.
    """
    target = Target.around(mode, likelihood)
    target.check_size(chains, draws, tune)
    target = along_any_ridge(target, mode)
    plan = [(True, start, min(STRETCH, tune - start)) for start in range(0, tune, STRETCH)]
    plan += [(False, start, min(STRETCH, draws - start)) for start in range(0, draws, STRETCH)]
    whitened = np.empty((chains, draws, len(likelihood.names)))
    statistics = {"accepted": np.empty((chains, draws), dtype=bool), "lp": np.empty((chains, draws))}
    running: dict[Future[Arrays], tuple[int, int, str | None]] = {}
    seconds, scales, store = 0.0, np.empty(chains), StampedCheckpoints(checkpoints, __name__)

    def begin(chain: int, number: int, before: Arrays | None) -> None:
        tuning, _, steps = plan[number]
        key = target.key(*_KIND, seed, tune, chain, number, steps)
        if (stored := store.get(key)) is not None:
            running[submit(None, dict, stored)] = chain, number, None
        else:
            work = submit(executor, run_stretch, target, before, steps, tuning, [seed, chain, number])
            running[work] = chain, number, key

    waiting = list(range(chains))
    while running or waiting:
        if waiting and (executor is not None or not running):  # alone, chain by chain, so that each stretch is kept
            begin(waiting.pop(0), 0, None)
            continue
        for future in wait(running, return_when=FIRST_COMPLETED).done:
            (chain, number, key), stretch = running.pop(future), future.result()
            if key is not None:
                store[key] = stretch
            tuning, start, steps = plan[number]
            if not tuning:
                whitened[chain, start : start + steps] = stretch["draws"]
                for name, values in statistics.items():
                    values[chain, start : start + steps] = stretch[name]
            seconds, scales[chain] = seconds + float(stretch["seconds"]), stretch["scale"]
            if progress:
                progress(steps)
            if number + 1 < len(plan):
                begin(chain, number + 1, {name: stretch[name] for name in ("position", "scale", "tuned")})
    attributes = {"sampler": "metropolis", "seed": seed, "tune": tune, "cpu_seconds": seconds, "proposal_scale": scales}
    return target.posterior(whitened, statistics, attributes | {"resumed": store.resumed})
