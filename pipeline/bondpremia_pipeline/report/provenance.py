"""The data that went in, and what it takes to repeat the run."""

import json

import pandas as pd

from bondpremia_pipeline.engine.job import Job
from bondpremia_pipeline.report.blocks import Block, Caution, Chapter, Figure, Table, Text
from bondpremia_pipeline.report.style import panels, zero_line
from bondpremia_pipeline.store.estimate import Estimate
from bondpremia_pipeline.store.processed import load_observables_summary
from bondpremia_pipeline.store.snapshot import open_snapshot

EMBEDDED = (
    "This report was made from the embedded stand-in data, not the paper's series: they have no tax, transfers, yield "
    "curve or policy surprises. For the full data, run again with a connection to the internet, or name a mirror in "
    "data.mirror."
)


def chapter(job: Job) -> Chapter:
    estimate, summary = Estimate(job.root), load_observables_summary(job.root)
    attributes = estimate.posterior.attrs
    versions = ", ".join(f"{name} {number}" for name, number in json.loads(attributes["package_versions"]).items())
    blocks: list[Block] = [
        Text(origin(job)),
        *(Caution(warning) for warning in summary["warnings"]),
        _observables(estimate.observables),
        _files(job),
        Text(
            f"The run used the {job.settings.profile} profile and seed {attributes['seed']}, with {versions}. The "
            f"observables' SHA-256 begins {attributes['data_hash'][:16]}. Each posterior file holds all its settings."
        ),
    ]
    alerts = [EMBEDDED] if summary["source"] == "embedded" and not summary["own_observables"] else []
    return Chapter("Data and provenance", blocks, metrics={"source": summary["source"]}, alerts=alerts)


def origin(job: Job) -> str:
    summary = load_observables_summary(job.root)
    return "{origin} The sample runs from {start} to {end}, {quarters} quarters.".format(**summary, **summary["sample"])


def _observables(observables: pd.DataFrame) -> Figure:
    observed = observables.dropna(axis=1, how="all")
    columns = min(len(observed.columns), 3 if len(observed.columns) != 4 else 2)
    rows = -(-len(observed.columns) // columns)
    figure, axes = panels(rows, columns, height=0.6 + 1.7 * rows)
    for (name, values), panel in zip(observed.items(), axes, strict=False):
        panel.plot(observed.index.year + (observed.index.quarter - 1) / 4, values, linewidth=1.1)
        panel.set_title(name)
        panel.locator_params(axis="x", integer=True, nbins=4)
        zero_line(panel)
    for spare in axes[len(observed.columns) :]:
        spare.set_visible(False)
    figure.supxlabel("year")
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
