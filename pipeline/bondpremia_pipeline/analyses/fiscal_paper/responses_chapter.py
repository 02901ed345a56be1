"""What each shock does and how much it explains, and how accurate the bond price is: Tables 4 and 7, Figures 2 to 4."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from bondpremia.models.fiscal import published
from bondpremia.models.fiscal.moments import EXPLAINED, FILTERED, HORIZONS, UNCONDITIONAL
from bondpremia_pipeline.analyses.fiscal_paper import comparison_blocks as comparison
from bondpremia_pipeline.analyses.fiscal_paper.comparison_blocks import (
    COLUMNS_NOTE,
    LINES_NOTE,
    POINTS,
    SHOCKS,
    compared,
    interval,
    label,
)
from bondpremia_pipeline.engine.job import Job
from bondpremia_pipeline.report.blocks import Block, Chapter, Figure, Heading, Table, Text
from bondpremia_pipeline.report.plotting.style import BLUE, VERMILION, panels, zero_line

_UNITS = {
    **dict.fromkeys(("output", "consumption", "hours", "composite", "marginal_utility", "log_bond_price"), "%"),
    **{"inflation": "points a year", "short_rate": "points a year", "debt_ratio": "points of GDP"},
}
_IN_BRIEF = ("output", "inflation", "composite", "marginal_utility", "log_bond_price", "debt_ratio")
# As benchmarks/fiscal_paper.py measures it.
_RANDOM_DRAWS = (
    "The paper takes expectations with 500 random draws, where we use quadrature, and that explains only part of the "
    "gap. In an experiment apart from this run, 500 draws raised our errors to about 0.09% at both orders. One set of "
    "draws, used in every quarter, can give errors of one sign like the paper's, but the worst of 40 sets reached "
    "about 0.2%, and none set the two orders as far apart. The paper does not say whether it prunes, as we do."
)
_ERRORS = {"mean_absolute": "mean absolute", "mean": "mean", "highest": "highest", "lowest": "lowest"}


def chapter(job: Job) -> Chapter | None:
    results = job.results("responses")
    if "skipped" in (summary := results.summary()):
        return None
    shares, errors = results.read("variance_shares", 3), results.read("pricing_errors", 2)
    paths = dict(list(results.read("impulse_responses", 3).groupby(["shock", "variable"])))
    bond = shares.xs(FILTERED).xs("log_bond_price")
    leading = bond["median"].idxmax()
    finding = (
        f"The {label(leading)} shock explains the largest part of the bond price's cyclical variance: "
        f"{interval(bond.loc[leading], '.0f', '%')}, against {bond.loc[leading, 'published_mode']:.0f}% at the "
        "published mode."
    )
    blocks: list[Block] = [
        *comparison.about_draws(summary),
        _filtered_shares(shares),
        _shares_by_horizon(shares),
        _horizon_table(shares),
        Heading("Impulse responses"),
        Text("A shock adds to the premium if it moves marginal utility and the bond price in opposite directions."),
        _one_shock(paths, "technology", 2),
        _one_shock(paths, "spending", 3),
        _other_shocks(paths, [shock for shock in SHOCKS if shock not in ("technology", "spending")]),
        _premium_responses(paths),
        Heading("Accuracy of the bond price"),
        Text(_accuracy(errors, summary["simulated_periods"])),
        _error_table(errors),
        _error_paths(results.read("pricing_paths", 3)),
    ]
    return Chapter("Shocks and responses", blocks, [finding])


def _filtered_shares(shares: pd.DataFrame) -> Table:
    paper = {
        (variable, shock): share
        for variable, row in published.VARIANCE_SHARES.items()
        for shock, share in zip(published.VARIANCE_SOURCES, row, strict=True)
    }
    return Table(
        "variance_shares",
        "Percent of HP-filtered variance, by shock (the paper's Table 4)",
        compared(shares.xs(FILTERED), paper).rename(index=label),
        "“Other” is the tax and transfer shocks. The paper calls its table a decomposition of forecast errors, but it "
        f"is the HP-filtered one that matches. Medians need not sum to 100. {COLUMNS_NOTE}",
        ".1f",
        folded=True,
    )


def _shares_by_horizon(shares: pd.DataFrame) -> Figure:
    horizons, by_variable = [*map(str, HORIZONS), UNCONDITIONAL], shares["mean"].unstack("shock")
    figure, axes = panels(1, len(EXPLAINED), height=2.9, sharey=True)
    for panel, variable in zip(axes, EXPLAINED, strict=True):
        parts = by_variable.xs(variable, level="variable").loc[horizons, list(published.VARIANCE_SOURCES)]
        names, colours = [label(name) for name in parts], list(comparison.COLOURS.values())
        panel.stackplot(range(len(horizons)), parts.to_numpy().T, labels=names, colors=colours)
        panel.set_xticks(range(len(horizons)), [*map(str, HORIZONS), "∞"])
        panel.set(title=label(variable).capitalize(), xlabel="quarters ahead", xlim=(0, len(HORIZONS)), ylim=(0, 100))
    axes[0].set_ylabel("% of forecast error variance")
    comparison.legend_below(figure, axes[0], 5)
    reading = "The height of a layer is a shock's share, as a posterior mean. The next table has the bands."
    return Figure("variance_by_horizon", "What drives forecast errors, by horizon", figure, reading)


def _horizon_table(shares: pd.DataFrame) -> Table:
    def cells(horizon: str) -> pd.Series:
        return shares.xs(horizon).apply("{0[median]:.0f} [{0[q05]:.0f}, {0[q95]:.0f}]".format, axis=1)

    columns: dict[str, pd.Series] = {}
    for horizon, name in {"1": "1 quarter", "8": "8 quarters", UNCONDITIONAL: "long run"}.items():
        columns |= {f"{name}: at its mode": shares.xs(horizon)["published_mode"], f"{name}: ours": cells(horizon)}
    return Table(
        "variance_by_horizon",
        "Percent of forecast error variance, by shock and horizon",
        pd.DataFrame(columns).rename(index=label),
        "At the paper's mode, and our posterior median with its 90% band. The paper has no such table.",
        ".0f",
        folded=True,
    )


def _grid(cells: Sequence[pd.DataFrame], columns: int, row_height: float, left: float) -> tuple[Any, list[Any]]:
    figure, axes = comparison.grid(len(cells) // columns, columns, row_height, left=left)
    for panel, cell in zip(axes, cells, strict=True):
        comparison.draw_band(panel, range(len(cell)), cell)
        zero_line(panel)
        panel.set_xlim(0, len(cell) - 1)
    comparison.label_bottom_row(axes, columns, "quarters")
    comparison.legend_below(figure, axes[0])
    return figure, axes


def _one_shock(paths: dict[Any, pd.DataFrame], shock: str, number: int) -> Figure:
    figure, axes = _grid([paths[shock, variable] for variable in _UNITS], 3, 1.5, 0.085)
    for panel, (variable, unit) in zip(axes, _UNITS.items(), strict=True):
        panel.set_title(label(variable).capitalize(), y=1)
        panel.set_ylabel(unit)
    title = f"Responses to a {shock} shock (the paper's Figure {number})"
    reading = f"First-order responses to a rise of one standard deviation, as distances from steady state. {LINES_NOTE}"
    return Figure(f"responses_{shock}", title, figure, reading)


def _other_shocks(paths: dict[Any, pd.DataFrame], shocks: list[str]) -> Figure:
    figure, axes = _grid([paths[shock, variable] for variable in _IN_BRIEF for shock in shocks], len(shocks), 1.2, 0.11)
    for panel, shock in zip(axes, shocks, strict=False):
        panel.set_title(f"{label(shock).capitalize()} shock", y=1)
    for panel, variable in zip(axes[:: len(shocks)], _IN_BRIEF, strict=True):
        panel.set_ylabel(f"{label(variable)},\n{_UNITS[variable]}")
    reading = (
        "A column is a shock of one standard deviation and a row is a variable; each panel has its own scale. The "
        f"mark-up shock raises the elasticity of demand, and so lowers the mark-up. {LINES_NOTE}"
    )
    return Figure("responses_other", "Responses to the other four shocks", figure, reading)


def _premium_responses(paths: dict[Any, pd.DataFrame]) -> Figure:
    figure, axes = _grid([paths[shock, "premium"] for shock in SHOCKS], 3, 1.5, 0.085)
    for panel, shock in zip(axes, SHOCKS, strict=True):
        panel.set_title(f"{label(shock).capitalize()} shock", y=1)
        panel.set_ylabel("basis points")
    reading = (
        "The expected change in the annual premium after a shock of one standard deviation, at third order, starting "
        f"from the ergodic mean. {LINES_NOTE}"
    )
    return Figure("responses_premium", "Responses of the premium", figure, reading)


def _accuracy(errors: pd.DataFrame, periods: int) -> str:
    second, third = (errors.loc[order, "mean_absolute"] for order in (2, 3))
    paper = [row[0] for row in published.PRICING_ERRORS.values()]
    return (
        f"Along {periods:,} simulated quarters at the published mode, the bond price misses its pricing equation by "
        f"{second['published_mode']:.3f}% on average at second order and {third['published_mode']:.3f}% at third. The "
        f"paper has {paper[0]}% and {paper[1]}%. On our posterior the third-order error is "
        f"{interval(third, '.3f', '%')}. {_RANDOM_DRAWS}"
    )


def _error_table(errors: pd.DataFrame) -> Table:
    paper = {
        (order, statistic): value
        for order, row in published.PRICING_ERRORS.items()
        for statistic, value in zip(published.ERROR_STATISTICS, row, strict=True)
    }
    return Table(
        "pricing_errors",
        "Errors in the long bond's pricing equation, in percent of its price (the paper's Table 7)",
        compared(errors, paper).rename(index=_ERRORS),
        f"Every draw meets the same shocks. The extremes depend much on that one path. {COLUMNS_NOTE}",
        {"paper": ".2f"} | dict.fromkeys(comparison.COLUMNS.values(), ".3f"),
    )


def _error_paths(paths: pd.DataFrame) -> Figure:
    figure, axes = comparison.grid(2, 2, 1.7)
    for column, (point, title) in enumerate(POINTS.items()):
        price, error = axes[column], axes[2 + column]
        for order, name, colour, style in ((2, "second order", VERMILION, "--"), (3, "third order", BLUE, "-")):
            path = paths.xs(point).xs(order)
            for panel, values in ((price, path["price"]), (error, path["error"])):
                panel.plot(path.index, values, color=colour, linestyle=style, linewidth=1.1, label=name)
        zero_line(error)
        price.set(title=title, ylabel="bond price, in coupons")
        error.set_ylabel("error, % of the price")
    comparison.label_bottom_row(axes, 2, "simulated quarter")
    comparison.legend_below(figure, axes[0])
    reading = (
        "Each column shows the stretch with the largest second-order error. An error above zero means that the "
        "approximate price is higher than the expected discounted payoff."
    )
    return Figure("pricing_errors", "The bond price and its error (the paper's Figure 4)", figure, reading)
