"""The `dynamics` section of params.yaml."""

from pydantic import Field

from bondpremia_pipeline.settings.section import Section


class DynamicsSettings(Section):
    KEY = "dynamics"

    horizon: int = Field(40, ge=4, le=200, description="Quarters of each impulse response.")
    variables: list[str] = Field(
        [], max_length=12, description="Those whose responses are drawn. Unset: the observed ones, then the first."
    )
