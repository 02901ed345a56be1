"""Gathering a new snapshot from one source. Nothing is ever taken from two, so vintages are not mixed."""

import logging
import shutil

from bondpremia.errors import InputError
from bondpremia_pipeline.data import catalogue, embedded
from bondpremia_pipeline.data.revisions import cut_short, doubts, revisions
from bondpremia_pipeline.engine.job import Job
from bondpremia_pipeline.reader.grid import read_bytes
from bondpremia_pipeline.settings.data import DEFAULT_SAMPLE
from bondpremia_pipeline.store.paths import RAW, located
from bondpremia_pipeline.store.snapshot import Collection, Manifest, Snapshot, Source, now

log = logging.getLogger(__name__)


def collect(job: Job, source: Source, old: Snapshot | None) -> Manifest:
    """Write the files of `source` to the job's data/raw, whole or not at all. The manifest is returned, not written."""
    collection = Collection(job.staging / RAW)
    try:
        location = {"live": _download, "mirror": _copy_mirror, "embedded": _embed}[source](job, collection, old)
    except InputError:
        shutil.rmtree(collection.folder, ignore_errors=True)
        raise
    comparable = old is not None and "embedded" not in (source, old.manifest.source)
    return Manifest(
        source=source,
        location=location,
        time=now(),
        files=collection.files,
        warnings=collection.warnings + doubts(collection),
        revisions=revisions(collection, old) if old and comparable else [],
    )


def _required(job: Job) -> tuple[str, ...]:
    return () if job.settings.data.observables else catalogue.REQUIRED_FILES


def _embed(job: Job, collection: Collection, old: Snapshot | None) -> str:
    data = embedded.macrodata()
    collection.write(catalogue.EMBEDDED, data.to_csv(lineterminator="\n").encode())
    collection.record(catalogue.EMBEDDED, embedded.ORIGIN, data)
    return embedded.ORIGIN


def _copy_mirror(job: Job, collection: Collection, old: Snapshot | None) -> str:
    location = job.settings.data.mirror
    folder = located(job.root, location)
    if not folder.is_dir():
        raise InputError(f"The mirror {folder} is not a folder. Correct data.mirror, or choose another data.source.")
    present = [name for name in catalogue.MIRROR_FILES if (folder / name).exists()]
    if absent := [name for name in _required(job) if name not in present]:
        listed = ", ".join(absent[:4]) + (f" and {len(absent) - 4} more" if len(absent) > 4 else "")
        raise InputError(
            f"The mirror {folder} lacks series that the observables need: {listed}. "
            "Add them from FRED, correct data.mirror, or choose another data.source."
        )
    for name in present:
        collection.write(name, read_bytes(folder / name))
        collection.record(name, f"{location.rstrip('/')}/{name}", catalogue.read_listed(name, folder / name))
    if absent := [name for name in catalogue.MIRROR_FILES if name not in present]:
        log.info("The mirror lacks these optional files: %s.", ", ".join(absent))
    return location


def _download(job: Job, collection: Collection, old: Snapshot | None) -> str:
    from bondpremia_pipeline.data.download import DownloadError
    from bondpremia_pipeline.data.live import download_all

    settings = job.settings.data
    # A refresh must bring everything that the last download did, or the last one stays.
    earlier = old if old and old.manifest.source == "live" else None
    required = {*_required(job), *(earlier.manifest.files if earlier else ())}
    try:
        download_all(collection, settings, required, impatient=settings.source == "auto" and not settings.refresh)
        sample = job.settings.sample.start or DEFAULT_SAMPLE[0], job.settings.sample.end or DEFAULT_SAMPLE[1]
        if problem := cut_short(collection, _required(job), sample, earlier):
            raise DownloadError(problem)
    except DownloadError as error:
        cure = (
            "Check the connection and the addresses under `data`, and try again later, or choose another data.source."
        )
        if earlier:
            cure = f"The snapshot is unchanged. Try again later, or run without a refresh; to start anew, delete {RAW}."
        raise DownloadError(f"{error} {cure}") from error
    return settings.fred_url
