"""Whether the two samplers converged and agree, and where NUTS diverged."""

import numpy as np
import pandas as pd
import xarray as xr

from bondpremia.inference.samplers.convergence import MAX_DIVERGENT_SHARE, MAX_RHAT, MIN_ESS, Convergence, divergent
from bondpremia_pipeline.engine.job import Job
from bondpremia_pipeline.report.blocks import Block, Caution, Chapter, Check, Figure, Heading, Part, Table, Text
from bondpremia_pipeline.report.parameters import described
from bondpremia_pipeline.report.plotting.row_plots import paired_intervals, rescaled
from bondpremia_pipeline.report.plotting.style import GREY, PALETTE, VERMILION, panels
from bondpremia_pipeline.report.wording import sentence
from bondpremia_pipeline.store.estimate import Estimate
from bondpremia_pipeline.store.paths import METROPOLIS
from bondpremia_pipeline.store.posterior import stored_convergence

SAMPLERS = {"nuts": "NUTS", "metropolis": "Metropolis"}
_SHOWN, _TRACE_POINTS, _RANK_BINS, _BACKGROUND_DRAWS = 4, 500, 10, 400
_CHANCE = 4  # Monte Carlo standard errors
_NOT_CHECKED = "to check them by random-walk Metropolis, set metropolis.run to true."


def chapter(job: Job) -> Chapter:
    estimate = Estimate(job.root)
    is_checked = (job.root / METROPOLIS).stat().st_size > 0
    traces = {"nuts": estimate.posterior} | ({"metropolis": estimate.trace("metropolis")} if is_checked else {})
    diagnoses = {sampler: stored_convergence(trace) for sampler, trace in traces.items()}
    metrics = {sampler: _metrics(traces[sampler], diagnoses[sampler]) for sampler in traces}
    checks = [_converged(sampler, diagnosis, job.settings.profile) for sampler, diagnosis in diagnoses.items()]
    converged = "Both samplers have converged" if is_checked else "NUTS has converged"
    finding = (
        f"{converged if all(c.passed for c in checks) else 'The chains are not good enough yet'}: "
        f"the largest R-hat is {np.max([d.max_rhat for d in diagnoses.values()]):.3f}, and the least number of "
        f"effective draws is {np.min([d.min_ess for d in diagnoses.values()]):,.0f}."
    )
    blocks: list[Block] = [
        Text(
            f"The test is R-hat at most {MAX_RHAT} and a bulk effective sample size (ESS) of at least {MIN_ESS} for "
            f"every parameter, with under {MAX_DIVERGENT_SHARE:.0%} of divergent draws. R-hat is near one when "
            "separate chains give the same distribution. All results use the draws of the no-U-turn sampler (NUTS); "
            + ("random-walk Metropolis is the check on them." if is_checked else _NOT_CHECKED)
        ),
        *_mode(estimate),
        _summary(metrics),
        _by_parameter(diagnoses, estimate),
        *(_chains(sampler, traces[sampler], diagnoses[sampler]) for sampler in traces),
    ]
    if is_checked:
        agreement, compared = _samplers(*(diagnosis.table for diagnosis in diagnoses.values()))
        checks.append(agreement)
        blocks += [Heading("Metropolis against NUTS"), *compared]
    blocks += [Heading("Divergences"), *_divergences(estimate)]
    return Chapter("Convergence", blocks, [finding], metrics, part=Part.DIAGNOSTICS, rank=10, checks=checks)


def _converged(sampler: str, diagnosis: Convergence, profile: str) -> Check:
    if not diagnosis.problems:
        detail = f"R-hat is at most {diagnosis.max_rhat:.3f}, with at least {diagnosis.min_ess:,.0f} effective draws."
        return Check(True, f"{SAMPLERS[sampler]} has converged", detail)
    cure = "Use the default profile" if profile == "quick" else f"Raise {sampler}.draws"
    return Check(False, f"{SAMPLERS[sampler]} has not converged", f"{sentence('; '.join(diagnosis.problems))} {cure}.")


def _metrics(trace: xr.DataTree, diagnosis: Convergence) -> dict[str, float]:
    sizes, statistics = trace["posterior"].sizes, trace["sample_stats"]
    own = {"acceptance": float(statistics["accepted"].mean())} if "accepted" in statistics else {}
    return {
        "max_rhat": diagnosis.max_rhat,
        "min_ess": diagnosis.min_ess,
        "seconds": float(trace.attrs["cpu_seconds"]),
        "chains": sizes["chain"],
        "draws": sizes["chain"] * sizes["draw"],
    } | (own or {"divergences": int(divergent(trace).sum())})


