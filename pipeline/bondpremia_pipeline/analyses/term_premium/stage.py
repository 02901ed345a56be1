"""Stage `term_premium`: estimate the Epstein-Zin model on the yield curve, and split yields into their parts."""

import logging
from concurrent.futures import Future
from functools import partial
from typing import Any

import pandas as pd
import xarray as xr

from bondpremia.errors import InputError
from bondpremia.inference.bands import posterior_summary
from bondpremia.inference.checks.approximation import yield_accuracy
from bondpremia.inference.likelihood.likelihood import Likelihood
from bondpremia.inference.likelihood.smoothed_yields import smooth_yields
from bondpremia.inference.mode import Mode
from bondpremia.inference.samplers.convergence import convergence, thinned_draws
from bondpremia.inference.samplers.nuts import sample_nuts
from bondpremia.models.epstein_zin import NO_BELIEFS, US_MODE, epstein_zin_model
from bondpremia.parallel import submit
from bondpremia.perturbation.language.model import Model
from bondpremia.perturbation.results.premium import BASIS_POINTS, TEN_YEARS
from bondpremia.perturbation.solution import solve
from bondpremia_pipeline.analyses.term_premium import ESTIMATION, SERIES, regressions
from bondpremia_pipeline.analyses.term_premium.comparisons import AtMode, agreement, at_mode
from bondpremia_pipeline.analyses.term_premium.history import History, history
from bondpremia_pipeline.analyses.term_premium.sample import (
    FEWEST_QUARTERS,
    LAST_BEFORE_TEST,
    PANDEMIC,
    Sample,
    all_quarters,
    chosen_sample,
)
from bondpremia_pipeline.analyses.term_premium.settings import TermPremiumSettings
from bondpremia_pipeline.data.quarterly import filled_months, quarterly_series
from bondpremia_pipeline.data.slopes import quarterly_yields
from bondpremia_pipeline.data.unusual import LOWER_BOUND
from bondpremia_pipeline.engine.chains import run_chains
from bondpremia_pipeline.engine.job import Job
from bondpremia_pipeline.store.files import file_hash
from bondpremia_pipeline.store.posterior import write_posterior
from bondpremia_pipeline.store.processed import load_term_premia, load_yield_curve
from bondpremia_pipeline.store.snapshot import open_snapshot

log = logging.getLogger(__name__)

_US_QUARTERS = 148  # behind the stored mode


def run(job: Job) -> None:
    settings, snapshot, curve = job.section(TermPremiumSettings), open_snapshot(job.root), load_yield_curve(job.root)
    model, results = epstein_zin_model(), job.new_results(ESTIMATION)
    if curve is None:
        return _at_stored_mode(job, model, "These data have no yield curve.")
    series = quarterly_series(snapshot, SERIES)
    try:
        levels = all_quarters(series, curve)
    except InputError as reason:  # a curve that was named for the regressions must not stop them
        return _at_stored_mode(job, model, str(reason))
    sample, outside = chosen_sample(levels, settings.start, settings.end), load_term_premia(job.root)
    likelihood = Likelihood(model, sample.observables())
    results.write("observables", likelihood.observables)

    best = at_mode(model, likelihood.observables)
    trace, diagnosis = _posterior(job, likelihood, best.mode)
    draws = thinned_draws(trace, settings.draws)
    paths = history(likelihood, sample, draws, job.settings.seed, job.executor)
    ten_year = _write_history(job, sample, paths)
    results.write("agreement", agreement({"premium": ten_year["premium"], "yield": ten_year["yield"]}, outside))

    annual = [4 * n for n in curve if n <= regressions.LONGEST and curve[n].notna().any()]
    yields = quarterly_yields(curve, annual).reindex(sample.quarters)
    in_data = yields.sub(sample.levels["short_rate"], axis="index").mean()
    results.write("mean_curve", posterior_summary(paths.mean_slopes).assign(data=in_data).rename_axis("maturity"))
    slopes = regressions.model_slopes(model, draws, len(yields), job.settings.seed, job.executor)
    results.write("regressions", slopes.join(regressions.data_slopes(yields)))

    latest = posterior_summary(BASIS_POINTS * paths.draws["latest"]).to_dict()
    summary = {
        "start": str(sample.quarters[0]),
        "end": str(sample.quarters[-1]),
        "stand_ins": snapshot.manifest.source == "embedded",
        "notes": filled_months(snapshot, SERIES, sample.quarters),
        "lower_bound_quarters": (sample.levels["short_rate"] < LOWER_BOUND).sum(),
        "pandemic_quarters": sample.quarters.isin(PANDEMIC).sum(),
        "latest_bp": latest,
        "mean_bp": posterior_summary(BASIS_POINTS * paths.draws["mean"]).to_dict(),
        "at_mode": best.figures,
        "convergence": diagnosis,
        "accuracy": _accuracy(job, model, draws, best.mode, paths),
    }
    results.write_summary(summary | _compare(job, model, sample, best, outside))
    said = "Ten-year term premium in {end}: {median:.0f} bp, 90% interval {q05:.0f} to {q95:.0f}."
    log.info(said.format(end=summary["end"], **latest))


