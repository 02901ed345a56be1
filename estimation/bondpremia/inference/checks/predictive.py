"""Predictive checks: a statistic of the data against the same statistic of samples that the model generates."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from typing import Literal

import numpy as np
import pandas as pd

from bondpremia.errors import SolutionError
from bondpremia.hp_filter import hp_cycle
from bondpremia.inference.bands import posterior_summary
from bondpremia.inference.likelihood.likelihood import Likelihood
from bondpremia.inference.likelihood.synthetic import sample_paths
from bondpremia.parallel import map_chunks
from bondpremia.perturbation.first_order.state_space import StateSpace
from bondpremia.perturbation.language.model import Model
from bondpremia.perturbation.solution import solve

# (parameters, names, periods, generator) -> (periods, names)
type Generate = Callable[[dict[str, float], list[str], int, np.random.Generator], np.ndarray]

MIN_QUARTERS = 8


@dataclass(frozen=True)
class Moment:
    """A statistic of `series`, after a Hodrick-Prescott filter if `hp` is given. A correlation is with `other`."""

    kind: Literal["mean", "sd", "correlation", "autocorrelation"]
    series: str
    hp: float | None = None
    other: str | None = None

    def of(self, sample: dict[tuple[str, float | None], np.ndarray]) -> float:
        """`sample` holds each series by name and filter. NaN if too few quarters have a value."""
        x = y = sample[self.series, self.hp]
        if self.kind == "autocorrelation":
            x, y = x[1:], x[:-1]
        elif self.other is not None:
            y = sample[self.other, self.hp]
        seen = ~np.isnan(x + y)
        if seen.sum() < MIN_QUARTERS:
            return np.nan
        x, y = x[seen], y[seen]
        if self.kind in ("mean", "sd"):
            return float(x.mean() if self.kind == "mean" else x.std(ddof=1))
        x, y = x - x.mean(), y - y.mean()
        return float(x @ y / scale) if (scale := np.sqrt((x @ x) * (y @ y))) else np.nan


def sample_moments(values: np.ndarray, names: Sequence[str], moments: Sequence[Moment]) -> np.ndarray:
    """`values` is (quarters, names)."""
    columns = dict(zip(names, values.T, strict=True))
    wanted = {(name, moment.hp) for moment in moments for name in (moment.series, moment.other) if name}
    sample = {(name, hp): columns[name] if hp is None else hp_cycle(columns[name], hp) for name, hp in wanted}
    return np.array([moment.of(sample) for moment in moments])


def replicated_moments(
    generate: Generate,
    draws: pd.DataFrame,
    observed: pd.DataFrame,
    moments: Sequence[Moment],
    seed: int = 0,
    executor: Executor | None = None,
) -> np.ndarray:
    """(draws, moments) of one sample a draw, blank where `observed` (quarters, series) is False.

    A draw that cannot be solved has a row of NaN.
    """
    replicate = partial(_replicate, generate, list(observed.columns), observed.to_numpy(), moments, seed)
    return np.array(list(map_chunks(replicate, list(enumerate(draws.to_dict("records"))), executor)))


def _replicate(
    generate: Generate,
    names: list[str],
    observed: np.ndarray,
    moments: Sequence[Moment],
    seed: int,
    draws: Sequence[tuple[int, dict[str, float]]],
) -> list[np.ndarray]:
    rows = []
    for number, draw in draws:
        try:
            values = generate(draw, names, len(observed), np.random.default_rng([seed, number]))
        except SolutionError:
            values = np.full(observed.shape, np.nan)
        rows.append(sample_moments(np.where(observed, values, np.nan), names, moments))
    return rows


def predictive_summary(replicated: np.ndarray, actual: np.ndarray) -> pd.DataFrame:
    """By moment: the replications' `q05`, `median` and `q95`, their number, and the share `above` the data's value."""
    frame = pd.DataFrame(replicated)
    above = (frame.ge(actual).sum() / frame.count()).where(~np.isnan(actual))
    return posterior_summary(frame).drop(columns="mean").assign(above=above, samples=frame.count())


def observable_sample(
    likelihood: Likelihood, draw: dict[str, float], names: list[str], periods: int, generator: np.random.Generator
) -> np.ndarray:
    """Observables in percent, with their measurement error."""
    paths = sample_paths(likelihood.state_space(draw), periods, generator)[0]
    return paths[:, [likelihood.observed.index(name) for name in names]]


def reported_sample(
    model: Model, draw: dict[str, float], names: list[str], periods: int, generator: np.random.Generator
) -> np.ndarray:
    """Reported variables, each at its leading order: first-order movements around the ergodic mean.

    A variable that does not move at first order, such as a premium, moves by its third-order risk term.
    """
    process = solve(model, draw, order=3, warn=False).process(names)
    rules, states = process.rules, process.states
    still = np.abs(rules.z).max(axis=1) < 1e-6 * np.abs(rules.zs).max(axis=1)
    on_states, on_shocks = np.hsplit(np.where(still[:, None], rules.zs, rules.z), [len(states)])
    transition, impact = np.hsplit(states.z, [len(states)])
    level, noise = process.mean().to_numpy(), np.zeros(len(names))
    space = StateSpace((), tuple(names), model.shocks, transition, impact, level, on_states, on_shocks, noise)
    return sample_paths(space, periods, generator)[0]
