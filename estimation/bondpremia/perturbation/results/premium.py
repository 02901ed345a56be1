"""Bond premia across parameter draws."""

from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from bondpremia.errors import SolutionError
from bondpremia.parallel import map_chunks
from bondpremia.perturbation.language.model import Model
from bondpremia.perturbation.solution import solve

BASIS_POINTS = 100  # in a percentage point
TEN_YEARS = 40


@dataclass(frozen=True)
class PremiumDensity:
    """One row a draw.

    `premium` has `mean_bp`, the third-order `sd_bp`, and `trusted`: whether the risk correction is small enough.
    `yields` and `term_premia` are means in percent a year, by maturity in quarters.
    """

    premium: pd.DataFrame
    yields: pd.DataFrame
    term_premia: pd.DataFrame


def premium_density(
    model: Model, draws: pd.DataFrame, longest: int = 80, executor: Executor | None = None
) -> PremiumDensity:
    """The premium is the model's reported variable `premium` if it has one, and else the ten-year term premium."""
    rows = np.array(list(map_chunks(partial(_premia, model, longest), draws.to_dict("records"), executor)))
    premium = pd.DataFrame({"mean_bp": rows[:, 0], "sd_bp": rows[:, 1], "trusted": rows[:, 2] > 0}, index=draws.index)
    maturities = pd.RangeIndex(1, longest + 1, name="maturity")
    curves = (pd.DataFrame(half, index=draws.index, columns=maturities) for half in np.hsplit(rows[:, 3:], 2))
    return PremiumDensity(premium, *curves)


def _premia(model: Model, longest: int, draws: Sequence[Mapping[str, float]]) -> list[np.ndarray]:
    rows = []
    for draw in draws:
        try:
            solution = solve(model, draw, order=3, warn=False)
        except SolutionError as error:
            raise SolutionError(f"One of the draws cannot be priced. {error}") from None
        if "premium" in model.reported:
            curve, premium = solution.yield_curve(longest), solution.process(["premium"])
        else:
            curve = solution.yield_curve(max(longest, TEN_YEARS))
            premium = curve.term_premia.select([f"term_premium_{TEN_YEARS}"])
        moments = BASIS_POINTS * premium.mean().iloc[0], BASIS_POINTS * premium.risk_sd().iloc[0]
        means = curve.mean().to_numpy()[:longest].T.ravel()
        rows.append(np.concatenate([moments, [solution.caution() is None], means]))
    return rows
