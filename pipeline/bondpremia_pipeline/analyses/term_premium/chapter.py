"""The term premium: its path, what moved it, how the model fits, and what speaks against the result."""

from typing import Any

import pandas as pd

from bondpremia.inference.likelihood.smoothed_yields import MEAN
from bondpremia.perturbation.results.premium import BASIS_POINTS, TEN_YEARS
from bondpremia.regressions.quarterly import FAMA_BLISS
from bondpremia_pipeline.analyses.regressions.stored import by_maturity, load_model_slopes, slope_row
from bondpremia_pipeline.analyses.term_premium import COMPARISON, ESTIMATION, figures, tables
from bondpremia_pipeline.analyses.term_premium.figures import OUTSIDE
from bondpremia_pipeline.analyses.term_premium.regressions import LONGEST
from bondpremia_pipeline.data.unusual import LOWER_BOUND
from bondpremia_pipeline.engine.job import Job
from bondpremia_pipeline.report.blocks import Block, Caution, Chapter, Check, Heading, Headline, Text
from bondpremia_pipeline.report.wording import sentence
from bondpremia_pipeline.store.processed import load_term_premia
from bondpremia_pipeline.store.results import Results

TITLE, RANK = "The term premium", 10
_MOST_FLAGGED = 0.5  # of the draws
_MODEL = (
    "The model has sticky prices, habits and Epstein-Zin preferences, after Rudebusch and Swanson (2012), a drifting "
    "inflation target, and shifting beliefs about that target. The term premium is a yield less the yield that a "
    "risk-neutral investor would ask."
)
_BELIEFS = (
    "Beliefs measure the premium's movement and do not explain it: they are a free process that moves the premium, "
    "but no macro series at first order."
)


def chapter(job: Job) -> Chapter:
    results = job.results(ESTIMATION)
    summary = results.summary()
    if "not_estimated" in summary:
        return _at_stored_mode(job, results, summary["not_estimated"])
    ten_year, draws, outside = results.read("ten_year"), results.read("draws"), load_term_premia(job.root)
    agreement, latest, end = results.read("agreement", 2), summary["latest_bp"], summary["end"]
    findings = [
        f"In {end} the ten-year term premium was {latest['median']:.0f} basis points (90% interval "
        f"{latest['q05']:.0f} to {latest['q95']:.0f}), in a yield of {ten_year['yield'].iloc[-1]:.2f}%. Its peak was "
        f"{BASIS_POINTS * ten_year['premium'].max():.0f}, in {ten_year['premium'].idxmax()}.",
        *_beside(agreement, "premium", "Its path"),
    ]
    pandemic = ", but for consumption and inflation in 2020Q2 to 2020Q4" if summary["pandemic_quarters"] else ""
    blocks: list[Block] = [
        Text(
            f"{_MODEL} The model is estimated by NUTS from {summary['start']} to {end} on consumption, inflation, the "
            f"funds rate and the slopes of the 1-, 5- and 10-year yields{pandemic}. Nothing is tuned toward other "
            f"estimates of the premium. {' '.join(summary['notes'])}".strip()
        ),
        figures.path(ten_year, outside),
        *(
            [tables.agreement("term_premium_agreement", "Correlations with other estimates", agreement)]
            * bool(len(agreement))
        ),
        *_limits(results, summary),
        Heading("Yields and their parts"),
        figures.parts(results.read("parts", 3), results.read("yields")),
        figures.by_shock(results.read("by_shock")),
        figures.means(results.read("mean_curve"), draws, end),
        tables.parameters(results.read("parameters")),
        *_regressions(job, results),
        *_models(job, results, summary),
        *_out_of_sample(results, summary, outside),
    ]
    interval = (latest["q05"], latest["q95"])
    return Chapter(
        TITLE,
        blocks,
        findings,
        {"term_premium_bp": latest | {"quarter": end}, "mean_term_premium_bp": summary["mean_bp"]},
        rank=RANK,
        headlines=[
            Headline("term_premium_bp", f"Ten-year term premium in {end}", latest["median"], "basis points", interval)
        ],
        best_figure=figures.PATH,
        checks=_checks(summary),
        densities={"latest_term_premium_bp": BASIS_POINTS * draws["latest"]},
        paths={"term_premium_bp": BASIS_POINTS * ten_year["premium"]},
    )


