"""Downloads and snapshots, and the observables and yields that are built from them."""

from bondpremia_pipeline.engine.analysis import Stage, always
from bondpremia_pipeline.store.paths import MOMENT_SERIES, OBSERVABLES, OBSERVABLES_SUMMARY, RAW, VARIANTS, YIELDS

STAGES = (
    Stage("fetch", f"{__name__}.fetch", ("data", "model", "sample"), files=(RAW,), looks_outside=always),
    Stage(
        "observables",
        f"{__name__}.observables",
        ("data.per_capita", "data.ratios", "data.missing_quarters", "sample", "tax_observable", "model"),
        (RAW,),
        (OBSERVABLES, OBSERVABLES_SUMMARY, MOMENT_SERIES, VARIANTS),
    ),
    Stage("yields", f"{__name__}.yields", ("data.surprises_column",), (RAW,), (YIELDS,)),
)
