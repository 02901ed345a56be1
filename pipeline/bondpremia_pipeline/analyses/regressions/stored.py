"""What the two regression stages store, for the stages and chapters that build on it."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from bondpremia_pipeline.store.files import read_frame, read_json

DATA, MODEL = "data/results/regressions", "data/results/model_regressions"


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


def why_skipped(root: Path, folder: str) -> str | None:
    return read_json(root / folder / "summary.json").get("skipped")


def load_data_slopes(root: Path, as_configured: bool = False) -> DataSlopes | None:
    """With one-year forward rates, as the models have; `as_configured` follows the setting regressions.forwards."""
    summary = read_json(root / DATA / "summary.json")
    if "skipped" in summary:
        return None
    suffix = "_instantaneous" if as_configured and summary["forwards"] == "instantaneous" else ""
    names = (f"slopes{suffix}", f"rolling{suffix}", "quarterly", "quarterly_rolling")
    return DataSlopes(summary, *(read_frame(root / DATA / f"{name}.csv", [0, 1, 2]) for name in names))


def load_model_slopes(root: Path) -> ModelSlopes | None:
    summary = read_json(root / MODEL / "summary.json")
    if "skipped" in summary:
        return None
    slopes, rolling = (read_frame(root / MODEL / f"{name}.csv", [0, 1, 2]) for name in ("slopes", "rolling"))
    return ModelSlopes(summary, slopes, rolling, read_frame(root / MODEL / "impact.csv"))


def by_maturity(table: pd.DataFrame, regression: str, horizon: int) -> pd.DataFrame:
    """The rows of one regression. Empty if it was not run."""
    levels = ["regression", "horizon"]
    return table[table.index.droplevel("maturity").isin([(regression, horizon)])].droplevel(levels)
