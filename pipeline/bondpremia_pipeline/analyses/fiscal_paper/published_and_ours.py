"""A result of the fiscal paper at its published mode, at our mode and over our posterior, stored in one table."""

import logging
from typing import Any

import pandas as pd

from bondpremia.inference.bands import Results as AtPoint
from bondpremia.inference.bands import posterior_bands, stacked
from bondpremia.models.fiscal.parameters import PARAMETERS
from bondpremia.parameters import resolve
from bondpremia.perturbation.language.model import Model
from bondpremia_pipeline.analyses.fiscal_paper import FISCAL
from bondpremia_pipeline.analyses.fiscal_paper.settings import ResultsSettings
from bondpremia_pipeline.engine.job import Job
from bondpremia_pipeline.store.estimate import Estimate
from bondpremia_pipeline.store.results import Results

log = logging.getLogger(__name__)

PUBLISHED_MODE = resolve(PARAMETERS)  # of every parameter, so that it overrides what a user has fixed


def published_form(estimate: Estimate) -> Model:
    """The model to solve at the published mode. Exact Calvo pricing has far too large a risk correction there."""
    return estimate.model if estimate.choices["pricing"] == "published" else estimate.model_with(pricing="published")


def fiscal_estimate(job: Job, results: Results) -> Estimate | None:
    """None for another model, with a note of that as the stage's whole result."""
    estimate = Estimate(job.root)
    if estimate.choices["model"] == FISCAL:
        return estimate
    log.info("%s is skipped. %s", results.folder.name, note := "These results belong to the fiscal paper's model.")
    results.skip(note)
    return None


def compare(
    job: Job, results: Results, estimate: Estimate, published: AtPoint, ours: AtPoint, drawn: AtPoint | None = None
) -> dict[str, Any]:
    """Write each table with the columns `published_mode`, `mode` and those of `posterior_bands`, for which `drawn`
    stands in for `ours` if it is given. Returns what a summary says about the draws."""
    draws = estimate.draws(job.section(ResultsSettings).draws)
    points = {"published_mode": published(PUBLISHED_MODE), "mode": ours(estimate.mode)}
    bands = posterior_bands(drawn or ours, draws, job.executor)
    for name, table in bands.tables.items():
        columns = {column: stacked(tables[name]).to_numpy() for column, tables in points.items()}
        results.write(name, pd.concat([pd.DataFrame(columns, table.index), table], axis=1))
    why = bands.failures[0] if bands.failures else None
    if why:
        log.warning("%d of %d draws could not be solved. %s", len(bands.failures), len(draws), why)
    return {"pricing": estimate.choices["pricing"], "draws": len(draws), "failed": len(bands.failures), "why": why}
