"""A credit crunch when debt is long: paths, inequality and welfare by duration."""

from bondpremia_pipeline.engine.analysis import Analysis, Stage, never

ANALYSIS = Analysis(
    stages=(Stage("crunch", f"{__name__}.stage", ("crunch",)),),
    chapters={"crunch": f"{__name__}.chapter"},
    sections=(f"{__name__}.settings:CrunchSettings",),
    commands=(f"{__name__}.command:crunch",),
    rehearsal=f"{__name__}.rehearsal:rehearse",
    concerns_model=never,
)
