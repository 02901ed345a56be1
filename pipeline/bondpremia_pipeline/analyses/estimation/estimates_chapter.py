"""The posterior beside the prior, the published estimates and the other sampler."""

import numpy as np
import pandas as pd
from matplotlib.ticker import MaxNLocator
from scipy.stats import gaussian_kde

from bondpremia.inference.priors import JointPrior
from bondpremia_pipeline.engine.job import Job
from bondpremia_pipeline.models.declaration import Published
from bondpremia_pipeline.report.blocks import Block, Caution, Chapter, Figure, Heading, Table, Text
from bondpremia_pipeline.report.row_plots import paired_intervals, rescaled
from bondpremia_pipeline.report.style import BLUE, GREY, VERMILION, panels
from bondpremia_pipeline.store.estimate import Estimate
from bondpremia_pipeline.store.posterior import stored_convergence

_DENSITY_DRAWS, _COLUMNS = 4000, 4


def chapter(job: Job) -> Chapter:
    estimate = Estimate(job.root)
    nuts = stored_convergence(estimate.posterior).table
    metropolis = stored_convergence(estimate.trace("metropolis")).table
    paper = estimate.declaration.published
    findings = [_against_published(nuts, paper)] if paper else [f"{len(nuts)} parameters are estimated."]
    blocks: list[Block] = [
        *(Caution(note) for note in estimate.choices["notes"]),
        *_fixed(estimate),
        _densities(estimate),
        *([Text(findings[0])] if paper else []),
        _estimates(estimate, nuts),
        Heading("Metropolis against NUTS"),
        *_samplers(nuts, metropolis),
    ]
    metrics = {"log_posterior_at_mode": estimate.search.log_posterior}
    return Chapter("Estimates", blocks, findings, metrics)


def _fixed(estimate: Estimate) -> list[Block]:
    fixed = ", ".join(f"{name} {value:g}" for name, value in estimate.choices["fixed"].items())
    errors = ", ".join(f"{name} {size}" for name, size in estimate.choices["measurement_error"].items())
    sentences = [f"Fixed in this run: {fixed}."] * bool(fixed) + [f"Measurement error: {errors}."] * bool(errors)
    return [Text(" ".join(sentences))] if sentences else []


def _against_published(ours: pd.DataFrame, paper: Published) -> str:
    published = pd.DataFrame(paper.posterior, index=["mean", "q05", "q95"]).T.reindex(ours.index).dropna()
    ours = ours.loc[published.index]
    apart = (ours["q05"] > published["q95"]) | (ours["q95"] < published["q05"])
    text = f"For {(~apart).sum()} of {len(apart)} parameters our 90% interval overlaps the published one."
    cases = [f"{name} ({ours['mean'][name]:.3g} against {published['mean'][name]:.3g})" for name in apart.index[apart]]
    return text + (f" It does not for {', '.join(cases)}." if cases else "")


def _published_mode(paper: Published | None) -> dict[str, float]:
    return {name: paper.mode[name] for name in paper.posterior} if paper else {}


def _estimates(estimate: Estimate, table: pd.DataFrame) -> Table:
    priors, paper = estimate.model.priors, estimate.declaration.published
    columns = {
        "prior (mean, sd)": {
            n: f"{p.family.replace('inverse_', 'inv. ')} ({p.mean:g}, {p.sd:g})" for n, p in priors.items()
        },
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
    note = "An inverse gamma prior is Dynare's, for a standard deviation."
    return Table("estimates", title, frame, note, {name: ".3g" if "paper" in name else "#.3g" for name in frame})


def _densities(estimate: Estimate) -> Figure:
    draws, priors = estimate.draws(_DENSITY_DRAWS), estimate.model.priors
    columns = min(_COLUMNS, len(priors))
    rows = -(-len(priors) // columns)
    figure, axes = panels(rows, columns, height=0.9 + 1.3 * rows)
    for (name, prior), panel in zip(priors.items(), axes, strict=False):
        marginal, published = JointPrior({name: prior}), _published_mode(estimate.declaration.published).get(name)
        ends = [*draws[name].quantile([0.001, 0.999]), prior.mean, *([] if published is None else [published])]
        margin = 0.12 * (max(ends) - min(ends)) or prior.sd
        grid = np.linspace(max(min(ends) - margin, marginal.lower[0]), min(max(ends) + margin, marginal.upper[0]), 200)
        panel.plot(grid[1:-1], np.exp(marginal.log_density(grid[1:-1, None])), color=GREY, linewidth=1.2, label="prior")
        if draws[name].nunique() > 1:
            panel.fill_between(grid, gaussian_kde(draws[name])(grid), color=BLUE, alpha=0.55, lw=0, label="posterior")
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


def _samplers(nuts: pd.DataFrame, metropolis: pd.DataFrame) -> list[Block]:
    gap = metropolis["mean"] - nuts["mean"]
    in_sds, in_errors = gap / nuts["sd"], gap / np.hypot(nuts["mcse"], metropolis["mcse"])
    verdict = (
        "as much as chance explains" if in_errors.abs().max() < 4 else "more than chance explains: run both longer"
    )
    text = (
        f"The two samplers' means differ by at most {in_sds.abs().max():.2f} posterior standard deviations, and by at "
        f"most {in_errors.abs().max():.1f} Monte Carlo standard errors, which is {verdict}."
    )
    tables = {"NUTS": nuts, "Metropolis": metropolis}
    figure = paired_intervals(
        {label: rescaled(table, nuts["mean"], nuts["sd"]) for label, table in tables.items()},
        "distance from the NUTS mean, in posterior standard deviations",
    )
    reading = "Markers are means and lines are 90% intervals. Two samplers of one posterior give matching pairs."
    frame = pd.DataFrame(
        {f"{label} {c}": t[c] for c in ("mean", "sd") for label, t in tables.items()}
        | {"gap, in sds": in_sds, "gap, in Monte Carlo errors": in_errors}
    )
    formats = {column: ".2f" if "gap" in column else "#.3g" for column in frame}
    return [
        Text(text),
        Figure("metropolis_nuts", "The posterior under both samplers", figure, reading),
        Table(
            "metropolis_nuts", "Posterior moments under both samplers", frame, "Gaps are Metropolis less NUTS.", formats
        ),
    ]
