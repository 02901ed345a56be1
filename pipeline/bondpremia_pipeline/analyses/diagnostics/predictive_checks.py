"""Which moments the stage `checks` compares between the data and the model's artificial samples."""

from collections.abc import Mapping
from functools import partial

import numpy as np
import pandas as pd

from bondpremia.hp_filter import HP
from bondpremia.inference.checks.predictive import (
    Generate,
    Moment,
    observable_sample,
    predictive_summary,
    replicated_moments,
    reported_sample,
    sample_moments,
)
from bondpremia_pipeline.engine.job import Job
from bondpremia_pipeline.models.declaration import Published
from bondpremia_pipeline.store.estimate import Estimate
from bondpremia_pipeline.store.processed import load_moment_series

type Draws = Mapping[str, pd.DataFrame]  # `prior` and `posterior`


def check_observables(job: Job, estimate: Estimate, draws: Draws) -> pd.DataFrame:
    """Moments of HP cycles, which are the same whether or not a mean or a linear trend was taken out of the data."""
    data = estimate.observables[list(estimate.likelihood.observed)]
    moments = (*(Moment("sd", name, HP) for name in data), *(Moment("autocorrelation", name, HP) for name in data))
    actual = sample_moments(data.to_numpy(), list(data.columns), moments)
    return _compare(job, partial(observable_sample, estimate.likelihood), draws, data.notna(), moments, actual)


def check_published_moments(job: Job, estimate: Estimate, paper: Published, draws: Draws) -> pd.DataFrame:
    """Quarters that the estimate leaves out altogether are left out here too."""
    cycles, rates = ([name for kind, name in paper.moments if kind == wanted] for wanted in ("cycle_sd", "mean"))
    moments = (
        *(Moment("sd", name, HP) for name in cycles),
        *(Moment("correlation", name, HP, cycles[0]) for name in cycles[1:]),
        *(Moment(kind, name) for kind in ("mean", "sd") for name in rates),
    )
    names, used = [*cycles, *rates], estimate.observables.notna().any(axis=1)
    data = load_moment_series(job.root).reindex(index=used.index, columns=names).where(used, axis=0)
    measured = zip(moments, sample_moments(data.to_numpy(), names, moments), strict=True)
    actual = [paper.moments[m.kind, m.series][0] if m.series in paper.quoted else value for m, value in measured]
    observed = data.notna().assign(**dict.fromkeys(paper.quoted, used))
    percent = np.array([100 if moment.kind == "sd" and moment.hp else 1 for moment in moments])
    return _compare(job, partial(reported_sample, estimate.model), draws, observed, moments, np.array(actual), percent)


def _compare(
    job: Job,
    generate: Generate,
    draws: Draws,
    observed: pd.DataFrame,
    moments: tuple[Moment, ...],
    actual: np.ndarray,
    scale: np.ndarray | float = 1,
) -> pd.DataFrame:
    """`scale` takes the model's moments to the data's units."""
    table = pd.DataFrame({"data": actual})
    for name, points in draws.items():
        replicated = scale * replicated_moments(generate, points, observed, moments, job.settings.seed, job.executor)
        table = table.join(predictive_summary(replicated, actual).add_prefix(f"{name}_"))
    labels = [(f"hp_{moment.kind}" if moment.hp else moment.kind, moment.series) for moment in moments]
    return table.set_axis(pd.MultiIndex.from_tuples(labels, names=["moment", "series"]))
