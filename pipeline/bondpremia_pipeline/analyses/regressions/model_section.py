"""The regressions on the model's simulations, beside the data's where there are any."""

from typing import Any

import pandas as pd

from bondpremia.regressions.window_bands import NORMAL_95
from bondpremia_pipeline.analyses.regressions.plots import (
    MATURITY,
    WINDOW_END,
    by_year,
    fixed_panels,
    label,
)
from bondpremia_pipeline.analyses.regressions.stored import DataSlopes, ModelSlopes, by_maturity
from bondpremia_pipeline.report.blocks import Block, Figure, Heading, Table, Text
from bondpremia_pipeline.report.plotting.style import BLACK, BLUE, VERMILION

NAMES = {
    ("forward", 0): "Forward, same quarter",
    ("forward", 1): "Forward, 1 quarter on",
    ("forward", 4): "Forward, 4 quarters on",
    ("same_horizon", 2): "2-quarter changes",
    ("same_horizon", 4): "4-quarter changes",
    ("conditional", 0): "Policy surprise",
    ("fama_bliss", 4): "Fama-Bliss",
}
_SLOPE_COLUMNS = {
    **{"data": "Data", "data_se": "Data s.e.", "median": "Model median", "q05": "5%", "q95": "95%"},
    **{"percentile": "Data's percentile", "population": "Population", "first_order": "First order"},
}
_ROLLING_COLUMNS = {
    **{"median": "Window median", "q05": "Window 5%", "q95": "Window 95%", "range_median": "Range median"},
    **{"range_q05": "Range 5%", "range_q95": "Range 95%", "data_range": "Data range"},
    "percentile": "Data's percentile",
}


def model_blocks(model: ModelSlopes, data: DataSlopes | None) -> list[Block]:
    summary, compared = model.summary, model.slopes["data"].notna().any()
    text = (
        f"The model is quarterly{', so it meets the data at quarter ends' if compared else ''}. Its slopes come from "
        f"{summary['samples']:,} third-order simulations of {summary['quarters']} quarters each, "
    )
    if summary.get("estimated", True):
        text += f"over {summary['draws']:,} posterior draws, so their spread holds sampling and parameter uncertainty. "
    else:
        text += "at its calibration, so their spread holds sampling uncertainty alone. "
    if summary["policy_shock"]:
        text += f"Its surprise is the shock '{summary['policy_shock']}', scaled to move the one-year yield by one."
    else:
        text += "It names no policy shock that moves the one-year yield, so there is no response to a surprise."
    return [
        Heading("The model against the data" if compared else "The model's regressions"),
        Text(text),
        _by_maturity_figure(model, compared),
        _slopes_table(model, data),
        *_rolling_blocks(model, data),
    ]


def _by_maturity_figure(model: ModelSlopes, compared: bool) -> Figure:
    third = ("conditional", 0) if len(model.impact) else ("same_horizon", 4)
    figure, grid = fixed_panels(2, 2, 5.2, headroom=0.6)
    for axes, key in zip(grid, [("forward", 0), ("forward", 1), third, ("fama_bliss", 4)], strict=True):
        rows, is_surprise = by_maturity(model.slopes, *key), key[0] == "conditional"
        label(axes, MATURITY, "Policy surprise, on impact" if is_surprise else NAMES[key])
        _band(axes, model.impact if is_surprise else rows)
        axes.plot(rows["population"], color=VERMILION, linestyle="--", linewidth=1.2, label="Model: population")
        if len(seen := rows.dropna(subset="data")):
            style = {"fmt": "o", "markersize": 3, "linewidth": 0.7, "color": BLACK}
            axes.errorbar(seen.index, seen["data"], NORMAL_95 * seen["data_se"], label="Data: 95% interval", **style)
    figure.legend(*grid[0].get_legend_handles_labels(), loc="upper center", ncols=3)
    reading = "The band holds 90% of the model's simulated samples"
    varies = len(model.impact) and model.summary.get("estimated", True)
    reading += "; for the surprise, 90% of its impact responses across draws." if varies else "."
    if compared:
        reading += " A dot outside it is a slope that the model seldom produces; the bar is the data's own uncertainty."
    return Figure("regressions_model", "Slopes by maturity" + ", model and data" * int(compared), figure, reading)


