"""Stage `metropolis`: the joint random walk, started from the mode's Hessian."""

from bondpremia.inference.metropolis import sample_metropolis
from bondpremia_pipeline.job import Job
from bondpremia_pipeline.sampling import sample_and_store


def run(job: Job) -> None:
    sample_and_store(job, "metropolis", sample_metropolis)
