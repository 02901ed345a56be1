"""The data that went in, and what it takes to repeat the run."""

import pandas as pd

from bondpremia.imports import package_versions
from bondpremia_pipeline.engine.job import Job
from bondpremia_pipeline.report.blocks import Block, Caution, Chapter, Check, Figure, Part, Table, Text
from bondpremia_pipeline.report.style import panels, time_axis, zero_line
from bondpremia_pipeline.store.estimate import Estimate
from bondpremia_pipeline.store.processed import load_observables_summary
from bondpremia_pipeline.store.snapshot import open_snapshot

EMBEDDED = (
    "They are not the paper's series, and have no tax, transfers, yield curve or policy surprises. For the full data, "
    "run again with a connection to the internet, or name a mirror in data.mirror."
)


def chapter(job: Job) -> Chapter:
    versions = ", ".join(f"{name} {number}" for name, number in package_versions().items())
    run = f"The run used the {job.settings.profile} profile and seed {job.settings.seed}, with {versions}."
    if "nuts" in job.left_out:
        return Chapter("Provenance", [], [run], part=Part.PROVENANCE)
    estimate, summary = Estimate(job.root), load_observables_summary(job.root)
    fingerprint = f"The observables' SHA-256 begins {estimate.posterior.attrs['data_hash'][:16]}."
    blocks: list[Block] = [
        *(Caution(warning) for warning in summary["warnings"]),
        _observables(estimate.observables),
        _files(job),
        Text(f"{run} {fingerprint} Each posterior file holds all its settings."),
    ]
    stand_ins = summary["source"] == "embedded" and not summary["own_observables"]
    checks = [Check(False, "the data are the embedded stand-ins", EMBEDDED)] if stand_ins else []
    findings, metrics = [summary["origin"], *sample(job)], {"source": summary["source"]}
    return Chapter("Data and provenance", blocks, findings, metrics, part=Part.PROVENANCE, checks=checks)


def sample(job: Job) -> list[str]:
    """A sentence on what the run's model was estimated on, if it was."""
    if "nuts" in job.left_out:
        return []
    index = Estimate(job.root).observables.index
    dates = f", {index[0]} to {index[-1]}" if isinstance(index, pd.PeriodIndex) else ""
    return [f"Estimated on {len(index)} quarters{dates}."]


def _observables(observables: pd.DataFrame) -> Figure:
    observed = observables.dropna(axis=1, how="all")
    columns = min(len(observed.columns), 3 if len(observed.columns) != 4 else 2)
    rows = -(-len(observed.columns) // columns)
    figure, axes = panels(rows, columns, height=0.6 + 1.7 * rows)
    times, unit = time_axis(observed.index)
    for (name, values), panel in zip(observed.items(), axes, strict=False):
        panel.plot(times, values, linewidth=1.1)
        panel.set_title(name)
        panel.locator_params(axis="x", integer=True, nbins=4)
        zero_line(panel)
    for spare in axes[len(observed.columns) :]:
        spare.set_visible(False)
    figure.supxlabel(unit)
    figure.supylabel("percent")
    reading = "These are the series as the likelihood sees them, after any trend or mean is removed. A gap is missing."
    return Figure("observables", "The observables", figure, reading)


def _files(job: Job) -> Table:
    files = open_snapshot(job.root).manifest.files
    rows = {name: {"first": e.first, "last": e.last, "SHA-256": e.sha256[:12]} for name, e in files.items()}
    frame = pd.DataFrame.from_dict(rows, orient="index").rename_axis("file")
    return Table(
        "data_files", "The data snapshot", frame, "data/raw/manifest.json has each file's origin and full hash."
    )
