"""Stage `evidence`: the marginal likelihood, and that of any other pricing form that the model has."""

import logging
import warnings
from dataclasses import asdict
from typing import Any

import pandas as pd

from bondpremia.errors import BondpremiaWarning, SolutionError
from bondpremia.inference.bands import posterior_summary
from bondpremia.inference.checks.approximation import ergodic_means
from bondpremia.inference.checks.evidence import log_evidence
from bondpremia.inference.checks.identification import prior_outcomes
from bondpremia.inference.likelihood.likelihood import Likelihood
from bondpremia.inference.mode import SAME_MODE, find_mode
from bondpremia.inference.samplers.convergence import convergence, thinned_draws
from bondpremia.perturbation.language.model import Model
from bondpremia.perturbation.results.premium import premium_variable
from bondpremia_pipeline.analyses.diagnostics.further_estimates import sample_again, unconverged
from bondpremia_pipeline.analyses.diagnostics.settings import DiagnosticsSettings
from bondpremia_pipeline.engine.job import Job
from bondpremia_pipeline.store.estimate import Estimate

log = logging.getLogger(__name__)

OWN = "model"  # in place of a pricing form, for a model that has just one


def run(job: Job) -> None:
    results = job.new_results("evidence")
    estimate = Estimate(job.root)
    forms = estimate.declaration.pricing_forms
    main = estimate.choices["pricing"] if forms else OWN
    summaries, tables, failures = {}, {}, []
    for form in forms or [OWN]:
        try:
            summaries[form], tables[form] = _assess(job, estimate, form, is_main=form == main)
        except SolutionError as error:
            if form == main:
                raise
            failures.append(f"The model could not be estimated under {form} pricing. {error}")
            log.warning(failures[-1])
    results.write_summary({"main": main, "forms": summaries, "failures": failures})
    results.write("parameters", pd.concat(tables, names=["form"]))


def _assess(job: Job, estimate: Estimate, form: str, is_main: bool) -> tuple[dict[str, Any], pd.DataFrame]:
    settings, seed = job.section(DiagnosticsSettings), job.settings.seed
    if is_main:
        likelihood, mode, trace = estimate.likelihood, estimate.search, estimate.posterior
    else:
        likelihood = Likelihood(estimate.model_with(pricing=form), estimate.observables)
        with warnings.catch_warnings(action="ignore", category=BondpremiaWarning):  # the evidence's notes say it
            mode = find_mode(likelihood, job.settings.mode.starts, seed, executor=job.executor)
        trace = sample_again(job, f"{form} pricing", likelihood, mode, seed)
    chains, evidence = convergence(trace), log_evidence(likelihood, mode, trace, seed, job.executor)
    label = "of the model" if form == OWN else f"under {form} pricing"
    if is_main:  # the stage `nuts` has said why
        warning = f"The evidence {label} rests on chains that have not converged." if chains.problems else None
    else:
        warning = unconverged(label, chains)
    for note in evidence.notes:
        log.warning("Evidence %s: %s", label, note)
    if evidence.bridge is not None:
        log.info("Log evidence %s: %.2f.", label, evidence.bridge)
    summary = asdict(evidence) | {
        "log_posterior": mode.log_posterior,
        "determinate_share": prior_outcomes(likelihood, settings.prior_draws, seed, job.executor)["determinate"],
        "next_mode": max((height for height in mode.starts if height <= mode.log_posterior - SAME_MODE), default=None),
        "unconverged": warning,
    }
    if form != OWN:
        summary |= _premium(job, likelihood.model, mode.parameters, thinned_draws(trace, settings.draws))
    return summary, chains.table[["mean", "sd", "q05", "q95"]].assign(mode=mode.parameters)


def _premium(job: Job, model: Model, mode: pd.Series, draws: pd.DataFrame) -> dict[str, Any]:
    means = ergodic_means(model, draws, job.executor)
    name, at_mode = premium_variable(model), ergodic_means(model, mode.to_frame().T)
    bands = {"mode": 100 * at_mode.mean[name][0], **posterior_summary(100 * means.mean[name]).drop("median")}
    return {"premium_bp": bands, "untrusted_share": 1 - means.trusted.mean()}
