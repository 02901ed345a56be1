"""The yield curve at one parameter point, to third-order accuracy and at the cost of little more than the first."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from bondpremia.errors import InputError, SolutionError
from bondpremia.kernels.small_matrices import take
from bondpremia.perturbation.affine_yields.derivatives import derivatives
from bondpremia.perturbation.affine_yields.recursion import price
from bondpremia.perturbation.affine_yields.second_order import expand
from bondpremia.perturbation.first_order.rules import FirstOrder
from bondpremia.perturbation.language.model import Model
from bondpremia.perturbation.language.tape import run
from bondpremia.perturbation.results.bonds import ANNUAL_PERCENT, MAX_MATURITY


@dataclass(frozen=True)
class AffineCurve:
    """In percent a year. Row n - 1 is the n-quarter bond, and loadings are on z = (lagged states, shocks).

    A yield is the short rate's mean + `slope` + (`expected_rates` + `risk_loading`).z.
    """

    expected_rates: np.ndarray  # the loading of the mean short rate expected over the bond's life
    slope: np.ndarray  # the mean of the yield less the short rate: term premium and convexity
    risk_loading: np.ndarray  # their loading
    premium: np.ndarray  # the mean term premium
    premium_loading: np.ndarray

    @property
    def slope_loading(self) -> np.ndarray:
        return self.expected_rates - self.expected_rates[0] + self.risk_loading

    def premium_sd(self, variance: np.ndarray) -> np.ndarray:
        """By maturity, given the covariance of z."""
        return np.sqrt(np.maximum(((self.premium_loading @ variance) * self.premium_loading).sum(axis=1), 0))


def affine_curve(model: Model, parameters: Mapping[str, float], linear: FirstOrder, longest: int) -> AffineCurve:
    """Bonds of 1 to `longest` quarters, from every parameter's value, in order, and the first-order solution there."""
    if model.discount is None:
        raise InputError(f"Model '{model.name}' cannot price bonds. Give it a discount factor, `discount`.")
    if not 1 <= longest <= MAX_MATURITY:
        raise InputError(f"A maturity of {longest} is out of range. Choose from 1 to {MAX_MATURITY} whole quarters.")
    n, n_z = len(model.variables), linear.rules.shape[1]
    tape, start = derivatives(model, [model.variables[i] for i in linear.states])
    values = np.concatenate([[*parameters.values()], linear.levels[:n], start[len(parameters) + n :]])
    run(tape.operations, values)
    solved, pricing, _ = expand(tape, values, take(np.ascontiguousarray(linear.rules), np.arange(n), 0, n_z), n_z)
    whole, premium = price(pricing, longest, 1.0), price(pricing, longest, 0.0)
    if not (solved and np.isfinite(whole.d).all() and np.isfinite(whole.k).all()):
        raise SolutionError(
            "Bonds cannot be priced here: the second-order terms are not finite. Look for a root too near one, or "
            "for a log, root or ratio of a number that is zero, in the equations or the discount factor."
        )
    scale = ANNUAL_PERCENT / np.arange(1, longest + 1)
    on_b, on_d, on_premium = (scale[:, None] * loading[1:, :n_z] for loading in (whole.b, whole.d, premium.d))
    return AffineCurve(-on_b, scale * whole.k[1:], on_d, scale * premium.k[1:], on_premium)
