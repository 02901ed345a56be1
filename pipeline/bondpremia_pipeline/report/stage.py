"""Stage `report`: reports/index.html, each figure and table as a file, the metrics, and the series for DVC."""

from collections.abc import Callable
from dataclasses import replace
from importlib import import_module
from typing import Any

from bondpremia.parallel import submit
from bondpremia_pipeline.engine.job import Job
from bondpremia_pipeline.engine.plan import chosen_analyses
from bondpremia_pipeline.report import provenance
from bondpremia_pipeline.report.blocks import Chapter
from bondpremia_pipeline.report.for_dvc import headline_metrics
from bondpremia_pipeline.report.kept import Watched, hashes, keep, kept
from bondpremia_pipeline.report.overviews import overviews
from bondpremia_pipeline.report.page import in_order, page
from bondpremia_pipeline.report.rendering import Rendered, render
from bondpremia_pipeline.store import paths
from bondpremia_pipeline.store.estimate import Estimate
from bondpremia_pipeline.store.files import write_json


def run(job: Job) -> None:
    chapters = in_order(_chapters(job))
    offers = [chapter.offers for chapter in chapters.values()]
    chapters |= {name: render(chapter) for name, chapter in overviews(offers).items()}

    job.output(paths.PAGE).write_text(page(*_titles(job), chapters), encoding="utf-8")
    for folder in (paths.FIGURES, paths.TABLES, *paths.PLOT_AXES):
        job.output(folder).mkdir()  # even if empty, it replaces the last report's
    for chapter in chapters.values():
        for path, content in chapter.files.items():
            job.output(f"{paths.REPORTS}/{path}").write_bytes(content)
    metrics = {key: value for chapter in chapters.values() for key, value in chapter.offers.metrics.items()}
    write_json(job.output(paths.METRICS), {"profile": job.settings.profile} | metrics)
    write_json(job.output(paths.HEADLINE), headline_metrics(offers))


def _titles(job: Job) -> tuple[str, str]:
    title, about = "Bond premia and the maturity of debt", []
    if "model" not in job.left_out:
        estimate = Estimate(job.root)
        title = estimate.declaration.title or f"The model \u201c{estimate.model.name}\u201d"
        about = [f"{estimate.declaration.subtitle.format(**estimate.choices)}."]
    return title, " ".join([*about, *provenance.sample(job), f"Profile: {job.settings.profile}."])


def _chapters(job: Job) -> dict[str, Rendered]:
    """By their anchors. Those that nothing has changed are not drawn again."""
    whole = [each for each in chosen_analyses(job.settings) if not any(s.name in job.left_out for s in each.stages)]
    modules = {name: module for each in whole for name, module in each.chapters.items()}
    modules["provenance"], now = provenance.__name__, hashes(job)
    chapters = {name: kept(job.root, name, now) for name in modules}
    # Imported here, so that workers which are forked need not each do so.
    due = {name: import_module(modules[name]).chapter for name in modules if not chapters[name]}
    # Chapters read the working folder, which a cluster's workers may not see.
    executor, alone = None if job.settings.compute.scheduler else job.executor, replace(job, executor=None)
    futures = {name: submit(executor, _rendered, write, alone) for name, write in due.items()}
    for name, future in futures.items():
        if made := future.result():
            chapters[name], asked = made
            keep(job.root, name, made[0], asked, now)
    return {name: chapter for name, chapter in chapters.items() if chapter}


def _rendered(write: Callable[[Any], Chapter | None], job: Job) -> tuple[Rendered, set[str]] | None:
    """The chapter, and what it asked of the job. None if it has nothing to say."""
    watched = Watched(job)
    chapter = write(watched)
    return None if chapter is None else (render(chapter), watched.asked)
