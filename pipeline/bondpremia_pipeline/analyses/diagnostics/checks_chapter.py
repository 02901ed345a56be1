"""What a referee asks: whether the data identify the parameters, and whether the approximation holds."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from bondpremia.parameters import Parameter
from bondpremia.perturbation.solution import TRUSTED_SHIFT
from bondpremia_pipeline.engine.job import Job
from bondpremia_pipeline.report.blocks import Block, Caution, Chapter, Check, Figure, Part, Table, Text, joined
from bondpremia_pipeline.report.parameters import described
from bondpremia_pipeline.report.plotting.row_plots import log_x, name_rows
from bondpremia_pipeline.report.plotting.style import BLUE, GREY, VERMILION, panels
from bondpremia_pipeline.report.wording import listed
from bondpremia_pipeline.store.estimate import Estimate
from bondpremia_pipeline.store.results import Results

_MANY_UNTRUSTED = 0.1  # of the posterior draws


def chapter(job: Job) -> Chapter:
    results = job.results("checks")
    summary = results.summary()
    identification = _identification(results.read("identification"), summary, Estimate(job.root).model.parameters)
    return joined(
        "Identification and accuracy", [identification, _approximation(results, summary)], Part.DIAGNOSTICS, 20
    )


def _identification(table: pd.DataFrame, summary: dict[str, Any], parameters: Iterable[Parameter]) -> Chapter:
    hidden, weak = table.index[~table["identified"]], table.index[table["data_sd"] > table["prior_sd"]]
    if len(hidden):
        finding = (
            f"The data do not identify {listed(hidden)} at {summary['point']}: the information has rank "
            f"{summary['rank']} for {len(table)} parameters, and the prior fills the gap. Fix "
            f"{len(table) - summary['rank']} of them, or add an observable."
        )
    else:
        finding = f"Every estimated parameter is locally identified at {summary['point']}."
    if len(weak):
        finding += f" The prior says more than the data about {listed(weak)}."
    frame = table[
        ["identified", "prior_sd", "data_sd", "posterior_sd", "contraction", "shift", "collinearity", "closest"]
    ]
    frame = described(frame.rename(columns=lambda column: column.replace("_", " ")), parameters)
    formats = {"prior sd": ".3g", "data sd": "#.2g", "posterior sd": "#.2g", "shift": ".1f"}
    note = (
        "The data sd is the standard error with no prior, from the Fisher information of a sample like ours, which is "
        "simulated. Contraction is the share of the prior's variance that is gone, and the shift is that of the mean, "
        "in prior sds. Collinearity is near one if other parameters can mimic this one, and the closest does so best."
    )
    blocks: list[Block] = [
        Text(_determinacy(summary["prior_outcomes"], summary["prior_draws"])),
        _strength(table),
        Table("identification", "Identification", frame, note, formats, folded=True),
    ]
    return Chapter("Identification and the prior", blocks, [finding])


def _determinacy(shares: dict[str, float], draws: int) -> str:
    share = shares["determinate"]
    if share == 1:
        return f"All of {draws:,} draws from the prior give a unique stable solution."
    kinds = {"indeterminate": "are indeterminate", "explosive": "explode", "undefined": "cannot be solved"}
    others = listed(f"{shares[kind]:.1%} {words}" for kind, words in kinds.items() if shares[kind])
    return (
        f"Of {draws:,} draws from the prior, {share:.1%} give a unique stable solution (standard error "
        f"{100 * np.sqrt(share * (1 - share) / draws):.1f} points), while {others}. Those have no likelihood, which "
        "narrows the prior before any data do."
    )


def _strength(table: pd.DataFrame) -> Figure:
    figure, (left, right) = panels(1, 2, height=1.2 + 0.18 * len(table), sharey=True)
    rows, ratio = np.arange(len(table)), table["data_sd"] / table["prior_sd"]
    left.barh(rows, 100 * table["contraction"], height=0.6, color=BLUE)
    left.set(title="Contraction", xlabel="prior variance removed, %", xlim=(None, 100))
    right.axvline(1, color=GREY, linewidth=0.8)
    right.hlines(rows, 1, ratio, color=GREY, linewidth=0.6)
    right.plot(ratio.where(ratio <= 1), rows, "o", color=BLUE, markersize=4)
    right.plot(ratio.where(ratio > 1), rows, "s", color=VERMILION, markersize=4)
    for row in rows[~table["identified"]]:
        right.text(0.98, row, "not identified", transform=right.get_yaxis_transform(), ha="right", va="center", size=8)
    right.set(title="The data alone", xlabel="standard error, in prior standard deviations")
    right.set_xlim(np.fmin(ratio.min(), 0.5) / 1.5, np.fmax(ratio.max(), 2) * 1.5)
    log_x(right)
    name_rows(left, table.index)
    reading = (
        "A long bar is a parameter that the data pin down. On the right, a square beyond the line at one is a "
        "parameter about which the prior says more than the data."
    )
    return Figure("identification", "How much the data say about each parameter", figure, reading)


def _approximation(results: Results, summary: dict[str, Any]) -> Chapter:
    title, result = "Steady state, risk correction and ergodic mean", summary["approximation"]
    if "skipped" in result:
        return Chapter(title, [Caution(result["skipped"])])
    table, draws = results.read("approximation"), summary["draws"]["posterior"]
    furthest = table["shift"].abs().fillna(0).idxmax()
    count = f"In {result['untrusted_draws']} of {draws:,} posterior draws the risk correction is too large to trust."
    detail = f"At {summary['point']}: {result['caution']} {count}" if result["caution"] else count
    holds = not result["caution"] and result["untrusted_draws"] <= _MANY_UNTRUSTED * draws
    check = Check(holds, f"the risk correction is {'small enough' if holds else 'too large'} to trust", detail)
    text = (
        "Risk moves each variable's mean away from the steady state around which the model is approximated. The "
        f"approximation is trusted while no mean moves by more than {TRUSTED_SHIFT:g} first-order standard deviation. "
        f"At {summary['point']} the largest shift is {abs(table['shift'][furthest]):.2f}, that of {furthest}."
    )
    published = result["published_caution"]
    labels = {"mean": "ergodic mean", "mean_q05": "5%", "mean_q95": "95%", "sd": "sd", "shift": "shift, in sds"}
    frame = table[["steady_state", "risk_correction", *labels]].rename(columns=labels)
    frame = frame.where(frame.abs() > 1e-10, 0.0).rename(columns=lambda column: column.replace("_", " "))
    note = (
        "Second order, in each variable's own units. The risk correction is what future risk adds in a quarter that "
        "starts at the steady state. The ergodic mean also counts past shocks and where the correction takes the "
        "states; its 5% and 95% are over the posterior. A variable with no first-order variance has no shift."
    )
    formats = dict.fromkeys(frame, ".4g") | {labels["shift"]: ".2f"}
    blocks: list[Block] = [
        Text(f"{text} {count}" if holds else text),
        *([Caution(f"At the published mode: {published}")] if published else []),
        Table("approximation", f"The effect of risk at {summary['point']}", frame, note, formats, folded=True),
    ]
    return Chapter(title, blocks, checks=[check])