def _posterior(job: Job, likelihood: Likelihood, mode: Mode) -> tuple[xr.DataTree, dict[str, Any]]:
    settings, results, seed = job.section(TermPremiumSettings), job.new_results(ESTIMATION), job.settings.seed
    trace = run_chains(job, ESTIMATION, partial(sample_nuts, likelihood, mode), settings.nuts.model_dump(), seed)
    diagnosis = convergence(trace)
    trace["convergence"] = xr.Dataset.from_dataframe(diagnosis.table)
    data_hash = file_hash(results.folder / "observables.csv")
    write_posterior(results.folder / "posterior.nc", trace, data_hash, settings.model_dump() | {"seed": seed})
    results.write("parameters", diagnosis.table.assign(mode=mode.parameters))
    if diagnosis.problems:
        log.warning(f"Not converged: {'; '.join(diagnosis.problems)}. Raise term_premium.nuts.draws, or the profile.")
    figures = ("max_rhat", "min_ess", "divergent_share", "problems")
    return trace, {name: getattr(diagnosis, name) for name in figures}


def _write_history(job: Job, sample: Sample, paths: History) -> pd.DataFrame:
    results = job.new_results(ESTIMATION)
    premium, expected = (paths.parts.xs((TEN_YEARS, part)) for part in ("premium", "expected_rates"))
    columns = {"yield": sample.yields[TEN_YEARS], "expected_rates": expected["median"], "premium": premium["median"]}
    ten_year = pd.DataFrame(columns).join(premium[["q05", "q95"]])
    results.write("ten_year", ten_year)
    results.write("parts", paths.parts)
    results.write("by_shock", paths.by_shock)
    results.write("yields", sample.yields.add_prefix("yield_").assign(short_rate=sample.levels["short_rate"]))
    return ten_year


def _accuracy(job: Job, model: Model, draws: pd.DataFrame, mode: Mode, paths: History) -> dict[str, Any]:
    accuracy = yield_accuracy(model, draws, job.executor)
    flagged = accuracy.omits_much | ~accuracy.trusted
    job.new_results(ESTIMATION).write("draws", paths.draws.assign(trusted=~flagged).rename_axis("draw"))
    for caution in accuracy.cautions():
        log.warning(f"{caution} These draws are kept, and marked in the results.")
    return {
        "draws": len(draws),
        "cautions": accuracy.cautions(),
        "cautions_at_mode": yield_accuracy(model, mode.parameters.to_frame().T).cautions(),
        "large_correction_share": (~accuracy.trusted).mean(),
        "large_omission_share": accuracy.omits_much.mean(),
        "flagged_share": flagged.mean(),
        "latest_bp_of_the_rest": BASIS_POINTS * paths.draws["latest"][~flagged].median(),
    }


def _compare(job: Job, model: Model, sample: Sample, best: AtMode, outside: pd.DataFrame | None) -> dict[str, Any]:
    """With and without beliefs on the years up to `LAST_BEFORE_TEST`, and then on the years that follow."""
    results, plain, early = (
        job.new_results(ESTIMATION),
        model.configure(fixed=NO_BELIEFS),
        sample.until(LAST_BEFORE_TEST),
    )
    tested = len(early.levels.dropna()) >= FEWEST_QUARTERS and len(early.levels) < len(sample.levels)
    cases = {"plain": (plain, sample)} | ({"early": (model, early), "early plain": (plain, early)} if tested else {})
    running: dict[str, Future[AtMode]] = {
        name: submit(job.executor, at_mode, variant, part.observables()) for name, (variant, part) in cases.items()
    }
    found = {name: future.result() for name, future in running.items()}
    pair = (found["early"], found["early plain"]) if tested else (best, found["plain"])
    rows = {name: each.row(outside) for name, each in zip(("beliefs", "no_beliefs"), pair, strict=True)}
    results.write("models", pd.DataFrame(rows).T.rename_axis("model"))
    premia = {"premium": best.premium, "no_beliefs": found["plain"].premium}
    compared = early if tested else sample
    summary: dict[str, Any] = {
        "compared_until": str(compared.quarters[-1]),
        "data_mean_slope_bp": BASIS_POINTS * compared.levels[f"slope_{TEN_YEARS}"].mean(),
    }
    if tested:
        unseen = Likelihood(model, sample.observables(fitted=early))
        premia["out_of_sample"] = smooth_yields(unseen, found["early"].mode.parameters).premium[TEN_YEARS]
        ours = {name: premia[name] for name in ("out_of_sample", "no_beliefs")} | {"yield": sample.yields[TEN_YEARS]}
        results.write("out_of_sample", agreement(ours, outside, after=LAST_BEFORE_TEST))
        summary["consumption_gap"] = unseen.observables["consumption"].dropna().iloc[-1]
    results.write("at_modes", pd.DataFrame(premia))
    return summary


def _at_stored_mode(job: Job, model: Model, reason: str) -> None:
    log.warning(f"{reason} The term premium is not estimated: its chapter shows the model at its stored US mode.")
    results, curve = job.new_results(ESTIMATION), solve(model, US_MODE, order=3).yield_curve(TEN_YEARS)
    mean = curve.mean()
    table = {
        "slope": mean["yield"] - mean["yield"][1],
        "premium": mean["term_premium"],
        "sd": curve.sd()["term_premium"],
    }
    results.write("implied_curve", pd.DataFrame(table))
    repeated = pd.DataFrame([US_MODE] * min(job.section(TermPremiumSettings).draws, 50))
    results.write(
        "regressions", regressions.model_slopes(model, repeated, _US_QUARTERS, job.settings.seed, job.executor)
    )
    results.write_summary({"not_estimated": reason})
