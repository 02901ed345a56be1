"""Mistakes in a model, its priors or its data, named before anything is compiled or sampled."""

import math
import warnings
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from bondpremia.errors import BondpremiaWarning, InputError, SolutionError
from bondpremia.inference.likelihood.likelihood import Likelihood, slope_units
from bondpremia.inference.likelihood.start import no_stationary_start
from bondpremia.inference.priors import JointPrior
from bondpremia.perturbation.first_order.qz import qz_state_space
from bondpremia.perturbation.first_order.state_space import PERCENT, StateSpace
from bondpremia.perturbation.first_order.steady_state import ResidualError, steady_levels
from bondpremia.perturbation.first_order.unit_roots import Roots
from bondpremia.perturbation.language.model import Model
from bondpremia.perturbation.language.slopes import error_parameters
from bondpremia.perturbation.language.symbols import parse
from bondpremia.perturbation.results.premium import premium_variable

# How far data and model may differ before a remark, and before an error.
_SD_FACTORS = (6, 30)  # the likeliest slip, percent for fractions, is a factor of 100
_MEAN_GAPS = (1, 10)  # in standard deviations
_CUT_OFF = 0.05  # the share of a prior that may lie outside its parameter's range without remark
_DRAWS, _TRIALS = 4000, 200
_FEWEST_QUARTERS = 8  # to tell a series' scale


def check_model(model: Model, observables: pd.DataFrame, *, any_scale: bool = False) -> list[str]:
    """Look for mistakes in a model and its data before estimating it.

    Args:
        model: The model.
        observables: The data, as for `Likelihood`.
        any_scale: Whether data whose scale is far from the model's get only a remark, and no error.

    Returns:
        Remarks on what is merely doubtful.

    Raises:
        BondpremiaError: On what would make estimation fail or mislead.
    """
    with warnings.catch_warnings(action="ignore", category=BondpremiaWarning):
        likelihood = Likelihood(model, observables)
    if remark := slope_units(model, likelihood.observables):
        raise InputError(remark)
    data = likelihood.observables[[name for name in likelihood.observed if name in model.macro_observables]]
    prior = JointPrior(model.priors)
    draws = prior.draw(np.random.default_rng(0), _DRAWS) if prior.names else np.empty((0, 0))
    remarks = [*_check_priors(model, prior, draws), *_idle_parameters(model)]
    spaces = _solvable_points(model, prior, draws, list(data), remarks)
    seen = {frozenset(data.columns[row]) for row in np.unique(data.notna().to_numpy(dtype=bool), axis=0)}
    for together in sorted(sorted(names) for names in seen if names and not any(names < more for more in seen)):
        _check_rank(spaces, [name for name in data if name in together])
    if model.premium is not None:
        premium_variable(model)
    for size, (doubtful, refused), remark in scale_gaps(spaces, data, model.data_scale):
        if size > refused and not any_scale:
            raise InputError(remark)
        remarks += [remark] if size > doubtful else []
    return remarks


def _check_priors(model: Model, prior: JointPrior, draws: np.ndarray) -> Iterator[str]:
    for i, q in enumerate(q for q in model.parameters if q.prior is not None):
        outside = np.mean((draws[:, i] < q.lower) | (draws[:, i] > q.upper))
        span = f"its range, {q.lower:g} to {q.upper:g}"
        if outside > 0.99:
            raise InputError(f"The prior of '{q.name}' lies outside {span}. Change the prior, or widen the range.")
        if not prior.lower[i] < q.default < prior.upper[i]:
            yield f"The default of '{q.name}', {q.default:g}, is impossible under its prior, so no search starts there."
        if outside > _CUT_OFF:
            yield (
                f"{outside:.0%} of the prior of '{q.name}' lies outside {span}, and is cut off. "
                "Expect divergences if the posterior comes near that edge; a beta or gamma prior has none."
            )


def _idle_parameters(model: Model) -> Iterator[str]:
    expressions = [side for equation in model.equations for side in (equation.left, equation.right)]
    expressions += [*model.steady_state.values(), *model.observables.values(), *model.measurement_error.values()]
    expressions += [model.discount] if model.observed_yields else []
    used = {parse(atom) for expression in expressions for atom in expression.free_symbols}
    used |= {("p", q.name) for q in error_parameters(model.observed_yields)}
    if idle := [name for name in model.priors if ("p", name) not in used]:
        yield f"No equation or observable uses {', '.join(idle)}, so the posterior will only repeat the prior."


