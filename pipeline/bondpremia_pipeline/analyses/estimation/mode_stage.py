"""Stage `mode`: the posterior mode and its Hessian."""

import logging
from dataclasses import asdict

from bondpremia.inference.checks.approximation import warn_of_yields
from bondpremia.inference.mode import find_mode
from bondpremia_pipeline.engine.job import Job
from bondpremia_pipeline.store.estimate import Estimate
from bondpremia_pipeline.store.files import write_json
from bondpremia_pipeline.store.paths import MODE

log = logging.getLogger(__name__)


def run(job: Job) -> None:
    estimate = Estimate(job.root)
    mode = find_mode(estimate.likelihood, job.settings.mode.starts, job.settings.seed, executor=job.executor)
    write_json(job.output(MODE), asdict(mode) | {"log_posterior": mode.log_posterior})
    warn_of_yields(estimate.model, mode.parameters.to_frame().T)
    log.info("Log posterior %.3f, from %d of %d starts.", mode.log_posterior, mode.starts_agreeing, len(mode.starts))
