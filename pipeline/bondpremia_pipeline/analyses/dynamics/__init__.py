"""What a user's model implies at its mode, or at its calibration: moments, responses and bonds."""

from bondpremia_pipeline.engine.analysis import Analysis, Stage
from bondpremia_pipeline.models import is_file
from bondpremia_pipeline.store.paths import MODE, PROBLEM

ANALYSIS = Analysis(
    stages=(Stage("dynamics", f"{__name__}.stage", ("dynamics",), (*PROBLEM, MODE)),),
    chapters={"dynamics": f"{__name__}.chapter"},
    sections=(f"{__name__}.settings:DynamicsSettings",),
    builds_on=("estimation",),
    by_default=lambda settings: is_file(settings.model),
)
