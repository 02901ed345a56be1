"""Forward-rate and Fama-Bliss regressions, on the data and on the model's simulations."""

from bondpremia_pipeline.engine.analysis import Analysis, Stage
from bondpremia_pipeline.models import is_dynare
from bondpremia_pipeline.store.paths import ESTIMATE, YIELDS, results

ANALYSIS = Analysis(
    stages=(
        Stage("regressions", f"{__name__}.data_stage", ("regressions",), (YIELDS,)),
        Stage(
            "model_regressions", f"{__name__}.model_stage", ("regressions", "seed"), (*ESTIMATE, results("regressions"))
        ),
    ),
    chapters={"regressions": f"{__name__}.chapter"},
    sections=(f"{__name__}.settings:RegressionsSettings",),
    commands=(f"{__name__}.command:regress",),
    builds_on=("estimation",),
    concerns_model=lambda settings: not is_dynare(settings.model) or settings.bonds.discount is not None,
)
