"""The bond ladder: what short and long issuance do, with and without tax feedback."""

from bondpremia_pipeline.engine.analysis import Analysis, Stage, never

ANALYSIS = Analysis(
    stages=(Stage("ladder", f"{__name__}.stage", ("ladder",)),),
    chapters={"ladder": f"{__name__}.chapter"},
    sections=(f"{__name__}.settings:LadderSettings",),
    commands=(f"{__name__}.command:ladder",),
    concerns_model=never,
)
