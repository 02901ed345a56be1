"""Yield-curve regressions, the same for data and for model output. docs/regressions.md defines them."""

from bondpremia.regressions.definitions import fama_bliss, forward_response, same_horizon
from bondpremia.regressions.regression import Regression, joint_covariance
from bondpremia.regressions.yield_table import YieldHistory, yield_history

__all__ = [
    "Regression",
    "YieldHistory",
    "fama_bliss",
    "forward_response",
    "joint_covariance",
    "same_horizon",
    "yield_history",
]
