"""A sampler's chains within a stage: on its workers, with its checkpoints, and under a progress bar."""

from collections.abc import Callable, Mapping
from typing import Any

from bondpremia_pipeline.engine.job import Job
from bondpremia_pipeline.engine.messages import progress_bar
from bondpremia_pipeline.store.checkpoints import CheckpointFolder


def run_chains[T](job: Job, label: str, sample: Callable[..., T], options: Mapping[str, Any], seed: int) -> T:
    """`sample` has its likelihood and mode already. `options` hold `chains`, `tune` and `draws`."""
    checkpoints = CheckpointFolder(job.root)
    with progress_bar(label, options["chains"] * (options["tune"] + options["draws"])) as advance:
        trace = sample(**options, seed=seed, executor=job.executor, checkpoints=checkpoints, progress=advance)
    checkpoints.trim()
    return trace
