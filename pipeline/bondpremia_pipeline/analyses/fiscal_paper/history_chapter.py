"""The sample as the model reads it: shocks, their parts in each observable, and the paper's Figure 5."""

import numpy as np
import pandas as pd

from bondpremia.inference.likelihood.smoother import MEASUREMENT_ERROR, STEADY_STATE
from bondpremia.perturbation.results.by_shock import INTERACTION, NO_SHOCKS
from bondpremia_pipeline.analyses.fiscal_paper import comparison_blocks as comparison
from bondpremia_pipeline.analyses.fiscal_paper.comparison_blocks import (
    COLUMNS_NOTE,
    LINES_NOTE,
    SHOCKS,
    compared,
    interval,
    label,
    years,
)
from bondpremia_pipeline.engine.job import Job
from bondpremia_pipeline.report.blocks import Block, Chapter, Figure, Heading, Table, Text
from bondpremia_pipeline.report.plotting.style import BLACK, BLUE, GREEN, time_axis, zero_line
from bondpremia_pipeline.store.processed import load_observables_summary

_OUTSIDE = {"kim_wright": "Kim-Wright", "adrian_crump_moench": "Adrian-Crump-Moench"}
_PREMIA = {"premium": "long bond", "term_premium_40": "ten-year zero"}
_UNITS = {"consumption": "%", "inflation": "points a year", "short_rate": "points a year"}


def chapter(job: Job) -> Chapter | None:
    results = job.results("history")
    if "skipped" in (summary := results.summary()):
        return None
    parts, shares = results.read("premium_parts", 2), results.read("premium_shares", 2).xs("premium").drop(NO_SHOCKS)
    statistics, outside = results.read("premium_statistics", 2), results.read("outside")
    if own_data := load_observables_summary(job.root)["own_observables"]:
        outside = outside[[]]  # those estimates are for the United States
    paths = results.read("premium_paths", 2)
    finding = _finding(statistics, shares, outside)
    interaction = parts.xs(INTERACTION, level="source")[["published_mode", "mode", "q05", "q95"]].abs().max(axis=None)
    blocks: list[Block] = [
        Text(
            "The Kalman smoother finds the shocks behind the data in the first-order model, and they then drive the "
            "third-order solution. Each posterior draw takes its own draw of the shocks given the data, so bands "
            "cover both what the parameters are and what happened."
        ),
        *comparison.about_draws(summary),
        _shocks(results.read("shocks", 2)),
        _observables(results.read("observables", 3)["mode"], summary["tax_observable"]),
        _observable_table(results.read("observable_shares", 2)),
        Heading("The premium through the sample"),
        _premium_parts(parts),
        Text(
            "The interaction term is what the shocks do together beyond what each does alone. Its largest size is "
            f"{interaction:.0e} basis points, which is rounding: to third order the premium is linear in the state. "
            "The bond's yield does have such a term, but shares it with the risk-neutral twin, so it cancels."
        ),
        Table(
            "history_premium_shares",
            "Percent of the premium's movement in the sample, by source",
            compared(shares).rename(index=label),
            "A part's covariance with the premium, over the premium's variance; it is negative for a part that moved "
            f"against the whole. The paper names technology, spending and mark-up shocks as the main ones. "
            f"{COLUMNS_NOTE}",
            ".1f",
        ),
        _premium_paths(paths, outside, own_data),
        _statistics(statistics, outside),
    ]
    return Chapter(
        "History: shocks and the premium",
        blocks,
        [finding],
        paths={"premium_bp": paths["median"].xs("premium", level="variable")},
    )


def _finding(statistics: pd.DataFrame, shares: pd.DataFrame, outside: pd.DataFrame) -> str:
    first, second = shares["median"].nlargest(2).index
    text = (
        f"In the sample the premium has a standard deviation of "
        f"{interval(statistics.loc['premium', 'sd'], '.1f', ' basis points')}; its largest sources are "
        f"{label(first)} ({shares['median'][first]:.0f}%) and {label(second)} ({shares['median'][second]:.0f}%)."
    )
    correlations = [f"{statistics['median']['term_premium_40', name]:z.2f} with {_OUTSIDE[name]}" for name in outside]
    if correlations:
        text += f" The model's ten-year term premium has a correlation of {' and '.join(correlations)}."
    return text


def _shocks(shocks: pd.DataFrame) -> Figure:
    figure, axes = comparison.grid(3, 2, 1.45, below=0.45)
    for panel, shock in zip(axes, SHOCKS, strict=True):
        path = shocks.xs(shock, level="shock")
        panel.fill_between(years(path.index), path["q05"], path["q95"], color=BLUE, alpha=0.3, linewidth=0)
        panel.plot(years(path.index), path["mode"], color=BLUE, linewidth=0.8)
        zero_line(panel)
        panel.set(title=label(shock).capitalize(), ylabel="sds")
    comparison.label_bottom_row(axes, 2, time_axis(path.index)[1])
    reading = (
        "The line is each quarter's expected innovation at our mode, in standard deviations, and the band holds "
        "90% of the draws. A wide band around a flat line means that the data do not reveal that shock."
    )
    return Figure("history_shocks", "Smoothed shocks", figure, reading)


