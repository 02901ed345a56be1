"""What a referee asks: the evidence, identification, predictive checks, and recovery of known parameters."""

from bondpremia_pipeline.engine.analysis import Analysis, Stage
from bondpremia_pipeline.store.paths import ESTIMATE, MODE, MOMENT_SERIES, PROBLEM

ANALYSIS = Analysis(
    stages=(
        Stage("evidence", f"{__name__}.evidence_stage", ("diagnostics", "mode", "seed"), ESTIMATE, estimates=True),
        Stage(
            "checks", f"{__name__}.checks_stage", ("diagnostics", "seed"), (*ESTIMATE, MOMENT_SERIES), estimates=True
        ),
        Stage("recovery", f"{__name__}.recovery_stage", ("diagnostics", "seed"), (*PROBLEM, MODE), estimates=True),
    ),
    chapters={name: f"{__name__}.{name}_chapter" for name in ("fit", "evidence", "checks", "recovery")},
    sections=(f"{__name__}.settings:DiagnosticsSettings",),
    commands=(f"{__name__}.command:calibrate_sampler",),
    builds_on=("estimation",),
)
