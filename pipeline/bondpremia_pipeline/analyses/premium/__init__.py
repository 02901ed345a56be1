"""The bond premium and the mean yield curve over the posterior."""

from bondpremia_pipeline.engine.analysis import Analysis, Stage
from bondpremia_pipeline.store.paths import ESTIMATE

ANALYSIS = Analysis(
    stages=(Stage("premium", f"{__name__}.stage", ("premium",), ESTIMATE, estimates=True),),
    chapters={"premium": f"{__name__}.chapter"},
    sections=(f"{__name__}.settings:PremiumSettings",),
    builds_on=("estimation",),
)
