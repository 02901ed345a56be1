"""Earnings risk: unemployment and twelve levels of productivity, as in Guerrieri and Lorenzoni (2017)."""

import numpy as np
from scipy.special import ndtr

_LOG_PRODUCTIVITY = np.linspace(-1.06032, 1.06032, 12)
_COEFFICIENT, _INNOVATION_VARIANCE = 0.974593, 0.01468225
_JOB_LOSS, _JOB_FINDING = 0.0573, 0.882


def _tauchen() -> np.ndarray:
    x = _LOG_PRODUCTIVITY
    edges = np.r_[-np.inf, (x[1:] + x[:-1]) / 2, np.inf]
    return np.diff(ndtr((edges - _COEFFICIENT * x[:, None]) / np.sqrt(_INNOVATION_VARIANCE)))


def _stationary(chain: np.ndarray) -> np.ndarray:
    return np.linalg.solve(np.eye(len(chain)) - chain.T + 1, np.ones(len(chain)))


def _with_unemployment(employed: np.ndarray) -> np.ndarray:
    from_unemployment = np.r_[1 - _JOB_FINDING, _JOB_FINDING * _stationary(employed)]
    from_work = np.c_[np.full(len(employed), _JOB_LOSS), (1 - _JOB_LOSS) * employed]
    return np.vstack([from_unemployment, from_work])


def productivity_moments() -> tuple[float, float]:
    """The autocorrelation and innovation variance of log productivity in the chain, for those who stay at work."""
    chain, x = _tauchen(), _LOG_PRODUCTIVITY
    shares = _stationary(chain)
    variance = shares @ x**2
    persistence = shares @ (x * (chain @ x)) / variance
    return float(persistence), float(variance * (1 - persistence**2))


PRODUCTIVITY = np.r_[0.0, np.exp(_LOG_PRODUCTIVITY)]  # state 0 is unemployment
CHAIN = _with_unemployment(_tauchen())  # from the row's state to the column's
SHARES = _stationary(CHAIN)
UNEMPLOYED = PRODUCTIVITY == 0
TRANSFER_CUTOFF = PRODUCTIVITY[np.searchsorted(SHARES.cumsum(), 0.75)]
TRANSFER_SCHEDULE = np.maximum(0, 1 - PRODUCTIVITY / TRANSFER_CUTOFF)
UNEMPLOYMENT, MEAN_TRANSFER = float(SHARES[0]), float(SHARES @ TRANSFER_SCHEDULE)
