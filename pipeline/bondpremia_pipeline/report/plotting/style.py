"""One look for all figures: the Okabe-Ito colours, which readers with colour blindness can tell apart."""

from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler

BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY, YELLOW = PALETTE = (
    "#0072B2",
    "#D55E00",
    "#009E73",
    "#E69F00",
    "#CC79A7",
    "#56B4E9",
    "#F0E442",
)
BLACK, GREY = "#222222", "#8A8A8A"
WIDTH = 7.6  # inches: the text's width

_STYLE: dict[Any, Any] = {
    "axes.prop_cycle": cycler(color=PALETTE),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "axes.labelsize": 9,
    "figure.labelsize": 9,
    "font.size": 9,
    "legend.fontsize": 8.5,
    "legend.frameon": False,
    "lines.linewidth": 1.6,
    "text.parse_math": False,  # a user's name with dollar signs stays text
    "xtick.labelsize": 8,
    "ytick.labelsize": 8,
}


def panels(rows: int = 1, columns: int = 1, height: float | None = None, **sharing: Any) -> tuple[Figure, list[Any]]:
    """A figure of the text's width and its axes, row by row. Log axes need a plain formatter: mathtext is off."""
    mpl.rcParams.update(_STYLE)
    figure = Figure(figsize=(WIDTH, height or (3.4 if rows == 1 else 2.2 * rows)), layout="constrained")
    return figure, list(figure.subplots(rows, columns, squeeze=False, **sharing).flat)


def time_axis(index: pd.Index) -> tuple[np.ndarray, str]:
    """Where to draw each quarter, and the axis's label. Observations without dates keep their numbers."""
    if pd.api.types.is_numeric_dtype(index):
        return index.to_numpy(), "observation"
    quarters = pd.PeriodIndex(index, freq="Q")
    return (quarters.year + (quarters.quarter - 1) / 4).to_numpy(), "year"


def density(draws: pd.Series, grid: np.ndarray | None = None) -> tuple[np.ndarray, np.ndarray] | None:
    """A grid and the draws' Gaussian kernel density on it, by Scott's rule. None if they do not vary."""
    values = draws.dropna().to_numpy()
    if len(values) < 2 or values.std() <= 1e-9 * max(abs(values.mean()), 1e-3):
        return None
    if grid is None:
        low, high = np.quantile(values, [0.001, 0.999])
        grid = np.linspace(low - 0.15 * (high - low), high + 0.15 * (high - low), 200)
    width = values.std(ddof=1) * len(values) ** -0.2
    return grid, np.exp(-0.5 * ((grid[:, None] - values) / width) ** 2).mean(axis=1) / (width * np.sqrt(2 * np.pi))


def zero_line(axes: Any) -> None:
    axes.axhline(0, color=GREY, linewidth=0.6, zorder=0)
