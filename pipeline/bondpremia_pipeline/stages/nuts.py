"""Stage `nuts`: the No-U-Turn sampler, whose draws all later results use."""

from bondpremia.inference.nuts import sample_nuts
from bondpremia_pipeline.job import Job
from bondpremia_pipeline.sampling import sample_and_store


def run(job: Job) -> None:
    sample_and_store(job, "nuts", sample_nuts)