def _beside(agreement: pd.DataFrame, series: str, subject: str) -> list[str]:
    """Each correlation, with the yield's own beside it."""
    levels = agreement["levels"]
    cases = [
        f"{levels[name, series]:.2f} with {label} (the ten-year yield alone has {levels[name, 'yield']:.2f})"
        for name, label in OUTSIDE.items()
        if (name, series) in levels.index
    ]
    return [f"{subject} has a correlation of {', and '.join(cases)}."] if cases else []


def _limits(results: Results, summary: dict[str, Any]) -> list[Block]:
    moves, accuracy = results.read("by_shock").drop(columns=MEAN), summary["accuracy"]
    rest = moves.drop(columns=["belief", moves.columns[-1]]).sum(axis="columns")
    aversion = results.read("parameters").loc["risk_aversion"]
    blocks: list[Block] = [
        Caution(
            "The level is less sure than the band shows. The band takes the sample's mean short rate for the long-run "
            "one, and consumption's trend for a straight line. Where data are simulated from the model, the first "
            "alone can put the whole path off by over 100 basis points."
        ),
        Text(
            f"{_BELIEFS} The premium has a standard deviation of {BASIS_POINTS * moves.sum(axis='columns').std():.0f} "
            f"basis points in the sample; the part from all other shocks has {BASIS_POINTS * rest.std():.0f}. Risk "
            f"aversion's 90% interval is {aversion['q05']:.0f} to {aversion['q95']:.0f}, against 15 to 171 in its "
            "prior. Since premia and yields rose and fell together, the yield alone is a strong benchmark."
        ),
        Text(
            f"The model has no lower bound on interest rates. The funds rate is under {LOWER_BOUND}% in "
            f"{summary['lower_bound_quarters']} of the sample's quarters."
        ),
    ]
    if accuracy["cautions"] and not _too_risky(accuracy):
        blocks.append(Caution(_risk(accuracy)))
    return blocks


def _too_risky(accuracy: dict[str, Any]) -> bool:
    return bool(accuracy["cautions_at_mode"]) or accuracy["flagged_share"] > _MOST_FLAGGED


def _risk(accuracy: dict[str, Any]) -> str:
    rest = accuracy["latest_bp_of_the_rest"]
    kept = "" if rest is None else f" These draws are kept; without them the latest premium is {rest:.0f} basis points."
    at_mode = " The mode itself is flagged." if accuracy["cautions_at_mode"] else " The mode is not among them."
    return " ".join(accuracy["cautions"]) + kept + at_mode


def _checks(summary: dict[str, Any]) -> list[Check]:
    chains, accuracy = summary["convergence"], summary["accuracy"]
    if chains["problems"]:
        cure = "Raise term_premium.nuts.draws, or use a longer profile."
        detail = f"{sentence('; '.join(chains['problems']))} {cure}"
        checks = [Check(False, "the term premium's chains have not converged", detail)]
    else:
        detail = (
            f"R-hat is at most {chains['max_rhat']:.3f}, the effective sample size at least {chains['min_ess']:.0f}, "
            f"and {chains['divergent_share']:.1%} of the draws diverged."
        )
        checks = [Check(True, "the term premium's chains have converged", detail)]
    if _too_risky(accuracy):
        checks.append(Check(False, "risk is too large for the term premium's approximation", _risk(accuracy)))
    else:
        detail = f"{accuracy['flagged_share']:.0%} of the draws are flagged; over half would fail."
        checks.append(Check(True, "the term premium's approximation holds at its mode", detail))
    if summary["stand_ins"]:
        detail = (
            "The CPI and the Treasury bill rate stand in for PCE prices and the funds rate. Use live data or a mirror."
        )
        checks.append(Check(False, "the term premium rests on stand-in data", detail))
    return checks


