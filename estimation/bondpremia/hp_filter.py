"""The Hodrick-Prescott filter of a sample."""

import numpy as np
from scipy.linalg import solveh_banded

HP = 1600  # the usual smoothing for quarterly data


def hp_cycle(values: np.ndarray, smoothing: float) -> np.ndarray:
    """The Hodrick-Prescott cycle of a series with gaps: the trend runs through them, fitted to the rest."""
    seen = ~np.isnan(values)
    if seen.sum() < 3:  # a line fits any two points
        return np.full(len(values), np.nan)
    first, last = np.flatnonzero(seen)[[0, -1]]
    inside, cycle = slice(first, last + 1), values - values[first]
    ones = np.full(last - first - 1, float(smoothing))
    bands = np.array([np.convolve(ones, weights) for weights in ([1, 4, 1], [-2, -2, 0], [1, 0, 0])])
    bands[0] += seen[inside]
    cycle[inside] -= solveh_banded(bands, np.nan_to_num(cycle[inside]), lower=True, check_finite=False)
    return cycle
