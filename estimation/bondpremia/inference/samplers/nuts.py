"""The No-U-Turn sampler: nutpie on the PyMC model, a chain at a time, so that finished chains can be kept."""

import os
from concurrent.futures import FIRST_COMPLETED, Executor, wait
from contextlib import suppress
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import xarray as xr

from bondpremia.errors import InputError
from bondpremia.inference.likelihood.likelihood import Likelihood
from bondpremia.inference.mode import Mode
from bondpremia.inference.samplers.checkpoints import Checkpoints, StampedCheckpoints
from bondpremia.inference.samplers.density import along_any_ridge
from bondpremia.inference.samplers.nuts_chain import run_chain
from bondpremia.inference.samplers.whitened_posterior import Arrays, Progress, Target

_KIND = "nuts", 2  # part of every stored checkpoint's key, so it never changes


def sample_nuts(
    likelihood: Likelihood,
    mode: Mode,
    *,
    draws: int = 1000,
    tune: int = 300,
    chains: int = 4,
    target_accept: float = 0.8,
    seed: int = 0,
    executor: Executor | None = None,
    checkpoints: Checkpoints | None = None,
    progress: Progress | None = None,
) -> xr.DataTree:
    """Sample the posterior by the No-U-Turn sampler, which follows its gradient.

    Args:
        likelihood: The model, with its priors, and the data.
        mode: From `find_mode`. Chains start near it, and its curvature sets their coordinates. If a ridge leads
            from it to a second peak, they follow that ridge.
        draws: The draws kept from each chain.
        tune: The warm-up steps.
        chains: How many independent chains.
        target_accept: Raise it toward 1 for shorter steps and fewer divergences.
        seed: Every random draw follows from it.
        executor: Shares the chains among processes; by default this one does all.
        checkpoints: A dictionary in which finished chains are kept, and from which they are resumed. One made by other
            sampling code or packages is set aside, with a warning.
        progress: Called with each number of steps done.

    Returns:
        ArviZ's groups `posterior` and `sample_stats`. The group `divergences` holds each divergent trajectory's last
        good point, which may lie far from its draw. The attribute `resumed` counts the chains that were taken from
        `checkpoints`. If there is a ridge, the attribute `ridge` names the parameter along which it runs.
    """
    target = Target.around(mode, likelihood)
    target.check_size(chains, draws, tune)
    if not 0 < target_accept < 1:
        raise InputError(f"target_accept is {target_accept}. Choose a value between 0 and 1, such as 0.8.")
    target = along_any_ridge(target, mode)
    keys = [target.key(*_KIND, seed, tune, draws, target_accept, chain) for chain in range(chains)]
    finished: dict[int, Arrays] = {}
    store = StampedCheckpoints(checkpoints, __name__)

    shown = [0] * chains

    def show(chain: int, done: int) -> None:
        if progress and done > shown[chain]:
            progress(done - shown[chain])
            shown[chain] = done

    def keep(chain: int, result: Arrays) -> None:
        finished[chain] = store[keys[chain]] = result
        show(chain, tune + draws)

    # A worker counts its draws in the length of a file. One on another machine is heard from when its chain ends.
    with TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        running, counters = {}, [Path(folder, str(chain)) for chain in range(chains)]
        for chain, key in enumerate(keys):
            arguments = target, draws, tune, target_accept, [seed, chain]
            counters[chain].touch()
            if (stored := store.get(key)) is not None:
                finished[chain] = stored
                show(chain, tune + draws)
            elif executor is None:
                keep(chain, run_chain(*arguments, partial(show, chain)))
            else:
                running[executor.submit(run_chain, *arguments, partial(_count, str(counters[chain])))] = chain
        while running:
            for future in wait(running, timeout=0.25, return_when=FIRST_COMPLETED).done:
                keep(running.pop(future), future.result())
            for chain in running.values():
                show(chain, counters[chain].stat().st_size)

    names = [name for name in finished[0] if name != "divergences"]
    stacked = {name: np.stack([finished[chain][name] for chain in range(chains)]) for name in names}
    whitened, seconds = stacked.pop("draws"), float(stacked.pop("seconds").sum())
    attributes = {"sampler": "nuts", "seed": seed, "tune": tune, "cpu_seconds": seconds, "resumed": store.resumed}
    trace = target.posterior(whitened, stacked, attributes)
    last_points = target.parameters(np.vstack([finished[chain]["divergences"] for chain in range(chains)]))
    trace["divergences"] = xr.Dataset({name: ("divergence", last_points[:, k]) for k, name in enumerate(target.names)})
    return trace


def _count(counter: str, done: int) -> None:
    with suppress(OSError):
        os.truncate(counter, done)
