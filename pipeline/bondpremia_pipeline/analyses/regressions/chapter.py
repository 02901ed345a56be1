"""Chapter: yield-curve regressions in the data and in the model."""

import pandas as pd

from bondpremia_pipeline.analyses.regressions.data_section import data_blocks
from bondpremia_pipeline.analyses.regressions.model_section import model_blocks
from bondpremia_pipeline.analyses.regressions.plots import NORMAL_95
from bondpremia_pipeline.analyses.regressions.stored import (
    DATA,
    MODEL,
    DataSlopes,
    ModelSlopes,
    by_maturity,
    load_data_slopes,
    load_model_slopes,
)
from bondpremia_pipeline.engine.job import Job
from bondpremia_pipeline.report.blocks import Block, Caution, Chapter, Text


def chapter(job: Job) -> Chapter | None:
    data, model = load_data_slopes(job, as_configured=True), load_model_slopes(job)
    if data is None and model is None:
        return None
    findings = [*(_in_the_data(data) if data else []), *(_in_the_model(model, data) if model else [])]
    blocks: list[Block] = [Text(" ".join(findings))] if findings else []
    if data is None:
        cure = (
            "For the data's regressions, name a file of zero-coupon yields in data.yield_curve and one of policy "
            "surprises in data.surprises, or download both with data.source=live."
        )
        blocks.append(Caution(f"{job.results(DATA).why_skipped()} Only the model's regressions are shown. {cure}"))
    else:
        blocks += data_blocks(data)
    if model is None:
        blocks.append(Caution(f"{job.results(MODEL).why_skipped()} Only the data's regressions are shown."))
    else:
        blocks += model_blocks(model, data)
    return Chapter("Yield-curve regressions", blocks, findings, {"regressions": _metrics(data, model)})


def _row(table: pd.DataFrame, regression: str, horizon: int, maturity: int) -> pd.Series | None:
    rows = by_maturity(table, regression, horizon)
    return rows.loc[maturity] if maturity in rows.index else None


def _in_the_data(data: DataSlopes) -> list[str]:
    day, later = (_row(data.slopes, "forward", h, data.distant) for h in (0, 90))
    if day is None or later is None:
        return []
    finding = (
        f"In the data, when the one-year yield rises by one point, the {data.distant}-year forward rate moves by "
        f"{_estimate(day)} that day, and by {_estimate(later)} after 90 days"
    )
    if (surprise := _row(data.slopes, "conditional", 0, data.distant)) is not None:
        finding += f"; when the rise is a policy surprise, by {_estimate(surprise)} that day"
    return [f"{finding}. Standard errors are in brackets."]


def _estimate(row: pd.Series) -> str:
    return f"{row['slope']:z.2f} ({row['se']:.2f})"


def _in_the_model(model: ModelSlopes, data: DataSlopes | None) -> list[str]:
    maturity = data.distant if data else 20
    row = _row(model.slopes, "forward", 0, maturity)
    if row is None:
        return []
    simulated = f"{row['median']:z.3f} in the model (90% of samples from {row['q05']:z.3f} to {row['q95']:z.3f})"
    moves = f"the {maturity}-year forward rate moves, per point of the one-year yield in the same quarter, by"
    if pd.isna(row["data"]):
        return [f"{moves.capitalize()} {simulated}."]
    if row["q05"] <= row["data"] <= row["q95"]:
        verdict = "The model is consistent with the data's sensitivity of distant forward rates"
    elif abs(row["data"] - row["median"]) > NORMAL_95 * row["data_se"]:
        verdict = "The model misses the data's sensitivity of distant forward rates"
    else:
        verdict = "The data's sensitivity of distant forward rates is outside the model's range, but imprecise"
    return [f"{verdict}: {moves} {row['data']:z.2f} ({row['data_se']:.2f}) in the data and {simulated}."]


def _metrics(data: DataSlopes | None, model: ModelSlopes | None) -> dict[str, dict[str, float]]:
    """Slopes by name and maturity, such as `forward_20`: the data's estimates, and the model's medians."""
    distant, held = (data.distant, data.held) if data else (20, 10)

    def slopes(table: pd.DataFrame, column: str, year: int) -> dict[str, float]:
        keys = [("forward", 0, distant), ("conditional", 0, distant), ("fama_bliss", year, held)]
        return {f"{key[0]}_{key[2]}": row[column] for key in keys if (row := _row(table, *key)) is not None}

    metrics: dict[str, dict[str, float]] = {}
    if data is not None:
        metrics |= {"data": slopes(data.slopes, "slope", 12), "data_quarterly": slopes(data.quarterly, "slope", 4)}
    return metrics | ({"model": slopes(model.slopes, "median", 4)} if model else {})
