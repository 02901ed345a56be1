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
    """The third-order premium through the sample, split by shock, as in the paper's Figure 5.

    Args:
        model: The fiscal model.
        parameters: Values by name or symbol.
        shocks: In standard deviations, by quarter, as `smooth` gives them.
        initial_state: The states' deviations before the first quarter, as `smooth` gives them. By default none.

    Returns:
        Basis points a year, by quarter. The columns, by (variable, source), sum to `premium` and to `term_premium_40`.
    """
    solution = solve(model, parameters, order=3, warn=False)
    return BASIS_POINTS * path_by_shock(solution, shocks, PREMIA, initial_state)
