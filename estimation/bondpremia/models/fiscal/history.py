"""The paper's Figure 5: the third-order premium through the sample, under the smoothed shocks."""

from collections.abc import Mapping

import pandas as pd

from bondpremia.perturbation.language.model import Model
from bondpremia.perturbation.results.by_shock import path_by_shock
from bondpremia.perturbation.results.premium import BASIS_POINTS
from bondpremia.perturbation.solution import solve

# The paper's long bond, and the ten-year zero-coupon bond that outside estimates are for.
PREMIA = ("premium", "term_premium_40")


def premium_history(
    model: Model, parameters: Mapping[str, float], shocks: pd.DataFrame, initial_state: pd.Series | None = None
) -> pd.DataFrame:
    """In basis points a year, by quarter: columns (variable, source) that sum to each of the two premia."""
    solution = solve(model, parameters, order=3, warn=False)
    return BASIS_POINTS * path_by_shock(solution, shocks, PREMIA, initial_state)
