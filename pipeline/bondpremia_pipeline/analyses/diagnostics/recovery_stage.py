"""Stage `recovery`: simulate data at known parameters, estimate as on the real data, and compare."""

import logging
from functools import partial
from typing import Any

import pandas as pd

from bondpremia.errors import SolutionError
from bondpremia.inference.checks.approximation import ergodic_means
from bondpremia.inference.checks.recovery import Recovery, against_truth, recover, recover_at_length
from bondpremia.inference.priors import JointPrior
from bondpremia.inference.samplers.convergence import convergence, thinned_draws
from bondpremia.perturbation.results.premium import premium_variable
from bondpremia_pipeline.analyses.diagnostics.further_estimates import sample_again, unconverged
from bondpremia_pipeline.analyses.diagnostics.settings import DiagnosticsSettings
from bondpremia_pipeline.analyses.diagnostics.typical_point import typical_point
from bondpremia_pipeline.engine.job import Job
from bondpremia_pipeline.store.estimate import Estimate

log = logging.getLogger(__name__)


def run(job: Job) -> None:
    results = job.new_results("recovery")
    estimate = Estimate(job.root)
    truth, point = typical_point(estimate)
    try:
        sample, starts = partial(sample_again, job, "recovery"), len(estimate.search.starts)
        found = recover(estimate.likelihood, truth, job.settings.seed, sample, starts, job.executor)
    except SolutionError as error:
        log.warning(reason := f"The model could not be estimated on its own artificial data. {error}")
        results.skip(reason)
        return
    prior = JointPrior(estimate.model.priors)
    table = found.table().assign(prior_z=(prior.centre - found.truth) / prior.spread)
    summary: dict[str, Any] = {
        "point": point,
        "no_long_sample": None,
        "quarters": len(estimate.observables),
        "starts": len(found.mode.starts),
        "starts_agreeing": found.mode.starts_agreeing,
        "unconverged": unconverged("on artificial data", convergence(found.trace)),
        "premium_bp": _premium(job, found, name) if (name := premium_variable(estimate.model)) else None,
    }
    summary["long_quarters"] = quarters = max(job.section(DiagnosticsSettings).long_quarters, len(estimate.observables))
    try:
        results.write("long_sample", recover_at_length(found, quarters, job.settings.seed))
    except SolutionError as error:
        summary["no_long_sample"] = f"There is no estimate on the long artificial sample. {error}"
        log.warning(summary["no_long_sample"])
    results.write_summary(summary)
    results.write("parameters", table)
    log.info("The 90%% intervals hold %d of %d true values.", table["covered"].sum(), len(table))


def _premium(job: Job, found: Recovery, name: str) -> pd.Series | None:
    model, draws = found.likelihood.model, thinned_draws(found.trace, job.section(DiagnosticsSettings).draws)
    truth = 100 * ergodic_means(model, found.truth.to_frame().T).mean.loc[0, [name]]
    row = against_truth(100 * ergodic_means(model, draws, job.executor).mean[[name]], truth).loc[name]
    return None if row.isna().any() else row
