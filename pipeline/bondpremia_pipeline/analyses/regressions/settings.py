"""The `regressions` section of params.yaml."""

from typing import Any, ClassVar, Literal, Self

from pydantic import Field, model_validator

from bondpremia_pipeline.settings.section import Section

FIRST_YEAR, LAST_YEAR = 1982, 2019


class RegressionsSettings(Section):
    KEY = "regressions"

    start: int = Field(FIRST_YEAR, ge=1700, le=2250, description="The first year of the regressions' sample.")
    end: int = Field(LAST_YEAR, ge=1700, le=2250, description="Its last year. Leads and lags may reach outside.")
    surprises: Literal["auto", "own", "nakamura_steinsson", "bauer_swanson", "nakamura_steinsson_update"] = Field(
        "auto",
        description="`own`, `nakamura_steinsson`, `bauer_swanson` or `nakamura_steinsson_update`; "
        "`auto` takes the first of them at hand.",
    )
    forwards: Literal["one_year", "instantaneous"] = Field(
        "one_year", description="The forward rates in the data's figures: `one_year` or `instantaneous`."
    )
    window_years: int = Field(5, ge=3, le=30, description="The length of a rolling window.")
    draws: int = Field(300, ge=10, le=5000, description="Posterior draws simulated at third order.")
    samples_per_draw: int = Field(4, ge=1, le=20, description="Simulated samples for each draw, as long as the data.")
    population_quarters: int = Field(
        200_000, ge=1000, le=1_000_000, description="The long simulation at the mode, for population values."
    )

    PROFILES: ClassVar[dict[str, dict[str, Any]]] = {
        "quick": {"draws": 20, "samples_per_draw": 4, "population_quarters": 10_000},
        "paper": {"draws": 2000, "samples_per_draw": 5, "population_quarters": 1_000_000},
    }

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.start > self.end:
            raise ValueError(f"regressions.start ({self.start}) is after regressions.end ({self.end}). Move either")
        return self
