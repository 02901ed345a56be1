"""Stage `model_regressions`: the same regressions on third-order simulations, and where the data fall among them."""

import logging
from collections.abc import Mapping

import pandas as pd

from bondpremia.inference.bands import posterior_summary
from bondpremia.parallel import submit
from bondpremia.perturbation.language.model import Model
from bondpremia.perturbation.solution import solve
from bondpremia.regressions.population import first_order_slopes
from bondpremia.regressions.quarterly import CONDITIONAL, LEVELS, rolling_maturities
from bondpremia.regressions.simulated import SimulatedSlopes, population_slopes, simulated_slopes
from bondpremia_pipeline.analyses.regressions.settings import RegressionsSettings
from bondpremia_pipeline.analyses.regressions.stored import MODEL, DataSlopes, load_data_slopes
from bondpremia_pipeline.engine.job import Job
from bondpremia_pipeline.store.estimate import Estimate

log = logging.getLogger(__name__)


def run(job: Job) -> None:
    estimate, settings = Estimate(job.root), job.section(RegressionsSettings)
    if estimate.model.discount is None:
        return _skip(job, "The model has no discount factor to price bonds.")
    at_mode = solve(estimate.model, estimate.mode, order=3, warn=False)
    first_order = first_order_slopes(at_mode)
    if first_order["forward"].isna().all():
        return _skip(job, "The model's one-year yield is constant at first order, so there is nothing to regress on.")

    data = load_data_slopes(job)
    quarters, rolled = 4 * (settings.end - settings.start + 1), rolling_maturities()
    if data is not None and len(data.quarterly):
        quarters, rolled = data.summary["quarters"], rolling_maturities(data.distant, data.held)
    draws, path = estimate.draws(settings.draws), (settings.population_quarters, job.settings.seed)
    long_path = submit(job.executor, _population, estimate.model, estimate.mode, *path)
    simulated = simulated_slopes(
        estimate.model,
        draws,
        quarters,
        seed=job.settings.seed,
        samples_per_draw=settings.samples_per_draw,
        window_years=settings.window_years,
        rolled=rolled,
        executor=job.executor,
    )
    population = long_path.result()
    slopes = _bands(simulated.samples).assign(
        population=population["slope"], population_se=population["se"], first_order=first_order
    )
    slopes = slopes.join(_against(data, simulated.samples)).dropna(subset="median")
    job.new_results(MODEL).write("slopes", slopes)
    job.new_results(MODEL).write("rolling", _rolling(data, simulated))
    job.new_results(MODEL).write("impact", _bands(simulated.impact).dropna())
    summary = {
        "model": estimate.model.name,
        "policy_shock": estimate.model.policy_shock if CONDITIONAL[0] in first_order else None,
        "estimated": estimate.is_estimated,
        "draws": len(draws),
        "samples": len(simulated.samples),
        "quarters": quarters,
        "window_years": settings.window_years,
        "population_quarters": settings.population_quarters,
    }
    job.new_results(MODEL).write_summary(summary)


def _population(model: Model, mode: Mapping[str, float], quarters: int, seed: int) -> pd.DataFrame:
    return population_slopes(solve(model, mode, order=3, warn=False), quarters, seed)


def _skip(job: Job, reason: str) -> None:
    job.new_results(MODEL).skip(reason)
    log.info(reason)


def _bands(simulated: pd.DataFrame, prefix: str = "") -> pd.DataFrame:
    return posterior_summary(simulated.astype(float)).drop(columns="mean").add_prefix(prefix)


def _percentile(simulated: pd.DataFrame, observed: pd.Series) -> pd.Series:
    """The percentage of simulations at or below the observed value."""
    observed = observed.reindex(simulated.columns)
    return (100 * simulated.le(observed, axis="columns").sum() / simulated.count()).where(observed.notna())


def _against(data: DataSlopes | None, samples: pd.DataFrame) -> pd.DataFrame:
    """Quarter-end estimates, except that a surprise is met by the data's response on the day."""
    if data is None:
        return pd.DataFrame(index=samples.columns, columns=["data", "data_se", "percentile"], dtype=float)
    on_the_day = data.slopes[data.slopes.index.droplevel("maturity").isin([CONDITIONAL])]
    observed = pd.concat([data.quarterly, on_the_day]).reindex(samples.columns).astype(float)
    return pd.DataFrame(
        {"data": observed["slope"], "data_se": observed["se"], "percentile": _percentile(samples, observed["slope"])}
    )


def _rolling(data: DataSlopes | None, simulated: SimulatedSlopes) -> pd.DataFrame:
    table = pd.concat([_bands(simulated.windows), _bands(simulated.ranges, "range_")], axis="columns")
    observed = pd.Series(index=table.index, dtype=float)
    if data is not None:
        windows = data.quarterly_rolling["slope"].astype(float).groupby(LEVELS)
        observed = (windows.max() - windows.min()).reindex(table.index)
    return table.assign(data_range=observed, percentile=_percentile(simulated.ranges, observed)).dropna(subset="median")