def _mode(estimate: Estimate) -> list[Block]:
    mode = estimate.search
    text = (
        f"The chains start around the posterior mode, where the log posterior is {mode.log_posterior:.3f}. "
        f"The search climbed to it from {mode.starts_agreeing} of {len(mode.starts)} starts."
    )
    if mode.starts_agreeing < len(mode.starts):
        text += " The others stopped lower, so there may be further modes, which chains started here can miss."
    if ridge := estimate.posterior.attrs.get("ridge"):
        text += (
            f" A ridge along {ridge} leads from the mode to a second peak, and the chains were made to follow it. "
            "The draws cover both peaks, whereas results at the mode describe just one."
        )
    flat = (
        f"The Hessian there is not positive definite along {'; '.join(mode.flat_directions)}. "
        "In those directions the samplers started from the prior's spread."
    )
    return [Text(text), *([Caution(flat)] if mode.flat_directions else [])]


def _summary(metrics: dict[str, dict[str, float]]) -> Table:
    frame = pd.DataFrame(metrics).T.rename(index=SAMPLERS).rename_axis("sampler")
    frame["speed"] = frame["min_ess"] / frame["seconds"]
    columns = {
        "chains": ("chains", ".0f"),
        "draws": ("draws in all", ",.0f"),
        "max_rhat": ("largest R-hat", ".3f"),
        "min_ess": ("least ESS", ",.0f"),
        "divergences": ("divergences", ".0f"),
        "acceptance": ("accepted", ".1%"),
        "seconds": ("CPU seconds", ".1f"),
        "speed": ("least ESS a second", ".0f"),
    }
    columns = {name: column for name, column in columns.items() if name in frame}
    frame = frame[list(columns)].set_axis([label for label, _ in columns.values()], axis=1)
    note = "CPU time is summed over chains, with warm-up and without compilation."
    return Table(
        "samplers", "The two samplers" if len(frame) > 1 else "The sampler", frame, note, dict(columns.values())
    )


def _by_parameter(diagnoses: dict[str, Convergence], estimate: Estimate) -> Table:
    labels = {"rhat": "R-hat", "ess_bulk": "bulk ESS", "ess_tail": "tail ESS"}
    frame = pd.DataFrame(
        {f"{SAMPLERS[s]} {label}": d.table[column] for s, d in diagnoses.items() for column, label in labels.items()}
    )
    formats = {column: ".3f" if "R-hat" in column else ",.0f" for column in frame}
    frame, note = described(frame, estimate.model.parameters), "R-hat is split and rank-normalised."
    return Table("convergence", "Convergence by parameter", frame, note, formats, folded=True)


