"""Stage `report`: reports/index.html, each figure and table as a file, and metrics.json."""

from dataclasses import replace
from importlib import import_module

from bondpremia.parallel import submit
from bondpremia_pipeline.engine.job import Job
from bondpremia_pipeline.engine.plan import chosen_analyses
from bondpremia_pipeline.report import provenance
from bondpremia_pipeline.report.page import page
from bondpremia_pipeline.report.rendering import Rendered, render
from bondpremia_pipeline.store import paths
from bondpremia_pipeline.store.estimate import Estimate
from bondpremia_pipeline.store.files import write_json


def run(job: Job) -> None:
    modules = {name: module for each in chosen_analyses(job.settings) for name, module in each.chapters.items()}
    title, subtitle, origin = "Bond premia and the maturity of debt", "No model was estimated", ""
    if "nuts" not in job.left_out:
        (title, subtitle), origin = _titles(Estimate(job.root)), provenance.origin(job)
        modules["provenance"] = provenance.__name__
    # Chapters read the working folder, which a cluster's workers may not see.
    executor, alone = None if job.settings.compute.scheduler else job.executor, replace(job, executor=None)
    futures = {name: submit(executor, _rendered, module, alone) for name, module in modules.items()}
    chapters = {name: chapter for name, future in futures.items() if (chapter := future.result())}

    html = page(title, f"{subtitle}. Profile: {job.settings.profile}.", origin, chapters)
    job.output(paths.PAGE).write_text(html, encoding="utf-8")
    for folder in (paths.FIGURES, paths.TABLES):
        job.output(folder).mkdir()  # even if empty, it replaces the last report's
    for chapter in chapters.values():
        for name, content in chapter.files.items():
            job.output(f"{paths.REPORTS}/{name}").write_bytes(content)
    metrics = {key: value for chapter in chapters.values() for key, value in chapter.metrics.items()}
    write_json(job.output(paths.METRICS), {"profile": job.settings.profile} | metrics)


def _titles(estimate: Estimate) -> tuple[str, str]:
    declared = estimate.declaration
    title = declared.title or f"Bond premia in the model \u201c{estimate.model.name}\u201d"
    return title, declared.subtitle.format(**estimate.choices)


def _rendered(module: str, job: Job) -> Rendered | None:
    chapter = import_module(module).chapter(job)
    return None if chapter is None else render(chapter)
