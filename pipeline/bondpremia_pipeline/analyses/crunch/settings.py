"""The `crunch` section of params.yaml."""

from typing import Annotated, Any, ClassVar

from pydantic import Field, field_validator

from bondpremia.models.crunch.parameters import LONGEST_TIGHTENING, PARAMETERS, read_inputs
from bondpremia.parameters import by_name
from bondpremia_pipeline.settings.section import Number, Section

_OWN_SETTINGS = {"duration": "durations", "tightening": "tightening", "grid_points": "grid_points"}


class CrunchSettings(Section):
    KEY = "crunch"

    tightening: float = Field(
        6, ge=1, le=LONGEST_TIGHTENING, description="Quarters over which the borrowing limit falls."
    )
    durations: list[Annotated[Number, Field(ge=1, le=400)]] = Field(
        [5, 8, 12, 20], max_length=40, description="Durations in quarters to compare, besides the paper's 1, 2 and 3."
    )
    grid_points: int = Field(400, ge=50, le=5000, description="Points on the asset grid.")
    parameters: dict[str, Number] = Field(
        {}, description="By name or symbol: other targets or preferences for the market reading, such as debt_new."
    )

    PROFILES: ClassVar[dict[str, dict[str, Any]]] = {
        "quick": {"grid_points": 100, "durations": [8]},
        "paper": {"grid_points": 1500},
    }

    @field_validator("parameters")
    @classmethod
    def _usable(cls, parameters: dict[str, float]) -> dict[str, float]:
        named = by_name(PARAMETERS, parameters)
        for name, setting in _OWN_SETTINGS.items():
            if name in named:
                raise ValueError(f"'{name}' has a setting of its own: use crunch.{setting}")
        read_inputs(named)
        return named
