"""The sections of params.yaml for priors, the mode and the samplers."""

from typing import Any, ClassVar

from pydantic import Field

from bondpremia.parameters import Family
from bondpremia_pipeline.settings.section import Section

MAX_DRAWS = 1_000_000  # a chain


class PriorSettings(Section):
    """What is not given stays as the model has it."""

    family: Family | None = None
    mean: float | None = None
    sd: float | None = Field(None, gt=0)


class ModeSettings(Section):
    starts: int = Field(8, ge=1, le=1000, description="Starting points: the defaults, the prior mean, prior draws.")

    PROFILES: ClassVar[dict[str, dict[str, Any]]] = {"quick": {"starts": 3}, "paper": {"starts": 32}}


class MetropolisSettings(Section):
    run: bool | None = Field(None, description="Whether to check NUTS by it. Unset: unless a file has `mh_replic=0`.")
    draws: int = Field(60_000, ge=20, le=MAX_DRAWS, description="Draws kept from each chain.")
    tune: int = Field(4000, ge=1, le=MAX_DRAWS, description="Warm-up steps, which set the proposal's scale.")
    chains: int = Field(4, ge=2, le=64, description="Independent chains.")

    PROFILES: ClassVar[dict[str, dict[str, Any]]] = {
        "quick": {"draws": 3000, "tune": 800},
        "paper": {"draws": 175_000, "tune": 10_000},
    }


class NutsSettings(Section):
    draws: int = Field(1500, ge=20, le=MAX_DRAWS, description="Draws kept from each chain.")
    tune: int = Field(300, ge=20, le=MAX_DRAWS, description="Warm-up steps, which set step size and mass matrix.")
    chains: int = Field(4, ge=2, le=64, description="Independent chains.")
    target_accept: float = Field(0.8, gt=0, lt=1, description="Raise it for shorter steps and fewer divergences.")

    PROFILES: ClassVar[dict[str, dict[str, Any]]] = {
        "quick": {"draws": 200, "tune": 120},
        "paper": {"draws": 5000, "tune": 1000},
    }
