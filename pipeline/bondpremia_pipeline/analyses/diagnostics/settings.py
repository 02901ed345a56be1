"""The `diagnostics` section of params.yaml."""

from typing import Any, ClassVar

from pydantic import Field

from bondpremia_pipeline.settings.estimation import MAX_DRAWS, NutsSettings
from bondpremia_pipeline.settings.section import Section


class FurtherNutsSettings(NutsSettings):
    """For the two estimates beside the main one: under the other pricing form, and on artificial data."""

    draws: int = Field(750, ge=20, le=MAX_DRAWS, description="Draws a chain, for the other pricing form and recovery.")

    PROFILES: ClassVar[dict[str, dict[str, Any]]] = {
        "quick": {"draws": 180, "tune": 80, "chains": 2},
        "paper": {"draws": 5000, "tune": 1000},
    }


class DiagnosticsSettings(Section):
    KEY = "diagnostics"

    draws: int = Field(
        300, ge=20, le=100_000, description="Draws or samples behind predictive checks, means and identification."
    )
    prior_draws: int = Field(
        3000, ge=100, le=1_000_000, description="Draws that measure the prior's determinate share."
    )
    long_quarters: int = Field(3000, ge=100, le=20_000, description="The length of the recovery test's long sample.")
    nuts: FurtherNutsSettings = FurtherNutsSettings.model_validate({})

    PROFILES: ClassVar[dict[str, dict[str, Any]]] = {
        "quick": {"draws": 30, "prior_draws": 200, "long_quarters": 1000},
        "paper": {"draws": 4000, "prior_draws": 40_000, "long_quarters": 20_000},
    }
