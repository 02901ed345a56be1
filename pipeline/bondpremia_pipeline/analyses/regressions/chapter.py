"""Chapter: yield-curve regressions in the data and in the model."""

import pandas as pd

from bondpremia.regressions.window_bands import NORMAL_95
from bondpremia_pipeline.analyses.regressions.claims import claims
from bondpremia_pipeline.analyses.regressions.data_section import data_blocks
from bondpremia_pipeline.analyses.regressions.model_section import model_blocks
from bondpremia_pipeline.analyses.regressions.stored import (
    DATA,
    MODEL,
    DataSlopes,
    ModelSlopes,
    estimate_text,
    load_data_slopes,
    load_model_slopes,
    slope_row,
)
from bondpremia_pipeline.engine.job import Job
from bondpremia_pipeline.report.blocks import Block, Caution, Chapter, Part

_DISTANT = 10  # years, from which a forward rate is called distant


def chapter(job: Job) -> Chapter | None:
    data, model = load_data_slopes(job, as_configured=True), load_model_slopes(job)
    if data is None and model is None:
        return None
    own_curve = job.settings.data.yield_curve is not None
    mismatch = _mismatch(job, model) if data and model else None
    where = "your curve" if own_curve else "the US curve"
    findings = [
        _in_the_data(data, where) if data else "",
        _in_the_model(model, data, where, not mismatch) if model else "",
    ]
    blocks: list[Block] = [Caution(mismatch)] if mismatch else []
    if data is None:
        cure = (
            "For the data's regressions, name a file of zero-coupon yields in data.yield_curve and one of policy "
            "surprises in data.surprises, or download those of the US with data.source=live."
        )
        blocks.append(Caution(f"{job.results(DATA).why_skipped()} Only the model's regressions are shown. {cure}"))
    else:
        blocks += data_blocks(data, own_curve)
    if model is None:
        blocks.append(Caution(f"{job.results(MODEL).why_skipped()} Only the data's regressions are shown."))
    else:
        blocks += model_blocks(model, data)
    return Chapter(
        "Yield-curve regressions",
        blocks,
        list(filter(None, findings)),
        {"regressions": _metrics(data, model)},
        part=Part.FIT,
        rank=60,
        claims=claims(data) if data and not own_curve else [],
    )


def _mismatch(job: Job, model: ModelSlopes) -> str | None:
    """A caution if the model's data and the curve may be of different economies."""
    own_observables, own_curve = job.settings.data.observables is not None, job.settings.data.yield_curve is not None
    if own_observables == own_curve or not model.summary.get("estimated", True):
        return None
    if own_curve:
        sources, setting = "The model is estimated on US data, and the curve is your own.", "data.observables"
    else:
        sources, setting = (
            "The model is estimated on your own data, and the curve is that of the US.",
            "data.yield_curve",
        )
    return f"{sources} They test each other only if they are of one economy. If they are not, set {setting} to match."


def _in_the_data(data: DataSlopes, where: str) -> str:
    day, later = (slope_row(data.slopes, "forward", h, data.distant) for h in (0, 90))
    rise = f"On {where}, when the one-year yield rises by one point"
    if day is not None:
        finding = f"{rise}, the {data.distant}-year forward rate moves by {estimate_text(day)} that day"
        if later is not None:
            finding += f", and by {estimate_text(later)} after 90 days"
        if (surprise := slope_row(data.slopes, "conditional", 0, data.distant)) is not None:
            finding += f"; when the rise is a policy surprise, by {estimate_text(surprise)} that day"
        return f"{finding}. Standard errors are in brackets."
    for months, span in ((1, "a month"), (3, "a quarter"), (12, "a year")):
        if (row := slope_row(data.slopes, "same_horizon", months, data.distant)) is not None:
            moves = f"the {data.distant}-year forward rate moves by {row['slope']:z.2f}"
            return f"{rise} in {span}, {moves}, with a standard error of {row['se']:.2f}."
    return ""


def _in_the_model(model: ModelSlopes, data: DataSlopes | None, where: str, is_a_test: bool) -> str:
    maturity = data.distant if data else 20
    row = slope_row(model.slopes, "forward", 0, maturity)
    if row is None:
        return ""
    simulated = f"{row['median']:z.3f} in the model (90% of samples from {row['q05']:z.3f} to {row['q95']:z.3f})"
    moves = f"the {maturity}-year forward rate moves, per point of the one-year yield in the same quarter, by"
    if pd.isna(row["data"]):
        return f"{moves.capitalize()} {simulated}."
    both = f"{row['data']:z.2f} ({row['data_se']:.2f}) on {where} and {simulated}."
    if not is_a_test:
        return f"{moves.capitalize()} {both}"
    sensitivity = f"data's sensitivity of {'distant ' * (maturity >= _DISTANT)}forward rates"
    if row["q05"] <= row["data"] <= row["q95"]:
        verdict = f"The model is consistent with the {sensitivity}"
    elif abs(row["data"] - row["median"]) > NORMAL_95 * row["data_se"]:
        verdict = f"The model misses the {sensitivity}"
    else:
        verdict = f"The {sensitivity} is outside the model's range, but imprecise"
    return f"{verdict}: {moves} {both}"


def _metrics(data: DataSlopes | None, model: ModelSlopes | None) -> dict[str, dict[str, float]]:
    """Slopes by name and maturity, such as `forward_20`: the data's estimates, and the model's medians."""
    distant, held = (data.distant, data.held) if data else (20, 10)

    def slopes(table: pd.DataFrame, column: str, year: int) -> dict[str, float]:
        keys = [("forward", 0, distant), ("conditional", 0, distant), ("fama_bliss", year, held)]
        return {f"{key[0]}_{key[2]}": row[column] for key in keys if (row := slope_row(table, *key)) is not None}

    metrics: dict[str, dict[str, float]] = {}
    if data is not None:
        metrics |= {"data": slopes(data.slopes, "slope", 12), "data_quarterly": slopes(data.quarterly, "slope", 4)}
    return metrics | ({"model": slopes(model.slopes, "median", 4)} if model else {})
