"""Stage `metropolis`: the joint random walk, started from the mode's Hessian."""

from bondpremia.inference.samplers.metropolis import sample_metropolis
from bondpremia_pipeline.analyses.estimation.sampling import sample_and_store
from bondpremia_pipeline.engine.job import Job


def run(job: Job) -> None:
    sample_and_store(job, "metropolis", sample_metropolis)
