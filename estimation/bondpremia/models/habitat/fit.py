"""Minimum distance between the model's forward-rate slopes and those of a daily yield curve.

Slopes at nearby maturities are almost collinear, so the inverse of their covariance would weight noise. Each gap is
divided by its own standard error instead, and the full covariance enters the errors of the estimates and the test.
Parameters are positive, and are searched in logarithms.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.optimize import least_squares
from scipy.special import chdtrc, ndtri

from bondpremia.errors import InputError, SolutionError, unknown_name
from bondpremia.models.habitat.calibration import SEARCH_RANGES, Calibration
from bondpremia.models.habitat.equilibrium import Equilibrium
from bondpremia.models.habitat.policy import changed
from bondpremia.models.habitat.slopes import forward_slopes, surprise_slopes
from bondpremia.models.habitat.solve import guess_from, solve, solve_from
from bondpremia.regressions import YieldHistory, forward_response, joint_covariance

_Z90 = float(ndtri(0.95))
_IDENTIFIED = np.log(10) / _Z90  # the 90% interval stays within a factor of ten of the estimate
_STEP = 1e-4
_EVALUATIONS = 80


@dataclass(frozen=True)
class Targets:
    """`slope` and `se` by regression and maturity, and the covariance of all those slopes."""

    slopes: pd.DataFrame
    covariance: np.ndarray


@dataclass(frozen=True)
class Fit:
    equilibrium: Equilibrium
    estimates: pd.DataFrame  # by parameter: estimate, se, log_se, q05, q95, at_bound, identified
    slopes: pd.Series  # the model's, indexed as the targets
    distance: float  # the sum of squared gaps, each in standard errors
    p_value: float  # of a distance this large if the model is true; approximate
    converged: bool


@dataclass(frozen=True)
class FitStudy:
    full: Fit
    identified: Fit | None  # None if the data identify none of the parameters
    further: pd.DataFrame


def targets(history: YieldHistory, maturities: Sequence[int], surprises: pd.Series | None = None) -> Targets:
    """The response of one-year forward rates on the day and after 90 days, and to surprises on their day."""
    if not history.is_daily or history.instantaneous is not None:
        raise InputError("The fit needs daily yields and one-year forward rates. Give a daily curve, and no forwards.")
    regressions = {f"forward_{days}d": forward_response(history, maturities, days) for days in (0, 90)}
    if surprises is not None:
        scale = forward_response(history, 1, 0, surprises).fit()["slope"].item()
        regressions["surprise_0d"] = forward_response(history, maturities, 0, scale * surprises)
    slopes = pd.concat({name: found.fit() for name, found in regressions.items()}, names=["regression"])
    if not (slopes["se"] > 1e-10).all():
        raise InputError("A regression fits the yields exactly, so its slope cannot be weighted. Check the yields.")
    return Targets(slopes[["slope", "se"]], joint_covariance(regressions).to_numpy())


def model_slopes(found: Equilibrium, data: Targets) -> np.ndarray:
    """The model's value of each target."""
    kinds, maturities = (data.slopes.index.get_level_values(level).to_numpy() for level in (0, 1))
    slopes = np.empty(len(kinds))
    for kind in set(kinds):
        formula = surprise_slopes if kind == "surprise_0d" else forward_slopes
        slopes[kinds == kind] = formula(found, maturities[kinds == kind], 90 if kind == "forward_90d" else 0)
    return slopes


def fit(p: Calibration, names: Sequence[str], data: Targets) -> Fit:
    """The values of `names` that bring the model closest to `data`, by a local search from their values in `p`."""
    for name in set(names) - set(SEARCH_RANGES):
        raise unknown_name("parameter to fit", name, SEARCH_RANGES)
    if not 0 < len(set(names)) == len(names) < len(data.slopes):
        raise InputError(f"Name each parameter to fit once, and from 1 to {len(data.slopes) - 1} of them.")
    first = solve(changed(p, {name: float(np.clip(getattr(p, name), *SEARCH_RANGES[name])) for name in names}))
    if not np.isfinite(model_slopes(first, data)).all():
        raise SolutionError("The one-year yield does not move at the start of the fit. Raise rate_on_output (f_x).")
    # Warm starts are quick, but could drift onto another branch of equilibria. Continuation checks where they end.
    with suppress(SolutionError):
        found, converged = _search(first, names, data, warm=True)
        if np.allclose(_gaps(solve(found.calibration), data), _gaps(found, data), atol=1e-4):
            return _summarise(found, names, data, converged)
    found, converged = _search(first, names, data, warm=False)
    return _summarise(found, names, data, converged)


def fit_study(p: Calibration, names: Sequence[str], data: Targets) -> FitStudy:
    """Fit all of `names`, then those of them that the data identify, and ask what else could be freed."""
    full = fit(p, names, data)
    identified = identified_fit(p, full, data)
    return FitStudy(full, identified, further_parameters(identified or full, data))


def identified_fit(p: Calibration, full: Fit, data: Targets) -> Fit | None:
    """Return unidentified parameters to their values in `p`, one at a time and cheapest first, until none is left."""
    while not full.estimates["identified"].all():
        names, smaller = list(full.estimates.index), []
        for held in full.estimates.index[~full.estimates["identified"]] if len(names) > 1 else ():
            with suppress(SolutionError):
                start = changed(full.equilibrium.calibration, {held: getattr(p, held)})
                smaller.append(fit(start, [name for name in names if name != held], data))
        if not smaller:
            return None
        full = min(smaller, key=lambda candidate: candidate.distance)
    return full


