"""Stage `premium_gap`: from the published mode's premium to ours, by block of parameters and by data option."""

import logging
import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from bondpremia.errors import BondpremiaError, BondpremiaWarning
from bondpremia.inference.likelihood.likelihood import Likelihood
from bondpremia.inference.mode import Mode, find_mode
from bondpremia.models.fiscal.premium_gap import block_changes, premium_gap
from bondpremia.models.fiscal.scenarios import mean_premium
from bondpremia.parallel import submit
from bondpremia.perturbation.language.model import Model
from bondpremia_pipeline.analyses.fiscal_paper.published_and_ours import (
    PUBLISHED_MODE,
    fiscal_estimate,
    published_form,
)
from bondpremia_pipeline.engine.job import Job
from bondpremia_pipeline.store.estimate import Estimate
from bondpremia_pipeline.store.processed import load_variants

log = logging.getLogger(__name__)

# The quarters that are tried as missing: the Federal Reserve then targeted reserves and followed no interest rate rule.
RESERVE_TARGETING = pd.period_range("1979Q4", "1982Q4", freq="Q")


def run(job: Job) -> None:
    results = job.new_results("premium_gap")
    if (estimate := fiscal_estimate(job, results)) is None:
        return
    model, paper = estimate.model, published_form(estimate)
    ours, search = model.defaults | estimate.mode, (job.settings.mode.starts, job.settings.seed, estimate.mode)
    futures = {name: submit(job.executor, _refound, *case, *search) for name, case in _options(estimate).items()}

    likelihood, changes = Likelihood(paper, estimate.observables), block_changes(paper, PUBLISHED_MODE, ours)
    point, heights = dict(PUBLISHED_MODE), [likelihood(PUBLISHED_MODE)]
    for values in changes.values():
        point |= values
        heights.append(likelihood(point))
    results.write("blocks", premium_gap(paper, PUBLISHED_MODE, ours).assign(log_likelihood=heights[1:]))

    options = {"as_estimated": _described(model, estimate.search)} | {name: f.result() for name, f in futures.items()}
    for name, option in options.items():
        if "why" in option:
            log.warning("No mode was found under the data option %s. %s", name, option["why"])
    published = {"premium": mean_premium(paper, PUBLISHED_MODE), "log_likelihood": heights[0]}
    summary = {"pricing": estimate.choices["pricing"], "log_likelihood": estimate.search.log_likelihood}
    results.write_summary(summary | {"published_mode": published, "options": options})


def _options(estimate: Estimate) -> dict[str, tuple[Model, pd.DataFrame]]:
    options = {
        name: (estimate.model_with(tax_observable="level") if name == "level_tax" else estimate.model, observables)
        for name, observables in load_variants(estimate.root).items()
    }
    present = estimate.observables.dropna(how="all").index
    if 0 < 2 * present.isin(RESERVE_TARGETING).sum() < len(present):
        blanked = estimate.observables.copy()
        blanked.loc[blanked.index.isin(RESERVE_TARGETING)] = np.nan
        options["missing_quarters"] = (estimate.model, blanked)
    return options


def _refound(
    model: Model, observables: pd.DataFrame, starts: int, seed: int, first: Mapping[str, float]
) -> dict[str, Any]:
    try:
        # That warning speaks of sampling, which does not follow here; the result says whether the mode is flat.
        with warnings.catch_warnings(action="ignore", category=BondpremiaWarning):
            return _described(model, find_mode(Likelihood(model, observables), starts, seed, first))
    except BondpremiaError as error:
        return {"why": str(error)}


def _described(model: Model, mode: Mode) -> dict[str, Any]:
    parameters = model.defaults | mode.parameters.to_dict()
    return {
        "premium": mean_premium(model, parameters),
        "parameters": parameters,
        "starts": len(mode.starts),
        "starts_agreeing": mode.starts_agreeing,
        "flat_directions": mode.flat_directions,
    }
