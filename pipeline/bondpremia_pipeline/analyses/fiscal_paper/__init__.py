"""The tables and figures of Christoffel, Jaccard and Kilponen (2011), at their estimates and at ours."""

from bondpremia_pipeline.engine.analysis import Analysis, Stage
from bondpremia_pipeline.store.paths import (
    ESTIMATE,
    MODE,
    MOMENT_SERIES,
    OBSERVABLES_SUMMARY,
    PROBLEM,
    VARIANTS,
    YIELDS,
)

FISCAL = "fiscal"

ANALYSIS = Analysis(
    stages=(
        Stage(
            "responses",
            f"{__name__}.responses_stage",
            ("results", "seed"),
            (*ESTIMATE, OBSERVABLES_SUMMARY, MOMENT_SERIES),
            estimates=True,
        ),
        Stage("scenarios", f"{__name__}.scenarios_stage", ("results",), ESTIMATE, estimates=True),
        Stage("history", f"{__name__}.history_stage", ("results", "seed"), (*ESTIMATE, YIELDS), estimates=True),
        Stage(
            "premium_gap", f"{__name__}.premium_gap_stage", ("mode", "seed"), (*PROBLEM, MODE, VARIANTS), estimates=True
        ),
    ),
    chapters={
        name: f"{__name__}.{name}_chapter" for name in ("premium_gap", "moments", "responses", "scenarios", "history")
    },
    sections=(f"{__name__}.settings:ResultsSettings",),
    rehearsal=f"{__name__}.rehearsal:rehearse",
    builds_on=("estimation",),
    concerns_model=lambda settings: settings.model == FISCAL,
)
