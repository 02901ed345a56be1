"""One regression at several maturities, ready to be fitted on its whole sample or in rolling windows."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from bondpremia.errors import InputError
from bondpremia.regressions.newey_west import MIN_OBSERVATIONS, Fit, covariance, least_squares, standard_errors
from bondpremia.regressions.yield_table import Unit, labels, months

_FEWEST_IN_A_WINDOW = 8


@dataclass(frozen=True)
class Regression:
    """One regression at several maturities. NaN marks what was not observed.

    Attributes:
        maturities: In years.
        unit: "D", "M" or "Q", for days, months or quarters.
        times: The dates, counted in that unit from the start of 1970.
        regressor: (dates,) or (maturities, dates).
        response: (maturities, dates).
        lags: Of the Newey-West standard errors.
        overlap: How many successive responses share a shock.
    """

    maturities: tuple[int, ...]
    unit: Unit
    times: np.ndarray
    regressor: np.ndarray
    response: np.ndarray
    lags: int
    overlap: int = 1

    def __repr__(self) -> str:
        return f"<Regression at {len(self.maturities)} maturities, on {len(self.times)} dates>"

    def fit(self, *, partial: bool = False) -> pd.DataFrame:
        """Least squares on the whole sample.

        Args:
            partial: Leave out a maturity that cannot be estimated, which is otherwise an error.

        Returns:
            `slope`, `se` and `n` by maturity.
        """
        fit = least_squares(self.regressor, self.response) if partial else self._complete_fit()
        return self._table(fit, pd.Index(self.maturities, name="maturity")).dropna()

    def covariance(self) -> pd.DataFrame:
        """The slopes' Newey-West covariance.

        Returns:
            (maturities, maturities).
        """
        return joint_covariance({0: self}).loc[0, 0]

    def rolling(self, years: int = 5) -> pd.DataFrame:
        """Least squares in rolling windows.

        A window is left out if it has under half the observations of the fullest one, or fewer than eight.

        Args:
            years: The length of a window.

        Returns:
            `slope`, `se` and `n` by maturity and window's `end`: a month, or a quarter in a quarterly history.
        """
        ends, rows = self.windows(years)
        index = (labels(ends // 3, "Q") if self.unit == "Q" else labels(ends, "M")).rename("end")
        tables = {}
        regressors = np.broadcast_to(self.regressor, self.response.shape)
        for maturity, regressor, response in zip(self.maturities, regressors, self.response, strict=True):
            table = self._table(least_squares(take(regressor, rows), take(response, rows)), index)
            tables[maturity] = table[table["n"] >= max(_FEWEST_IN_A_WINDOW, table["n"].max() / 2)].dropna()
        return pd.concat(tables, names=["maturity"])

    def windows(self, years: int) -> tuple[np.ndarray, np.ndarray]:
        """The month in which each window ends, and its rows (windows, longest), padded with -1."""
        if not (isinstance(years, int | np.integer) and years >= 1):
            raise InputError(f"A window of {years} years cannot be used. Give a whole number, 1 or more.")
        month, step = months(self.times, self.unit), 3 if self.unit == "Q" else 1
        ends = np.arange(month[0] + 12 * years - step, month[-1] + 1, step) if len(month) else month
        first, stop = (np.searchsorted(month, edge, side="right")[:, None] for edge in (ends - 12 * years, ends))
        rows = first + np.arange((stop - first).max(initial=0))
        return ends, np.where(rows < stop, rows, -1)

    def _complete_fit(self) -> Fit:
        fit = least_squares(self.regressor, self.response)
        for k in np.flatnonzero(np.isnan(fit.slope))[:1]:
            count, where = fit.observed[k].sum(), f"At {self.maturities[k]} years"
            if count >= MIN_OBSERVATIONS:
                raise InputError(f"{where} the regressor never varies, so it has no slope. Check the data.")
            raise InputError(
                f"{where} the sample has {count} usable dates, and a regression needs {MIN_OBSERVATIONS}. "
                "Widen the sample, or choose a shorter maturity or horizon."
            )
        return fit

    def _table(self, fit: Fit, index: pd.Index) -> pd.DataFrame:
        columns = {"slope": fit.slope, "se": standard_errors(fit, self.lags), "n": fit.observed.sum(axis=-1)}
        return pd.DataFrame(columns, index=index)


def joint_covariance[K: Hashable](regressions: Mapping[K, Regression]) -> pd.DataFrame:
    """The covariance of all slopes of several regressions, with the longest of their lags.

    Args:
        regressions: By any key. Observations are matched by date, so they must share their unit of time.

    Returns:
        A square table by (key, maturity).
    """
    if len({regression.unit for regression in regressions.values()}) != 1:
        raise InputError("A joint covariance needs regressions that are all daily, all monthly or all quarterly.")
    times = np.unique(np.concatenate([regression.times for regression in regressions.values()]))
    blocks = []
    for regression in regressions.values():
        blocks.append(np.zeros((len(regression.maturities), len(times))))
        blocks[-1][:, np.searchsorted(times, regression.times)] = regression._complete_fit().influence
    pairs = [(key, n) for key, regression in regressions.items() for n in regression.maturities]
    index = pd.MultiIndex.from_tuples(pairs, names=["regression", "maturity"])
    lags = max(regression.lags for regression in regressions.values())
    return pd.DataFrame(covariance(np.vstack(blocks), lags), index=index, columns=index)


def take(values: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """`values` at `rows` of the last axis, and NaN where the row is -1."""
    taken = values.take(rows, axis=-1).astype(float, copy=False)
    taken[..., rows < 0] = np.nan
    return taken
