"""The bond premium's posterior density, and the mean yield curve."""

from typing import Any

import pandas as pd

from bondpremia_pipeline.engine.job import Job
from bondpremia_pipeline.models.declaration import Published
from bondpremia_pipeline.report.blocks import Block, Chapter, Check, Figure, Headline, Table, Text
from bondpremia_pipeline.report.plotting.style import BLACK, BLUE, VERMILION, density, panels, zero_line
from bondpremia_pipeline.store.estimate import Estimate
from bondpremia_pipeline.store.processed import load_observables_summary

TITLE = "The bond premium"
_MATURITIES = (1, 4, 8, 20, 40, 60, 80, 120, 200, 400)  # quarters, for the table


def chapter(job: Job) -> Chapter:
    results, declared = job.results("premium"), Estimate(job.root).declaration
    summary = results.summary()
    if "skipped" in summary:
        return Chapter(TITLE, [], [summary["skipped"]], rank=90)
    # The paper's figures, its model's and its data's, are no yardstick for a user's own data.
    paper = None if load_observables_summary(job.root)["own_observables"] else declared.published
    draws, curve = results.read("draws"), results.read("curve")
    premium, volatility = summary["premium_bp"], summary["volatility_bp"]
    finding = (
        f"The mean premium is {premium['mean']:.1f} basis points a year (90% interval {premium['q05']:.1f} to "
        f"{premium['q95']:.1f}), and it moves with a standard deviation of {volatility['mean']:.1f}."
    )
    if paper:
        reaching = (draws["mean_bp"] >= paper.premium_bp).sum() or "none"
        finding += (
            f" The paper's model has {paper.premium_bp:.0f} and the US data {paper.data_premium_bp:.0f}; "
            f"{reaching} of our {len(draws):,} draws reach the paper's figure."
        )
    variable = summary["variable"]
    subject = declared.premium or (f"the model's variable “{variable}”" if variable else "the ten-year term premium")
    check = _approximation(summary)
    blocks: list[Block] = [
        Text(
            f"The premium is {subject}. The model is solved to third order at each of {summary['draws']:,} posterior "
            "draws. The premium is zero at first order, constant at second, and moves at third; its mean and its "
            "standard deviation are both closed forms of the pruned solution."
        ),
        *([Text(check.detail)] if check.passed and summary["untrusted_draws"] else []),
        _density(draws, summary, paper),
        _summary(summary),
        _curve(curve),
        _curve_table(curve),
    ]
    metrics = {"premium_bp": premium, "premium_volatility_bp": volatility, "premium_draws": summary["draws"]}
    label, band = f"Mean premium in the {declared.label}", (premium["q05"], premium["q95"])
    return Chapter(
        TITLE,
        blocks,
        [finding],
        metrics,
        rank=20,
        headlines=[Headline("premium_bp", label, premium["mean"], "basis points", band, _digits(premium["mean"]))],
        best_figure="premium_density",
        checks=[check],
        densities={"premium_bp": draws["mean_bp"]},
    )


def _digits(value: float) -> str:
    return ".0f" if abs(value) >= 10 else ".1f" if abs(value) >= 1 else ".2f"


def _approximation(summary: dict[str, Any]) -> Check:
    detail = (
        f"In {summary['untrusted_draws']} of {summary['draws']:,} draws, risk moves the mean of some variable more "
        "than a standard deviation from its steady state, where the approximation is not to be trusted."
    )
    if summary["untrusted_draws"]:
        detail += " They are kept."
    if summary["untrusted_draws"] > 0.05 * summary["draws"]:
        return Check(False, "the premium's approximation fails in many draws", detail)
    return Check(True, "the premium's approximation holds", detail)


