"""The paper's impulse responses, and its Table 7: how well the long bond's pricing equation holds."""

import numpy as np
import pandas as pd

from bondpremia.models.fiscal.published import ERROR_STATISTICS
from bondpremia.perturbation.results.equation_errors import equation_errors
from bondpremia.perturbation.results.ergodic_responses import ergodic_responses
from bondpremia.perturbation.solution import Solution, solve

# What takes each variable to percent, percentage points or, for the premium, basis points.
RESPONDING = {
    **dict.fromkeys(("output", "consumption", "hours", "composite", "marginal_utility", "log_bond_price"), 100),
    **{"inflation": 1, "short_rate": 1, "debt_ratio": 100, "premium": 100},
}


def impulse_responses(solution: Solution, periods: int = 40) -> pd.DataFrame:
    """The responses to shocks of one standard deviation, as in the paper's Figures 2 to 4.

    The premium has no first-order response, so its column is of third order, from the ergodic mean. The others are of
    first order.

    Args:
        solution: Of the fiscal model. It is solved again at order 3 if need be.
        periods: How many quarters, of which the shock's is 0.

    Returns:
        Rows by (shock, period), and a column for each variable: in percent, percentage points or, for the premium,
        basis points.
    """
    if solution.order != 3:
        solution = solve(solution.model, solution.parameters, order=3, warn=False)
    premium, process = ergodic_responses(solution.process(["premium"]), periods), solution.process([*RESPONDING][:-1])
    linear = np.vstack([process.impulse_response(shock, periods) for shock in process.shocks])
    scaled = np.hstack([linear, premium]) * list(RESPONDING.values())
    return pd.DataFrame(scaled, premium.index, pd.Index(list(RESPONDING), name="variable"))


def pricing_errors(solution: Solution, shocks: pd.DataFrame | np.ndarray) -> pd.DataFrame:
    """How well the long bond's pricing equation holds along a simulated path, as in the paper's Table 7.

    Args:
        solution: Of the fiscal model, at the order to be judged.
        shocks: Standard normal draws, with a row for each quarter and a column for each shock.

    Returns:
        By quarter, the bond's approximate `price`, and its `error`: by how many percent of itself it exceeds the price
        at which the equation would hold.
    """
    sides = equation_errors(solution, "bond price", shocks)
    return pd.DataFrame({"price": sides["left"], "error": 100 * sides["error"] / sides["left"].abs()})


def error_statistics(errors: pd.Series) -> pd.Series:
    values = errors.to_numpy()
    statistics = np.abs(values).mean(), values.mean(), values.max(), values.min()
    return pd.Series(statistics, pd.Index(ERROR_STATISTICS, name="statistic"))
