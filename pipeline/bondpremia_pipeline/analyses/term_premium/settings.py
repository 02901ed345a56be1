"""The `term_premium` section of params.yaml."""

from typing import Any, ClassVar, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from bondpremia_pipeline.settings.data import parse_quarter
from bondpremia_pipeline.settings.estimation import MAX_DRAWS, NutsSettings
from bondpremia_pipeline.settings.section import Section


class TermPremiumNutsSettings(NutsSettings):
    draws: int = Field(750, ge=20, le=MAX_DRAWS, description="Draws kept from each chain.")
    tune: int = Field(250, ge=20, le=MAX_DRAWS, description="Warm-up steps, which set step size and mass matrix.")

    PROFILES: ClassVar[dict[str, dict[str, Any]]] = {
        "quick": {"draws": 60, "tune": 60, "chains": 2},
        "paper": {"draws": 5000, "tune": 1000},
    }


class TermPremiumSettings(Section):
    KEY = "term_premium"

    start: str | None = Field(None, description="The first quarter. Unset: 1971Q1.")
    end: str | None = Field(None, description="The last quarter. Unset: the last that the data and the curve complete.")
    draws: int = Field(600, ge=10, le=100_000, description="Posterior draws behind the 90% bands.")
    nuts: TermPremiumNutsSettings = TermPremiumNutsSettings.model_validate({})

    PROFILES: ClassVar[dict[str, dict[str, Any]]] = {"quick": {"draws": 30}, "paper": {"draws": 4000}}

    @field_validator("start", "end", mode="before")
    @classmethod
    def _as_quarter(cls, value: object, info: ValidationInfo) -> str | None:
        return None if value is None else parse_quarter(value, 1 if info.field_name == "start" else 4)

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.start and self.end and self.start > self.end:
            raise ValueError(f"term_premium.start ({self.start}) is after term_premium.end ({self.end}). Swap them")
        return self
