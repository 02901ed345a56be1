"""Powers of an array, in arithmetic that the compiler can vectorise.

The household problem spends most of its time on powers, and Numba takes them from the C library one at a time.
"""

import math

import numpy as np

from bondpremia.kernels.compilation import kernel

_LN2 = math.log(2)
_ROOT_HALF_BITS = int(np.float64(math.sqrt(0.5)).view(np.int64))
_ATANH = tuple(2 / n for n in range(19, 0, -2))
_EXP = tuple(1 / math.factorial(n) for n in range(12, -1, -1))


@kernel
def power(x: np.ndarray, exponent: float, out: np.ndarray) -> None:
    """out = x ** exponent, for positive x and results between 1e-300 and 1e300."""
    if exponent == -4:  # marginal utility and its inverse, at the usual risk aversion
        for i in range(x.size):
            out[i] = 1 / ((x[i] * x[i]) * (x[i] * x[i]))
    elif exponent == -0.25:
        for i in range(x.size):
            out[i] = 1 / math.sqrt(math.sqrt(x[i]))
    else:
        for i in range(x.size):
            # x = m 2^k with m near 1, and log m = 2 atanh(s).
            bits = np.float64(x[i]).view(np.int64)
            k = (bits - _ROOT_HALF_BITS) >> 52
            m = np.int64(bits - (k << 52)).view(np.float64)
            s = (m - 1) / (m + 1)
            series = 0.0
            for coefficient in _ATANH:
                series = series * (s * s) + coefficient
            out[i] = exponent * (np.int32(k) + s * series / _LN2)
        for i in range(x.size):
            whole = np.rint(out[i])
            rest = (out[i] - whole) * _LN2
            series = 0.0
            for coefficient in _EXP:
                series = series * rest + coefficient
            out[i] = series * np.int64((np.int64(np.int32(whole)) + 1023) << 52).view(np.float64)
