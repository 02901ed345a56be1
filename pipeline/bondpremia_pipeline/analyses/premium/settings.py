"""The `premium` section of params.yaml."""

from typing import Any, ClassVar

from pydantic import Field

from bondpremia_pipeline.settings.section import Section


class PremiumSettings(Section):
    KEY = "premium"

    draws: int = Field(1000, ge=10, le=100_000, description="Posterior draws priced at third order.")
    longest_maturity: int = Field(80, ge=4, le=400, description="The end of the mean yield curve, in quarters.")

    PROFILES: ClassVar[dict[str, dict[str, Any]]] = {"quick": {"draws": 100}, "paper": {"draws": 5000}}
