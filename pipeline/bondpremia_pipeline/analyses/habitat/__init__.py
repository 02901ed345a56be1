"""The preferred-habitat model of Kamdar and Ray (2025): QE, policy regimes, and a fit to the data's slopes."""

from bondpremia_pipeline.engine.analysis import Analysis, Stage, never
from bondpremia_pipeline.store.paths import YIELDS, results

ANALYSIS = Analysis(
    stages=(
        Stage("habitat", f"{__name__}.stage", ("habitat", "regressions", "seed"), (YIELDS, results("regressions"))),
    ),
    chapters={"habitat": f"{__name__}.chapter"},
    sections=(f"{__name__}.settings:HabitatSettings",),
    commands=(f"{__name__}.command:habitat",),
    concerns_model=never,
)
