"""Models at their modes, and their premia beside other estimates."""

import math
import warnings
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.linalg import block_diag

from bondpremia.errors import BondpremiaWarning, SolutionError
from bondpremia.inference.checks.evidence import laplace
from bondpremia.inference.likelihood.likelihood import Likelihood
from bondpremia.inference.likelihood.smoothed_yields import smooth_yields
from bondpremia.inference.mode import Mode, find_mode
from bondpremia.models.epstein_zin import MATURITIES
from bondpremia.perturbation.affine_yields.curve import AffineCurve
from bondpremia.perturbation.first_order.unit_roots import Roots
from bondpremia.perturbation.language.model import Model
from bondpremia.perturbation.results.premium import BASIS_POINTS, TEN_YEARS

_FEWEST_SHARED = 12  # quarters, for a correlation


@dataclass(frozen=True)
class AtMode:
    """`premium` is the smoothed ten-year premium in percent; `figures` are in basis points, but for the densities."""

    mode: Mode
    premium: pd.Series
    figures: dict[str, float]

    def row(self, outside: pd.DataFrame | None) -> dict[str, float]:
        return self.figures | agreement({"": self.premium}, outside)["levels"].droplevel("series").to_dict()


def at_mode(model: Model, observables: pd.DataFrame) -> AtMode:
    """The search starts at the defaults alone: the other modes are far lower."""
    likelihood = Likelihood(model, observables)
    with warnings.catch_warnings(action="ignore", category=BondpremiaWarning):  # the mode keeps its flat directions
        mode = find_mode(likelihood, starts=1)
    parts = smooth_yields(likelihood, mode.parameters, MATURITIES)
    errors = parts.errors.where(observables.notna())
    in_percent = {f"rmse_{n}": (errors[f"slope_{n}"] ** 2).mean() ** 0.5 for n in MATURITIES} | {
        "mean_slope": parts.curve.slope[-1],
        "mean_premium": parts.curve.premium[-1],
        "premium_sd": premium_sd(likelihood, mode.parameters.to_dict(), parts.curve)[-1],
        "smoothed_sd": parts.premium[TEN_YEARS][observables[f"slope_{TEN_YEARS}"].notna()].std(),
    }
    figures = {name: BASIS_POINTS * value for name, value in in_percent.items()}
    figures |= {"log_posterior": mode.log_posterior, "laplace": math.nan}
    with suppress(SolutionError):  # a mode at an edge has none, and its cell stays blank
        figures["laplace"] = laplace(likelihood, mode)
    return AtMode(mode, parts.premium[TEN_YEARS], figures)


def premium_sd(likelihood: Likelihood, point: Mapping[str, float], curve: AffineCurve) -> np.ndarray:
    """By maturity, in the long run."""
    space = likelihood.state_space(point)
    n_x = len(space.states) - len(likelihood.maturities)
    states = Roots(space.transition, space.impact).variance()[:n_x, :n_x]
    return curve.premium_sd(block_diag(states, np.eye(len(likelihood.model.shocks))))


def agreement(
    ours: Mapping[str, pd.Series], outside: pd.DataFrame | None, after: pd.Period | None = None
) -> pd.DataFrame:
    """By (outside estimate, series of ours): correlations in `levels` and four-quarter `changes`, and the mean `gap`.

    Each is over the quarters that all of `ours` share with the estimate, and only those `after` a quarter if given.
    """
    frame, rows = pd.DataFrame(ours), []
    for estimate in () if outside is None else outside:
        assert outside is not None
        both = frame.join(outside[estimate])
        changes = both.diff(4)
        kept = both.notna().all(axis="columns") & (True if after is None else both.index > after)
        both, changes = both[kept], changes[kept].dropna()
        for name in frame if len(changes) >= _FEWEST_SHARED else ():
            figures = both[name].corr(both[estimate]), changes[name].corr(changes[estimate])
            gap = BASIS_POINTS * (both[name] - both[estimate]).mean()
            rows.append((estimate, name, *figures, gap, str(both.index[0]), str(both.index[-1])))
    columns = ["estimate", "series", "levels", "changes", "gap", "first", "last"]
    return pd.DataFrame(rows, columns=columns).set_index(columns[:2])
