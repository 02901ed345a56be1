"""The `bonds` section of params.yaml: what a Dynare file does not say about pricing bonds."""

from pydantic import Field

from bondpremia_pipeline.settings.section import Section


class BondsSettings(Section):
    discount: str | None = Field(
        None, max_length=10_000, description="The nominal discount factor, such as `beta*lam(+1)/lam/pi(+1)`."
    )
    policy_shock: str | None = Field(None, description="The shock that stands for a monetary policy surprise.")
