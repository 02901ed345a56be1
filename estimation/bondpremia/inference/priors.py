"""Prior densities and draws, and the map between parameters and the unbounded space that samplers work in."""

import math
from collections.abc import Callable, Mapping
from functools import cache

import numpy as np

from bondpremia.errors import InputError
from bondpremia.parameters import Prior

_MOST_REDRAWS = 10_000_000


@cache
def shape_parameters(prior: Prior) -> tuple[float, float]:
    """Of y = (x - origin) / unit, which undoes any `support`.

    beta: (alpha, beta); gamma: (shape, rate); normal: (mean, sd); uniform: (lower, upper); weibull and inverse_gamma2:
    (shape, scale). inverse_gamma: the (shape, scale) of the inverse gamma that the *square* follows; Dynare's (nu, s)
    are twice these.
    """
    origin, unit = _placement(prior)
    mean, variance = (prior.mean - origin) / unit, (prior.sd / unit) ** 2
    if prior.family == "beta":
        size = mean * (1 - mean) / variance - 1
        return mean * size, (1 - mean) * size
    if prior.family == "gamma":
        return mean**2 / variance, mean / variance
    if prior.family == "uniform":
        return prior.ends
    if prior.family == "normal":
        return mean, prior.sd
    if prior.family == "inverse_gamma2":
        return 2 + mean**2 / variance, mean * (1 + mean**2 / variance)
    log_ratio = -math.log1p(variance / mean**2) / 2  # of the mean to the root mean square
    if prior.family == "weibull":
        shape = _reaching(log_ratio, lambda k: math.lgamma(1 + 1 / k) - math.lgamma(1 + 2 / k) / 2)
        return shape, mean / math.gamma(1 + 1 / shape)
    if variance == math.inf:
        return 1.0, mean**2 / math.pi
    # E x^2 = scale / (shape - 1) and E x = sqrt(scale) G(shape - 1/2) / G(shape). A series where lgamma would cancel.
    excess = _reaching(
        log_ratio, lambda e: math.log(e) / 2 + math.lgamma(e + 0.5) - math.lgamma(e + 1) if e < 1e4 else -1 / (8 * e)
    )
    return 1 + excess, excess * (mean**2 + variance)


def _reaching(target: float, increasing: Callable[[float], float]) -> float:
    """The positive argument at which a function reaches `target`, by bisection on its log."""
    low, high = -30.0, 30.0
    for _ in range(70):
        middle = (low + high) / 2
        low, high = (middle, high) if increasing(math.exp(middle)) < target else (low, middle)
    return math.exp(middle)


def _placement(prior: Prior) -> tuple[float, float]:
    origin, end = prior.support or (0.0, 1.0)
    return origin, end - origin if end < math.inf else 1.0


