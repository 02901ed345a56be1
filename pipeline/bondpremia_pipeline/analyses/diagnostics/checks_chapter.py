"""What a referee asks: identification, fit, forecast errors, and whether the approximation holds."""

from typing import Any

import numpy as np
import pandas as pd

from bondpremia.perturbation.solution import TRUSTED_SHIFT
from bondpremia_pipeline.analyses.diagnostics.innovations_section import innovations_section
from bondpremia_pipeline.analyses.diagnostics.predictive_section import predictive_section
from bondpremia_pipeline.engine.job import Job
from bondpremia_pipeline.report.blocks import Block, Caution, Chapter, Check, Figure, Heading, Table, Text
from bondpremia_pipeline.report.row_plots import log_x, name_rows
from bondpremia_pipeline.report.style import BLUE, GREY, VERMILION, panels
from bondpremia_pipeline.report.wording import listed
from bondpremia_pipeline.store.processed import load_observables_summary
from bondpremia_pipeline.store.results import Results

_MANY_UNTRUSTED = 0.1  # of the posterior draws


def chapter(job: Job) -> Chapter:
    results = job.results("checks")
    summary = results.summary()
    sections = [
        _identification(results.read("identification"), summary),
        predictive_section(results, summary, load_observables_summary(job.root)["own_observables"]),
        innovations_section(results, summary["point"]),
        _approximation(results, summary),
    ]
    return Chapter(
        "Model checks",
        [block for section in sections for block in (Heading(section.title), *section.blocks)],
        [finding for section in sections for finding in section.findings],
        checks=[check for section in sections for check in section.checks],
    )


def _identification(table: pd.DataFrame, summary: dict[str, Any]) -> Chapter:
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
    formats = {"prior sd": ".3g", "data sd": "#.2g", "posterior sd": "#.2g", "shift": ".1f"}
    note = (
        "The data sd is the standard error with no prior, from the Fisher information of a sample like ours, which is "
        "simulated. Contraction is the share of the prior's variance that is gone, and the shift is that of the mean, "
        "in prior sds. Collinearity is near one if other parameters can mimic this one, and the closest does so best."
    )
    blocks: list[Block] = [
        (Caution if len(hidden) else Text)(finding),
        Text(_determinacy(summary["prior_outcomes"], summary["prior_draws"])),
        _strength(table),
        Table("identification", "Identification", frame.rename(columns=lambda c: c.replace("_", " ")), note, formats),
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
    furthest = table["shift"].abs().idxmax()
    count = f"In {result['untrusted_draws']} of {draws:,} posterior draws the risk correction is too large to trust."
    alerts = [f"At {summary['point']}: {result['caution']} {count}"] if result["caution"] else []
    if not alerts and result["untrusted_draws"] > _MANY_UNTRUSTED * draws:
        alerts = [count]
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
        Text(text if alerts else f"{text} {count}"),
        *map(Caution, alerts),
        *([Caution(f"At the published mode: {published}")] if published else []),
        Table("approximation", f"The effect of risk at {summary['point']}", frame, note, formats),
    ]
    return Chapter(title, blocks, checks=[Check(False, "risk is too large", alert) for alert in alerts])
