"""Prior densities and draws, and the map between parameters and the unbounded space that samplers work in."""

import math
from collections.abc import Mapping
from functools import cache

import numpy as np

from bondpremia.parameters import Prior


@cache
def shape_parameters(prior: Prior) -> tuple[float, float]:
    """beta: (alpha, beta); gamma: (shape, rate); normal: (mean, sd); uniform: (lower, upper).

    inverse_gamma: the (shape, scale) of the inverse gamma that the *square* follows; Dynare's (nu, s) are twice these.
    """
    mean, variance = prior.mean, prior.sd**2
    if prior.family == "beta":
        size = mean * (1 - mean) / variance - 1
        return mean * size, (1 - mean) * size
    if prior.family == "gamma":
        return mean**2 / variance, mean / variance
    if prior.family == "uniform":
        return mean - math.sqrt(3) * prior.sd, mean + math.sqrt(3) * prior.sd
    if prior.family == "normal":
        return mean, prior.sd
    # E x^2 = scale / (shape - 1) and E x = sqrt(scale) G(shape - 1/2) / G(shape): bisect on log(shape - 1).
    low, high = -30.0, 30.0
    for _ in range(70):
        middle = (low + high) / 2
        excess = math.exp(middle)
        exact = middle / 2 + math.lgamma(excess + 0.5) - math.lgamma(excess + 1)
        log_ratio = exact if excess < 1e4 else -1 / (8 * excess)  # the series, where lgamma would cancel
        low, high = (middle, high) if log_ratio < -math.log1p(variance / mean**2) / 2 else (low, middle)
    return 1 + excess, excess * (mean**2 + variance)


class JointPrior:
    """Independent priors on a vector. Methods take points along the last axis.

    In the unbounded space a parameter on an interval is its logit, a positive one its log, and a normal one itself.
    """

    def __init__(self, priors: Mapping[str, Prior]) -> None:
        self.names = list(priors)
        self.families = np.array([prior.family for prior in priors.values()], dtype=str)
        self.mean = np.array([prior.mean for prior in priors.values()])
        self.sd = np.array([prior.sd for prior in priors.values()])
        self.shapes = np.array([shape_parameters(prior) for prior in priors.values()]).reshape(-1, 2).T
        uniform, normal = self.families == "uniform", self.families == "normal"
        self.interval = uniform | (self.families == "beta")
        self.positive = ~self.interval & ~normal
        self.lower = np.where(uniform, self.shapes[0], np.where(normal, -np.inf, 0.0))
        self.upper = np.where(uniform, self.shapes[1], np.where(self.interval, 1.0, np.inf))
        self.offset = np.where(uniform, self.lower, 0.0)
        self.width = np.where(self.interval, self.upper - self.offset, 1.0)
        self._terms = np.array([_terms(prior) for prior in priors.values()]).reshape(-1, 5).T

    def marginal_log_densities(self, x: np.ndarray) -> np.ndarray:
        constant, on_log, on_complement, on_level, on_inverse_square = self._terms
        inside = (self.lower < x) & (x < self.upper)
        with np.errstate(all="ignore"):
            base, complement = self._bases(x)
            density = constant + on_log * np.log(base) + on_complement * np.log(complement) + on_level * x
            density += on_inverse_square / base**2 - self._standardised(x) ** 2 / 2
        return np.where(inside, density, -np.inf)

    def log_density(self, x: np.ndarray) -> np.ndarray:
        return self.marginal_log_densities(x).sum(axis=-1)

    def gradient(self, x: np.ndarray) -> np.ndarray:
        _, on_log, on_complement, on_level, on_inverse_square = self._terms
        base, complement = self._bases(x)
        powers = on_log / base - on_complement / complement - 2 * on_inverse_square / base**3
        return powers + on_level - self._standardised(x) / self.sd

    def draw(self, generator: np.random.Generator, size: int) -> np.ndarray:
        """(size, parameters)"""
        samplers = {
            "beta": lambda a, b: generator.beta(a, b, size),
            "gamma": lambda a, b: generator.gamma(a, 1 / b, size),
            "normal": lambda a, b: generator.normal(a, b, size),
            "uniform": lambda a, b: generator.uniform(a, b, size),
            "inverse_gamma": lambda a, b: np.sqrt(b / generator.gamma(a, 1, size)),
        }
        return np.column_stack([samplers[f](a, b) for f, a, b in zip(self.families, *self.shapes, strict=True)])

    def bounded(self, u: np.ndarray) -> np.ndarray:
        with np.errstate(over="ignore"):
            on_interval = self.offset + self.width / (1 + np.exp(-u))
            return np.where(self.interval, on_interval, np.where(self.positive, np.exp(u), u))

    def unbounded(self, x: np.ndarray) -> np.ndarray:
        with np.errstate(all="ignore"):
            logit = np.log((x - self.offset) / (self.offset + self.width - x))
            return np.where(self.interval, logit, np.where(self.positive, np.log(x), x))

    def stretch(self, x: np.ndarray) -> np.ndarray:
        """dx/du, at x."""
        share = (x - self.offset) / self.width
        return np.where(self.interval, self.width * share * (1 - share), np.where(self.positive, x, 1.0))

    def stretch_slope(self, x: np.ndarray) -> np.ndarray:
        """d log(dx/du)/du, at x."""
        return np.where(self.interval, 1 - 2 * (x - self.offset) / self.width, self.positive)

    def _bases(self, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        beta = self.families == "beta"
        return np.where(self.positive | beta, x, 1.0), np.where(beta, 1 - x, 1.0)

    def _standardised(self, x: np.ndarray) -> np.ndarray:
        return np.where(self.interval | self.positive, 0.0, (x - self.mean) / self.sd)


def _terms(prior: Prior) -> tuple[float, float, float, float, float]:
    """The log density's constant, and its coefficients on log x, log(1 - x), x and 1 / x^2."""
    a, b = shape_parameters(prior)
    if prior.family == "beta":
        return math.lgamma(a + b) - math.lgamma(a) - math.lgamma(b), a - 1, b - 1, 0, 0
    if prior.family == "gamma":
        return a * math.log(b) - math.lgamma(a), a - 1, 0, -b, 0
    if prior.family == "inverse_gamma":
        return math.log(2) + a * math.log(b) - math.lgamma(a), -2 * a - 1, 0, 0, -b
    return -math.log(b - a if prior.family == "uniform" else b * math.sqrt(2 * math.pi)), 0, 0, 0, 0
