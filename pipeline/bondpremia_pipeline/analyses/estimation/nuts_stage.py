"""Stage `nuts`: the No-U-Turn sampler, whose draws all later results use."""

from bondpremia.inference.samplers.nuts import sample_nuts
from bondpremia_pipeline.analyses.estimation.sampling import sample_and_store
from bondpremia_pipeline.engine.job import Job


def run(job: Job) -> None:
    sample_and_store(job, "nuts", sample_nuts)
