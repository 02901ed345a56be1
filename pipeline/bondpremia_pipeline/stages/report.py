"""Stage `report`: reports/index.html, each figure and table as a file, and metrics.json."""

from collections.abc import Callable
from dataclasses import replace

from bondpremia.parallel import submit
from bondpremia_pipeline.estimate import load_estimate
from bondpremia_pipeline.files import write_json
from bondpremia_pipeline.job import Job
from bondpremia_pipeline.report.blocks import Chapter
from bondpremia_pipeline.report.chapters import (
    checks,
    convergence,
    crunch,
    estimates,
    evidence,
    habitat,
    history,
    ladder,
    moments,
    premium,
    premium_gap,
    provenance,
    recovery,
    regressions,
    responses,
    scenarios,
)
from bondpremia_pipeline.report.page import page
from bondpremia_pipeline.report.rendering import Rendered, render

CHAPTERS = (
    convergence,
    estimates,
    premium,
    premium_gap,
    moments,
    responses,
    scenarios,
    history,
    regressions,
    evidence,
    checks,
    recovery,
    habitat,
    crunch,
    ladder,
    provenance,
)


def run(job: Job) -> None:
    # Chapters read the working folder, which a cluster's workers may not see.
    executor, alone = None if job.settings.compute.scheduler else job.executor, replace(job, executor=None)
    futures = {m.__name__.rpartition(".")[2]: submit(executor, _rendered, m.chapter, alone) for m in CHAPTERS}
    chapters = {name: chapter for name, future in futures.items() if (chapter := future.result())}

    estimate = load_estimate(job)
    if estimate.is_fiscal:
        title = "Bond premia in an estimated New Keynesian fiscal model"
        subtitle = f"After Christoffel, Jaccard and Kilponen (2011), with {estimate.choices['pricing']} pricing"
    else:
        title, subtitle = f"Bond premia in the model \u201c{estimate.model.name}\u201d", estimate.choices["model"]
    html = page(title, f"{subtitle}. Profile: {job.settings.profile}.", provenance.origin(job), chapters)
    job.output("reports/index.html").write_text(html, encoding="utf-8")
    for chapter in chapters.values():
        for name, content in chapter.files.items():
            job.output(f"reports/{name}").write_bytes(content)
    metrics = {key: value for chapter in chapters.values() for key, value in chapter.metrics.items()}
    write_json(job.output("reports/metrics.json"), {"profile": job.settings.profile} | metrics)


def _rendered(build: Callable[[Job], Chapter | None], job: Job) -> Rendered | None:
    chapter = build(job)
    return None if chapter is None else render(chapter)
