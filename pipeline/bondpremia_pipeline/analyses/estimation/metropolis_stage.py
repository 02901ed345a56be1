"""Stage `metropolis`: the joint random walk, started from the mode's Hessian. Its file is empty if it is not run."""

import logging

from bondpremia.inference.samplers.metropolis import sample_metropolis
from bondpremia_pipeline.analyses.estimation.sampling import sample_and_store
from bondpremia_pipeline.engine.job import Job
from bondpremia_pipeline.store.estimate import Estimate
from bondpremia_pipeline.store.paths import METROPOLIS

log = logging.getLogger(__name__)


def run(job: Job) -> None:
    is_wanted, estimate = job.settings.metropolis.run, Estimate(job.root)
    if is_wanted is None and (study := estimate.declaration.study):
        is_wanted = study(estimate.choices.get("bonds")).options.get("mh_replic") != 0
    if is_wanted is False:
        log.info("Metropolis is not run. To check NUTS by it, set metropolis.run to true.")
        job.output(METROPOLIS).touch()  # DVC insists that every output exist
    else:
        sample_and_store(job, "metropolis", sample_metropolis)