def _band(axes: Any, rows: pd.DataFrame) -> None:
    axes.fill_between(rows.index, rows["q05"], rows["q95"], color=BLUE, alpha=0.2, linewidth=0)
    axes.plot(rows["median"], color=BLUE, label="Model: median and 90% band")


def _slopes_table(model: ModelSlopes, data: DataSlopes | None) -> Table:
    shown = [2, 5, 10, 20, *([data.distant] if data else [])]
    rows = model.slopes[model.slopes.index.get_level_values("maturity").isin(shown)]
    errors = rows["population_se"].groupby(rows.index.get_level_values("regression") == "fama_bliss").max()
    point = "the posterior mode" if model.summary.get("estimated", True) else "the calibration"
    note = (
        f"Population values are from {model.summary['population_quarters']:,} quarters at {point}, with "
        f"simulation errors up to {errors.get(False, 0):.3f} ({errors.get(True, 0):.3f} for Fama-Bliss). First-order "
        "values are exact. Fama-Bliss slopes are zero below third order, and biased in a short sample."
    )
    if rows["data"].notna().any():
        note += (
            " The percentile is the share of simulated samples at or below the data's slope. Read it beside the "
            "data's standard error: where the model's rates move far less than the data's, its band is far narrower."
        )
    if by_maturity(rows, "conditional", 0)["data"].notna().any():
        note += (
            " For a surprise, the data's slope is the response on the day, and the simulated one that of the quarter."
        )
    return _table("regressions_model", "Slopes in the model's simulated samples", rows, _SLOPE_COLUMNS, note)


def _rolling_blocks(model: ModelSlopes, data: DataSlopes | None) -> list[Block]:
    if model.rolling.empty:
        return []
    years = model.summary["window_years"]
    note = (
        f"The window columns describe the slope in one {years}-year window. The range is a sample's highest rolling "
        "slope less its lowest. Where the one-year yield barely moves for years, as at the lower bound, slopes in "
        "quarter-end data become large and imprecise."
    )
    table = _table("regressions_model_rolling", "Rolling slopes in the model", model.rolling, _ROLLING_COLUMNS, note)
    keys = [
        key
        for key in (("forward", 0), ("fama_bliss", 4))
        if data and len(by_maturity(data.quarterly_rolling, *key)) and len(by_maturity(model.rolling, *key))
    ]
    if data is None or not keys:
        return [table]
    figure, grid = fixed_panels(1, len(keys), 3.1, headroom=0.6)
    for axes, key in zip(grid, keys, strict=True):
        band = by_maturity(model.rolling, *key).iloc[0]
        label(axes, WINDOW_END, f"{NAMES[key]}, {band.name} years")
        axes.axhspan(band["q05"], band["q95"], color=BLUE, alpha=0.2, linewidth=0)
        axes.axhline(band["median"], color=BLUE, linewidth=1, label="Model: median and 90% band")
        axes.plot(by_year(by_maturity(data.quarterly_rolling, *key))["slope"], color=BLACK, label="Data: quarter ends")
    figure.legend(*grid[0].get_legend_handles_labels(), loc="upper center", ncols=2)
    reading = (
        f"The band holds 90% of the model's {years}-year windows, and may be as thin as its line. If the model were "
        "true, the data would stay inside it about nine tenths of the time."
    )
    return [Figure("regressions_model_rolling", "Rolling slopes, model and data", figure, reading), table]


def _table(name: str, title: str, rows: pd.DataFrame, columns: dict[str, str], note: str) -> Table:
    labels = [(NAMES[regression, horizon], maturity) for regression, horizon, maturity in rows.index]
    frame = rows[list(columns)].dropna(axis="columns", how="all").rename(columns=columns)
    frame.index = pd.MultiIndex.from_tuples(labels, names=["Regression", "Years"])
    formats = dict.fromkeys(frame.columns, ".3f") | {columns["percentile"]: ".0f"}
    return Table(name, title, frame, note, formats, folded=True)
