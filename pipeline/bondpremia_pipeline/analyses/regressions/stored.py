"""What the two regression stages store, for the stages and chapters that build on it."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from bondpremia_pipeline.engine.job import Job

DATA, MODEL = "regressions", "model_regressions"


@dataclass(frozen=True)
class DataSlopes:
    """`slope`, `se` and `n` by (regression, horizon, maturity); the rolling tables add the window's `end`."""

    summary: dict[str, Any]
    slopes: pd.DataFrame
    rolling: pd.DataFrame
    quarterly: pd.DataFrame
    quarterly_rolling: pd.DataFrame

    @property
    def distant(self) -> int:
        return self.summary["maturities"]["distant"]

    @property
    def held(self) -> int:
        return self.summary["maturities"]["held"]


@dataclass(frozen=True)
class ModelSlopes:
    """By (regression, horizon in quarters, maturity), and `impact` by maturity. docs/regressions.md has the columns."""

    summary: dict[str, Any]
    slopes: pd.DataFrame
    rolling: pd.DataFrame
    impact: pd.DataFrame


def load_data_slopes(job: Job, as_configured: bool = False) -> DataSlopes | None:
    """With one-year forward rates, as the models have; `as_configured` follows the setting regressions.forwards."""
    summary = job.results(DATA).summary()
    if "skipped" in summary:
        return None
    suffix = "_instantaneous" if as_configured and summary["forwards"] == "instantaneous" else ""
    names = (f"slopes{suffix}", f"rolling{suffix}", "quarterly", "quarterly_rolling")
    return DataSlopes(summary, *(job.results(DATA).read(name, 3) for name in names))


def load_model_slopes(job: Job) -> ModelSlopes | None:
    results = job.results(MODEL)
    if MODEL in job.left_out or results.why_skipped():
        return None
    return ModelSlopes(results.summary(), results.read("slopes", 3), results.read("rolling", 3), results.read("impact"))


def by_maturity(table: pd.DataFrame, regression: str, horizon: int) -> pd.DataFrame:
    """The rows of one regression. Empty if it was not run."""
    levels = ["regression", "horizon"]
    return table[table.index.droplevel("maturity").isin([(regression, horizon)])].droplevel(levels)


def slope_row(table: pd.DataFrame, regression: str, horizon: int, maturity: int) -> pd.Series | None:
    rows = by_maturity(table, regression, horizon)
    return rows.loc[maturity] if maturity in rows.index else None


def estimate_text(row: pd.Series) -> str:
    return f"{row['slope']:z.2f} ({row['se']:.2f})"