class JointPrior:
    """Independent priors on a vector. Methods take points along the last axis.

    In the unbounded space a parameter with two limits is its logit, one with a single limit the log of its distance
    from it, and any other itself. `mean` and `sd` are as declared; `centre` and `spread` are always fit to step by.
    """

    def __init__(self, priors: Mapping[str, Prior]) -> None:
        def each(quantity: Callable[[Prior], tuple[float, ...]], count: int) -> np.ndarray:
            return np.array([quantity(prior) for prior in priors.values()], dtype=float).reshape(-1, count).T

        self.names = list(priors)
        self.families = np.array([prior.family for prior in priors.values()], dtype=str)
        self.mean, self.sd, self.centre, self.spread = each(lambda q: (q.mean, q.sd, q.centre, q.spread), 4)
        self.shapes = each(shape_parameters, 2)
        self.origin, self.unit = each(_placement, 2)
        self.lower, self.upper = each(lambda q: q.limits, 2)
        self.interval = np.isfinite(self.lower) & np.isfinite(self.upper)
        self.side = 1.0 * np.isfinite(self.lower) - np.isfinite(self.upper)  # of a single limit: 1 above it, -1 below
        self.offset = np.where(np.isfinite(self.lower), self.lower, np.where(self.side, self.upper, 0.0))
        self.width = np.where(self.interval, self.upper - self.offset, 1.0)
        self._ends, self.terms = each(lambda q: q.ends, 2), each(_terms, 7)

    def marginal_log_densities(self, x: np.ndarray) -> np.ndarray:
        constant, on_log, on_complement, on_power, power, zero, scale = self.terms
        inside = (self._ends[0] < x) & (x < self._ends[1]) & (self.lower <= x) & (x <= self.upper)
        with np.errstate(all="ignore"):
            y = (x - zero) / scale
            density = constant + on_log * np.log(np.where(on_log, y, 1)) + on_power * y**power
            density += on_complement * np.log(np.where(on_complement, 1 - y, 1))
        return np.where(inside, density, -np.inf)

    def log_density(self, x: np.ndarray) -> np.ndarray:
        return self.marginal_log_densities(x).sum(axis=-1)

    def gradient(self, x: np.ndarray) -> np.ndarray:
        _, on_log, on_complement, on_power, power, zero, scale = self.terms
        y = (x - zero) / scale
        logs = on_log / np.where(on_log, y, 1) - on_complement / np.where(on_complement, 1 - y, 1)
        return (logs + on_power * power * y ** (power - 1)) / scale

    def draw(self, generator: np.random.Generator, size: int) -> np.ndarray:
        """(size, parameters). A draw beyond the bounds is made again."""
        return np.column_stack([self._draw(k, generator, size) for k in range(len(self.names))])

    def bounded(self, u: np.ndarray) -> np.ndarray:
        with np.errstate(over="ignore", invalid="ignore"):
            on_interval = self.offset + self.width / (1 + np.exp(-u))
            return np.where(
                self.interval, on_interval, np.where(self.side, self.offset + self.side * np.exp(self.side * u), u)
            )

    def unbounded(self, x: np.ndarray) -> np.ndarray:
        with np.errstate(all="ignore"):
            logit = np.log((x - self.offset) / (self.offset + self.width - x))
            return np.where(
                self.interval, logit, np.where(self.side, self.side * np.log(self.side * (x - self.offset)), x)
            )

    def stretch(self, x: np.ndarray) -> np.ndarray:
        """dx/du, at x."""
        share = (x - self.offset) / self.width
        return np.where(self.interval, self.width * share * (1 - share), np.where(self.side, self.side * share, 1.0))

    def stretch_slope(self, x: np.ndarray) -> np.ndarray:
        """d log(dx/du)/du, at x."""
        return np.where(self.interval, 1 - 2 * (x - self.offset) / self.width, self.side)

    def _draw(self, k: int, generator: np.random.Generator, size: int) -> np.ndarray:
        a, b = self.shapes[:, k]
        sample = {
            "beta": lambda n: generator.beta(a, b, n),
            "gamma": lambda n: generator.gamma(a, 1 / b, n),
            "normal": lambda n: generator.normal(a, b, n),
            "uniform": lambda n: generator.uniform(a, b, n),
            "inverse_gamma": lambda n: np.sqrt(b / generator.gamma(a, 1, n)),
            "inverse_gamma2": lambda n: b / generator.gamma(a, 1, n),
            "weibull": lambda n: b * generator.weibull(a, n),
        }[self.families[k]]
        kept, count = np.empty(0), size
        while len(kept) < size:
            if count > max(size, _MOST_REDRAWS):
                raise InputError(f"The bounds of '{self.names[k]}' leave almost none of its prior. Move either.")
            x = self.origin[k] + self.unit[k] * sample(count)
            kept, count = np.append(kept, x[(self.lower[k] <= x) & (x <= self.upper[k])]), 2 * count
        return kept[:size]


def _terms(prior: Prior) -> tuple[float, ...]:
    """(c, A, B, C, D, zero, scale) of the log density c + A log y + B log(1 - y) + C y^D, in y = (x - zero) / scale."""
    (a, b), (origin, unit) = shape_parameters(prior), _placement(prior)
    match prior.family:
        case "beta":
            constant = math.lgamma(a + b) - math.lgamma(a) - math.lgamma(b) - math.log(unit)
            return constant, a - 1, b - 1, 0, 1, origin, unit
        case "gamma":
            return a * math.log(b) - math.lgamma(a), a - 1, 0, -b, 1, origin, 1
        case "inverse_gamma":
            return math.log(2) + a * math.log(b) - math.lgamma(a), -2 * a - 1, 0, -b, -2, origin, 1
        case "inverse_gamma2":
            return a * math.log(b) - math.lgamma(a), -a - 1, 0, -b, -1, origin, 1
        case "weibull":
            return math.log(a / b), a - 1, 0, -1, a, origin, b
        case "normal":
            return -math.log(b * math.sqrt(2 * math.pi)), 0, 0, -0.5, 2, a, b
        case "uniform":
            return -math.log(b - a), 0, 0, 0, 1, 0, 1
