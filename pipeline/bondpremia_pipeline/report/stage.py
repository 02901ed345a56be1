"""Stage `report`: reports/index.html, each figure and table as a file, and metrics.json."""

from collections.abc import Callable
from dataclasses import replace

from bondpremia.parallel import submit
from bondpremia_pipeline.analyses.crunch import chapter as crunch
from bondpremia_pipeline.analyses.diagnostics import checks_chapter as checks
from bondpremia_pipeline.analyses.diagnostics import evidence_chapter as evidence
from bondpremia_pipeline.analyses.diagnostics import recovery_chapter as recovery
from bondpremia_pipeline.analyses.estimation import convergence_chapter as convergence
from bondpremia_pipeline.analyses.estimation import estimates_chapter as estimates
from bondpremia_pipeline.analyses.estimation import provenance_chapter as provenance
from bondpremia_pipeline.analyses.fiscal_paper import history_chapter as history
from bondpremia_pipeline.analyses.fiscal_paper import moments_chapter as moments
from bondpremia_pipeline.analyses.fiscal_paper import premium_gap_chapter as premium_gap
from bondpremia_pipeline.analyses.fiscal_paper import responses_chapter as responses
from bondpremia_pipeline.analyses.fiscal_paper import scenarios_chapter as scenarios
from bondpremia_pipeline.analyses.habitat import chapter as habitat
from bondpremia_pipeline.analyses.ladder import chapter as ladder
from bondpremia_pipeline.analyses.premium import chapter as premium
from bondpremia_pipeline.analyses.regressions import chapter as regressions
from bondpremia_pipeline.engine.job import Job
from bondpremia_pipeline.report.blocks import Chapter
from bondpremia_pipeline.report.page import page
from bondpremia_pipeline.report.rendering import Rendered, render
from bondpremia_pipeline.store.estimate import load_estimate
from bondpremia_pipeline.store.files import write_json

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
