"""A first-order solution in the form that filters and simulations take."""

from dataclasses import dataclass

import numpy as np

PERCENT = 100


@dataclass(frozen=True)
class StateSpace:
    """x_t = transition x_(t-1) + impact u_t;   y_t = level + loading x_(t-1) + direct u_t + noise * e_t.

    u and e are standard normal. y is in percent, like the data.
    """

    states: tuple[str, ...]
    observables: tuple[str, ...]
    shocks: tuple[str, ...]
    transition: np.ndarray
    impact: np.ndarray
    level: np.ndarray
    loading: np.ndarray
    direct: np.ndarray
    noise: np.ndarray
