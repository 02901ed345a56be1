"""How far risk moves each variable from its steady state, across parameter draws."""

import copy
import warnings
from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from bondpremia.errors import BondpremiaWarning, SolutionError
from bondpremia.parallel import map_chunks
from bondpremia.perturbation.language.model import Model
from bondpremia.perturbation.solution import TRUSTED_SHIFT, solve

LEFT_OUT_LIMIT = 0.5  # at 0.16 the omitted term changed a log likelihood by 0.15, and at 0.63 by 163
_DRAWS_TO_WARN = 200
_CURE = "Tighter priors on risk aversion and on the shocks' sizes and persistence keep risk smaller."


@dataclass(frozen=True)
class ErgodicMeans:
    """(draws, reported variables): second-order means, and their `shift` from the steady state in first-order sds.

    A draw with no second-order solution has rows of NaN.
    """

    mean: pd.DataFrame
    shift: pd.DataFrame

    @property
    def trusted(self) -> pd.Series:
        return (self.shift.abs() <= TRUSTED_SHIFT).all(axis=1)


def ergodic_means(model: Model, draws: pd.DataFrame, executor: Executor | None = None) -> ErgodicMeans:
    rows = np.array(list(map_chunks(partial(_means, model), draws.to_dict("records"), executor)))
    return ErgodicMeans(*(pd.DataFrame(rows[:, :, k], draws.index, list(model.reported)) for k in range(2)))


def _means(model: Model, draws: Sequence[Mapping[str, float]]) -> list[np.ndarray]:
    rows = []
    for draw in draws:
        try:
            table = solve(model, draw, order=2, warn=False).accuracy()
            rows.append(np.column_stack([table["mean"], table["shift"]]))
        except SolutionError:
            rows.append(np.full((len(model.reported), 2), np.nan))
    return rows


@dataclass(frozen=True)
class YieldAccuracy:
    """By draw, the two reasons not to trust a likelihood with yields.

    `left_out` is, by macro observable, the sd of the risk term that the likelihood omits over the first-order sd.
    `trusted` is whether the risk correction is small enough, as by `Solution.caution`.
    """

    left_out: pd.DataFrame
    trusted: pd.Series

    @property
    def omits_much(self) -> pd.Series:
        return (self.left_out > LEFT_OUT_LIMIT).any(axis=1)

    def cautions(self) -> list[str]:
        """A sentence for each reason that applies, with its share of the draws."""

        def where(flagged: pd.Series) -> str:
            return "At these parameters" if len(flagged) == 1 else f"In {flagged.mean():.1%} of {len(flagged):,} draws"

        found = []
        if not self.trusted.all():
            found.append(
                f"{where(~self.trusted)} risk moves a mean more than one standard deviation from the steady state, "
                "too far to trust the yields' risk terms."
            )
        if self.omits_much.any():
            largest = self.left_out.max()
            found.append(
                f"{where(self.omits_much)} the likelihood leaves out a risk term of {largest.idxmax()} that is over "
                f"{LEFT_OUT_LIMIT:g} of its standard deviation (up to {largest.max():.2f})."
            )
        return found


def yield_accuracy(model: Model, draws: pd.DataFrame, executor: Executor | None = None) -> YieldAccuracy:
    """At each row of `draws`. A draw that cannot be solved at third order is not trusted, and has a row of NaN."""
    rows = np.array(list(map_chunks(partial(_accuracy, model), draws.to_dict("records"), executor)))
    left_out = pd.DataFrame(rows[:, 1:], draws.index, list(model.macro_observables))
    return YieldAccuracy(left_out, pd.Series(rows[:, 0] > 0, draws.index))


def warn_of_yields(model: Model, draws: pd.DataFrame, executor: Executor | None = None) -> None:
    """Warn if `model` observes yields and its likelihood cannot be trusted at some of the `draws`, evenly thinned."""
    if model.observed_yields:
        some = draws.iloc[:: -(-len(draws) // _DRAWS_TO_WARN)]
        for caution in yield_accuracy(model, some, executor).cautions():
            warnings.warn(f"{caution} {_CURE}", BondpremiaWarning, stacklevel=3)


def _accuracy(model: Model, draws: Sequence[Mapping[str, float]]) -> list[np.ndarray]:
    observing, rows = copy.copy(model), []
    observing.reported, observing.maturities = model.macro_observables, ()
    observing.derived = model.derived.setdefault("reporting observables", {})
    for draw in draws:
        try:
            process = solve(observing, draw, order=3, warn=False).process()
            sd, trusted = process.sd(), solve(model, draw, order=2, warn=False).caution() is None
            rows.append(np.append(trusted, process.risk_sd() / sd.where(sd > 0)))
        except SolutionError:
            rows.append(np.append(False, np.full(len(observing.reported), np.nan)))
    return rows
