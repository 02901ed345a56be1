"""Stage `checks`: identification, predictive checks, one-step innovations, and the size of the risk correction."""

import logging
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from bondpremia.errors import SolutionError
from bondpremia.inference.checks.approximation import ergodic_means
from bondpremia.inference.checks.identification import (
    contraction,
    determinate_draws,
    local_identification,
    prior_outcomes,
)
from bondpremia.inference.checks.innovations import innovations
from bondpremia.models.fiscal.parameters import PARAMETERS
from bondpremia.perturbation.solution import solve
from bondpremia_pipeline.analyses.diagnostics.further_estimates import typical_point
from bondpremia_pipeline.analyses.diagnostics.predictive_checks import check_observables, check_table_3
from bondpremia_pipeline.engine.job import Job
from bondpremia_pipeline.store.estimate import Estimate, load_estimate
from bondpremia_pipeline.store.files import write_frame, write_json

log = logging.getLogger(__name__)

FOLDER = "data/results/checks"

type Store = Callable[[str, pd.DataFrame], None]


def run(job: Job) -> None:
    estimate, settings, seed = load_estimate(job), job.settings.diagnostics, job.settings.seed
    likelihood, store = estimate.likelihood, partial(_store, job)
    point, point_name = typical_point(estimate)
    summary: dict[str, Any] = {"point": point_name, "prior_draws": settings.prior_draws, "no_prior_check": None}

    identification = local_identification(likelihood, point, settings.draws, seed, job.executor)
    store("identification", identification.table.join(contraction(likelihood, estimate.draws())))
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
    store("predictive_observables", check_observables(job, estimate, draws))
    if estimate.is_fiscal:
        store("predictive_moments", check_table_3(job, estimate, draws))

    errors = innovations(likelihood, point)
    store("innovations", errors.standardised.rename_axis("quarter"))
    store("innovation_tests", errors.summary())
    store("outliers", errors.outliers().set_index("quarter"))

    summary["approximation"] = _approximation(job, estimate, point, draws["posterior"], store)
    write_json(job.output(f"{FOLDER}/summary.json"), summary)


def _store(job: Job, name: str, frame: pd.DataFrame) -> None:
    write_frame(job.output(f"{FOLDER}/{name}.csv"), frame)


def _approximation(
    job: Job, estimate: Estimate, point: dict[str, float], draws: pd.DataFrame, store: Store
) -> dict[str, Any]:
    try:
        solution = solve(estimate.model, point, order=2, warn=False)
        table, caution = solution.accuracy(), solution.caution()
    except SolutionError as error:
        log.warning(reason := f"The model has no second-order solution, so there is no risk correction. {error}")
        return {"skipped": reason}
    means = ergodic_means(estimate.model, draws, job.executor)
    bands = {"mean_q05": means.mean.quantile(0.05), "mean_q95": means.mean.quantile(0.95)}
    store("approximation", table.assign(**bands).rename_axis("variable"))
    if caution:
        log.warning(caution)
    summary = {"caution": caution, "untrusted_draws": (~means.trusted).sum(), "published_caution": None}
    if estimate.is_fiscal:
        published = {parameter.name: parameter.default for parameter in PARAMETERS}
        summary["published_caution"] = solve(estimate.model, published, order=2, warn=False).caution()
    return summary