def _observables(parts: pd.Series, tax_observable: str) -> Figure:
    names, table = parts.index.unique("observable"), parts.unstack("source")[parts.index.unique("source")]
    table = table.drop(columns=[STEADY_STATE, *([] if table[MEASUREMENT_ERROR].any() else [MEASUREMENT_ERROR])])
    columns = min(len(names), 2)
    rows, units = -(-len(names) // columns), _UNITS | ({"tax": "%"} if tax_observable == "level" else {})
    figure, axes = comparison.grid(rows, columns, 1.8, below=0.9)
    for panel, name in zip(axes, names, strict=False):
        each = table.xs(name, level="observable")
        comparison.draw_parts(panel, years(each.index), each)
        panel.set(title=label(name).capitalize(), ylabel=units.get(name, "points of GDP"))
    comparison.label_bottom_row(axes[: len(names)], columns, time_axis(each.index)[1])
    for panel in axes[len(names) :]:
        panel.remove()
    comparison.legend_below(figure, axes[0], 5)
    reading = (
        "At our mode. Contributions stack up and down from zero, and their total is the data less trend or mean; in a "
        "quarter without data it is the model's estimate."
    )
    return Figure("history_observables", "The observables, split by shock", figure, reading)


def _observable_table(shares: pd.DataFrame) -> Table:
    rows = shares[shares.index.get_level_values("source") != STEADY_STATE]
    rows = rows[rows[["published_mode", "q05", "q95"]].abs().max(axis=1) >= 5]
    return Table(
        "history_observable_shares",
        "Percent of each observable's movement in the sample, by source",
        compared(rows).rename(index=label),
        "A part's covariance with the observable, over the observable's variance. Sources that stay within 5% of zero "
        f"are left out. {COLUMNS_NOTE}",
        ".0f",
        folded=True,
    )


def _premium_parts(parts: pd.DataFrame) -> Figure:
    figure, axes = comparison.grid(2, 1, 2.1, below=0.9)
    for panel, (point, title) in zip(axes, comparison.POINTS.items(), strict=True):
        table = parts[point].unstack("source")[parts.index.unique("source")]
        comparison.draw_parts(panel, years(table.index), table.drop(columns=NO_SHOCKS))
        panel.set(title=f"{title}: around a mean of {table[NO_SHOCKS].mean():.0f}", ylabel="basis points a year")
    comparison.label_bottom_row(axes, 1, time_axis(table.index)[1])
    comparison.legend_below(figure, axes[0], 5)
    reading = (
        "The line is the premium less its mean, and the colours are what each shock alone would have made of it. The "
        "panels have different scales."
    )
    return Figure("history_premium_parts", "The premium, split by shock (the paper's Figure 5)", figure, reading)


def _premium_paths(paths: pd.DataFrame, outside: pd.DataFrame, own_data: bool) -> Figure:
    figure, axes = comparison.grid(2, 1, 2.1, below=0.9)
    for panel, (variable, name) in zip(axes, _PREMIA.items(), strict=True):
        path = paths.xs(variable, level="variable")
        comparison.draw_band(panel, years(path.index), path)
        zero_line(panel)
        panel.set(title=f"Premium on the {name}", ylabel="basis points a year")
    for (name, series), colour, style in zip(outside.items(), (GREEN, BLACK), ("-", ":"), strict=False):
        axes[1].plot(years(series.index), series, color=colour, linestyle=style, linewidth=1.2, label=_OUTSIDE[name])
    comparison.label_bottom_row(axes, 1, time_axis(path.index)[1])
    comparison.legend_below(figure, axes[1])
    if own_data:
        beside = "No outside estimate is shown, since the published ones are for the United States."
    elif outside.columns.empty:
        beside = (
            "No outside estimate of the US term premium is at hand for this sample; docs/data.md says how to add one."
        )
    else:
        beside = "The outside estimates are of the US ten-year premium, and are fitted to the whole yield curve."
    return Figure("history_premium", "The level of the premium", figure, f"{LINES_NOTE} {beside}")


def _statistics(statistics: pd.DataFrame, outside: pd.DataFrame) -> Table:
    table = compared(statistics[statistics.index.isin(["mean", "sd", *outside], level="statistic")])
    for name, series in outside.items():
        own = {("term_premium_40", "mean"): series.mean(), ("term_premium_40", "sd"): series.std()}
        table[_OUTSIDE[name]] = [own.get(row, np.nan) for row in table.index]
    names = _PREMIA | {name: f"correlation with {text}" for name, text in _OUTSIDE.items()}
    covered = (
        f"{_OUTSIDE[name]} covers {s.first_valid_index()} to {s.last_valid_index()}." for name, s in outside.items()
    )
    return Table(
        "history_premium",
        "The premium in the sample: mean and sd in basis points"
        + (", and correlations" if len(outside.columns) else ""),
        table.rename(index=names).rename_axis(["bond", "statistic"]),
        " ".join(["“At its mode” is our solution at the paper's mode; then comes our posterior.", *covered]),
    )
