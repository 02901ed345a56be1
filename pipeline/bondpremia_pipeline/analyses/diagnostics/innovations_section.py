"""The section on one-step forecast errors."""

import math

import pandas as pd

from bondpremia.inference.checks.innovations import LAGS, OUTLIER
from bondpremia_pipeline.report.blocks import Block, Chapter, Figure, Table, Text
from bondpremia_pipeline.report.plotting.style import BLUE, GREY, VERMILION, panels, time_axis
from bondpremia_pipeline.report.wording import listed
from bondpremia_pipeline.store.results import Results

_LEVEL = 0.01
_MOST_LISTED, _MOST_PANELS = 25, 12


def innovations_section(results: Results, point: str) -> Chapter:
    tests, outliers = results.read("innovation_tests"), results.read("outliers")
    count = tests["quarters"].sum()
    finding = (
        f"Of {count:,} one-step forecast errors, {len(outliers)} lie beyond {OUTLIER:g} standard deviations, where "
        f"normal shocks would give {count * math.erfc(OUTLIER / math.sqrt(2)):.1f}."
    )
    if cases := [
        f"{row['observable']} in {_named(q)} ({row['standardised']:+.1f})" for q, row in outliers.head(3).iterrows()
    ]:
        finding += f" The largest: {listed(cases)}."
    text = f"An innovation is an observation less its forecast from all earlier quarters, here at {point}."
    for column, fault in (("ljung_box_p", "serially correlated"), ("jarque_bera_p", "not normal")):
        if failing := list(tests.index[tests[column] < _LEVEL]):
            text += f" At the {_LEVEL:.0%} level the errors of {listed(failing)} are {fault}."
    blocks: list[Block] = [Text(text), _figure(results.read("innovations"), outliers), _tests(tests)]
    return Chapter("One-step innovations", blocks + ([_outliers(outliers)] if cases else []), [finding])


def _named(quarter: object) -> str:
    return quarter if isinstance(quarter, str) else f"observation {quarter}"


def _tests(tests: pd.DataFrame) -> Table:
    labels = {"ljung_box_p": "Ljung-Box p", "excess_kurtosis": "excess kurtosis", "jarque_bera_p": "Jarque-Bera p"}
    frame = tests[["quarters", "mean", "sd", "autocorrelation", *labels, "outliers"]].rename(columns=labels)
    note = (
        f"Under the model the sd is one, and mean, autocorrelation and excess kurtosis are zero. Ljung-Box has {LAGS} "
        "lags. The p-values take the parameters as known."
    )
    return Table("innovations", "Standardised innovations", frame, note, {"Ljung-Box p": ".3f", "Jarque-Bera p": ".3f"})


def _outliers(outliers: pd.DataFrame) -> Table:
    labels = {"error": "error", "standardised": "in sds", "joint_p": "p of the quarter"}
    note = (
        "The p-value is that of all the quarter's errors together. To leave a quarter out, use data.missing_quarters."
    )
    if len(outliers) > _MOST_LISTED:
        note += f" These are the largest {_MOST_LISTED}; data/results/checks/outliers.csv has all {len(outliers)}."
    frame = outliers.head(_MOST_LISTED).rename(columns=labels)
    return Table(
        "outliers", "Outliers by quarter", frame, note, {"in sds": ".1f", "p of the quarter": ".1e"}, folded=True
    )


def _figure(errors: pd.DataFrame, outliers: pd.DataFrame) -> Figure:
    times, unit = time_axis(errors.index)
    years, names = pd.Series(times, errors.index), errors.columns[:_MOST_PANELS]
    columns = 2 if len(names) > 3 and len(names) % 2 == 0 else 1
    rows, reach = len(names) // columns, 1.45 * max(errors.abs().max(axis=None), OUTLIER)
    figure, axes = panels(rows, columns, height=0.7 + 1.45 * rows, sharex=True, sharey=True)
    for name, panel in zip(names, axes, strict=True):
        panel.axhspan(-OUTLIER, OUTLIER, color=GREY, alpha=0.15, linewidth=0)
        panel.vlines(years, 0, errors[name], color=BLUE, linewidth=0.9)
        far = outliers.loc[outliers["observable"] == name, "standardised"]
        panel.plot(years[far.index], far, "o", color=VERMILION, markersize=3.5)
        for quarter, size in far.groupby(far > 0).head(1).items():  # the largest on each side, so labels never collide
            offset = 0, 4 if size > 0 else -10
            panel.annotate(
                str(quarter), (years[quarter], size), offset, textcoords="offset points", ha="center", size=7.5
            )
        panel.set(title=name, ylim=(-reach, reach))
        panel.locator_params(axis="x", integer=True, nbins=6)
    figure.supxlabel(unit)
    figure.supylabel("forecast error, in standard deviations")
    reading = (
        f"If the model is right, the bars look like noise of constant size and almost all stay in the grey band of "
        f"{OUTLIER:g} standard deviations. Dots are outliers, and the largest on each side is named."
    )
    if len(names) < errors.shape[1]:
        reading += f" Of {errors.shape[1]} observables, the first {len(names)} are shown."
    return Figure("innovations", "One-step forecast errors", figure, reading)
