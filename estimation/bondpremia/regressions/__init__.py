"""Yield-curve regressions, the same for data and for model output. docs/regressions.md defines them."""

from bondpremia.regressions.definitions import fama_bliss, forward_response, same_horizon
from bondpremia.regressions.history import YieldHistory, yield_history
from bondpremia.regressions.regression import Regression, joint_covariance

__all__ = [
    "Regression",
    "YieldHistory",
    "fama_bliss",
    "forward_response",
    "joint_covariance",
    "same_horizon",
    "yield_history",
]
