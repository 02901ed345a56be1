"""The figures of the chapter on the preferred-habitat model."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
from matplotlib.ticker import MaxNLocator

from bondpremia_pipeline.analyses.regressions.plots import MATURITY, SLOPE, estimates, label
from bondpremia_pipeline.analyses.regressions.stored import DataSlopes, ModelSlopes, by_maturity
from bondpremia_pipeline.report.blocks import Figure
from bondpremia_pipeline.report.plotting.style import BLACK, BLUE, GREEN, PALETTE, VERMILION, panels, zero_line

SHOCKS = {
    "natural_rate": "natural rate",
    "cost_push": "cost push",
    "bond_demand": "bond demand",
    "rate_shock": "rate surprise",
    "qe_shock": "QE surprise",
}
_SURPRISES = {"rate_shock": 0.01, "qe_shock": 0.05}
_DASHES = ("-", "--", "-.", (0, (1, 1)), (0, (5, 1, 1, 1, 1, 1)))
_VARIABLES = {
    "output_gap": "Output gap\n(%)",
    "inflation": "Inflation\n(points)",
    "yield_10y": "10-year yield\n(points)",
    "term_premium_10y": "10-year premium\n(points)",
}
# Title -> the habitat model's column, the data's regression and horizon, and the quarterly model's.
_PANELS = {
    "Forward rates, on the day": ("forward_0d", ("forward", 0), ("forward", 0)),
    "Forward rates, 90 days later": ("forward_90d", ("forward", 90), ("forward", 1)),
    "Forward rates, on the day of a surprise": ("surprise_0d", ("conditional", 0), None),
    "Fama-Bliss": ("fama_bliss", ("fama_bliss", 12), ("fama_bliss", 4)),
}


def responses(paths: pd.DataFrame, parameters: Mapping[str, Mapping[str, float]]) -> Figure:
    figure, axes = panels(len(_VARIABLES), 2, height=7.0, sharex=True, sharey="row")
    for column, case in enumerate(("rigid", "general")):
        axes[column].set_title(f"{case.capitalize()} case")
        axes[column - 2].set_xlabel("Years since the shock")
        for (shock, name), colour, dashes in zip(SHOCKS.items(), PALETTE, _DASHES, strict=False):
            chosen = paths[paths.index.droplevel("years").isin([(case, shock)])]
            size = 100 * (_SURPRISES.get(shock) or parameters[case][f"{shock}_sd"])
            for row, variable in enumerate(_VARIABLES):
                years = chosen.index.get_level_values("years")
                axes[2 * row + column].plot(years, size * chosen[variable], color=colour, linestyle=dashes, label=name)
    for row, unit in enumerate(_VARIABLES.values()):
        axes[2 * row].set_ylabel(unit)
        axes[2 * row].yaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
    for panel in axes:
        zero_line(panel)
    axes[0].set_xticks(range(0, 21, 5))
    figure.legend(*axes[1].get_legend_handles_labels(), loc="outside upper center", ncols=len(SHOCKS))
    return Figure(
        "habitat_responses",
        "Responses to every shock in the habitat model",
        figure,
        "Each line follows one shock under the calibrated rule: one annual standard deviation of a risk factor, one "
        "point added to the rate rule, or purchases worth 5% of output. Rates are in percentage points a year. With "
        "rigid prices inflation is zero by assumption.",
    )


def comparison(
    calibrated: pd.DataFrame, fitted: pd.DataFrame | None, data: DataSlopes | None, other: ModelSlopes | None, name: str
) -> Figure:
    """`other` is the estimated quarterly model, and `name` what to call it."""
    figure, axes = panels(2, 2, height=5.4, sharex=True)
    for panel, (title, (column, daily, quarterly)) in zip(axes, _PANELS.items(), strict=True):
        if data is not None and len(observed := by_maturity(data.slopes, *daily)):
            estimates(panel, observed, BLACK, "data")
        if other is not None:
            slopes = other.impact if quarterly is None else by_maturity(other.slopes, *quarterly)
            _line(panel, slopes["median"], VERMILION, "-.", name)
        _line(panel, calibrated[column], BLUE, "--", "habitat model, our calibration")
        if fitted is not None:
            _line(panel, fitted[column], GREEN, "-", "habitat model, fitted")
        label(panel, "", title)
        panel.set_ylabel("")
    figure.supxlabel(MATURITY)
    figure.supylabel(SLOPE)
    handles = {text: line for panel in axes for line, text in zip(*panel.get_legend_handles_labels(), strict=True)}
    figure.legend(handles.values(), handles, loc="outside upper center", ncols=len(handles))
    reading = [
        "The first three panels show how far the one-year forward rate at each maturity moves with a point in the "
        "one-year yield; the last shows how far the forward spread predicts excess returns, where zero means constant "
        "premia. The habitat model has rigid prices.",
        "There are no yield data in this run." if data is None else "The grey band is the data's 95% interval.",
    ]
    if other is not None:
        reading.append(
            f"The {name} is quarterly: its lines show the same quarter, the next, and a surprise's impact. They are "
            "medians, of samples as short as the data's, in which Fama-Bliss slopes can be biased."
        )
    return Figure("habitat_comparison", "Regression slopes: data and models", figure, " ".join(reading))


def _line(panel: Any, slopes: pd.Series, colour: str, dashes: str, name: str) -> None:
    if slopes.notna().any():
        panel.plot(slopes.index, slopes, color=colour, linestyle=dashes, label=name)