def _solvable_points(
    model: Model, prior: JointPrior, draws: np.ndarray, observed: list[str], remarks: list[str]
) -> list[StateSpace]:
    """The solution at the defaults and at the prior mean; failing both, at some draw from the prior."""
    defaults, spaces, failures, is_checked = model.defaults, list[StateSpace](), list[SolutionError](), False
    for trial, row in enumerate([np.array([defaults[name] for name in prior.names]), prior.centre, *draws[:_TRIALS]]):
        if spaces and trial > 1:
            break
        point = defaults | dict(zip(prior.names, map(float, row), strict=True))
        if not (
            all(q.lower <= point[q.name] <= q.upper for q in model.parameters) and prior.log_density(row) > -np.inf
        ):
            continue
        try:
            if not is_checked:
                _check_closed_form(model, prior, point)
                is_checked = True
            space = qz_state_space(model, point, {name: model.observables[name] for name in observed})
            stationary = Roots(space.transition, space.impact).stationary(space.loading, space.direct)
            if model.initial_variance is None and not stationary.all():
                raise no_stationary_start([observed[j] for j in np.flatnonzero(~stationary)])
            in_percent = {part: getattr(space, part) for part in ("level", "loading", "direct", "noise")}
            spaces.append(replace(space, **{k: v * (model.data_scale / PERCENT) for k, v in in_percent.items()}))
        except SolutionError as error:
            if isinstance(error, ResidualError) and not spaces:
                raise
            failures.append(error)
            if trial == 0:
                remarks.append(f"The search for the mode cannot start at the parameters' defaults. {error}")
    if not (spaces or failures):
        raise InputError("Hardly any draw from the priors lies within all the parameters' ranges. Narrow the priors.")
    if not spaces:
        also = f" The prior mean and {_TRIALS} draws from the prior fail too." if prior.names else ""
        raise SolutionError(f"{failures[0]}{also}")
    return spaces


def _check_closed_form(model: Model, prior: JointPrior, point: Mapping[str, float]) -> None:
    """A formula that holds at one value of an estimated parameter only would give every other a likelihood of zero."""
    if not model.closed_form:
        return
    steady_levels(model, point)
    for name, mean, sd in zip(prior.names, prior.centre, prior.spread, strict=True):
        moved = point[name] + math.copysign(sd / 10, mean - point[name])
        try:
            steady_levels(model, {**point, name: moved})
        except ResidualError as error:
            raise ResidualError(
                f"The steady state is right at {name} = {point[name]:g} only, and {name} is estimated. "
                f"At {moved:g}: {error}"
            ) from None
        except SolutionError:
            continue  # over the edge of where the formulas are defined


def _check_rank(spaces: list[StateSpace], observed: list[str]) -> None:
    """However many shocks there are, the observables' spectrum is singular if some combination of them never moves.

    `observed` are seen in the same quarter: a series that replaces another may measure the same thing.
    """
    tied: list[str] = []
    for space in spaces:
        lagged = np.linalg.solve(np.exp(1j) * np.eye(len(space.transition)) - space.transition, space.impact)
        response = np.hstack([space.direct + space.loading @ lagged, np.diag(space.noise)])
        response = response[[space.observables.index(name) for name in observed]]
        sizes = np.linalg.norm(response, axis=1, keepdims=True)
        rows, strengths, _ = np.linalg.svd(response / np.where(sizes > 1e-13 * sizes.max(), sizes, np.inf))
        if strengths[-1] > 1e-9:
            return
        tied = [name for name, weight in zip(observed, rows[:, -1], strict=True) if abs(weight) > 1e-6]
    fault = f"no shock moves {tied[0]}" if len(tied) == 1 else f"the shocks cannot move {', '.join(tied)} independently"
    raise InputError(
        f"The likelihood is singular: {fault}. "
        "Give every shock a positive size, add measurement error, or leave an observable out."
    )


def scale_gaps(
    spaces: list[StateSpace], data: pd.DataFrame, data_scale: float = PERCENT
) -> Iterator[tuple[float, tuple[int, int], str]]:
    """How far each observable's spread and mean are from the model's, at the point that suits them best."""
    unit = " percent" if data_scale == PERCENT else ""
    units = (
        "in percent and the model's observables as fractions" if unit else f"as {data_scale:g} times the observables"
    )
    spreads = np.array([_sample_sd(space, len(data)) for space in spaces]).T
    levels = np.array([space.level for space in spaces]).T
    for name, spread, level in zip(data, spreads, levels, strict=True):
        if data[name].count() < _FEWEST_QUARTERS:
            continue
        mean, sd = data[name].mean(), data[name].std()
        with np.errstate(divide="ignore", invalid="ignore"):
            factors = np.nan_to_num(np.maximum(sd / spread, spread / sd), nan=np.inf, posinf=np.inf)
        remark = (
            f"The scale of '{name}' is far from the model's: its standard deviation is {sd:.3g}{unit} in the data "
            f"and {spread[np.argmin(factors)]:.3g} in the model. Write data {units}, "
            "both quarterly or both annual; or bring the shocks' defaults and priors nearer the data."
        )
        yield factors.min(), _SD_FACTORS, remark
        centre = level[np.argmin(np.abs(level - mean))]
        remark = (
            f"The level of '{name}' is far from the model's: its mean is {round(mean, 6) + 0:.3g}{unit} in the data "
            f"and {centre:.3g} in the model. Remove the mean from both (in the model, x - steady(x)) or from neither."
        )
        yield abs(mean - centre) / max(sd, spread.max()), _MEAN_GAPS, remark


def _sample_sd(space: StateSpace, quarters: int) -> np.ndarray:
    """The root of the variance to expect within a sample from rest, which stays modest as a root nears one."""
    horizon = min(quarters, 400)
    state, responses = space.impact, [space.direct]
    for _ in range(horizon - 1):
        responses.append(space.loading @ state)
        state = space.transition @ state
    squares, sums = np.cumsum(np.square(responses), axis=0), np.cumsum(responses, axis=0)
    variance = (squares.mean(axis=0) - np.square(sums).mean(axis=0) / horizon).sum(axis=1)
    return np.sqrt(np.maximum(variance, 0) + space.noise**2)
