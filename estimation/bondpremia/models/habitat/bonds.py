"""Affine bond prices, and how much risk households, firms and the central bank hold through them."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from bondpremia.kernels.compilation import kernel
from bondpremia.models.habitat.calibration import LONGEST_MATURITY, Calibration

_NODES = 40
_FASTEST_RATE = 1e3  # a year; pricing dynamics beyond this only arise in an iteration that has diverged


@dataclass(frozen=True)
class Habitats:
    """Quadrature on maturities: an integral over a sector's holdings is its weights times the integrand."""

    maturities: np.ndarray
    households: np.ndarray
    firms: np.ndarray  # of mass one, not bbar
    purchases: np.ndarray


@dataclass(frozen=True)
class Exposure:
    """Moments of g(t) = S'A(t), the exposure of a bond of maturity t to each of the K risk factors."""

    households: np.ndarray  # eta_s = Int eta g, (K,)
    firms: np.ndarray  # beta_s = Int beta g, (K,)
    purchases: np.ndarray  # q_s = Int q g, (K,)
    dispersion: np.ndarray  # Sig = Int eta (g - eta_s)(g - eta_s)', (K, K)
    revaluation: np.ndarray  # H = Int eta (g - eta_s)(A_t - rho A)', (K, n)


def habitats(p: Calibration) -> Habitats:
    return _habitats(p.household_scale, p.firm_scale, p.qe_scale, p.common_maturity)


@lru_cache(maxsize=64)
def _habitats(household_scale: float, firm_scale: float, qe_scale: float, common_maturity: float) -> Habitats:
    nodes, weights = np.polynomial.legendre.leggauss(_NODES)
    t = LONGEST_MATURITY * (nodes + 1) / 2
    mass = weights * np.array([np.exp(-t / household_scale), np.exp(-t / firm_scale), t * np.exp(-t / qe_scale)])
    if common_maturity:
        place = int(np.searchsorted(t, common_maturity))
        t, mass = np.insert(t, place, common_maturity), np.insert(mass, place, 0, axis=1)
        mass[0] = np.arange(len(t)) == place
    return Habitats(t, *(mass / mass.sum(axis=1, keepdims=True)))


def exposure(p: Calibration, pricing: np.ndarray, short_rate: np.ndarray, diffusion: np.ndarray) -> Exposure:
    """The moments under risk-adjusted dynamics M (n, n), short-rate loadings e (n,) and diffusion S (n, K)."""
    held = habitats(p)
    prices, forwards = _loadings(pricing, short_rate, held.maturities)
    risk = prices @ diffusion
    average = held.households @ risk
    relative = risk - average
    weighted = relative.T * held.households
    return Exposure(
        households=average,
        firms=p.firm_borrowing * (held.firms @ risk),
        purchases=held.purchases @ risk,
        dispersion=weighted @ relative,
        revaluation=weighted @ (forwards - p.discount_rate * prices),
    )


def loadings(pricing: np.ndarray, short_rate: np.ndarray, maturities: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    """A(t) and its derivative A_t(t), each (maturities, n), from A_t = e - M A and A(0) = 0.

    Log bond prices are -A(t)'s and instantaneous forward rates are A_t(t)'s. M may be singular.
    """
    ascending, places = np.unique(np.asarray(maturities, dtype=float), return_inverse=True)
    prices, forwards = _loadings(pricing, short_rate, ascending)
    return prices[places], forwards[places]


def _loadings(pricing: np.ndarray, short_rate: np.ndarray, ascending: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    # The states differ in scale by orders of magnitude, so the norm of M itself would overstate its speed.
    power = np.linalg.matrix_power(pricing, 8)
    speed = float(np.abs(power).sum()) ** (1 / 8)
    prices, forwards = np.full((2, len(ascending), len(short_rate)), np.nan)
    if speed < _FASTEST_RATE:
        _integrate(np.ascontiguousarray(pricing), np.array(short_rate), ascending, speed, prices, forwards)
    return prices, forwards


@kernel
def _integrate(
    pricing: np.ndarray, forward: np.ndarray, ascending: np.ndarray, speed: float, prices: np.ndarray, out: np.ndarray
) -> None:
    """Carry A_t = expm(-M t) e and its integral A from one maturity to the next, by Taylor series in short steps."""
    n = len(forward)
    price, term, product = np.zeros(n), np.zeros(n), np.zeros(n)
    reached = 0.0
    for node in range(len(ascending)):
        steps = 1 + math.floor((ascending[node] - reached) * speed)
        step = (ascending[node] - reached) / steps
        for _ in range(steps):
            for i in range(n):
                term[i] = forward[i]
            for order in range(1, 22):  # speed x step < 1, and 1/21! is below rounding
                for i in range(n):
                    total = 0.0
                    for j in range(n):
                        total += pricing[i, j] * term[j]
                    product[i] = total
                share = step / order
                for i in range(n):
                    price[i] += share * term[i]
                    term[i] = -share * product[i]
                    forward[i] += term[i]
        reached = ascending[node]
        for i in range(n):
            prices[node, i] = price[i]
            out[node, i] = forward[i]
