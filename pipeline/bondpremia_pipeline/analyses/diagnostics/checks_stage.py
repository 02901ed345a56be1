"""Stage `checks`: identification, predictive checks, one-step innovations, and the size of the risk correction."""

import logging
from typing import Any

import numpy as np
import pandas as pd

from bondpremia.errors import SolutionError
from bondpremia.inference.bands import posterior_summary
from bondpremia.inference.checks.approximation import ergodic_means
from bondpremia.inference.checks.identification import (
    contraction,
    determinate_draws,
    local_identification,
    prior_outcomes,
)
from bondpremia.inference.checks.innovations import innovations
from bondpremia.perturbation.solution import solve
from bondpremia_pipeline.analyses.diagnostics.predictive_checks import check_observables, check_published_moments
from bondpremia_pipeline.analyses.diagnostics.settings import DiagnosticsSettings
from bondpremia_pipeline.analyses.diagnostics.typical_point import typical_point
from bondpremia_pipeline.engine.job import Job
from bondpremia_pipeline.store.estimate import Estimate
from bondpremia_pipeline.store.results import Results

log = logging.getLogger(__name__)


def run(job: Job) -> None:
    results = job.new_results("checks")
    estimate, settings, seed = Estimate(job.root), job.section(DiagnosticsSettings), job.settings.seed
    likelihood = estimate.likelihood
    point, point_name = typical_point(estimate)
    summary: dict[str, Any] = {"point": point_name, "prior_draws": settings.prior_draws, "no_prior_check": None}

    identification = local_identification(likelihood, point, settings.draws, seed, job.executor)
    results.write("identification", identification.table.join(contraction(likelihood, estimate.draws())))
    summary["rank"] = identification.rank
    if hidden := [name for name, identified in identification.table["identified"].items() if not identified]:
        log.warning("The data do not identify %s; the prior fills the gap.", ", ".join(hidden))
    summary["prior_outcomes"] = prior_outcomes(likelihood, settings.prior_draws, seed, job.executor)

    draws = {"posterior": estimate.draws(settings.draws)}
    try:
        draws["prior"] = determinate_draws(likelihood, settings.draws, np.random.default_rng(seed))
    except SolutionError as error:
        summary["no_prior_check"] = f"There is no prior predictive check. {error}"
        log.warning(summary["no_prior_check"])
    summary["draws"] = {name: len(frame) for name, frame in draws.items()}
    results.write("predictive_observables", check_observables(job, estimate, draws))
    if paper := estimate.declaration.published:
        results.write("predictive_moments", check_published_moments(job, estimate, paper, draws))

    errors = innovations(likelihood, point)
    results.write("innovations", errors.standardised.rename_axis("quarter"))
    results.write("innovation_tests", errors.summary())
    results.write("outliers", errors.outliers().set_index("quarter"))

    summary["approximation"] = _approximation(job, estimate, point, draws["posterior"], results)
    results.write_summary(summary)


def _approximation(
    job: Job, estimate: Estimate, point: dict[str, float], draws: pd.DataFrame, results: Results
) -> dict[str, Any]:
    try:
        solution = solve(estimate.model, point, order=2, warn=False)
        table, caution = solution.accuracy(), solution.caution()
    except SolutionError as error:
        log.warning(reason := f"The model has no second-order solution, so there is no risk correction. {error}")
        return {"skipped": reason}
    means = ergodic_means(estimate.model, draws, job.executor)
    bands = posterior_summary(means.mean)[["q05", "q95"]].add_prefix("mean_")
    results.write("approximation", table.join(bands).rename_axis("variable"))
    if caution:
        log.warning(caution)
    summary = {"caution": caution, "untrusted_draws": (~means.trusted).sum(), "published_caution": None}
    if paper := estimate.declaration.published:
        summary["published_caution"] = solve(estimate.model, paper.mode, order=2, warn=False).caution()
    return summary
