"""The term premium's figures. Stored series are in percent a year, and premia are drawn in basis points."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from bondpremia.inference.likelihood.smoothed_yields import MEAN
from bondpremia.perturbation.results.premium import BASIS_POINTS
from bondpremia.regressions.quarterly import FAMA_BLISS
from bondpremia_pipeline.analyses.regressions.stored import by_maturity
from bondpremia_pipeline.analyses.term_premium.regressions import FORWARD, LONGEST
from bondpremia_pipeline.report.blocks import Figure
from bondpremia_pipeline.report.plotting import style
from bondpremia_pipeline.report.plotting.style import (
    BLACK,
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    PURPLE,
    SKY,
    VERMILION,
    panels,
    zero_line,
)

PATH = "term_premium"
OUTSIDE = {"adrian_crump_moench": "Adrian-Crump-Moench", "kim_wright": "Kim-Wright"}
_OUTSIDE_COLOURS = {"adrian_crump_moench": VERMILION, "kim_wright": GREEN}
_UNIT = "basis points a year"


def _band(
    axes: Any, x: Any, table: pd.DataFrame, colour: str, label: str | None = None, centre: str = "median"
) -> None:
    axes.fill_between(x, table["q05"], table["q95"], color=colour, alpha=0.22, linewidth=0)
    axes.plot(x, table[centre], color=colour, label=label)


def _years(table: pd.DataFrame | pd.Series) -> np.ndarray:
    return style.time_axis(table.index)[0]


def _outside(axes: Any, outside: pd.DataFrame | None, quarters: pd.Index) -> None:
    for name, label in OUTSIDE.items():
        if outside is not None and name in outside:
            premium = BASIS_POINTS * outside[name].reindex(pd.PeriodIndex(quarters, freq="Q"))
            axes.plot(_years(premium), premium, color=_OUTSIDE_COLOURS[name], linewidth=1.1, label=label)


def path(ten_year: pd.DataFrame, outside: pd.DataFrame | None) -> Figure:
    figure, (axes,) = panels(height=3.2)
    _outside(axes, outside, ten_year.index)
    _band(axes, _years(ten_year), BASIS_POINTS * ten_year, BLUE, "this model, with its 90% band", "premium")
    zero_line(axes)
    axes.set(ylabel=_UNIT)
    axes.margins(x=0.01)
    axes.legend(loc="upper right")
    title = f"The ten-year term premium, {ten_year.index[0]} to {ten_year.index[-1]}"
    reading = "The blue line is the posterior median, and the band covers both parameters and states."
    others = "" if outside is None else " The other lines are statistical estimates that the model never sees."
    return Figure(PATH, title, figure, reading + others)


def parts(table: pd.DataFrame, yields: pd.DataFrame) -> Figure:
    maturities = table.index.unique("maturity")
    figure, axes = panels(len(maturities), 2, height=6.0, sharex=True, sharey="col")
    years = _years(yields)
    for n, split, fit in zip(maturities, axes[::2], axes[1::2], strict=True):
        expected, premium, error = (table.xs((n, part)) for part in ("expected_rates", "premium", "error"))
        _band(split, years, expected, ORANGE, "expected short rates")
        _band(split, years, premium, BLUE, "term premium")
        split.plot(years, yields[f"yield_{n}"], color=BLACK, linewidth=0.9, label="yield")
        slope = yields[f"yield_{n}"] - yields["short_rate"]
        fit.plot(years, slope, color=BLACK, linewidth=0.9, label="data")
        fit.plot(years, slope - error["median"], color=SKY, linewidth=1.1, label="model", zorder=1)
        _band(fit, years, error, VERMILION, "error")
        split.set(title=f"The {n // 4}-year yield", ylabel="percent a year")
        fit.set(title="Its slope over the funds rate")
        zero_line(split)
    axes[0].legend(loc="upper right")
    axes[1].legend(loc="upper right", ncols=3)
    reading = (
        "On the left, expected short rates and the premium add up to the model's yield; expected rates include a "
        "small allowance for convexity. On the right is what the likelihood observes, and the error that the model "
        "leaves. Bands are 90% intervals."
    )
    return Figure("term_premium_parts", "Each yield's parts, and the model's fit", figure, reading)


def by_shock(table: pd.DataFrame) -> Figure:
    figure, (axes,) = panels(height=3.2)
    moves, years = BASIS_POINTS * table.drop(columns=MEAN), _years(table)
    colours = [GREEN, ORANGE, PURPLE, BLUE, VERMILION, SKY, GREY]
    axes.stackplot(years, moves.clip(lower=0).T, colors=colours, labels=list(moves), linewidth=0)
    axes.stackplot(years, moves.clip(upper=0).T, colors=colours, linewidth=0)
    axes.plot(years, moves.sum(axis="columns"), color=BLACK, linewidth=1, label="total")
    axes.set(ylabel=_UNIT)
    axes.margins(x=0.01)
    figure.legend(loc="outside lower center", ncols=8, columnspacing=1.2, handlelength=1.2)
    reading = (
        f"Posterior means of each shock's part in the premium's distance from its long-run mean, "
        f"{BASIS_POINTS * table[MEAN].iloc[0]:.0f} basis points."
    )
    return Figure("term_premium_by_shock", "What moved the ten-year premium", figure, reading)


def means(curve: pd.DataFrame, draws: pd.DataFrame, last: str) -> Figure:
    figure, (slope, premium) = panels(1, 2, height=2.9)
    _band(slope, curve.index / 4, BASIS_POINTS * curve, BLUE, "model, in the long run")
    slope.plot(curve.index / 4, BASIS_POINTS * curve["data"], "o", color=BLACK, markersize=3.5, label="data")
    slope.set(title="Mean yield less the short rate", xlabel="maturity, years", ylabel=_UNIT)
    for name, label, colour in (("latest", f"in {last}", BLUE), ("mean", "long-run mean", ORANGE)):
        if found := style.density(BASIS_POINTS * draws[name]):
            premium.plot(*found, color=colour, label=label)
    premium.set(title="The ten-year premium's posterior", xlabel=_UNIT, ylabel="density", yticks=[], ylim=(0, None))
    for axes in (slope, premium):
        axes.legend()
    reading = (
        "The band is the 90% interval of the model's long-run mean. The data's dots are means of one sample of a very "
        "persistent series, so they need not lie within it."
    )
    return Figure("term_premium_means", "The mean curve, and the premium's density", figure, reading)


def implied_curve(curve: pd.DataFrame) -> Figure:
    figure, (mean, sd) = panels(1, 2, height=2.9)
    mean.plot(curve.index / 4, BASIS_POINTS * curve["premium"], color=BLUE, label="term premium")
    mean.plot(curve.index / 4, BASIS_POINTS * curve["slope"], color=ORANGE, label="yield less the short rate")
    mean.set(title="Means", xlabel="maturity, years", ylabel=_UNIT)
    mean.legend()
    sd.plot(curve.index / 4, BASIS_POINTS * curve["sd"], color=BLUE)
    sd.set(title="The premium's standard deviation", xlabel="maturity, years")
    reading = "The slope lies below the premium by the bonds' convexity. No data of this run enter either panel."
    return Figure("term_premium_implied", "The yield curve at the stored US mode", figure, reading)


def regressions(ours: pd.DataFrame, others: Mapping[str, pd.DataFrame]) -> Figure:
    figure, axes = panels(1, 2, height=3.1)
    titles = {FORWARD: "Forward rates on the one-year yield", FAMA_BLISS: "Excess returns on the forward spread"}
    for panel, (key, title) in zip(axes, titles.items(), strict=True):
        for (label, table), colour in zip({"Epstein-Zin model": ours, **others}.items(), (BLUE, ORANGE), strict=False):
            rows = by_maturity(table, *key).loc[:LONGEST]
            _band(panel, rows.index, rows, colour, label)
        if "data" in ours:
            rows = by_maturity(ours, *key)
            look = {"fmt": "o", "color": BLACK, "markersize": 3.5, "linewidth": 0.9, "label": "data"}
            panel.errorbar(rows.index, rows["data"], 1.645 * rows["data_se"], **look)
        panel.set(title=title, xlabel="maturity, years", ylabel="slope")
        zero_line(panel)
    axes[0].legend()
    reading = (
        "On the left, quarterly changes in forward rates are regressed on that in the one-year yield. On the right is "
        "the Fama-Bliss slope, which is zero if premia are constant. Lines are medians, and bands 90% intervals, over "
        "samples simulated at third order."
    )
    data = " The data are quarterly means, with 90% confidence intervals." if "data" in ours else ""
    return Figure("term_premium_regressions", "Forward-rate and Fama-Bliss regressions", figure, reading + data)


def out_of_sample(at_modes: pd.DataFrame, outside: pd.DataFrame | None, until: str) -> Figure:
    figure, (axes,) = panels(height=2.9)
    premia, years = BASIS_POINTS * at_modes, _years(at_modes)
    _outside(axes, outside, at_modes.index)
    axes.plot(years, premia["out_of_sample"], color=BLUE, label=f"estimated to {until}")
    axes.plot(years, premia["no_beliefs"], color=GREY, linestyle="--", label="no beliefs, on the whole sample")
    axes.axvspan(years[at_modes.index > until][0], years[-1], color=GREY, alpha=0.12, linewidth=0)
    zero_line(axes)
    axes.set(ylabel=_UNIT)
    axes.margins(x=0.01)
    axes.legend(loc="lower left", ncols=2)
    reading = (
        f"The blue line keeps the mode, trend and means of the data to {until}. The shaded years had no say in them."
    )
    return Figure("term_premium_out_of_sample", "The ten-year premium out of sample", figure, reading)