def _density(draws: pd.DataFrame, summary: dict[str, Any], paper: Published | None) -> Figure:
    marks = {"paper's model": paper.premium_bp, "US data": paper.data_premium_bp} if paper else {}
    figure, (level, volatility) = panels(1, 2, height=3.0, width_ratios=[2, 1])
    for axes, values, band in (
        (level, draws["mean_bp"], summary["premium_bp"]),
        (volatility, draws["sd_bp"], summary["volatility_bp"]),
    ):
        if curve := density(values):
            grid, height = (part[(curve[0] >= 0) | (axes is level)] for part in curve)  # no sd is below zero
            axes.plot(grid, height, color=BLUE)
            inside = (band["q05"] <= grid) & (grid <= band["q95"])
            axes.fill_between(grid, height, where=inside, color=BLUE, alpha=0.25, linewidth=0)
        axes.axvline(band["mean"], color=BLUE, linewidth=1)
        axes.set(xlabel="basis points a year", ylim=(0, 1.12 * axes.get_ylim()[1]))
    labelled = [("ours" if marks else "mean", summary["premium_bp"]["mean"]), *marks.items()]
    for (label, value), colour, style in zip(labelled, (BLUE, VERMILION, BLACK), ("-", "--", ":"), strict=False):
        level.axvline(value, color=colour, linestyle=style, linewidth=1.2)
        place = {"xycoords": ("data", "axes fraction"), "xytext": (4, -2), "textcoords": "offset points", "va": "top"}
        level.annotate(f"{label}\n{value:.3g}", (value, 1), color=colour, **place)
    if marks:
        level.set_xlim(min(0, level.get_xlim()[0]), max(level.get_xlim()[1], 1.15 * max(marks.values())))
    level.set(title="Mean premium", ylabel="density, per basis point")
    volatility.set_title("Its standard deviation")
    reading = "Each curve is a density over posterior draws, with its mean as a solid line and its 90% interval shaded."
    credit = f" The US figure is from {paper.data_premium_source}, as the paper quotes it." if paper else ""
    return Figure("premium_density", "The posterior of the bond premium", figure, reading + credit)


def _summary(summary: dict[str, Any]) -> Table:
    labels = {"mode": "at the mode", "mean": "posterior mean", "q05": "5%", "median": "median", "q95": "95%"}
    rows = {"mean": summary["premium_bp"], "standard deviation": summary["volatility_bp"]}
    frame = pd.DataFrame(rows).T[list(labels)].rename(columns=labels).rename_axis("premium")
    return Table("premium", "The premium, in basis points a year", frame, number_format=".1f")


def _curve(curve: pd.DataFrame) -> Figure:
    figure, axes = panels(1, 2, height=2.9)
    kinds = (
        ("yield", "Mean yield", "percent a year", 1),
        ("term_premium", "Mean term premium", "basis points a year", 100),
    )
    for panel, (kind, title, unit, scale) in zip(axes, kinds, strict=True):
        low, mean, high = (scale * curve[f"{kind}_{name}"] for name in ("q05", "mean", "q95"))
        panel.fill_between(curve.index / 4, low, high, color=BLUE, alpha=0.25, linewidth=0)
        panel.plot(curve.index / 4, mean, color=BLUE)
        panel.set(title=title, xlabel="maturity, years", ylabel=unit)
    zero_line(axes[1])
    reading = (
        "Lines are posterior means for zero-coupon bonds and bands are 90% intervals. The level follows from the "
        "model's steady state and is not fitted to bond yields, so read the slope."
    )
    return Figure("yield_curve", "The mean yield curve", figure, reading)


def _curve_table(curve: pd.DataFrame) -> Table:
    labels = {"mean": "mean", "q05": "5%", "q95": "95%"}
    columns = {
        f"{kind.replace('_', ' ')}, {label}": curve[f"{kind}_{name}"]
        for kind in ("yield", "term_premium")
        for name, label in labels.items()
    }
    frame = pd.DataFrame(columns)[curve.index.isin(_MATURITIES)].rename_axis("quarters")
    return Table(
        "yield_curve", "Mean zero-coupon yields and term premia, in percent a year", frame, number_format=".3f"
    )
