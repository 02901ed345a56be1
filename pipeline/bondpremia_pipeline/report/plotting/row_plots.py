"""Figures with one row for each named quantity."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.ticker import LogLocator, NullLocator

from bondpremia_pipeline.report.plotting.style import BLACK, BLUE, VERMILION, panels


def name_rows(axes: Any, names: Iterable[str]) -> None:
    labels = list(names)
    axes.set_yticks(range(len(labels)), labels)
    axes.set_ylim(len(labels) - 0.4, -0.6)


def log_x(axes: Any) -> None:
    axes.set_xscale("log")
    low, high = axes.get_xlim()
    axes.xaxis.set_major_locator(LogLocator(subs=(1.0,) if high > 60 * low else (1.0, 2.0, 5.0), numticks=8))
    axes.xaxis.set_minor_locator(NullLocator())
    axes.xaxis.set_major_formatter("{x:g}")


def paired_intervals(tables: dict[str, pd.DataFrame], unit: str) -> Any:
    """One or two tables of `q05`, `mean` and `q95` by parameter, already measured from zero in `unit`."""
    names = next(iter(tables.values())).index
    figure, (axes,) = panels(height=1.3 + 0.19 * len(names))
    styles = (BLUE, "o", -0.18), (VERMILION, "s", 0.18)
    for (label, table), (colour, marker, offset) in zip(tables.items(), styles, strict=False):
        rows = np.arange(len(names)) + offset
        axes.hlines(rows, table["q05"], table["q95"], color=colour, linewidth=1.3)
        axes.plot(table["mean"], rows, marker, color=colour, markersize=3.5, label=label)
    axes.axvline(0, color=BLACK, linewidth=0.6, zorder=0)
    axes.set_xlabel(unit)
    name_rows(axes, names)
    figure.legend(loc="outside upper center", ncols=2)
    return figure


def rescaled(table: pd.DataFrame, origin: pd.Series, unit: pd.Series) -> pd.DataFrame:
    return table[["q05", "mean", "q95"]].sub(origin, axis=0).div(unit.where(unit > 0), axis=0)
