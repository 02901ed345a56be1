"""Fiscal and monetary rules against the premium: the paper's Tables 5 and 6 and its section 4.3."""

import textwrap
from typing import Any

import numpy as np
import pandas as pd

from bondpremia.models.fiscal import published
from bondpremia_pipeline.analyses.fiscal_paper import comparison_blocks as comparison
from bondpremia_pipeline.analyses.fiscal_paper.comparison_blocks import (
    COLUMNS_NOTE,
    LINES_NOTE,
    SHOCKS,
    compared,
    interval,
    label,
)
from bondpremia_pipeline.analyses.fiscal_paper.published_and_ours import PUBLISHED_MODE
from bondpremia_pipeline.engine.job import Job
from bondpremia_pipeline.report.blocks import Block, Caution, Chapter, Figure, Heading, Table, Text
from bondpremia_pipeline.report.plotting.style import BLACK, BLUE, GREY, ORANGE, VERMILION, panels, zero_line

type Scenarios = list[dict[str, Any]]

_STATISTICS = {
    "output_sd": "sd of output",
    "inflation_sd": "sd of inflation",
    "short_rate_sd": "sd of the short rate",
    "inflation_mean": "mean inflation",
}
_SIGNS = {1: "raises", -1: "lowers"}


def chapter(job: Job) -> Chapter | None:
    stored = job.results("scenarios")
    if "skipped" in (summary := stored.summary()):
        return None
    scenarios, draws = summary["scenarios"], summary["draws"]
    results, by_shock = stored.read("scenarios", 2), stored.read("by_shock", 2)
    paper = {
        (number, statistic): value
        for number, scenario in enumerate(scenarios)
        for changes, row in published.SCENARIOS
        if changes == scenario["changes"]
        for statistic, value in zip(published.SCENARIO_STATISTICS, row, strict=False)
    }
    premia = compared(results, paper).xs("premium_bp", level="statistic")
    findings = _findings(scenarios, results, paper, by_shock)
    blocks: list[Block] = [
        Text(
            "A scenario sets some parameters and leaves the others as they are, in each posterior draw. Add your own "
            "under results.scenarios in params.yaml."
        ),
        *comparison.about_draws(summary),
        *_cautions(scenarios, results, draws),
        _premium_figure(scenarios, premia),
        _premium_table(scenarios, premia, results, draws),
        _volatility_table(scenarios, compared(results, paper)),
        Heading("The cyclicality of spending"),
        _cyclicality(stored.read("cyclicality"), draws),
        Heading("The premium by shock"),
        _shock_figure(by_shock),
        _shock_table(by_shock, draws),
    ]
    return Chapter("Policy rules and the premium", blocks, findings)


def _findings(
    scenarios: Scenarios, results: pd.DataFrame, paper: dict[Any, float], by_shock: pd.DataFrame
) -> list[str]:
    sentences = []
    if (effect := by_shock.loc["all", "effect"])["draws"]:
        sentences.append(
            "Against spending that ignores output, the estimated stabilisers change the mean premium by "
            f"{interval(effect, '+.1f', ' basis points')}."
        )
    for number, scenario in enumerate(scenarios):
        if scenario["changes"] == {"spending_output": -0.2} and (row := results.loc[number, "premium_bp"])["draws"]:
            sentences.append(
                f"Procyclical spending (spending_output -0.2) takes it to {interval(row, '.0f')}; the paper has "
                f"{paper[number, 'premium_bp']:.0f}."
            )
            break
    return [" ".join(sentences)] if sentences else []


