"""The `habitat` section of params.yaml."""

from typing import Any, ClassVar

from pydantic import Field, field_validator

from bondpremia.errors import unknown_name
from bondpremia.models.habitat.calibration import SEARCH_RANGES, calibrate
from bondpremia_pipeline.settings.section import Number, Section


class HabitatSettings(Section):
    KEY = "habitat"

    parameters: dict[str, Number] = Field(
        {}, description="By name or symbol: a value in place of our calibration's, in both cases."
    )
    peg_share: float = Field(0.25, gt=0, lt=1, description="Under a peg, the short rate's share of the natural rate.")
    rate_cost: float = Field(0.5, gt=0, le=1e6, description="The weight on the short rate, where it is costly.")
    qe_cost: float = Field(0.05, gt=0, le=1e6, description="The weight on QE, where it is costly.")
    first_best_premium: float = Field(
        0.01, ge=-0.1, le=0.1, description="The ten-year excess return of a first best with premia; 0.01 is 1% a year."
    )
    evaluations: int = Field(3000, ge=1, le=100_000, description="The most equilibria solved in a search for a policy.")
    simulated_years: int = Field(
        400, ge=20, le=5000, description="Daily yields simulated to check each regime's slopes."
    )
    fit: list[str] = Field(
        ["risk_aversion", "natural_rate_decay", "firm_borrowing", "rate_shock_decay"],
        description="The parameters fitted to the data's forward-rate slopes, by name. An empty list skips the fit.",
    )

    PROFILES: ClassVar[dict[str, dict[str, Any]]] = {
        "quick": {"evaluations": 20, "simulated_years": 25},
        "paper": {"evaluations": 10_000, "simulated_years": 2000},
    }

    @field_validator("parameters")
    @classmethod
    def _usable(cls, parameters: dict[str, float]) -> dict[str, float]:
        calibrate("general", parameters)
        return parameters

    @field_validator("fit")
    @classmethod
    def _can_be_fitted(cls, names: list[str]) -> list[str]:
        for name in names:
            if name not in SEARCH_RANGES:
                raise unknown_name("parameter to fit", name, SEARCH_RANGES)
        return list(dict.fromkeys(names))