def _regressions(job: Job, results: Results) -> list[Block]:
    ours, stored = results.read("regressions", 3), load_model_slopes(job)
    others = {} if stored is None else {f"the run's model, {stored.summary['model']}": stored.slopes}
    row = by_maturity(ours, *FAMA_BLISS).loc[LONGEST]
    said = f"At ten years the model's Fama-Bliss slope is {row['median']:.2f} ({row['q05']:.2f} to {row['q95']:.2f})."
    if stored is not None and (theirs := slope_row(stored.slopes, *FAMA_BLISS, LONGEST)) is not None:
        said += f" That of the run's model is {theirs['median']:.2f}."
    if pd.notna(data := row.get("data")):
        verdict = "within" if row["q05"] <= data <= row["q95"] else "outside"
        said += f" The data's is {data:.2f}, with a standard error of {row['data_se']:.2f}, {verdict} that interval."
    said += " In US data to 2007 it is about 2, and every model here misses that by far."
    return [Heading("Regressions"), Text(said), figures.regressions(ours, others)]


def _models(job: Job, results: Results, summary: dict[str, Any]) -> list[Block]:
    table, fiscal = results.read("models"), job.results(COMPARISON)
    beliefs, plain = table.loc["beliefs"], table.loc["no_beliefs"]
    said = (
        f"Without beliefs the smoothed premium has a standard deviation of {plain['smoothed_sd']:.0f} basis points, "
        f"against {beliefs['smoothed_sd']:.0f} with them, and the errors take up the difference."
    )
    if COMPARISON not in job.left_out and (reason := fiscal.why_skipped()):
        said += f" {reason} On US data to 2007 it cannot fit yields."
    elif COMPARISON not in job.left_out:
        table = pd.concat([table, fiscal.read("models")])
        said += (
            f" The fiscal model cannot fit yields: it misses the ten-year slope by {table['rmse_40']['fiscal']:.0f} "
            f"basis points, against {beliefs['rmse_40']:.0f}."
        )
    period = summary["start"], summary["compared_until"]
    return [Heading("Other models"), Text(said), tables.models(table, *period, summary["data_mean_slope_bp"])]


def _out_of_sample(results: Results, summary: dict[str, Any], outside: pd.DataFrame | None) -> list[Block]:
    chosen = (
        "The model was chosen among about 25 on the years 1971 to 2007, with other estimates of the premium in view."
    )
    if not results.has("out_of_sample"):
        return [Text(f"{chosen} A test out of sample needs ten years of data before 2008, and some after.")]
    table, until, gap = results.read("out_of_sample", 2), summary["compared_until"], summary["consumption_gap"]
    gaps = table["gap"][table.index.get_level_values("series") == "out_of_sample"]
    said = [
        f"{chosen} So the honest test is on the years that follow, with nothing estimated after {until}.",
        *_beside(table, "out_of_sample", "There the premium"),
        *(
            f"On average it lies {abs(size):.0f} basis points {'below' if size < 0 else 'above'} {OUTSIDE[name]}."
            for name, size in gaps.droplevel("series").items()
        ),
        f"Its level depends on the old trend: consumption ends {abs(gap):.0f}% {'under' if gap < 0 else 'over'} it.",
    ]
    blocks: list[Block] = [
        Heading("Out of sample"),
        Text(" ".join(said)),
        figures.out_of_sample(results.read("at_modes"), outside, until),
    ]
    title = f"Correlations with other estimates after {until}"
    return [*blocks, *[tables.agreement("term_premium_out_of_sample", title, table)] * bool(len(table))]


def _at_stored_mode(job: Job, results: Results, reason: str) -> Chapter:
    curve = results.read("implied_curve")
    mean, sd = BASIS_POINTS * curve.loc[TEN_YEARS, ["premium", "sd"]]
    findings = [
        f"The premium was not estimated in this run. At its stored US mode (1971 to 2007), the Epstein-Zin model has "
        f"a mean ten-year term premium of {mean:.0f} basis points, with a standard deviation of {sd:.0f}."
    ]
    blocks: list[Block] = [
        Caution(
            f"{reason} For the premium quarter by quarter, run with a connection and --refresh, or name a copy of the "
            "source files in data.mirror, or a curve with 1-, 5- and 10-year yields in data.yield_curve."
        ),
        Text(f"{_MODEL} {_BELIEFS} The model has no lower bound on interest rates."),
        figures.implied_curve(curve),
        *_regressions(job, results),
    ]
    return Chapter(TITLE, blocks, findings, {"stored_mode_term_premium_bp": {"mean": mean, "sd": sd}}, rank=RANK)
