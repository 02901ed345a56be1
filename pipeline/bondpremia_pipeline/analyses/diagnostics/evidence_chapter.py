"""The marginal likelihood, and what it says about the two forms of price setting."""

import math
from typing import Any

import pandas as pd

from bondpremia_pipeline.engine.job import Job
from bondpremia_pipeline.report.blocks import Block, Caution, Chapter, Figure, Part, Table, Text
from bondpremia_pipeline.report.parameters import described
from bondpremia_pipeline.report.plotting.row_plots import paired_intervals, rescaled
from bondpremia_pipeline.store.estimate import Estimate

type Forms = dict[str, dict[str, Any]]

_ESTIMATES = {
    "laplace": "Laplace approximation",
    "harmonic_mean": "modified harmonic mean",
    "bridge": "bridge sampling",
    "bridge_error": "its Monte Carlo error",
}
_STRENGTHS = ((5, "very strong"), (3, "strong"), (1, "modest"), (0, "negligible"))  # by log Bayes factor
_RIVAL = 10  # log points below the highest mode, beyond which another has no mass to speak of
_APART = 1.0  # log points between estimators, beyond which one of them is off


def chapter(job: Job) -> Chapter:
    results = job.results("evidence")
    summary = results.summary()
    forms: Forms = summary["forms"]
    finding = _comparison(forms) if len(forms) == 2 else _alone(forms[summary["main"]])
    blocks: list[Block] = [
        Text(
            "The marginal likelihood, or evidence, is the density of the data with the parameters integrated out over "
            "their prior. Only differences between models on the same data have a meaning. Bridge sampling is the most "
            "reliable of the three estimates, and the other two are the check on it."
        ),
        *(Caution(text) for text in (*_untrusted(forms), *summary["failures"], *_doubts(forms))),
        _table(forms),
        *(_parameters(results.read("parameters", 2), Estimate(job.root)) if len(forms) == 2 else []),
    ]
    metrics = {form: {name: values[name] for name in _ESTIMATES} for form, values in forms.items()}
    return Chapter("Evidence", blocks, [finding], {"log_evidence": metrics}, part=Part.FIT, rank=80)


def _alone(values: dict[str, Any]) -> str:
    if values["bridge"] is None:
        return "The draws do not suffice for a bridge estimate of the marginal likelihood."
    return "The log marginal likelihood is {bridge:.2f}, with a Monte Carlo error of {bridge_error:.2f}.".format(
        **values
    )


def _comparison(forms: Forms) -> str:
    if any(values["bridge"] is None for values in forms.values()):
        return "The two pricing forms are not compared, because a bridge estimate of the evidence is missing."
    worse, better = sorted(forms, key=lambda form: forms[form]["bridge"])
    gap = forms[better]["bridge"] - forms[worse]["bridge"]
    error = math.hypot(*(values["bridge_error"] for values in forms.values()))
    numbers = f"{forms[better]['bridge']:.1f} against {forms[worse]['bridge']:.1f}"
    if gap < 2 * error:
        return f"The log evidence does not tell {better} from {worse} pricing: {numbers}, within Monte Carlo error."
    strength = next(word for least, word in _STRENGTHS if gap >= least)
    odds = f", or odds of {math.exp(gap):.1f} to 1" if gap < 5 else ""
    return (
        f"The data favour {better} over {worse} pricing, each estimated, by {gap:.2f} log points ({numbers}, Monte "
        f"Carlo error {error:.2f}){odds}: {strength} evidence."
    )


def _untrusted(forms: Forms) -> list[str]:
    return [
        f"Under {form} pricing the risk correction is too large to trust in {values['untrusted_share']:.0%} of the "
        "posterior draws. The evidence is first order and stands; read that form's means and premium with care."
        for form, values in forms.items()
        if values.get("untrusted_share", 0) > 0.1
    ]


def _doubts(forms: Forms) -> list[str]:
    doubts = []
    for form, values in forms.items():
        where = "" if form == "model" else f"{form.capitalize()} pricing. "
        doubts += [where + note for note in values["notes"]]
        if values["unconverged"]:
            doubts.append(values["unconverged"])
        if values["next_mode"] is not None and (lower := values["log_posterior"] - values["next_mode"]) < _RIVAL:
            doubts.append(
                f"{where}One start climbed to another mode, {lower:.1f} log points lower. "
                "If the chains never visit it, the evidence is too low by its mass."
            )
        for name in ("laplace", "harmonic_mean"):
            if None not in (values[name], values["bridge"]) and abs(gap := values[name] - values["bridge"]) > _APART:
                doubts.append(
                    f"{where}The {_ESTIMATES[name]} lies {abs(gap):.1f} log points from the bridge estimate: "
                    "the posterior is far from normal, or the chains are too short."
                )
    return doubts


def _table(forms: Forms) -> Table:
    columns = {}
    for form, values in forms.items():
        share, bridge = values["determinate_share"], values["bridge"]
        rows = {"log posterior at the mode": values["log_posterior"]}
        rows |= {label: values[name] for name, label in _ESTIMATES.items()}
        rows["determinate share of the prior, %"] = 100 * share
        rows["bridge, with the prior renormalised"] = bridge - math.log(share) if bridge is not None and share else None
        labels = {"mode": "at the mode", "mean": "posterior mean", "q05": "5%", "q95": "95%"}
        rows |= {f"mean premium in bp: {labels[key]}": bp for key, bp in values.get("premium_bp", {}).items()}
        columns[form] = rows
    note = (
        "Natural logs. The prior is as declared, and draws without a unique stable solution count as zero; "
        "renormalised, it integrates to one over the others. A blank is an estimate that could not be made."
    )
    return Table("evidence", "Log marginal likelihood", pd.DataFrame(columns, dtype=float), note)


def _parameters(stored: pd.DataFrame, estimate: Estimate) -> list[Block]:
    tables = {f"{form} pricing": table.droplevel(0) for form, table in stored.groupby(level=0, sort=False)}
    first_name, first = next(iter(tables.items()))
    figure = paired_intervals(
        {label: rescaled(table, first["mean"], first["sd"]) for label, table in tables.items()},
        f"distance from the mean under {first_name}, in its posterior standard deviations",
    )
    reading = "Markers are means and lines are 90% intervals. Where a pair lies apart, the pricing form matters."
    labels = {"mode": "mode", "mean": "mean", "q05": "5%", "q95": "95%"}
    frame = pd.DataFrame(
        {f"{form.split()[0]}: {label}": table[key] for form, table in tables.items() for key, label in labels.items()}
    )
    frame = described(frame, estimate.model.parameters)
    return [
        Figure("pricing_forms", "The posterior under each pricing form", figure, reading),
        Table("pricing_forms", "Estimates under each pricing form", frame, number_format="#.3g", folded=True),
    ]
