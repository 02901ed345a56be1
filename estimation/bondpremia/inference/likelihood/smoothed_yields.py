"""Yields in history: expected short rates and the term premium at the smoothed state."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from bondpremia.errors import InputError
from bondpremia.inference.likelihood.likelihood import Likelihood, Theta
from bondpremia.inference.likelihood.smoother import smooth
from bondpremia.perturbation.affine_yields.curve import AffineCurve
from bondpremia.perturbation.language import declarations as checked
from bondpremia.perturbation.results.by_shock import INITIAL_STATE

MEAN = "mean"


@dataclass(frozen=True)
class SmoothedYields:
    """In percent a year, by quarter. A yield is the short rate's mean + `expected_rates` + `premium` + any error.

    Attributes:
        expected_rates: By maturity, the yield that a risk-neutral investor would ask, less the short rate's mean. It
            is the mean short rate expected over the bond's life, less a small allowance for convexity.
        premium: By maturity, the term premium.
        errors: By observable, the data less the model's value; for a slope, the error of its yield.
        premium_by_source: The premium of the longest maturity, split into its mean, each shock and the initial state.
        curve: The intercepts and loadings behind them.
    """

    expected_rates: pd.DataFrame
    premium: pd.DataFrame
    errors: pd.DataFrame
    premium_by_source: pd.DataFrame
    curve: AffineCurve


def smooth_yields(
    likelihood: Likelihood,
    theta: Theta,
    maturities: Sequence[int] = (4, 20, 40),
    generator: np.random.Generator | None = None,
) -> SmoothedYields:
    """Split the model's yields, quarter by quarter, given the whole sample.

    Args:
        likelihood: Of a model with a discount factor. It need not observe these yields, or any.
        theta: The parameters, as for `Likelihood`.
        maturities: In quarters.
        generator: If given, the states are one draw from their distribution given the data, and not its mean.

    Returns:
        The parts of each yield.
    """
    if not (wanted := checked.maturities(maturities)):
        raise InputError("No maturity is given. Name one or more, in quarters, such as [40].")
    curve, smoothed = likelihood.curve(theta, max(wanted)), smooth(likelihood, theta, generator)
    by_source, rows, quarters = smoothed.arguments(), np.array(wanted) - 1, smoothed.shocks.index
    z, columns = by_source.sum(axis=2), pd.Index(wanted, name="maturity")
    premium = curve.premium[rows] + z @ curve.premium_loading[rows].T
    whole = curve.slope[rows] + z @ (curve.expected_rates + curve.risk_loading)[rows].T
    sources = np.column_stack([np.full(len(z), curve.premium[-1]), curve.premium_loading[-1] @ by_source])
    return SmoothedYields(
        pd.DataFrame(whole - premium, quarters, columns),
        pd.DataFrame(premium, quarters, columns),
        smoothed.measurement_errors,
        pd.DataFrame(sources, quarters, [MEAN, *likelihood.model.shocks, INITIAL_STATE]),
        curve,
    )
