"""Stage `scenarios`: the premium and volatilities under other policy rules, and the premium by shock."""

import logging
from collections.abc import Sequence
from functools import partial
from typing import Any

from bondpremia.inference.bands import Tables
from bondpremia.models.fiscal import scenarios
from bondpremia.models.fiscal.scenarios import Point, first_failure
from bondpremia.perturbation.language.model import Model
from bondpremia_pipeline.analyses.fiscal_paper.published_and_ours import (
    PUBLISHED_MODE,
    compare,
    fiscal_estimate,
    published_form,
)
from bondpremia_pipeline.analyses.fiscal_paper.settings import ResultsSettings
from bondpremia_pipeline.engine.job import Job

log = logging.getLogger(__name__)


def run(job: Job) -> None:
    results, settings = job.new_results("scenarios"), job.section(ResultsSettings)
    if (estimate := fiscal_estimate(job, results)) is None:
        return
    # Tables number the scenarios, and only the summary holds their names.
    named = [("no change", {}), *(settings.paper_scenarios | settings.scenarios).items()]
    paper, model, changes = published_form(estimate), estimate.model, [each for _, each in named]
    summary = compare(
        job, results, estimate, *(partial(_results, m, changes, settings.cyclicality) for m in (paper, model))
    )

    points = [estimate.mode, *estimate.draws(settings.draws).to_dict("records")]
    described: list[dict[str, Any]] = []
    for name, each in named:
        why = first_failure(model, points, each) or first_failure(paper, [PUBLISHED_MODE], each)
        described.append({"name": name, "changes": each, "why_unstable": why})
        if why:
            log.warning("Scenario %r is not stable everywhere; the report counts the draws. %s", name, why)
    results.write_summary(summary | {"scenarios": described})


def _results(model: Model, changes: Sequence[Point], coefficients: Sequence[float], parameters: Point) -> Tables:
    return {
        "scenarios": scenarios.scenario_table(model, parameters, changes),
        "cyclicality": scenarios.premium_by_cyclicality(model, parameters, coefficients),
        "by_shock": scenarios.premium_by_shock(model, parameters),
    }
