"""The run's model, its posterior mode, and its posterior by two samplers."""

from bondpremia_pipeline.engine.analysis import Analysis, Stage
from bondpremia_pipeline.models import is_file
from bondpremia_pipeline.store.paths import METROPOLIS, MODE, MODEL, NUTS, OBSERVABLES, OBSERVABLES_SUMMARY, PROBLEM

ANALYSIS = Analysis(
    stages=(
        Stage(
            "model",
            f"{__name__}.model_stage",
            ("model", "pricing", "tax_observable", "priors", "fixed", "measurement_error", "bonds", "observed_yields"),
            (OBSERVABLES, OBSERVABLES_SUMMARY),
            (MODEL,),
            looks_outside=lambda settings: is_file(settings.model),
        ),
        Stage("mode", f"{__name__}.mode_stage", ("mode", "seed"), PROBLEM, (MODE,), estimates=True),
        Stage(
            "metropolis",
            f"{__name__}.metropolis_stage",
            ("metropolis", "seed"),
            (*PROBLEM, MODE),
            (METROPOLIS,),
            estimates=True,
        ),
        Stage("nuts", f"{__name__}.nuts_stage", ("nuts", "seed"), (*PROBLEM, MODE), (NUTS,), estimates=True),
    ),
    chapters={"convergence": f"{__name__}.convergence_chapter", "estimates": f"{__name__}.estimates_chapter"},
)
