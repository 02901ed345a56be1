"""The `compute` section of params.yaml. It changes no result, so no stage reruns for it."""

from pydantic import Field

from bondpremia_pipeline.settings.section import Section


class ComputeSettings(Section):
    workers: int | None = Field(None, ge=1, le=256, description="Local processes; by default one a core, up to four.")
    scheduler: str | None = Field(None, description="A Dask scheduler's address, such as tcp://127.0.0.1:8786.")
    timeout_seconds: float = Field(
        15, gt=0, le=86_400, description="How long to wait for the scheduler, or for a worker when it has none."
    )
