"""The regressions on a model's third-order simulations: samples as short as the data's, and one long path."""

from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from bondpremia.errors import InputError, SolutionError
from bondpremia.parallel import map_chunks
from bondpremia.perturbation.language.model import Model
from bondpremia.perturbation.solution import Solution, solve
from bondpremia.regressions.newey_west import MIN_OBSERVATIONS, least_squares
from bondpremia.regressions.population import YEARS, annual_yields, impact
from bondpremia.regressions.quarterly import LEVELS, MATURITIES, REACH, Key, quarterly_regressions, rolling_maturities
from bondpremia.regressions.regression import Regression, take
from bondpremia.regressions.yield_table import YieldHistory, labels

MAX_QUARTERS = 1_000_000
_BURN_IN = (100, 5000)  # quarters, at least and at most
_FORGOTTEN = 0.01  # what the burn-in leaves of the starting point, along the slowest root


@dataclass(frozen=True)
class SimulatedSlopes:
    """Columns are (regression, horizon in quarters, maturity). NaN marks a regressor that does not vary."""

    samples: pd.DataFrame  # a row for each simulated sample
    windows: pd.DataFrame  # a row for each rolling window, of those that do not overlap
    ranges: pd.DataFrame  # a row for each sample: its highest rolling slope less its lowest
    impact: pd.DataFrame  # a row for each draw, and a column for each maturity: the response to the policy shock


@dataclass(frozen=True)
class _Design:
    quarters: int
    samples: int
    window_years: int
    rolled: Mapping[Key, int]
    seed: int


def simulated_slopes(
    model: Model,
    draws: pd.DataFrame,
    quarters: int,
    *,
    seed: int,
    samples_per_draw: int = 1,
    window_years: int = 5,
    rolled: Mapping[Key, int] | None = None,
    executor: Executor | None = None,
) -> SimulatedSlopes:
    """Slopes in samples of `quarters`, for each row of parameters in `draws`. `rolled` is as `rolling_maturities`."""
    if not (len(draws) and samples_per_draw >= 1):
        raise InputError("There is nothing to simulate. Give at least one draw, and one sample for each.")
    design = _Design(quarters, samples_per_draw, window_years, rolling_maturities() if rolled is None else rolled, seed)
    numbered = [(number, row.to_dict()) for number, (_, row) in enumerate(draws.iterrows())]
    parts = list(zip(*map_chunks(partial(_for_draws, model, design), numbered, executor, size=10), strict=True))
    samples, windows, ranges = (_stacked(part) for part in parts[:3])
    impacts = pd.DataFrame(list(parts[3]), index=draws.index, columns=pd.Index(MATURITIES, name="maturity"))
    return SimulatedSlopes(samples, windows, ranges, impacts)


def population_slopes(solution: Solution, quarters: int, seed: int) -> pd.DataFrame:
    """`slope`, `se` and `n` along one long path, by regression, horizon in quarters and maturity."""
    history, surprises = _Economy(solution, np.random.default_rng([seed, 0])).sample(quarters)
    fits: dict[Key, list[pd.DataFrame]] = {}
    for maturity in MATURITIES:  # one at a time, to bound memory
        for key, regression in quarterly_regressions(history, [maturity], surprises).items():
            fits.setdefault(key, []).append(regression.fit(partial=True))
    return pd.concat({key: pd.concat(tables) for key, tables in fits.items()}, names=LEVELS)


class _Economy:
    """One path of a solved model, past its burn-in, handed out in successive samples."""

    def __init__(self, solution: Solution, generator: np.random.Generator) -> None:
        yields = annual_yields(solution)
        self.impact = impact(yields, solution.model.policy_shock)
        self._model, self._generator, self._simulator = solution.model, generator, yields.simulator()
        slowest = np.abs(np.linalg.eigvals(yields.states.z[:, : len(yields.states)])).max(initial=0.5)
        self._run(int(np.clip(np.log(_FORGOTTEN) / np.log(min(slowest, 1 - 1e-9)), *_BURN_IN)))

    def sample(self, quarters: int) -> tuple[YieldHistory, pd.Series | None]:
        """The yields, and the policy shocks in units that move y(1) by one."""
        if not MIN_OBSERVATIONS <= quarters <= MAX_QUARTERS:
            raise InputError(f"Simulate from {MIN_OBSERVATIONS} to {MAX_QUARTERS:,} quarters, not {quarters:,}.")
        times = np.arange(-REACH, quarters + REACH)
        shocks, paths = self._run(len(times))
        by_maturity = dict(zip(YEARS.tolist(), paths.T, strict=True))
        history = YieldHistory("Q", times, (times >= 0) & (times < quarters), by_maturity)
        if self.impact is None:
            return history, None
        policy = shocks[:, self._model.shocks.index(str(self._model.policy_shock))]
        return history, pd.Series(self.impact[0] * policy, labels(times, "Q"))

    def _run(self, quarters: int) -> tuple[np.ndarray, np.ndarray]:
        shocks = self._generator.standard_normal((quarters, len(self._model.shocks)))
        with np.errstate(all="ignore"):
            paths = self._simulator.run(shocks)
        if not np.isfinite(paths).all():
            raise SolutionError("The simulated yields overflowed. Check the size of the model's shocks.")
        return shocks, paths


_Columns = dict[tuple[str, int, int], np.ndarray]


def _for_draws(
    model: Model, design: _Design, draws: Sequence[tuple[int, Mapping[str, float]]]
) -> list[tuple[_Columns, _Columns, _Columns, np.ndarray]]:
    results = []
    for number, draw in draws:
        try:
            solution = solve(model, draw, order=3, warn=False)
            economy = _Economy(solution, np.random.default_rng([design.seed, 1 + number]))
            paths = [economy.sample(design.quarters) for _ in range(design.samples)]
        except SolutionError as error:
            raise SolutionError(f"Draw {number + 1} cannot be simulated. {error}") from None
        samples = [quarterly_regressions(history, MATURITIES, surprises) for history, surprises in paths]
        slopes: _Columns = {}
        windows, ranges = {}, {}
        for key in samples[0]:
            whole = np.array([least_squares(s[key].regressor, s[key].response).slope for s in samples])
            slopes |= {(*key, n): whole[:, k] for k, n in enumerate(MATURITIES)}
            if key in design.rolled and design.quarters >= 4 * design.window_years:
                rolled = np.array([_rolling(s[key], design.rolled[key], design.window_years) for s in samples])
                windows[*key, design.rolled[key]] = rolled[:, :: 4 * design.window_years].ravel()
                ranges[*key, design.rolled[key]] = np.ptp(rolled, axis=1)
        results.append(
            (slopes, windows, ranges, economy.impact[1] if economy.impact else np.full(len(MATURITIES), np.nan))
        )
    return results


def _rolling(regression: Regression, maturity: int, years: int) -> np.ndarray:
    k, (_, rows) = regression.maturities.index(maturity), regression.windows(years)
    regressor = np.broadcast_to(regression.regressor, regression.response.shape)[k]
    return least_squares(take(regressor, rows), take(regression.response[k], rows)).slope


def _stacked(parts: Sequence[_Columns]) -> pd.DataFrame:
    """A draw whose policy shock leaves y(1) alone has no conditional columns, and gets NaN there."""
    names = list(dict.fromkeys(name for part in parts for name in part))
    blocks = []
    for part in filter(None, parts):
        gap = np.full_like(next(iter(part.values())), np.nan)
        blocks.append(np.column_stack([part.get(name, gap) for name in names]))
    return pd.DataFrame(np.vstack(blocks) if blocks else None, columns=pd.MultiIndex.from_tuples(names, names=LEVELS))
