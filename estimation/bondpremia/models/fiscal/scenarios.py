"""Policy experiments: the paper's Tables 5 and 6, and what automatic stabilisers do to the premium."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np
import pandas as pd

from bondpremia.errors import SolutionError
from bondpremia.hp_filter import HP
from bondpremia.models.fiscal.published import SCENARIO_STATISTICS
from bondpremia.parameters import by_name
from bondpremia.perturbation.language.model import Model
from bondpremia.perturbation.results.by_shock import mean_by_shock
from bondpremia.perturbation.results.premium import BASIS_POINTS
from bondpremia.perturbation.solution import Solution, solve

type Point = Mapping[str, float]

_RATES = ("inflation", "short_rate", "premium")


def scenario_table(model: Model, parameters: Point, scenarios: Sequence[Point]) -> pd.DataFrame:
    """Policy experiments, as in the paper's Tables 5 and 6.

    Args:
        model: The fiscal model.
        parameters: The baseline, by name or symbol.
        scenarios: For each experiment, the parameters that it changes.

    Returns:
        A row for each scenario, which is NaN if it has no stable solution. `output_sd` is HP-filtered, in percent.
        `inflation_sd`, `short_rate_sd` and `inflation_mean` are in percent a year. `premium_bp` is the mean premium,
        and `premium_change_bp` its change from the baseline. `untrusted` is 1 where the risk correction is too large to
        trust.
    """
    columns = pd.Index([*SCENARIO_STATISTICS, "premium_change_bp", "untrusted"], name="statistic")
    rows, before = np.full((len(scenarios), len(columns)), np.nan), mean_premium(model, parameters)
    for row, changes in zip(rows, scenarios, strict=True):
        try:
            solution = _solved(model, parameters, changes)
            rates, output_sd = solution.process(_RATES), 100 * solution.sd(["output"], HP).iloc[0]
        except SolutionError:
            continue
        mean, sd = rates.mean(), rates.sd()
        premium, untrusted = BASIS_POINTS * mean["premium"], solution.caution() is not None
        row[:] = output_sd, sd["inflation"], sd["short_rate"], premium, mean["inflation"], premium - before, untrusted
    return pd.DataFrame(rows, pd.RangeIndex(len(rows), name="scenario"), columns)


def mean_premium(model: Model, parameters: Point, changes: Point | None = None) -> float:
    """In basis points a year; NaN where there is no stable solution, and `first_failure` says why."""
    try:
        return BASIS_POINTS * _solved(model, parameters, changes or {}).mean(["premium"]).iloc[0]
    except SolutionError:
        return np.nan


def premium_by_cyclicality(model: Model, parameters: Point, coefficients: Sequence[float]) -> pd.Series:
    """The mean premium against the cyclicality of government spending.

    Args:
        model: The fiscal model.
        parameters: The baseline, by name or symbol.
        coefficients: Values of `spending_output`, which is positive where spending leans against output.

    Returns:
        The premium at each, in basis points; NaN where there is no stable solution.
    """
    premia = [mean_premium(model, parameters, {"spending_output": value}) for value in coefficients]
    return pd.Series(premia, pd.Index(coefficients, name="spending_output"))


def premium_by_shock(model: Model, parameters: Point) -> pd.DataFrame:
    """What each shock adds to the mean premium, with and without automatic stabilisers.

    Args:
        model: The fiscal model.
        parameters: The baseline, by name or symbol.

    Returns:
        Basis points, by shock and in `all`. The columns are `with` stabilisers, `without` them (`spending_output` is
        0), and their `effect`, the first less the second.
    """
    sizes = {shock: f"sigma_{shock}" for shock in model.shocks}

    def parts(changes: Point) -> np.ndarray:
        try:
            each = BASIS_POINTS * mean_by_shock(_solved(model, parameters, changes), "premium", sizes).to_numpy()
        except SolutionError:
            each = np.full(len(sizes), np.nan)
        return np.append(each, each.sum())

    with_them, without = parts({}), parts({"spending_output": 0.0})
    index, columns = (
        pd.Index([*sizes, "all"], name="shock"),
        pd.Index(["with", "without", "effect"], name="stabilisers"),
    )
    return pd.DataFrame(np.column_stack([with_them, without, with_them - without]), index, columns)


def first_failure(model: Model, points: Iterable[Point], changes: Point) -> str | None:
    """Why the scenario has no solution at the first of `points` where it has none."""
    for point in points:
        try:
            _solved(model, point, changes).process(["premium"])
        except SolutionError as error:
            return str(error)
    return None


def _solved(model: Model, parameters: Point, changes: Point) -> Solution:
    point = by_name(model.parameters, parameters) | by_name(model.parameters, changes)
    return solve(model, point, order=2, warn=False)
