"""Whether the estimated model could have produced the data: predictive checks and one-step forecast errors."""

from bondpremia_pipeline.analyses.diagnostics.innovations_section import innovations_section
from bondpremia_pipeline.analyses.diagnostics.predictive_section import predictive_section
from bondpremia_pipeline.engine.job import Job
from bondpremia_pipeline.report.blocks import Chapter, Part, joined
from bondpremia_pipeline.store.processed import load_observables_summary


def chapter(job: Job) -> Chapter:
    results = job.results("checks")
    summary = results.summary()
    sections = [
        predictive_section(results, summary, load_observables_summary(job.root)["own_observables"]),
        innovations_section(results, summary["point"]),
    ]
    return joined("How well the model fits", sections, Part.FIT, rank=20)