def _cautions(scenarios: Scenarios, results: pd.DataFrame, draws: int) -> list[Block]:
    cautions: list[Block] = []
    for number, scenario in enumerate(scenarios):
        if scenario["why_unstable"]:
            row = results.loc[number, "premium_bp"]
            places = [f"in {draws - row['draws']:.0f} of {draws:,} draws"] if row["draws"] < draws else []
            places += [f"at {name.lower()}" for point, name in comparison.POINTS.items() if np.isnan(row[point])]
            where = " and ".join(places).replace("at published", "at the published")
            text = f"“{scenario['name']}” has no stable solution {where}. Its band is over the stable draws, if any."
            cautions.append(Caution(f"{text} {scenario['why_unstable']}"))
    shares = results["mean"].xs("untrusted", level="statistic")
    if listed := ", ".join(
        f"“{scenarios[number]['name']}” ({share:.0%})" for number, share in shares.items() if share > 0.05
    ):
        text = f"The risk correction is too large to trust in a share of the stable draws of {listed}."
        cautions.append(Caution(f"{text} These draws are kept in the bands."))
    return cautions


def _premium_figure(scenarios: Scenarios, premia: pd.DataFrame) -> Figure:
    figure, (axes,) = panels(height=1.1 + 0.36 * len(scenarios))
    rows, (paper, at_its_mode, median, low, high) = np.arange(len(scenarios)), premia.to_numpy().T
    axes.hlines(rows + 0.12, low, high, color=BLUE, alpha=0.4, linewidth=5, label="90% band")
    axes.plot(median, rows + 0.12, "o", color=BLUE, label="our posterior median")
    axes.plot(at_its_mode, rows - 0.16, "D", color=VERMILION, markersize=5, label="published mode")
    axes.plot(paper, rows - 0.16, "x", color=BLACK, label="the paper's figure")
    for row in rows[np.isnan(median)]:
        axes.text(0, row + 0.12, "  no stable draw", va="center", color=GREY)
    axes.axvline(0, color=GREY, linewidth=0.6, zorder=0)
    axes.set_yticks(rows, [textwrap.fill(scenario["name"], 32) for scenario in scenarios])
    axes.set(xlabel="mean premium, basis points a year", ylim=(len(rows) - 0.5, -0.6))
    comparison.legend_below(figure, axes, 4)
    reading = "Compare each row with the first. Diamonds near the crosses mean that we reproduce the paper at its mode."
    return Figure("scenarios", "The mean premium in each scenario", figure, reading)


def _premium_table(scenarios: Scenarios, premia: pd.DataFrame, results: pd.DataFrame, draws: int) -> Table:
    change, untrusted = (results.xs(name, level="statistic") for name in ("premium_change_bp", "untrusted"))
    table = premia.assign(
        **{
            "our change": [
                f"{row['median']:+.0f} [{row['q05']:+.0f}, {row['q95']:+.0f}]" if number and row["draws"] else ""
                for number, row in change.iterrows()
            ],
            "unstable draws": draws - untrusted["draws"],
            "untrusted draws": (untrusted["mean"].fillna(0) * untrusted["draws"]).round().astype(int),
        }
    )
    sets = [", ".join(f"{name} {value:g}" for name, value in each["changes"].items()) for each in scenarios]
    table.insert(0, "sets", sets)
    doubtful = [
        f"“{each['name']}”" for each, flag in zip(scenarios, untrusted["published_mode"], strict=True) if flag == 1
    ]
    note = (
        "“At its mode” is our solution at the paper's mode. “Our change” is from the first row, draw by draw: median "
        f"and 90% band. Of the {draws:,} draws, unstable ones have no solution and so are not in the band. Untrusted "
        "ones are in it, but risk moves some variable's mean more than a standard deviation from its steady state."
    )
    note += f" That is also so at the paper's mode for {', '.join(doubtful)}." if doubtful else ""
    table.index = pd.Index([scenario["name"] for scenario in scenarios], name="scenario")
    return Table("scenarios_premium", "The mean premium, in basis points (Tables 5 and 6)", table, note, ".0f")


def _volatility_table(scenarios: Scenarios, table: pd.DataFrame) -> Table:
    table = table.swaplevel().loc[list(_STATISTICS)].rename(index=_STATISTICS, level="statistic")
    return Table(
        "scenarios_volatility",
        "Output, inflation and the short rate in each scenario (Tables 5 and 6)",
        table.rename(index=lambda number: scenarios[number]["name"], level="scenario"),
        f"Output is HP-filtered, in percent; the rest is unfiltered, in percent a year. {COLUMNS_NOTE}",
        folded=True,
        grouped=True,
    )


