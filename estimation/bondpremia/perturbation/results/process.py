"""Named variables as functions of the state: their moments, responses and simulated paths."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Self

import numpy as np
import pandas as pd

from bondpremia.errors import InputError, SolutionError, unknown_name
from bondpremia.perturbation.higher_order.taylor import Taylor
from bondpremia.perturbation.results.moments import Moments
from bondpremia.perturbation.results.simulation import Simulator

MAX_PERIODS = 100_000_000  # simulated, where only summaries are kept
MAX_HORIZON = 10_000
_FREQUENCIES = 256


@dataclass(frozen=True)
class Process:
    """Variables as functions of a solved model's state. A moment that a unit root rules out is NaN.

    Attributes:
        names: The variables.
        rules: Their Taylor expansions in last quarter's states and this quarter's shocks.
        states: The same for the states.
        shocks: The shocks' names.
        moments: The mean and variance of the states.
    """

    names: tuple[str, ...]
    rules: Taylor
    states: Taylor
    shocks: tuple[str, ...]
    moments: Moments

    def select(self, names: Sequence[str] | None) -> Self:
        if names is None:
            return self
        for name in names:
            if name not in self.names:
                raise unknown_name("reported variable", name, self.names)
        return replace(self, names=tuple(names), rules=self.rules[[self.names.index(n) for n in names]])

    def steady_state(self) -> pd.Series:
        """Each variable's deterministic steady state."""
        return self._series(self.rules.level)

    def risk_correction(self) -> pd.Series:
        """The constant that future risk adds to each variable at the deterministic steady state."""
        return self._series(self.rules.s if self.rules.order > 1 else np.zeros(len(self.names)))

    def stationary(self) -> pd.Series:
        """Whether each variable is free of unit roots, at first order."""
        return self._series(self.moments.stationary(self.rules.z))

    def mean(self) -> pd.Series:
        """The ergodic mean, in closed form. Third order adds nothing to it, since shocks are symmetric."""
        return self._series(self.moments.mean(self.rules))

    def mean_state(self) -> np.ndarray:
        """The mean of the second-order part of the states. With unit roots, that of its stationary part."""
        return self.moments.mean_state.copy()

    def covariance(self, hp: float | None = None) -> pd.DataFrame:
        """First-order covariances.

        Args:
            hp: The smoothing of a Hodrick-Prescott filter to apply first, such as 1600.

        Returns:
            A row and a column for each variable.
        """
        if hp is None:
            slope = self.moments.existing(self.rules.z)
            return self._frame(slope @ self._variance @ slope.T, self.names)
        response = self._filtered_response(hp)
        return self._frame(np.einsum("fis,fjs->ij", response, response.conj()).real, self.names)

    def sd(self, hp: float | None = None) -> pd.Series:
        """First-order standard deviations.

        Args:
            hp: The smoothing of a Hodrick-Prescott filter to apply first, such as 1600.

        Returns:
            The standard deviation by variable.
        """
        if hp is None:
            return self._series(self.moments.sd(self.rules.z))
        return self._series(np.sqrt((np.abs(self._filtered_response(hp)) ** 2).sum(axis=(0, 2))))

    def risk_sd(self) -> pd.Series:
        """The standard deviation of the third-order risk term: all the movement that a premium has, in closed form."""
        if self.rules.order < 3:
            return self._series(np.zeros(len(self.names)))
        return self._series(self.moments.sd(self.rules.zs))

    def variance_by_shock(self, hp: float | None = None, horizon: int | None = None) -> pd.DataFrame:
        """The first-order variance that is due to each shock: by default, the unconditional one.

        Args:
            hp: Take the variance after a Hodrick-Prescott filter with this smoothing.
            horizon: Or take that of the errors of forecasts so many quarters ahead.

        Returns:
            Variances, not shares, with a row for each variable and a column for each shock.
        """
        if hp is not None and horizon is not None:
            raise InputError("A variance is either HP-filtered or of a forecast error. Give hp or horizon, not both.")
        if hp is not None:
            parts = (np.abs(self._filtered_response(hp)) ** 2).sum(axis=0)
        elif horizon is not None:
            parts = (self._responses(horizon) ** 2).sum(axis=0)
        else:
            slope, each = (
                self.moments.existing(self.rules.z),
                map(self.moments.variance_from, np.eye(len(self.shocks), dtype=bool)),
            )
            parts = np.column_stack([((slope @ v) * slope).sum(axis=1) for v in each])
        return self._frame(parts, self.shocks)

    def impulse_response(self, shock: str, periods: int = 40) -> pd.DataFrame:
        """The first-order response to a shock of one standard deviation.

        Args:
            shock: The shock's name.
            periods: How many quarters, of which the shock's is 0.

        Returns:
            Deviations from the steady state, with a row for each quarter and a column for each variable.
        """
        if shock not in self.shocks:
            raise unknown_name("shock", shock, self.shocks)
        paths = self._responses(periods)[:, :, self.shocks.index(shock)]
        return pd.DataFrame(paths, columns=list(self.names)).rename_axis("period")

    def simulator(self) -> Simulator:
        return Simulator(self.states, self.rules)

    def simulate(self, shocks: pd.DataFrame | np.ndarray) -> pd.DataFrame:
        """Pruned paths from the deterministic steady state.

        Args:
            shocks: Standard normal draws, with a row for each quarter and a column for each shock.

        Returns:
            A row for each quarter, and a column for each variable.
        """
        with np.errstate(all="ignore"):
            paths = self.simulator().run(self._draws(shocks))
        if not np.isfinite(paths).all():
            raise SolutionError("The simulation overflowed. Shocks are in standard deviations: check their scale.")
        index = shocks.index if isinstance(shocks, pd.DataFrame) else None
        return pd.DataFrame(paths, index=index, columns=list(self.names))

    def simulated_moments(self, periods: int, seed: int, burn_in: int = 1000) -> pd.DataFrame:
        """Moments along one long pruned path, which is not kept, so that memory sets no limit.

        Args:
            periods: The quarters to simulate, up to 100 million.
            seed: For the random draws.
            burn_in: The quarters to simulate first, and throw away.

        Returns:
            `mean` and `sd` by variable. Both are NaN where there is no ergodic mean.
        """
        if not (2 <= periods <= MAX_PERIODS and 0 <= burn_in <= 1_000_000):
            raise InputError(f"Simulate from 2 to {MAX_PERIODS:,} periods, after a burn-in of at most a million.")
        generator, simulator, centre = np.random.default_rng(seed), self.simulator(), self.moments.mean(self.rules)
        simulator.run(generator.standard_normal((burn_in, len(self.shocks))))
        sums = np.zeros((2, len(self.names)))
        for start in range(0, periods, 20_000):
            paths = simulator.run(generator.standard_normal((min(20_000, periods - start), len(self.shocks)))) - centre
            sums += paths.sum(axis=0), (paths**2).sum(axis=0)
        offset, square = sums / periods
        return self._frame(
            np.column_stack([centre + offset, np.sqrt(np.maximum(square - offset**2, 0))]), ("mean", "sd")
        )

    def _draws(self, shocks: pd.DataFrame | np.ndarray) -> np.ndarray:
        needed = ", ".join(self.shocks)
        if isinstance(shocks, pd.DataFrame):
            if missing := [name for name in self.shocks if name not in shocks.columns]:
                raise InputError(f"The shocks have no column {', '.join(missing)}. Give one for each of: {needed}.")
            shocks = shocks[list(self.shocks)]
        try:
            draws = np.asarray(shocks, dtype=float)
        except (TypeError, ValueError):
            raise InputError("The shocks hold text. Give numbers only.") from None
        if draws.ndim != 2 or draws.shape[1] != len(self.shocks):
            raise InputError(f"The shocks have shape {draws.shape}. Give one row a period, with columns {needed}.")
        if not np.isfinite(draws).all():
            row, column = np.argwhere(~np.isfinite(draws))[0]
            raise InputError(f"Shock '{self.shocks[column]}' is missing in period {row + 1}. Write 0 for no shock.")
        return draws

    @property
    def _transition(self) -> np.ndarray:
        return self.states.z[:, : len(self.states)]

    @property
    def _variance(self) -> np.ndarray:
        return self.moments.variance

    def _responses(self, periods: int) -> np.ndarray:
        """(periods, variables, shocks)"""
        if not 1 <= periods <= MAX_HORIZON:
            raise InputError(f"A horizon of {periods} periods is out of range. Choose one from 1 to {MAX_HORIZON:,}.")
        n_x = len(self.states)
        state, responses = self.states.z[:, n_x:], [self.rules.z[:, n_x:]]
        for _ in range(periods - 1):
            responses.append(self.rules.z[:, :n_x] @ state)
            state = self._transition @ state
        return np.array(responses)

    def _filtered_response(self, hp: float) -> np.ndarray:
        """The filtered frequency response (frequencies, variables, shocks), whose squares sum to variances."""
        if not 0 < hp <= 1e6:
            raise InputError(
                f"The HP filter's smoothing is {hp}. Choose one above 0 and up to a million, such as 1600."
            )
        n_x = len(self.states)
        frequency = (np.arange(_FREQUENCIES) + 0.5) * np.pi / _FREQUENCIES
        penalty = 4 * hp * (1 - np.cos(frequency)) ** 2
        lead = np.exp(1j * frequency)[:, None, None] * np.eye(n_x)
        lagged = np.linalg.solve(lead - self._transition, self.states.z[None, :, n_x:])
        response = self.rules.z[:, :n_x] @ lagged + self.rules.z[:, n_x:]
        if self.moments.roots.lasting is not None:  # the filter differences four times, which leaves a seasonal root
            left = np.linalg.matrix_power(self._transition - np.eye(n_x), 4) @ self.moments.roots.reach
            left[:, np.abs(left).sum(axis=0) <= 1e-8 * np.abs(self.moments.roots.reach).sum(axis=0)] = 0
            response[:, ~self.moments.stationary(self.rules.z, left)] = np.nan
        return response * (penalty / (1 + penalty) / np.sqrt(_FREQUENCIES))[:, None, None]

    def _series(self, values: np.ndarray) -> pd.Series:
        return pd.Series(values, index=_labels(self.names).view())

    def _frame(self, values: np.ndarray, columns: Sequence[str]) -> pd.DataFrame:
        return pd.DataFrame(values, index=_labels(self.names).view(), columns=_labels(tuple(columns)).view())


@lru_cache(maxsize=64)
def _labels(names: tuple[str, ...]) -> pd.Index:
    """Building an index costs more than most moments. Hand out views: an index's name can be changed in place."""
    return pd.Index(list(names))
