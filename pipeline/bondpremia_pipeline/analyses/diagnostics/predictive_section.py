"""The section on prior and posterior predictive checks."""

from typing import Any

import numpy as np
import pandas as pd

from bondpremia_pipeline.report.blocks import Block, Caution, Chapter, Figure, Table, Text
from bondpremia_pipeline.report.plotting.row_plots import log_x, name_rows
from bondpremia_pipeline.report.plotting.style import BLUE, GREY, VERMILION, panels
from bondpremia_pipeline.report.wording import listed
from bondpremia_pipeline.store.results import Results

_KINDS = {  # the name, and the axis label
    "hp_sd": ("cycle sd", "standard deviation of the HP cycle"),
    "hp_correlation": ("correlation with output", "correlation with output, HP cycles"),
    "hp_autocorrelation": ("cycle autocorrelation", "first autocorrelation of the HP cycle"),
    "mean": ("mean", "mean"),
    "sd": ("sd", "standard deviation"),
}
_UNITS = {"hp_sd": ", %", "mean": ", % a year", "sd": ", % a year"}  # of the paper's moments
_TITLE = "Predictive checks"


def predictive_section(results: Results, summary: dict[str, Any], own_observables: bool) -> Chapter:
    blocks: list[Block] = [
        Text(
            f"Each of {summary['draws']['posterior']:,} draws from the posterior, and as many from the determinate "
            "part of the prior, generates one sample with the data's length and gaps. A model that fits puts the "
            "data's moments among those of its own samples."
        ),
        *([Caution(summary["no_prior_check"])] if summary["no_prior_check"] else []),
    ]
    observables = _checked(results.read("predictive_observables", 2))
    finding = _verdict(observables, "moments of the observables")
    on_observables: list[Block] = []
    if not observables.empty:
        on_observables.append(_table("predictive_observables", "Predictive checks of the observables", observables))
    # The paper's moments are of US series, which say nothing about a model that was estimated on others.
    if own_observables or not results.has("predictive_moments"):
        figure = [] if observables.empty else [_figure(observables, units=False)]
        return Chapter(_TITLE, [*blocks, *figure, *on_observables], [finding])

    stored = results.read("predictive_moments", 2)
    moments, text = _checked(stored), "The estimation does not fit means: the observables are measured from theirs."
    if absent := list(stored.index.difference(moments.index).unique(1).difference(moments.index.unique(1))):
        text += f" There are no data on {listed(absent)}."
    note = (
        " Samples move at first order around the second-order mean, and the premium by its third-order risk term. The "
        "data's premium and excess return are the paper's."
    )
    table = _table("predictive_moments", "Predictive checks of Table 3", moments, note)
    blocks += [Text(text), _figure(moments, units=True), table, Text(finding), *on_observables]
    return Chapter(_TITLE, blocks, [_verdict(moments, "moments of the paper's Table 3")])


def _checked(table: pd.DataFrame) -> pd.DataFrame:
    return table.dropna(subset=["data", "posterior_median"])


def _verdict(table: pd.DataFrame, what: str) -> str:
    if table.empty:
        return f"The series are too short to check the {what}."
    inside = {
        name: table["data"].between(table[f"{name}_q05"], table[f"{name}_q95"]).sum()
        for name in ("posterior", "prior")
        if f"{name}_median" in table
    }
    text = f"Of {len(table)} {what}, {inside['posterior']} lie inside their 90% posterior predictive interval"
    text += f" and {inside['prior']} inside the prior's." if "prior" in inside else "."
    for side, beyond in (("above", table["posterior_above"] <= 0.01), ("below", table["posterior_above"] >= 0.99)):
        worst = table[beyond]
        gaps = (worst["data"] - worst["posterior_median"]).abs() / (worst["posterior_q95"] - worst["posterior_q05"])
        if cases := [f"{name} ({_KINDS[kind][0]})" for kind, name in gaps.nlargest(2).index]:
            text += f" The data lie furthest {side} the model for {listed(cases)}."
    return text


def _table(name: str, title: str, table: pd.DataFrame, note: str = "") -> Table:
    labels = {"data": "data", "posterior_median": "median", "posterior_q05": "5%", "posterior_q95": "95%"}
    labels |= {"posterior_above": "p", "prior_q05": "prior 5%", "prior_q95": "prior 95%", "prior_above": "prior p"}
    frame = table.filter(list(labels)).rename(columns=labels).rename(lambda kind: _KINDS[kind][0], level=0)
    counts = table.filter(like="_samples")
    if lost := counts.max(axis=None) - counts.min(axis=None):
        note += f" Up to {lost} draws gave no value, and are left out."
    note = f"p is the share of samples above the data: near 0 or 1, the model misses. Cycles are HP(1600).{note}"
    return Table(name, title, frame, note, folded=True)


def _figure(table: pd.DataFrame, units: bool) -> Figure:
    groups = {kind: group.droplevel(0) for kind, group in table.groupby(level=0, sort=False)}
    rows = -(-len(groups) // 2)
    figure, axes = panels(rows, 2, height=0.4 + rows * (0.7 + 0.26 * max(map(len, groups.values()))))
    for (kind, group), panel in zip(groups.items(), axes, strict=False):
        places = np.arange(len(group))
        for name, colour, width, alpha in (("prior", GREY, 9, 0.4), ("posterior", BLUE, 4, 1)):
            if f"{name}_median" in group:
                ends = group[f"{name}_q05"], group[f"{name}_q95"]
                panel.hlines(places, *ends, color=colour, linewidth=width, alpha=alpha, label=f"{name}, 90%")
        panel.plot(group["data"], places, "D", color=VERMILION, markersize=4.5, label="data")
        panel.set_xlabel(_KINDS[str(kind)][1] + (_UNITS.get(str(kind), "") if units else ""))
        if str(kind).endswith("sd") and (group.filter(regex="data|q05") > 1e-6).all(axis=None):
            log_x(panel)
        name_rows(panel, group.index)
    for spare in axes[len(groups) :]:
        spare.set_visible(False)
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
    reading = (
        "A diamond off the blue bar is a moment that the estimated model misses. One off the grey bar too is unlikely "
        "under the priors themselves."
    )
    return Figure("predictive_checks", "The data's moments among those of the model's samples", figure, reading)
