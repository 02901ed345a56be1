"""One-step forecast errors: if the model is right, they are independent standard normals."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from bondpremia.inference.likelihood.forecasts import forecasts, initial_covariance
from bondpremia.inference.likelihood.likelihood import Likelihood, Theta

OUTLIER = 3.0  # standard deviations
LAGS = 4


@dataclass(frozen=True)
class Innovations:
    """The model's errors in forecasting each quarter from the earlier ones.

    Attributes:
        errors: In the data's units, by quarter and observable; NaN where the data are missing.
        sd: The standard deviation that the model expects of each.
        distance: Each quarter's squared Mahalanobis distance, which is chi-squared with a degree of freedom for each
            observation.
    """

    errors: pd.DataFrame
    sd: pd.DataFrame
    distance: pd.Series

    @property
    def standardised(self) -> pd.DataFrame:
        """The errors in standard deviations."""
        return self.errors / self.sd

    def outliers(self) -> pd.DataFrame:
        """Errors beyond three standard deviations, largest first, with the `joint_p` of all errors that quarter."""
        z = self.standardised.to_numpy()
        rows, columns = np.nonzero(np.abs(z) > OUTLIER)
        table = {
            "quarter": self.errors.index[rows],
            "observable": self.errors.columns[columns],
            "error": self.errors.to_numpy()[rows, columns],
            "standardised": z[rows, columns],
            "joint_p": chdtrc(np.isfinite(z[rows]).sum(axis=1), self.distance.to_numpy()[rows]),
        }
        return pd.DataFrame(table).sort_values("standardised", key=abs, ascending=False, ignore_index=True)

    def summary(self) -> pd.DataFrame:
        """By observable, moments of the standardised errors and p-values of the Ljung-Box and Jarque-Bera tests."""
        rows = {name: _summary(z.to_numpy()) for name, z in self.standardised.items()}
        return pd.DataFrame.from_dict(rows, orient="index").rename_axis("observable")


def innovations(likelihood: Likelihood, theta: Theta) -> Innovations:
    """Each observation less its forecast from all earlier quarters. Those of the model's `presample` are left out.

    Args:
        likelihood: The model and its data.
        theta: The parameters, as for `Likelihood`.

    Returns:
        The errors, with tests of whether they look as the model expects.
    """
    likelihood.explain(theta)
    space, data = likelihood.state_space(theta), likelihood.observables[list(likelihood.observed)]
    opening = likelihood.opening(theta)
    ahead = forecasts(space, initial_covariance(space, opening), opening, data.to_numpy() - space.level)
    errors, sd = (pd.DataFrame(values, data.index, data.columns) for values in (ahead.errors, np.sqrt(ahead.variances)))
    distance, counted = (errors * ahead.weighted).sum(axis=1, min_count=1), slice(likelihood.model.presample, None)
    return Innovations(errors.iloc[counted], sd.iloc[counted], distance.iloc[counted])


def _summary(z: np.ndarray) -> dict[str, float]:
    seen = ~np.isnan(z)
    count, centred = int(seen.sum()), np.where(seen, z - np.nanmean(z), 0)
    row = {"quarters": count, "mean": np.nanmean(z), "outliers": int((np.abs(z) > OUTLIER).sum())}
    tested = ("sd", "autocorrelation", "ljung_box_p", "excess_kurtosis", "jarque_bera_p")
    if count < 2 * LAGS or not centred.any():
        return row | dict.fromkeys(tested, np.nan)
    variance = (centred**2).sum() / count
    skewness, kurtosis = ((centred**power).sum() / count / variance ** (power / 2) for power in (3, 4))
    # Across gaps, a lag has as many pairs as it has, not `count - lag`.
    pairs = np.array([(seen[lag:] & seen[:-lag]).sum() for lag in range(1, LAGS + 1)])
    correlations = np.array([centred[lag:] @ centred[:-lag] for lag in range(1, LAGS + 1)]) / (count * variance)
    ljung_box = count * (count + 2) * (correlations[pairs > 0] ** 2 / pairs[pairs > 0]).sum()
    values = (
        np.sqrt(variance),
        correlations[0] if pairs[0] else np.nan,
        chdtrc((pairs > 0).sum(), ljung_box) if pairs.any() else np.nan,
        kurtosis - 3,
        chdtrc(2, count * (skewness**2 + (kurtosis - 3) ** 2 / 4) / 6),
    )
    return row | dict(zip(tested, values, strict=True))
