"""Statistics of a weighted sample, sorted from lowest to highest rank."""

import numpy as np


def gini(values: np.ndarray, mass: np.ndarray) -> float:
    """Half the mean absolute difference over the mean. With negative values it can exceed one."""
    held = values * mass
    return float(1 - mass @ (2 * held.cumsum() - held) / (held.sum() * mass.sum()))


def quintile_totals(totals: np.ndarray, mass: np.ndarray) -> np.ndarray:
    """Add up `totals` by fifths of `mass`. A point on a boundary is split in proportion."""
    ranks = np.r_[0, mass.cumsum()]
    return np.diff(np.interp(np.linspace(0, ranks[-1], 6), ranks, np.r_[0, totals.cumsum()]))


def mass_below(threshold: float | np.ndarray, points: np.ndarray, mass: np.ndarray) -> np.ndarray:
    """The mass under `threshold`, with each point's spread over its cell so that the answer moves smoothly."""
    edges = np.r_[points[0], (points[1:] + points[:-1]) / 2, points[-1]]
    return np.asarray(np.interp(threshold, edges, np.r_[0, mass.cumsum()]))
