"""Stage `dynamics`: moments, variance shares, impulse responses and the yield curve at one parameter point."""

import logging
from typing import Any

import pandas as pd

from bondpremia.errors import SolutionError, unknown_name
from bondpremia.hp_filter import HP
from bondpremia.perturbation.results.ergodic_responses import ergodic_responses
from bondpremia.perturbation.results.premium import premium_density, premium_variable
from bondpremia.perturbation.solution import solve
from bondpremia_pipeline.analyses.dynamics.settings import DynamicsSettings
from bondpremia_pipeline.engine.job import Job
from bondpremia_pipeline.store.estimate import Estimate
from bondpremia_pipeline.store.results import Results

log = logging.getLogger(__name__)

LONGEST = 80  # quarters
_DRAWN = 6  # variables, unless the settings name them


def run(job: Job) -> None:
    results, settings, estimate = job.new_results("dynamics"), job.section(DynamicsSettings), Estimate(job.root)
    model, point = estimate.model, estimate.mode
    linear = solve(model, point).process()
    for name in settings.variables:
        if name not in linear.names:
            raise unknown_name("variable in dynamics.variables", name, linear.names)
    variances = linear.variance_by_shock()
    moments = pd.DataFrame({"steady_state": linear.steady_state(), "sd": linear.sd(), "hp_sd": linear.sd(HP)})
    responses = ergodic_responses(linear, settings.horizon)
    moving = [name for name in linear.names if responses[name].abs().max() > 1e-12]
    summary: dict[str, Any] = {
        "estimated": estimate.is_estimated,
        "drawn": settings.variables or sorted(moving, key=lambda name: name not in model.observables)[:_DRAWN],
        "notes": [] if estimate.is_estimated else estimate.choices["notes"],
        "caution": None,
        "unsolved": None,
    }
    try:
        second = solve(model, point, order=2, warn=False)
        moments.insert(1, "mean", second.mean())
        summary["caution"] = second.caution()
        if model.discount is not None:
            summary["premium"] = _bonds(estimate, results)
    except SolutionError as error:
        summary["unsolved"] = f"Beyond first order the model could not be solved. {error}"
    for doubt in filter(None, (summary["caution"], summary["unsolved"])):
        log.warning(doubt)
    results.write("moments", moments.rename_axis("variable"))
    totals = variances.sum(axis=1, skipna=False)
    results.write("variance_shares", 100 * variances.div(totals.where(totals > 1e-24), axis=0).rename_axis("variable"))
    results.write("responses", responses)
    results.write_summary(summary)


def _bonds(estimate: Estimate, results: Results) -> dict[str, Any]:
    priced = premium_density(estimate.model, pd.DataFrame([estimate.mode]), LONGEST)
    results.write("curve", pd.DataFrame({"yield": priced.yields.iloc[0], "term_premium": priced.term_premia.iloc[0]}))
    return priced.premium.iloc[0][["mean_bp", "sd_bp"]].to_dict() | {"variable": premium_variable(estimate.model)}
