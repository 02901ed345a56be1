"""The bond ladder's results as tables, for its command and its stage."""

from collections.abc import Mapping
from types import SimpleNamespace
from typing import Any

import pandas as pd

from bondpremia.errors import SolutionError
from bondpremia.models.ladder import SHOCKS, steady_rent
from bondpremia.parameters import resolve
from bondpremia.perturbation.language.model import Model
from bondpremia.perturbation.solution import Solution, solve

AGGREGATES = ("output", "consumption", "investment", "hours", "capital", "wage", "labour_tax", "transfers", "debt")

# Ends of a parameter's range at which the economy degenerates.
_EXCLUDED = {
    "discount_factor": (0,),
    "substitution": (1,),
    "leisure_weight": (0,),
    "capital_share": (0, 1),
    "depreciation": (0,),
    "capital_tax": (1,),
    "steady_labour_tax": (1,),
}


def solved(model: Model, parameters: Mapping[str, float], warn: bool = True) -> Solution:
    """At second order. Where there is no steady state, names the parameters to blame, which the solver cannot."""
    values = resolve(model.parameters, parameters)
    for parameter in model.parameters:
        if (value := values[parameter.name]) in _EXCLUDED.get(parameter.name, ()):
            raise SolutionError(
                f"No steady state with {parameter.name} ({parameter.symbol}) = {value:g}. "
                f"Choose a value {'below 1' if value else 'above 0'}."
            )
    for name in (f"rho_{shock}" for shock in SHOCKS):
        if abs(values[name]) == 1:
            raise SolutionError(f"With a unit root the yields have no mean or variance. Keep {name} between -1 and 1.")
    _require_steady_state(SimpleNamespace(**values))
    return solve(model, values, order=2, warn=warn)


def _require_steady_state(p: Any) -> None:
    if p.substitution == 0:
        raise SolutionError("Utility is not defined at substitution (gam) = 0. Use a value near it, such as -0.01.")
    if p.inflation <= 1 - p.tax_depreciation:
        raise SolutionError(
            "No steady state: real tax allowances grow without limit. "
            "Keep inflation (Pi) above 1 - tax_depreciation (deltag)."
        )
    rent = steady_rent(p)
    if rent <= 0:
        raise SolutionError(
            "No steady state: investment saves more tax than it costs. "
            "Lower capital_tax (tauk), or raise inflation (Pi)."
        )
    invested = p.depreciation * p.capital_share / rent
    if p.spending_share + invested >= 1:
        raise SolutionError(
            f"No steady state: investment takes {invested:.1%} of output and the government {p.spending_share:.1%}, "
            "which leaves nothing to consume. Lower spending_share (sg) or capital_share (alpha)."
        )


def yield_moments(solution: Solution, length: int) -> pd.DataFrame:
    """By maturity in quarters: `mean_yield` and `sd_yield` in percent a year, and the mean `term_premium_bp`."""
    rates = solution.process([f"rate_{i}" for i in range(1, length + 1)])
    premia = solution.yield_curve(length).term_premia
    columns = {"mean_yield": rates.mean(), "sd_yield": rates.sd(), "term_premium_bp": 100 * premia.mean()}
    return pd.DataFrame(
        {name: values.to_numpy() for name, values in columns.items()}, pd.RangeIndex(1, length + 1, name="maturity")
    )


def steady_state(solution: Solution) -> pd.Series:
    return solution.process([*AGGREGATES, "rate_1"]).steady_state()


def responses(solution: Solution, length: int, horizon: int) -> pd.DataFrame:
    """By shock and period: the first-order response to one standard deviation, in levels."""
    process = solution.process([*AGGREGATES, "rate_1", f"rate_{length}"])
    return pd.concat({shock: process.impulse_response(shock, horizon) for shock in process.shocks}, names=["shock"])


def landmarks(length: int) -> list[int]:
    """The maturities that a short table shows."""
    return [*(i for i in (1, 2, 4, 8, 12, 20, 28, 40, 60, 80) if i < length), length]
