"""The data that went in, and what it takes to repeat the run."""

import pandas as pd

from bondpremia.imports import package_versions
from bondpremia_pipeline.engine.job import Job
from bondpremia_pipeline.report.blocks import Block, Caution, Chapter, Check, Figure, Part, Table, Text
from bondpremia_pipeline.report.plotting.style import panels, time_axis, zero_line
from bondpremia_pipeline.store.estimate import Estimate
from bondpremia_pipeline.store.files import file_hash
from bondpremia_pipeline.store.paths import OBSERVABLES
from bondpremia_pipeline.store.processed import load_observables_summary
from bondpremia_pipeline.store.snapshot import Manifest, open_snapshot

_STAND_INS = "They have no tax, transfers, yield curve or policy surprises, and are not the series of any paper."
_UNUSUAL = "the sample holds quarters that the model cannot describe"
_CURE = "For the full data, run again with a connection to the internet, or name a mirror in data.mirror."


def chapter(job: Job) -> Chapter:
    versions = ", ".join(f"{name} {number}" for name, number in package_versions().items())
    run = f"The run used the {job.settings.profile} profile and seed {job.settings.seed}, with {versions}."
    if "fetch" in job.left_out:
        return Chapter("Provenance", [Text(run)], ["This run read no data."], part=Part.PROVENANCE)
    manifest = open_snapshot(job.root).manifest
    summary = {} if "observables" in job.left_out else load_observables_summary(job.root)
    # A model that has its own data, or is not estimated, takes no harm from a source that it does not use.
    uses_source = not summary or (bool(sample(job)) and not summary["own_observables"])
    unusual = [Check(False, _UNUSUAL, alert) for alert in summary.get("alerts", ())]
    checks = [*_stand_ins(manifest), *unusual] if uses_source else []
    warnings = [text for text in summary.get("warnings", manifest.warnings) if text not in summary.get("alerts", ())]
    if manifest.failure and not uses_source:
        warnings.append(manifest.failure)
    blocks: list[Block] = list(map(Caution, warnings))
    if sample(job):
        blocks.append(_observables(Estimate(job.root)))
        run += f" The observables' SHA-256 begins {file_hash(job.root / OBSERVABLES)[:16]}."
        run += " Each posterior file holds all its settings."
    blocks += [*_files(manifest), *map(Text, filter(None, (manifest.notice, run)))]
    findings = [summary.get("origin") or _origin(manifest), *sample(job)]
    metrics = {"source": manifest.source}
    return Chapter("Data and provenance", blocks, findings, metrics, part=Part.PROVENANCE, checks=checks)


def _stand_ins(manifest: Manifest) -> list[Check]:
    """Whether the data are those that were asked for."""
    if manifest.source == "embedded" and manifest.source_files:
        return [Check(False, "the data are the embedded stand-ins", f"{_STAND_INS} {manifest.failure or _CURE}")]
    if manifest.failure:
        return [Check(False, "a download failed", manifest.failure)]
    return []


def _origin(manifest: Manifest) -> str:
    if not manifest.source_files:
        return "The run read your own files alone." if manifest.files else "This run read no data."
    where = {"live": "were downloaded", "mirror": f"come from the mirror {manifest.location}"}
    vintage = f" FRED's series are as they stood on {manifest.vintage}." if manifest.vintage else ""
    return f"The data {where.get(manifest.source, 'are the embedded stand-ins')}.{vintage}"


def sample(job: Job) -> list[str]:
    """A sentence on what the run's model was estimated on, if it was."""
    if "nuts" in job.left_out:
        return []
    index = Estimate(job.root).observables.index
    if not isinstance(index, pd.PeriodIndex):
        return [f"Estimated on {len(index)} observations."]
    whose = "your data" if load_observables_summary(job.root)["own_observables"] else "US data"
    return [f"Estimated on {whose}, {index[0]} to {index[-1]}."]


def _observables(estimate: Estimate) -> Figure:
    observed = estimate.observables.dropna(axis=1, how="all")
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
    if estimate.declaration.observables:  # whose scale is known
        figure.supylabel("percent")
    reading = "These are the series as the likelihood sees them, after any trend or mean is removed. A gap is missing."
    return Figure("observables", "The observables", figure, reading)


def _files(manifest: Manifest) -> list[Block]:
    rows = {name: {"first": e.first, "last": e.last, "SHA-256": e.sha256[:12]} for name, e in manifest.files.items()}
    frame = pd.DataFrame.from_dict(rows, orient="index").rename_axis("file")
    note = "data/raw/manifest.json has each file's origin and full hash."
    return [Table("data_files", "The data snapshot", frame, note, folded=True)] if rows else []