def _chains(sampler: str, trace: xr.DataTree, diagnosis: Convergence) -> Figure:
    slowest = diagnosis.table["ess_bulk"].sort_values().index[:_SHOWN]
    figure, axes = panels(len(slowest), 2, height=0.7 + 1.25 * len(slowest), sharex="col", width_ratios=[3, 2])
    for name, path, ranking in zip(slowest, axes[::2], axes[1::2], strict=True):
        draws = trace["posterior"][name].to_numpy()
        steps = np.arange(0, draws.shape[1], -(-draws.shape[1] // _TRACE_POINTS))
        ranks = pd.Series(draws.ravel()).rank(pct=True).to_numpy().reshape(draws.shape)
        for chain, values in enumerate(draws):
            colour = PALETTE[chain % len(PALETTE)]
            counts, edges = np.histogram(100 * ranks[chain], bins=_RANK_BINS, range=(0, 100))
            path.plot(steps, values[steps], color=colour, linewidth=0.5, alpha=0.75)
            ranking.stairs(100 * counts / counts.sum(), edges, color=colour, linewidth=1.1, baseline=None)
        path.set(title=name, ylabel="value")
        ranking.axhline(100 / _RANK_BINS, color=GREY, linewidth=0.6, zorder=0)
        ranking.set(ylabel="% of chain", ylim=(0, max(20, ranking.get_ylim()[1])))
    axes[-2].set_xlabel("draw, after warm-up")
    axes[-1].set_xlabel("rank among all draws, percentile")
    return Figure(
        f"traces_{sampler}",
        f"{SAMPLERS[sampler]}: traces and ranks of the parameters that mix most slowly",
        figure,
        "Each colour is a chain. Chains that mix well overlap without trend on the left, and on the right each puts "
        "about a tenth of its draws in every tenth of the pooled ranks.",
    )


def _samplers(nuts: pd.DataFrame, metropolis: pd.DataFrame) -> tuple[Check, list[Block]]:
    gap = metropolis["mean"] - nuts["mean"]
    in_sds, in_errors = gap / nuts["sd"], gap / np.hypot(nuts["mcse"], metropolis["mcse"])
    agree = bool(in_errors.abs().max() < _CHANCE)
    text = (
        f"Their means differ by at most {in_sds.abs().max():.2f} posterior standard deviations, and by at most "
        f"{in_errors.abs().max():.1f} Monte Carlo standard errors, which is "
        + ("as much as chance explains." if agree else "more than chance explains: run both longer.")
    )
    check = Check(agree, "the two samplers agree" if agree else "the two samplers disagree", text)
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
    title, note = "Posterior moments under both samplers", "Gaps are Metropolis less NUTS."
    return check, [
        *([Text(f"The two samplers agree. {text}")] if agree else []),
        Figure("metropolis_nuts", "The posterior under both samplers", figure, reading),
        Table("metropolis_nuts", title, frame, note, formats, folded=True),
    ]


def _divergences(estimate: Estimate) -> list[Block]:
    draws, diverged = estimate.draws(), divergent(estimate.posterior)
    if not diverged.any():
        return [Text("No NUTS trajectory diverged.")]
    at_edge = int(estimate.posterior["sample_stats"]["left_stable_region"].sum())
    last_points = estimate.posterior["divergences"].to_dataset().to_dataframe()[draws.columns]
    groups = draws.iloc[:: -(-len(draws) // _BACKGROUND_DRAWS)], last_points.iloc[:_BACKGROUND_DRAWS]
    (roots, _), (divergent_roots, states) = (_largest_roots(estimate, group) for group in groups)
    displaced = max(draws, key=lambda name: abs((draws[name] < last_points[name].median()).mean() - 0.5))
    text = (
        f"{diverged.sum()} of {len(draws):,} NUTS trajectories diverged ({diverged.mean():.2%}). Of these, {at_edge} "
        "stepped to a point without a unique stable solution: the likelihood drops to zero there, and no gradient "
        f"warns of the edge. One step before a divergence the largest root has a median of "
        f"{np.median(divergent_roots):.4f}, against {np.median(roots):.4f} at all draws, and loads most often "
        f"on {pd.Series(states).mode()[0]}."
    )
    if at_edge < diverged.sum():
        text += " The rest met curvature too sharp for the step size; a higher nuts.target_accept reduces those."
    figure, (axes,) = panels(height=3.0)
    axes.scatter(groups[0][displaced], roots, s=8, color=GREY, alpha=0.5, linewidths=0, label="all draws (a sample)")
    axes.scatter(
        groups[1][displaced], divergent_roots, s=26, color=VERMILION, marker="x", label="a step before diverging"
    )
    axes.axhline(1, color=GREY, linewidth=0.8, linestyle="--")
    axes.set(xlabel=f"{displaced}, value", ylabel="modulus of the largest root")
    axes.legend()
    reading = (
        "Above the dashed line the model explodes. Crosses close under it are trajectories that ran into that edge; "
        "the horizontal axis is the parameter in which they differ most from the other draws."
    )
    return [Text(text), Figure("divergences", "Where NUTS diverged", figure, reading)]


def _largest_roots(estimate: Estimate, draws: pd.DataFrame) -> tuple[list[float], list[str]]:
    """The modulus of each draw's largest root, and the state that takes most part in it."""
    moduli, states = [], []
    for point in draws.to_numpy():
        system = estimate.likelihood.state_space(point)
        if not system.states:
            return [0.0] * len(draws), ["no state"]
        roots, vectors = np.linalg.eig(system.transition)
        largest = np.argmax(np.abs(roots))
        moduli.append(abs(roots[largest]))
        states.append(system.states[np.argmax(np.abs(vectors[:, largest] * np.linalg.pinv(vectors)[largest]))])
    return moduli, states
