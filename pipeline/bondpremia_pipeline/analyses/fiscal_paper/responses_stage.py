"""Stage `responses`: moments, variance decompositions, impulse responses and the errors of the pricing equation."""

from collections.abc import Mapping
from functools import partial

import numpy as np
import pandas as pd

from bondpremia.inference.bands import Tables
from bondpremia.models.fiscal.moments import data_moments, model_moments, variance_shares
from bondpremia.models.fiscal.responses import error_statistics, impulse_responses, pricing_errors
from bondpremia.perturbation.language.model import Model
from bondpremia.perturbation.solution import Solution, solve
from bondpremia_pipeline.analyses.fiscal_paper.published_and_ours import (
    PUBLISHED_MODE,
    compare,
    fiscal_estimate,
    published_form,
)
from bondpremia_pipeline.analyses.fiscal_paper.settings import ResultsSettings
from bondpremia_pipeline.engine.job import Job
from bondpremia_pipeline.store.estimate import Estimate
from bondpremia_pipeline.store.processed import load_moment_series, load_observables_summary

WINDOW = 200  # quarters


def run(job: Job) -> None:
    results, settings = job.new_results("responses"), job.section(ResultsSettings)
    if (estimate := fiscal_estimate(job, results)) is None:
        return
    paper, path = published_form(estimate), (settings.simulated_periods, job.settings.seed)
    summary = compare(
        job, results, estimate, *(partial(_results, m, settings.horizon, *path) for m in (paper, estimate.model))
    )

    points = {"published_mode": (paper, PUBLISHED_MODE), "mode": (estimate.model, estimate.mode)}
    worst = {name: _around_worst(_errors(solve(*point, 3, warn=False), *path)) for name, point in points.items()}
    results.write("pricing_paths", pd.concat(worst, names=["point"]))

    is_own = load_observables_summary(job.root)["own_observables"]
    results.write("data_moments", (_own_moments(estimate) if is_own else _built_moments(estimate)).to_frame("data"))
    results.write_summary(summary | {"own_observables": is_own, "simulated_periods": settings.simulated_periods})


def _results(model: Model, horizon: int, periods: int, seed: int, parameters: Mapping[str, float]) -> Tables:
    solution = solve(model, parameters, order=3, warn=False)
    errors = {order: error_statistics(frame["error"]) for order, frame in _errors(solution, periods, seed).items()}
    return {
        "moments": model_moments(solution),
        "variance_shares": variance_shares(solution),
        "impulse_responses": impulse_responses(solution, horizon),
        "pricing_errors": pd.DataFrame(errors).rename_axis(columns="order").T,
    }


def _errors(third: Solution, periods: int, seed: int) -> dict[int, pd.DataFrame]:
    """Both orders, and all parameter points, meet the same shocks."""
    shocks = np.random.default_rng(seed).standard_normal((periods, len(third.model.shocks)))
    second = solve(third.model, third.parameters, order=2, warn=False)
    return {solution.order: pricing_errors(solution, shocks) for solution in (second, third)}


def _around_worst(errors: dict[int, pd.DataFrame]) -> pd.DataFrame:
    """The stretch that holds the largest second-order error, as in the paper's Figure 4."""
    start = max(min(errors[2]["error"].abs().argmax() - WINDOW // 2, len(errors[2]) - WINDOW), 0)
    return pd.concat({k: frame.iloc[start : start + WINDOW] for k, frame in errors.items()}, names=["order", "period"])


def _built_moments(estimate: Estimate) -> pd.Series:
    series = load_moment_series(estimate.root)
    series.loc[estimate.observables.isna().all(axis=1)] = np.nan  # quarters to treat as missing
    return data_moments(series)


def _own_moments(estimate: Estimate) -> pd.Series:
    """A user's observables need not be of the US, so no other series is put beside them. They have no means."""
    series = estimate.observables.assign(real_rate=lambda frame: frame["short_rate"] - frame["inflation"])
    moments = data_moments(series.drop(columns=["tax"] if estimate.choices["tax_observable"] == "level" else []))
    return moments.where(moments.index.get_level_values("statistic") != "mean")
