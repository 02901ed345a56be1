"""How the chapters on the fiscal paper show its figure, ours at its mode, and our posterior side by side."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from bondpremia.perturbation.results.by_shock import INITIAL_STATE, INTERACTION
from bondpremia_pipeline.report.blocks import Block, Caution, Text
from bondpremia_pipeline.report.plotting.style import (
    BLACK,
    BLUE,
    GREY,
    PALETTE,
    VERMILION,
    panels,
    time_axis,
    zero_line,
)

COLUMNS = {"published_mode": "at its mode", "median": "our median", "q05": "5%", "q95": "95%"}
COLUMNS_NOTE = "“At its mode” is our solution at the paper's posterior mode; the last three columns are our posterior."
LINES_NOTE = "The solid line is our posterior median, in its 90% band; the dashed line is the published mode."
POINTS = {"published_mode": "Published mode", "mode": "Our mode"}

SHOCKS = {
    "technology": "technology",
    "spending": "spending",
    "rate": "interest rate",
    "markup": "mark-up",
    "tax": "tax",
    "transfer": "transfer",
}
NAMES = SHOCKS | {
    "output": "output",
    "short_rate": "short rate",
    "real_rate": "real rate",
    "debt_ratio": "debt ratio",
    "composite": "composite good",
    "marginal_utility": "marginal utility",
    "log_bond_price": "bond price",
    "excess_return": "excess return",
}
COLOURS = dict(zip(SHOCKS, PALETTE, strict=False)) | {INITIAL_STATE: GREY, INTERACTION: BLACK}


def label(name: str) -> str:
    return NAMES.get(name, name)


def compared(stored: pd.DataFrame, paper: Mapping[Any, float] | None = None) -> pd.DataFrame:
    """A stored table's columns for readers, after the `paper`'s figure for each row that has one."""
    table = stored[list(COLUMNS)].rename(columns=COLUMNS)
    if paper is not None:
        table.insert(0, "paper", [float(paper.get(row, np.nan)) for row in stored.index])
    return table


def interval(row: pd.Series, number_format: str, unit: str = "") -> str:
    median, low, high = (format(row[name], number_format) for name in ("median", "q05", "q95"))
    return f"{median}{unit} (90% band {low} to {high})"


def about_draws(summary: Mapping[str, Any]) -> list[Block]:
    text = f"Bands are over {summary['draws']:,} posterior draws."
    if summary["pricing"] != "published":
        text += (
            " Our posterior has exact Calvo pricing. Figures at the published mode keep the paper's form of pricing, "
            "because under exact pricing the risk correction at that point is too large to trust."
        )
    failed = f"{summary['failed']} of these draws could not be solved and are not in the bands. {summary['why']}"
    return [Text(text), *([Caution(failed)] if summary["failed"] else [])]


def draw_band(axes: Any, x: Sequence[float] | pd.Index, stored: pd.DataFrame) -> None:
    x = np.asarray(x)
    low, median, high, published = stored[["q05", "median", "q95", "published_mode"]].to_numpy().T
    axes.fill_between(x, low, high, color=BLUE, alpha=0.25, linewidth=0, label="90% band")
    axes.plot(x, median, color=BLUE, linewidth=1.3, label="our posterior median")
    axes.plot(x, published, color=VERMILION, linestyle="--", linewidth=1.2, label="published mode")


def draw_parts(axes: Any, x: pd.Index, parts: pd.DataFrame) -> None:
    """Contributions by quarter, stacked upward and downward from zero, with their sum as a line."""
    step = x[1] - x[0]
    edges, reached = np.append(x, x[-1] + step) - step / 2, np.zeros((2, len(x) + 1))
    for source, values in parts.items():
        steps, colour = np.append(values, values.iloc[-1]), COLOURS.get(str(source), PALETTE[-1])
        for base, side, name in zip(reached, (np.maximum, np.minimum), (label(str(source)), None), strict=True):
            axes.fill_between(edges, base, base + side(steps, 0), step="post", color=colour, linewidth=0, label=name)
            base += side(steps, 0)
    axes.plot(x, parts.sum(axis=1), color=BLACK, linewidth=0.9, label="total")
    zero_line(axes)


def grid(
    rows: int, columns: int, row_height: float, below: float = 0.72, left: float = 0.085
) -> tuple[Figure, list[Any]]:
    """Panels with `below` inches under them. Margins are fixed: laying out many axes costs more than drawing them."""
    height = rows * row_height + below
    figure, axes = panels(rows, columns, height=height)
    figure.set_layout_engine(None)
    figure.subplots_adjust(left, below / height, 0.985, 1 - 0.28 / height, wspace=0.125 * columns, hspace=0.3)
    for panel in axes:
        for axis, bins in (("x", 14 // columns + 1), ("y", 5)):
            panel.locator_params(axis, nbins=bins, steps=[1, 2, 5, 10])
        panel.ticklabel_format(scilimits=(-4, 5), useOffset=False)
    return figure, axes


def label_bottom_row(axes: Sequence[Any], columns: int, text: str) -> None:
    for panel in axes[:-columns]:
        panel.set_xticks([])
    for panel in axes[-columns:]:
        panel.set_xlabel(text)


def legend_below(figure: Figure, axes: Any, columns: int = 3) -> None:
    place: Any = "outside lower center" if figure.get_layout_engine() else "lower center"
    figure.legend(*axes.get_legend_handles_labels(), loc=place, ncols=columns, borderpad=0)


def years(quarters: pd.Index) -> pd.Index:
    return pd.Index(time_axis(quarters)[0])
