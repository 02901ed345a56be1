"""What the figures of regression slopes share."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from bondpremia.regressions.window_bands import NORMAL_95
from bondpremia_pipeline.report.plotting.style import panels, zero_line

MATURITY, WINDOW_END = "Maturity (years)", "End of the window (year)"
SLOPE = "Slope (points per point)"


def fixed_panels(rows: int, columns: int, height: float, headroom: float = 0.1) -> tuple[Figure, list[Any]]:
    """Margins set in inches: these axes all have like labels, and automatic layout would double the drawing time."""
    figure, grid = panels(rows, columns, height)
    figure.set_layout_engine(None)
    figure.subplots_adjust(0.085, 0.48 / height, 0.985, 1 - headroom / height, wspace=0.22, hspace=0.45)
    return figure, grid


def slope_axes(horizontal: str) -> tuple[Figure, Any]:
    figure, (axes,) = fixed_panels(1, 1, 2.6)
    label(axes, horizontal)
    return figure, axes


def label(axes: Any, horizontal: str, title: str = "") -> None:
    axes.set(xlabel=horizontal, ylabel=SLOPE, title=title)
    axes.xaxis.set_major_locator(MaxNLocator(7, integer=True, steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    zero_line(axes)


def estimates(axes: Any, table: pd.DataFrame, colour: str, name: str | None = None, **style: Any) -> None:
    """`slope` against the index, within `critical` standard errors if the table has that column, and else 1.96."""
    where, slope, reach = (
        table.index.to_numpy(dtype=float),
        table["slope"],
        table.get("critical", NORMAL_95) * table["se"],
    )
    if len(table) == 1:
        axes.errorbar(where, slope, reach, color=colour, label=name, fmt="o")
        return
    axes.fill_between(where, slope - reach, slope + reach, color=colour, alpha=0.16, linewidth=0)
    axes.plot(where, slope, color=colour, label=name, **style)


def by_year(windows: pd.DataFrame) -> pd.DataFrame:
    """The windows by their end in years, with NaN where a window was left out, so that lines break."""
    quarterly = "Q" in windows["end"].iloc[0]
    per_year = 4 if quarterly else 12
    periods = np.array([per_year * int(end[:4]) + int(end[5:]) for end in windows["end"]])
    table = windows.drop(columns="end").set_axis(periods).reindex(range(periods[0], periods[-1] + 1))
    return table.set_axis(table.index / per_year)
