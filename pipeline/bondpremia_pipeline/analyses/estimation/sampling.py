"""What the two sampling stages share."""

import logging
import time
from collections.abc import Callable
from functools import partial

import xarray as xr

from bondpremia.inference.checks.approximation import warn_of_yields
from bondpremia.inference.samplers.convergence import convergence, thinned_draws
from bondpremia_pipeline.engine.chains import run_chains
from bondpremia_pipeline.engine.job import Job
from bondpremia_pipeline.store.estimate import Estimate
from bondpremia_pipeline.store.files import file_hash
from bondpremia_pipeline.store.paths import OBSERVABLES, POSTERIOR
from bondpremia_pipeline.store.posterior import write_posterior

log = logging.getLogger(__name__)

_MANY_DRAWS = 100_000  # from here, testing them takes longer than each worker's import of ArviZ


def sample_and_store(job: Job, sampler: str, sample: Callable[..., xr.DataTree]) -> None:
    estimate, seed, began = Estimate(job.root), job.settings.seed, time.perf_counter()
    options = getattr(job.settings, sampler).model_dump(exclude={"run"})
    trace = run_chains(job, sampler, partial(sample, estimate.likelihood, estimate.search), options, seed)
    trace.attrs["wall_seconds"] = time.perf_counter() - began
    if trace.attrs["resumed"]:
        log.info("Resumed from %d checkpoints.", trace.attrs["resumed"])
    if "ridge" in trace.attrs:
        log.info("The posterior has a second peak along %s. The chains cover both.", trace.attrs["ridge"])

    is_long = options["chains"] * options["draws"] >= _MANY_DRAWS
    diagnosis = convergence(trace, job.executor if is_long else None)
    trace["convergence"] = xr.Dataset.from_dataframe(diagnosis.table)
    settings = {name: value for name, value in estimate.choices.items() if name != "notes"}
    path = job.output(POSTERIOR.format(sampler=sampler))
    write_posterior(path, trace, file_hash(job.root / OBSERVABLES), settings | {sampler: options, "seed": seed})
    log.info("Largest R-hat %.3f, least effective sample size %.0f.", diagnosis.max_rhat, diagnosis.min_ess)
    warn_of_yields(estimate.model, thinned_draws(trace), job.executor)
    if diagnosis.problems:
        log.warning(f"Not converged: {'; '.join(diagnosis.problems)}. Raise {sampler}.draws, or use a longer profile.")
