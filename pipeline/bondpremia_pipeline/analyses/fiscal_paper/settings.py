"""The `results` section of params.yaml: the fiscal paper's tables and figures on our posterior."""

from typing import Annotated, Any, ClassVar

from pydantic import AfterValidator, Field

from bondpremia.models.fiscal.parameters import PARAMETERS
from bondpremia.parameters import by_name, resolve
from bondpremia_pipeline.settings.section import Number, Section

MAX_SCENARIOS = 24  # in each of the two lists
MAX_NAME = 60  # characters

PAPER_SCENARIOS = {
    "procyclical spending": {"spending_output": -0.2},
    "procyclical, high habit": {"spending_output": -0.2, "habit": 0.88},
    "mildly procyclical": {"spending_output": -0.1},
    "mildly procyclical, output stabilised": {"spending_output": -0.1, "rate_output": 5.4},
    "mildly procyclical, inflation stabilised": {"spending_output": -0.1, "rate_inflation": 2.83},
    "no habit": {"habit": 0.0},
}


def _changes(given: dict[str, float]) -> dict[str, float]:
    """Checked here, so that a mistake is named before any sampling."""
    if not given:
        raise ValueError("a scenario sets at least one of the fiscal model's parameters, as in `{habit: 0.7}`")
    resolve(PARAMETERS, given)
    return by_name(PARAMETERS, given)


def _named(scenarios: dict[str, dict[str, float]]) -> dict[str, dict[str, float]]:
    if len(scenarios) > MAX_SCENARIOS:
        raise ValueError(f"it has {len(scenarios)} scenarios, and the limit is {MAX_SCENARIOS}")
    for name in scenarios:
        if not (name.strip() and name.isprintable() and len(name) <= MAX_NAME):
            raise ValueError(f"a scenario's name is one line of 1 to {MAX_NAME} characters, unlike {name[:80]!r}")
    return scenarios


Scenarios = Annotated[dict[str, Annotated[dict[str, Number], AfterValidator(_changes)]], AfterValidator(_named)]
Coefficients = Annotated[list[Annotated[Number, Field(ge=-10, le=10)]], AfterValidator(lambda c: sorted(set(c)))]


class ResultsSettings(Section):
    KEY = "results"

    draws: int = Field(200, ge=10, le=2000, description="Posterior draws behind the 90% bands.")
    horizon: int = Field(40, ge=4, le=200, description="Quarters of each impulse response.")
    simulated_periods: int = Field(
        2000, ge=100, le=100_000, description="Quarters over which pricing errors are taken."
    )
    cyclicality: Coefficients = Field(
        [-0.35, -0.3, -0.25, -0.2, -0.15, -0.1, 0.0, 0.1, 0.2, 0.3, 0.45, 0.6],
        min_length=2,
        max_length=50,
        description="Values of `spending_output` at which the premium is plotted.",
    )
    paper_scenarios: Scenarios = Field(PAPER_SCENARIOS, description="The paper's experiments, laid out as `scenarios`.")
    scenarios: Scenarios = Field({}, description="Your own experiments: by name, the parameters that each one sets.")

    PROFILES: ClassVar[dict[str, dict[str, Any]]] = {
        "quick": {"draws": 10, "simulated_periods": 500, "cyclicality": [-0.3, -0.2, -0.1, 0.0, 0.3, 0.6]},
        "paper": {"draws": 1000},
    }
