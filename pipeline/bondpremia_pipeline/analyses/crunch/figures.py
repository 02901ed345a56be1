"""The credit-crunch paper's seven figures, and the troughs against duration. Published values are hollow markers."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.ticker import MaxNLocator

from bondpremia.models.crunch import published
from bondpremia.models.crunch.published import DURATIONS
from bondpremia_pipeline.report.blocks import Figure
from bondpremia_pipeline.report.plotting.style import BLACK, BLUE, GREEN, VERMILION, panels, zero_line

_LOOKS = (BLUE, "-"), (VERMILION, "--"), (GREEN, ":")
_HOLLOW = {"linestyle": "none", "markerfacecolor": "none", "markersize": 6}
_MARKERS = "osD"
_MARKET = {f"market {m}": f"duration {m}" for m in DURATIONS}
_CHANGE = "% from the old level"
_PANELS = {
    "output": ("Output", _CHANGE),
    "consumption": ("Consumption", _CHANGE),
    "hours": ("Hours", _CHANGE),
    "yield": ("Yield to maturity", "% a year"),
    "debt_ratio": ("Household debt", "% of annual output"),
    "wealth_gini": ("Gini index of wealth", _CHANGE),
    "earnings_gini": ("Gini index of earnings", _CHANGE),
}


def troughs(cases: dict[str, Any], tightening: float) -> Figure:
    solved = [case for case in cases.values() if case["kind"] == "market" and "refused" not in case["path"]]
    durations = [case["duration"] for case in solved]
    figure, axes = _panels(1, 2, 3.0)
    papers: dict[str, Any] = {"output": published.OUTPUT_TROUGHS, "yield": published.YIELD_TROUGHS}
    for panel, (name, paper) in zip(axes, papers.items(), strict=True):
        panel.set_xscale("log")
        ours = [case["path"][f"{name}_trough"] for case in solved]
        panel.plot(durations, ours, "o-", color=BLUE, markersize=4, label="ours, market reading")
        panel.plot(DURATIONS, [low for low, _ in paper[False]], marker="o", color=BLACK, label="published", **_HOLLOW)
        panel.set_xticks(durations, [f"{m:g}" for m in durations])
        panel.minorticks_off()
        panel.set(title=f"Trough of {'output' if name == 'output' else 'the yield'}", ylabel=_PANELS[name][1])
        panel.set_xlabel("duration, quarters (log scale)")
        zero_line(panel)
    _legend(figure, axes[0])
    reading = (
        f"Each point is the lowest value on a path whose limit falls over {tightening:g} quarters. If longer debt "
        "softened the recession, the line on the left would rise, as the published circles do."
    )
    return Figure("crunch_troughs", "The depth of the recession against the debt's duration", figure, reading)


def aggregates(cases: dict[str, Any], paths: pd.DataFrame) -> Figure:
    figure, axes = _panels(2, 2, 4.6)
    for panel, name in zip(axes, ("output", "consumption", "hours", "yield"), strict=True):
        _draw(panel, cases, paths, _MARKET, name)
    _mark(axes[0], published.OUTPUT_TROUGHS[False])
    _mark(axes[3], published.YIELD_TROUGHS[False])
    _legend(figure, axes[0])
    reading = (
        "Quarter 0 is the old steady state, and the news comes in quarter 1. Markers are the paper's troughs. "
        "Consumption equals output whenever the bond market clears. Hours and output can move apart, since those who "
        "work more are less productive than those who work less."
    )
    return Figure("crunch_aggregates", "Aggregates in the crunch (the paper's Figure 1)", figure, reading)


def quintiles(cases: dict[str, Any], paths: pd.DataFrame) -> list[Figure]:
    ranking = "Each panel is a fifth of households, ranked by wealth anew every quarter, and has its own scale."
    bonds = " Holdings are valued at the old price. They are not in percent of their own level, which can be near zero."
    subjects = (
        ("consumption", "Consumption", _CHANGE, ranking),
        ("bonds", "Bond holdings", "change, % of annual\noutput per head", ranking + bonds),
        ("earnings", "Effective labour", _CHANGE, ranking + " Effective labour is hours times productivity."),
    )
    blocks = []
    for number, (name, title, unit, reading) in enumerate(subjects, 2):
        figure, axes = _panels(1, 5, 2.3)
        for rank, panel in enumerate(axes, 1):
            _lines(panel, cases, paths, _MARKET, f"{name}_q{rank}")
            panel.set_title(("Poorest", "Second", "Third", "Fourth", "Richest")[rank - 1])
        axes[0].set_ylabel(unit)
        _legend(figure, axes[0])
        blocks.append(
            Figure(f"crunch_{name}_quintiles", f"{title} by wealth (the paper's Figure {number})", figure, reading)
        )
    return blocks


def debt(cases: dict[str, Any], paths: pd.DataFrame) -> Figure:
    figure, (use, ratio) = _panels(1, 2, 3.0)
    face = [cases[f"face {m}"] for m in DURATIONS]
    for case, (colour, style) in zip(face, _LOOKS, strict=True):
        shares = 100 * np.array(case["limit_use"]) / case["old"]["debtors"]
        use.plot(np.arange(5, 100, 10), shares, color=colour, linestyle=style, marker=".")
    _mark(use, [(share, 95) for share in published.NEAR_LIMIT])
    use.set(
        title="Use of the limit, face reading", xlabel="debt, % of the limit", ylabel="% of debtors", ylim=(0, None)
    )
    _draw(ratio, cases, paths, _MARKET, "debt_ratio")
    _legend(figure, ratio)
    reading = (
        "Left: debtors before the crunch, in bands of ten points. Markers are the paper's figures for the top band; "
        "the one for duration 3 is an upper bound. Debtors are {:.1%}, {:.1%} and {:.1%} of households (published: "
        "{}%, {}% and {}%). Right: the debt that households bring into each quarter, in the market reading."
    ).format(*(case["old"]["debtors"] for case in face), *published.DEBTORS)
    return Figure("crunch_debt", "Who owes how much, and how fast debt falls (the paper's Figure 5)", figure, reading)


def ginis(cases: dict[str, Any], paths: pd.DataFrame) -> Figure:
    figure, axes = _panels(1, 2, 3.0)
    for panel, name in zip(axes, ("wealth_gini", "earnings_gini"), strict=True):
        last = _draw(panel, cases, paths, _MARKET, name)
        _mark(panel, [(change, last) for change in published.STEADY_STATES[name][2]])
    _mark(axes[1], [(change, 1) for change in published.FIRST_QUARTER_EARNINGS_GINI])
    _legend(figure, axes[0])
    reading = (
        "A fall means less inequality. Markers at the right edge are the paper's long-run changes, and those in "
        "quarter 1 its changes on impact."
    )
    return Figure("crunch_gini", "Inequality along the path (the paper's Figure 6)", figure, reading)


def transfers(cases: dict[str, Any], paths: pd.DataFrame) -> Figure:
    shown = {"market 1": "no transfers", "transfers 1": "transfers", "transfers 3": "transfers, duration 3"}
    figure, axes = _panels(2, 2, 4.6)
    for panel, name in zip(axes, ("output", "consumption", "yield", "debt_ratio"), strict=True):
        _draw(panel, cases, paths, shown, name)
    for panel, paper in ((axes[0], published.OUTPUT_TROUGHS), (axes[2], published.YIELD_TROUGHS)):
        quoted = paper[False][0], paper[True][0], paper[True][2]
        _mark(panel, [(low, 3 if np.isnan(quarter) else quarter) for low, quarter in quoted])
    _legend(figure, axes[0])
    reading = (
        "Each economy is measured against its own old steady state, and duration is one quarter unless the legend "
        "says otherwise. Markers are the paper's troughs; those that it does not date are drawn at quarter 3."
    )
    return Figure("crunch_transfers", "The crunch with targeted transfers (the paper's Figure 7)", figure, reading)


def _panels(rows: int, columns: int, height: float) -> tuple[Any, list[Any]]:
    """Fixed margins: with this many axes, an automatic layout takes longer than the drawing."""
    figure, axes = panels(rows, columns, height)
    figure.set_layout_engine(None)
    top, bottom, gap = 1 - 0.28 / height, 0.75 / height, 0.45 if columns > 2 else 0.26
    figure.subplots_adjust(left=0.095, right=0.985, top=top, bottom=bottom, wspace=gap, hspace=0.55)
    return figure, axes


def _draw(panel: Any, cases: dict[str, Any], paths: pd.DataFrame, shown: dict[str, str], name: str) -> int:
    panel.set(title=_PANELS[name][0], ylabel=_PANELS[name][1])
    return _lines(panel, cases, paths, shown, name)


def _lines(panel: Any, cases: dict[str, Any], paths: pd.DataFrame, shown: dict[str, str], name: str) -> int:
    """Draw one variable for each case, until well after the limit has stopped moving. Returns the last quarter."""
    limit = paths.loc["market 1", "limit"]
    last = min(len(limit), max(30, int(limit.eq(limit.iloc[-1]).idxmax()) + 20))
    for (case, label), (colour, style) in zip(shown.items(), _LOOKS, strict=True):
        old = cases[case]["old"]
        levels = np.r_[old[name], paths.loc[case, name].iloc[:last]]
        if name in ("yield", "debt_ratio"):
            values = levels * (1 if name == "yield" else 100)
        elif name.startswith("bonds"):
            values = 100 * (levels - old[name]) * cases[case]["duration"] / (4 * old["output"])
        else:
            values = 100 * (levels / old[name] - 1)
        panel.plot(values, color=colour, linestyle=style, label=label)
    zero_line(panel)
    panel.set_xlabel("quarter")
    for axis in (panel.xaxis, panel.yaxis):
        axis.set_major_locator(MaxNLocator(4 if axis is panel.xaxis else 5, steps=[1, 2, 5, 10]))
    return last


def _mark(panel: Any, points: Any) -> None:
    """One published (value, place) for each line, in its colour."""
    for (value, place), (colour, _), marker in zip(points, _LOOKS, _MARKERS, strict=True):
        panel.plot(place, value, color=colour, marker=marker, **_HOLLOW)


def _legend(figure: Any, panel: Any) -> None:
    figure.legend(*panel.get_legend_handles_labels(), loc="lower center", ncols=3)
