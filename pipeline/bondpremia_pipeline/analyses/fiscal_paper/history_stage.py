"""Stage `history`: the shocks behind the sample, and what they did to the observables and the premium."""

from collections.abc import Mapping
from functools import partial

import numpy as np
import pandas as pd

from bondpremia.inference.bands import Tables, stacked
from bondpremia.inference.likelihood.likelihood import Likelihood
from bondpremia.inference.likelihood.smoother import smooth
from bondpremia.models.fiscal.history import PREMIA, premium_history
from bondpremia.perturbation.results.by_shock import movement_shares
from bondpremia.perturbation.results.premium import BASIS_POINTS
from bondpremia_pipeline.analyses.fiscal_paper.published_and_ours import (
    PUBLISHED_MODE,
    compare,
    fiscal_estimate,
    published_form,
)
from bondpremia_pipeline.engine.job import Job
from bondpremia_pipeline.store.processed import load_term_premia

MIN_OVERLAP = 8  # quarters that an outside estimate must share with the sample


def run(job: Job) -> None:
    results = job.new_results("history")
    if (estimate := fiscal_estimate(job, results)) is None:
        return
    ours, paper = estimate.likelihood, Likelihood(published_form(estimate), estimate.observables)
    quarters, premia = ours.observables.index, load_term_premia(job.root)
    outside = pd.DataFrame(index=quarters) if premia is None else BASIS_POINTS * premia.reindex(quarters)
    outside = outside.loc[:, outside.count() >= MIN_OVERLAP]
    summary = compare(
        job,
        results,
        estimate,
        published=partial(_results, paper, outside, None),
        ours=partial(_results, ours, outside, None),
        drawn=partial(_results, ours, outside, job.settings.seed),
    )
    points = {"published_mode": smooth(paper, PUBLISHED_MODE), "mode": smooth(ours, estimate.mode)}
    results.write("observables", pd.DataFrame({name: stacked(each.decomposition()) for name, each in points.items()}))
    results.write("outside", outside)
    results.write_summary(summary | {"tax_observable": estimate.choices["tax_observable"]})


def _results(likelihood: Likelihood, outside: pd.DataFrame, seed: int | None, point: Mapping[str, float]) -> Tables:
    """With a seed the shocks are drawn given the data, so that bands hold their uncertainty too. Its stream follows
    from the parameters, and so is the same on any worker."""
    bits = np.array(list(point.values()), dtype=float).view(np.uint32).tolist()
    smoothed = smooth(likelihood, point, None if seed is None else np.random.default_rng([seed, *bits]))
    parts = premium_history(likelihood.model, point, smoothed.shocks, smoothed.initial_state)
    paths = pd.DataFrame({name: parts[name].sum(axis=1) for name in PREMIA}).rename_axis(columns="variable")
    correlations = {name: paths.corrwith(series) for name, series in outside.items()}
    statistics = pd.DataFrame({"mean": paths.mean(), "sd": paths.std()} | correlations)
    return {
        "shocks": smoothed.shocks.rename_axis(columns="shock"),
        "observable_shares": movement_shares(smoothed.decomposition()),
        "premium_parts": parts["premium"],
        "premium_shares": movement_shares(parts),
        "premium_paths": paths,
        "premium_statistics": statistics.rename_axis(columns="statistic"),
    }
