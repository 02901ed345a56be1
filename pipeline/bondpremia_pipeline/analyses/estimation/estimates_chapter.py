"""The posterior beside the prior and the published estimates."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.ticker import MaxNLocator

from bondpremia.inference.priors import JointPrior
from bondpremia.parameters import Prior
from bondpremia_pipeline.analyses.estimation.priors_table import family, priors_table, quantiles
from bondpremia_pipeline.engine.job import Job
from bondpremia_pipeline.models.declaration import Published
from bondpremia_pipeline.report.blocks import Block, Caution, Chapter, Figure, Table, Text
from bondpremia_pipeline.report.parameters import described
from bondpremia_pipeline.report.plotting.style import BLUE, GREY, VERMILION, density, panels
from bondpremia_pipeline.report.wording import listed
from bondpremia_pipeline.store.estimate import Estimate
from bondpremia_pipeline.store.posterior import stored_convergence
from bondpremia_pipeline.store.processed import load_observables_summary

_DENSITY_DRAWS, _COLUMNS = 4000, 4


def chapter(job: Job) -> Chapter:
    estimate = Estimate(job.root)
    table, paper = stored_convergence(estimate.posterior).table, estimate.declaration.published
    findings = [_against_priors(table, estimate.model.priors)]
    if paper:
        findings.append(_against_published(table, paper, load_observables_summary(job.root)["own_observables"]))
    blocks: list[Block] = [
        *(Caution(note) for note in estimate.choices["notes"]),
        *_fixed(estimate),
        _densities(estimate),
        _estimates(estimate, table),
        priors_table(estimate.model),
        *_calibration(estimate),
    ]
    metrics = {"log_posterior_at_mode": estimate.search.log_posterior}
    return Chapter("Estimates", blocks, findings, metrics, rank=30, best_figure="priors_posteriors")


def _against_priors(table: pd.DataFrame, priors: Mapping[str, Prior]) -> str:
    low, high = np.transpose([quantiles(priors[name], [0.05, 0.95]) for name in table.index])
    narrowed = ((table["q95"] - table["q05"]) < (high - low) / 2).sum()
    text = f"The data at least halve the prior's 90% interval for {narrowed} of {len(table)} estimated parameters."
    if moved := list(table.index[~table["mean"].between(low, high)]):
        text += f" The posterior mean lies outside that interval for {listed(moved)}."
    return text


def _calibration(estimate: Estimate) -> list[Block]:
    model = estimate.model
    values = pd.Series({name: value for name, value in model.defaults.items() if name not in model.priors})
    if values.empty:
        return []
    frame = described(values.to_frame("value").rename_axis("parameter"), model.parameters)
    return [Table("calibration", "Parameters that are not estimated", frame, number_format=".5g", folded=True)]


def _fixed(estimate: Estimate) -> list[Block]:
    fixed = ", ".join(f"{name} {value:g}" for name, value in estimate.choices["fixed"].items())
    errors = ", ".join(f"{name} {size}" for name, size in estimate.choices["measurement_error"].items())
    sentences = [f"Fixed in this run: {fixed}."] * bool(fixed) + [f"Measurement error: {errors}."] * bool(errors)
    return [Text(" ".join(sentences))] if sentences else []


def _against_published(ours: pd.DataFrame, paper: Published, own_data: bool) -> str:
    published = pd.DataFrame(paper.posterior, index=["mean", "q05", "q95"]).T.reindex(ours.index).dropna()
    ours = ours.loc[published.index]
    apart = (ours["q05"] > published["q95"]) | (ours["q95"] < published["q05"])
    text = f"For {(~apart).sum()} of {len(apart)} parameters our 90% interval overlaps the published one"
    text += ", which comes from other data than yours." if own_data else "."
    cases = [f"{name} ({ours['mean'][name]:.3g} against {published['mean'][name]:.3g})" for name in apart.index[apart]]
    return text + (f" It does not for {', '.join(cases)}." if cases else "")


def _published_mode(paper: Published | None) -> dict[str, float]:
    return {name: paper.mode[name] for name in paper.posterior} if paper else {}


def _estimates(estimate: Estimate, table: pd.DataFrame) -> Table:
    priors, paper = estimate.model.priors, estimate.declaration.published
    columns = {
        "prior (mean, sd)": {n: f"{family(p)} ({p.mean:g}, {p.sd:g})" for n, p in priors.items()},
        "mode": estimate.mode,
        "mean": table["mean"],
        "5%": table["q05"],
        "95%": table["q95"],
    }
    if paper:
        columns["paper: mode"] = _published_mode(paper)
        columns |= {
            f"paper: {label}": {n: row[k] for n, row in paper.posterior.items()}
            for k, label in enumerate(("mean", "5%", "95%"))
        }
    frame = pd.DataFrame(columns, index=pd.Index(priors, name="parameter"))
    title = "Posterior estimates" + (", beside the published ones" if paper else "")
    formats = {name: ".3g" if "paper" in name else "#.3g" for name in frame}
    return Table("estimates", title, described(frame, estimate.model.parameters), number_format=formats)


def _densities(estimate: Estimate) -> Figure:
    draws, priors = estimate.draws(_DENSITY_DRAWS), estimate.model.priors
    columns = min(_COLUMNS, len(priors))
    rows = -(-len(priors) // columns)
    figure, axes = panels(rows, columns, height=0.9 + 1.3 * rows)
    for (name, prior), panel in zip(priors.items(), axes, strict=False):
        marginal, published = JointPrior({name: prior}), _published_mode(estimate.declaration.published).get(name)
        ends = [*draws[name].quantile([0.001, 0.999]), prior.centre, *([] if published is None else [published])]
        margin = 0.12 * (max(ends) - min(ends)) or prior.spread
        grid = np.linspace(max(min(ends) - margin, marginal.lower[0]), min(max(ends) + margin, marginal.upper[0]), 200)
        panel.plot(grid[1:-1], np.exp(marginal.log_density(grid[1:-1, None])), color=GREY, linewidth=1.2, label="prior")
        if posterior := density(draws[name], grid):
            panel.fill_between(*posterior, color=BLUE, alpha=0.55, lw=0, label="posterior")
        if published is not None:
            panel.axvline(published, color=VERMILION, linewidth=1.2, linestyle="--", label="published mode")
        panel.set(yticks=[], ylim=(0, None))
        panel.set_title(name, fontsize=9)
        panel.xaxis.set_major_locator(MaxNLocator(3))
    for spare in axes[len(priors) :]:
        spare.set_visible(False)
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
    figure.supxlabel("parameter value")
    figure.supylabel("density")
    reading = "The narrower the blue area against the grey line, or the further from it, the more the data have to say."
    return Figure("priors_posteriors", "Priors and posteriors", figure, reading)