def further_parameters(found: Fit, data: Targets) -> pd.DataFrame:
    """`log_se` and `identified` of each other parameter, were it alone freed too. Nothing is refitted."""
    free = list(found.estimates.index)
    others = [name for name in SEARCH_RANGES if name not in free and getattr(found.equilibrium.calibration, name) > 0]
    columns = _jacobian(found.equilibrium, free + others, data)
    errors = [_log_errors(columns[:, [*range(len(free)), len(free) + k]], data)[-1] for k in range(len(others))]
    table = pd.DataFrame({"log_se": errors}, pd.Index(others, name="parameter"), dtype=float)
    return table.assign(identified=table["log_se"] < _IDENTIFIED)


def _search(first: Equilibrium, names: Sequence[str], data: Targets, warm: bool) -> tuple[Equilibrium, bool]:
    lower, upper = np.log([SEARCH_RANGES[name] for name in names]).T
    latest = accepted = first

    def gaps(logs: np.ndarray) -> np.ndarray:
        nonlocal latest
        p = changed(first.calibration, dict(zip(names, np.exp(logs).tolist(), strict=True)))
        try:
            latest = solve_from(p, guess_from(accepted)) if warm else solve(p)
        except SolutionError:
            return np.full(len(data.slopes), np.inf)
        return _gaps(latest, data)

    def jacobian(_: np.ndarray) -> np.ndarray:
        """SciPy asks for it only at the point that it has just evaluated and accepted."""
        nonlocal accepted
        accepted = latest
        return _jacobian(accepted, names, data, central=False)

    start = np.clip(np.log([getattr(first.calibration, name) for name in names]), lower, upper)
    search = least_squares(gaps, start, jacobian, (lower, upper), ftol=1e-5, max_nfev=_EVALUATIONS)
    gaps(search.x)
    return latest, bool(search.success)


def _gaps(found: Equilibrium, data: Targets) -> np.ndarray:
    return (model_slopes(found, data) - data.slopes["slope"].to_numpy()) / data.slopes["se"].to_numpy()


def _jacobian(found: Equilibrium, names: Sequence[str], data: Targets, central: bool = True) -> np.ndarray:
    """G, the derivative of the gaps in the logarithms of the parameters: (targets, names)."""
    p, guess = found.calibration, guess_from(found)

    def moved(name: str, step: float) -> np.ndarray:
        return _gaps(solve_from(changed(p, {name: getattr(p, name) * float(np.exp(step))}), guess), data)

    if not central:
        here = _gaps(found, data)
        return np.array([(moved(name, _STEP) - here) / _STEP for name in names]).T
    return np.array([(moved(name, _STEP) - moved(name, -_STEP)) / (2 * _STEP) for name in names]).T


def _gap_covariance(data: Targets) -> np.ndarray:
    return data.covariance / np.outer(data.slopes["se"], data.slopes["se"])


def _log_errors(jacobian: np.ndarray, data: Targets) -> np.ndarray:
    """From the sandwich inv(G'G) G' C G inv(G'G). A parameter in a direction that moves nothing gets infinity."""
    left, sizes, right = np.linalg.svd(jacobian, full_matrices=False)
    flat = sizes <= max(1e-7 * sizes[0], 1e-9)
    influence = right[~flat].T / sizes[~flat] @ left[:, ~flat].T
    errors = np.sqrt(np.sum(influence @ _gap_covariance(data) * influence, axis=1))
    return np.where((np.abs(right[flat]) > 1e-3).any(axis=0), np.inf, errors)


def _summarise(found: Equilibrium, names: Sequence[str], data: Targets, converged: bool) -> Fit:
    jacobian = _jacobian(found, names, data)
    values, errors = np.array([getattr(found.calibration, name) for name in names]), _log_errors(jacobian, data)
    at_bound = np.abs(np.log(values[:, None] / [SEARCH_RANGES[name] for name in names])).min(axis=1) < 0.05
    identified = (errors < _IDENTIFIED) & ~at_bound
    spread = np.exp(_Z90 * np.where(identified, errors, np.nan))
    columns = {"estimate": values, "se": values * errors, "log_se": errors, "q05": values / spread}
    columns |= {"q95": values * spread, "at_bound": at_bound, "identified": identified}
    # The distance is a weighted sum of chi-squares. Satterthwaite's approximation matches its first two moments.
    residual = np.eye(len(jacobian)) - jacobian @ np.linalg.pinv(jacobian, rcond=1e-7)
    weights = np.linalg.eigvalsh(residual @ _gap_covariance(data) @ residual)
    distance, scale = float(np.sum(_gaps(found, data) ** 2)), np.sum(weights**2) / np.sum(weights)
    return Fit(
        equilibrium=found,
        estimates=pd.DataFrame(columns, pd.Index(names, name="parameter")),
        slopes=pd.Series(model_slopes(found, data), data.slopes.index),
        distance=distance,
        p_value=float(chdtrc(np.sum(weights) / scale, distance / scale)),
        converged=converged,
    )
