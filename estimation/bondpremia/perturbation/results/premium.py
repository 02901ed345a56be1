"""Which variable is a model's bond premium, and premia across parameter draws."""

from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from bondpremia.errors import InputError, SolutionError
from bondpremia.parallel import map_chunks
from bondpremia.perturbation.first_order.qz import qz_state_space
from bondpremia.perturbation.first_order.state_space import PERCENT, StateSpace
from bondpremia.perturbation.language.model import Model
from bondpremia.perturbation.solution import solve

BASIS_POINTS = 100  # in a percentage point
TEN_YEARS = 40
_ROUNDING = 1e-7  # a first-order response this small, in the variable's own units, is zero
_TRIALS = 200


@dataclass(frozen=True)
class PremiumDensity:
    """The bond premium and the yield curve, with a row for each parameter draw.

    Attributes:
        premium: `mean_bp` and the third-order `sd_bp`, in basis points, and `trusted`: whether the risk correction is
            small enough.
        yields: Mean yields in percent a year, with a column for each maturity in quarters.
        term_premia: Mean term premia, likewise.
    """

    premium: pd.DataFrame
    yields: pd.DataFrame
    term_premia: pd.DataFrame


def premium_variable(model: Model) -> str | None:
    """The reported variable that is the model's bond premium, or None if the ten-year term premium stands for it.

    It is the one that `Model(premium=...)` names, or else one called `premium`. A reward for risk vanishes at first
    order, so a variable that moves there is refused if it was named, and passed over if it was not.
    """
    name = model.premium or "premium"
    if name not in model.reported:
        return None
    if not any(_moves(space) for space in _first_orders(model, name)):
        return name
    if model.premium is not None:
        raise InputError(
            f"The premium of model '{model.name}', '{name}', moves at first order, so it is no reward for risk. Name "
            "a yield less its risk-neutral twin, or leave `premium` out to get the ten-year term premium."
        )
    return None


def _first_orders(model: Model, name: str) -> Iterator[StateSpace]:
    """At the defaults and at the prior mean, since either may switch a shock off; failing both, at a point nearby."""
    generator, failures = np.random.default_rng(0), list[SolutionError]()
    for trial in range(_TRIALS if model.priors else 1):
        if trial > max(1, len(failures)):
            return
        reach = 2 * (trial > 1)
        moved = {key: q.centre + reach * generator.uniform(-q.spread, q.spread) for key, q in model.priors.items()}
        try:
            yield qz_state_space(model, model.defaults | (moved if trial else {}), {name: model.reported[name]})
        except SolutionError as error:
            failures.append(error)
    if len(failures) > trial:
        raise failures[0]


def _moves(space: StateSpace) -> bool:
    state, responses = space.impact, [space.direct]
    for _ in space.states:  # a response that is zero for as many quarters as there are states stays zero
        responses.append(space.loading @ state)
        state = space.transition @ state
    return bool(np.abs(responses).max() > _ROUNDING * (PERCENT + abs(space.level[0])))


def premium_density(
    model: Model, draws: pd.DataFrame, longest: int = 80, executor: Executor | None = None
) -> PremiumDensity:
    """Price bonds at third order at each of a set of parameter draws.

    The premium is the model's own if it has one (see `Model`), and else the ten-year term premium.

    Args:
        model: One with a discount factor.
        draws: A row for each draw and a column for each parameter, as from `thinned_draws`.
        longest: The end of the yield curve, in quarters.
        executor: Shares the draws among processes; by default this one does all.

    Returns:
        The premium and the mean yield curve at each draw.
    """
    price = partial(_premia, model, premium_variable(model), longest)
    rows = np.array(list(map_chunks(price, draws.to_dict("records"), executor)))
    premium = pd.DataFrame({"mean_bp": rows[:, 0], "sd_bp": rows[:, 1], "trusted": rows[:, 2] > 0}, index=draws.index)
    maturities = pd.RangeIndex(1, longest + 1, name="maturity")
    curves = (pd.DataFrame(half, index=draws.index, columns=maturities) for half in np.hsplit(rows[:, 3:], 2))
    return PremiumDensity(premium, *curves)


def _premia(model: Model, name: str | None, longest: int, draws: Sequence[Mapping[str, float]]) -> list[np.ndarray]:
    """Mean curves, and the volatility of a term premium too, need only the second order."""
    rows = []
    for draw in draws:
        try:
            solution = solve(model, draw, order=2 if name is None else 3, warn=False)
        except SolutionError as error:
            raise SolutionError(f"One of the draws cannot be priced. {error}") from None
        moments = solution._moments
        prices = solution._prices(solution._second_order, max(longest, TEN_YEARS) if name is None else longest)
        yields, premia = moments.mean(prices.yields), prices.premia
        if name is None:
            mean, risk_slope = premia[TEN_YEARS - 1], prices.premium_slopes[[TEN_YEARS - 1]]
        else:
            own = solution._formulas(solution._folded, (name,))
            mean, risk_slope = moments.mean(own)[0], own.zs
        summary = BASIS_POINTS * mean, BASIS_POINTS * moments.sd(risk_slope)[0], solution.caution() is None
        rows.append(np.concatenate([summary, yields[:longest], premia[:longest]]))
    return rows