def _cyclicality(curve: pd.DataFrame, draws: int) -> Figure:
    figure, (premium, unstable) = panels(2, 1, height=4.3, sharex=True, height_ratios=[3, 1])
    comparison.draw_band(premium, curve.index, curve)
    points = {
        changes["spending_output"]: row[published.SCENARIO_STATISTICS.index("premium_bp")]
        for changes, row in published.SCENARIOS
        if list(changes) == ["spending_output"]
    } | {PUBLISHED_MODE["spending_output"]: published.PREMIUM_BP}
    premium.plot(list(points), list(points.values()), "x", color=BLACK, label="the paper's figures")
    zero_line(premium)
    premium.set_ylabel("mean premium, basis points a year")
    premium.legend()
    missing = draws - curve["draws"]
    unstable.plot(curve.index, 100 * missing / draws, "o", color=BLACK, markersize=4, clip_on=False)
    for coefficient, count in missing[missing > 0].items():
        unstable.annotate(
            f"{count:,}", (coefficient, 100 * count / draws), (5, 0), textcoords="offset points", va="center"
        )
    unstable.set(ylim=(-8, 108), ylabel="unstable,\n% of draws")
    unstable.set_xlabel("spending_output: points by which the spending ratio falls when output rises by 1%")
    reading = (
        f"Spending is procyclical to the left of zero. {LINES_NOTE} Below is the share of the {draws:,} draws with no "
        "stable solution, with their number; where there are any, the band is over the rest."
    )
    return Figure("premium_by_cyclicality", "The premium against the cyclicality of spending", figure, reading)


def _shock_figure(by_shock: pd.DataFrame) -> Figure:
    figure, (paper, ours) = panels(1, 2, height=2.9, sharey=True, sharex=True)
    for offset, case, colour in ((-0.19, "with", BLUE), (0.19, "without", ORANGE)):
        parts, rows = by_shock.xs(case, level="stabilisers").loc[list(SHOCKS)], np.arange(len(SHOCKS)) + offset
        paper.barh(rows, parts["published_mode"], 0.36, color=colour, label=f"{case} stabilisers")
        ours.barh(rows, parts["median"], 0.36, color=colour)
        ours.hlines(rows, parts["q05"], parts["q95"], color=BLACK, linewidth=1)
    paper.set_yticks(range(len(SHOCKS)), list(SHOCKS.values()))
    paper.set(title="Published mode", xlabel="basis points a year", ylim=(len(SHOCKS) - 0.5, -0.5))
    ours.set(title="Our posterior", xlabel="basis points a year")
    comparison.legend_below(figure, paper)
    reading = (
        "The mean premium is the sum of a part for each shock. Without stabilisers, spending_output is zero. On the "
        "right, bars are medians and lines are 90% bands."
    )
    return Figure("premium_by_shock", "The mean premium by shock", figure, reading)


def _shock_table(by_shock: pd.DataFrame, draws: int) -> Table:
    table = compared(by_shock)
    signs = {(shock, "effect"): _SIGNS[sign] for shock, sign in published.STABILISER_SIGNS.items()}
    table.insert(0, "paper", [signs.get(row, "") for row in table.index])
    effects = by_shock.xs("effect", level="stabilisers")
    contrary = [label(s) for s, sign in published.STABILISER_SIGNS.items() if sign * effects["published_mode"][s] < 0]
    note = "The effect is with less without. The paper gives only its direction"
    note += f", and at the paper's own mode we find the opposite for: {', '.join(contrary)}." if contrary else "."
    note += f" {draws - effects['draws']['all']} of {draws:,} draws are unstable without stabilisers. {COLUMNS_NOTE}"
    return Table(
        "premium_by_shock", "The mean premium by shock, in basis points", table.rename(index=label), note, folded=True
    )
