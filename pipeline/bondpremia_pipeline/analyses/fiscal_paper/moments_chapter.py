"""The paper's Table 3: moments of data, model and paper side by side."""

import pandas as pd

from bondpremia.models.fiscal.published import MOMENTS
from bondpremia_pipeline.analyses.fiscal_paper.comparison_blocks import (
    COLUMNS_NOTE,
    about_draws,
    compared,
    interval,
    label,
)
from bondpremia_pipeline.engine.job import Job
from bondpremia_pipeline.report.blocks import Block, Chapter, Part, Table, Text

_STATISTICS = {"cycle_sd": "sd, %", "correlation": "correlation with output", "mean": "mean", "sd": "sd"}
_RATIOS = {"spending": "spending ratio", "transfers": "transfer ratio", "tax": "tax ratio"}


def chapter(job: Job) -> Chapter | None:
    results = job.results("responses")
    if "skipped" in (summary := results.summary()):
        return None
    model, data = results.read("moments", 2), results.read("data_moments", 2)["data"]
    table = compared(model, {row: figures[1] for row, figures in MOMENTS.items()})
    table = table.rename(columns={"paper": "paper's model"})
    table.insert(0, "paper's data", [MOMENTS[row][0] for row in model.index])
    table.insert(1, "our data", data)
    is_cycle = model.index.get_level_values("statistic").isin(["cycle_sd", "correlation"])
    table = table.rename(index=_STATISTICS, level=0).rename(index=lambda name: _RATIOS.get(name, label(name)), level=1)

    if summary["own_observables"]:
        origin = (
            "“Our data” are your own observables. They have no output, hours, debt or long rate, and no means, so "
            "those cells are blank. The paper's data are for the United States."
        )
    else:
        origin = (
            "“Our data” are over the estimation sample, with a blank where a series is not at hand. Hours are weekly "
            "hours times the employment rate, a stand-in for the paper's series."
        )
    blocks: list[Block] = [
        Text(origin),
        *about_draws(summary),
        Table(
            "moments_cycles",
            "Business cycles (the paper's Table 3, first part)",
            table[is_cycle],
            "HP(1600) cycles of logs and of ratios to output; debt is over annual output. The model's are first-order "
            f"population moments, so bands hold no sampling noise. {COLUMNS_NOTE}",
        ),
        Table(
            "moments_rates",
            "Rates and premia, in percent a year (the paper's Table 3, second part)",
            table[~is_cycle],
            "Unfiltered. Means are second order, the premium's sd is third order, and other sds are first order. The "
            "model has zero inflation in its steady state and is estimated without means. The paper takes the data's "
            "premium and excess return from Rudebusch and Swanson (2008). Its model's sd of the excess return is about "
            "half of ours at the same mode, as if a quarterly figure had been doubled where we multiply by four.",
        ),
    ]
    return Chapter(
        "Moments of data, model and paper",
        blocks,
        [_fit(model, data, summary["own_observables"])],
        part=Part.FIT,
        rank=10,
    )


def _fit(model: pd.DataFrame, data: pd.Series, own_data: bool) -> str:
    """The volatility that the model misses most in each direction."""
    ratio = (model["median"] / data).loc[["cycle_sd", "sd"]].dropna()
    premium = interval(100 * model.loc["sd", "premium"], ".1f", " basis points")
    text = f"The premium has a standard deviation of {premium}"
    text += "." if own_data else f", against {100 * MOMENTS['sd', 'premium'][0]:.0f} in the paper's US data."
    if len(ratio) < 2:
        return text
    low, high = (f"{ratio[row]:.1f} ({_RATIOS.get(row[1], label(row[1]))})" for row in (ratio.idxmin(), ratio.idxmax()))
    return f"As a multiple of the data's, the model's volatilities run from {low} to {high}. {text}"
