"""The term premium of an Epstein-Zin model that is estimated on the yield curve, up to the latest quarter."""

from bondpremia_pipeline.data.catalogue import CURVES, TERM_PREMIA, fred_file
from bondpremia_pipeline.engine.analysis import Analysis, Stage
from bondpremia_pipeline.models import is_file
from bondpremia_pipeline.store.paths import RAW, YIELDS, results

ESTIMATION, COMPARISON = "term_premium", "term_premium_fiscal"
SERIES = ("PCECC96", "PCECTPI", "FEDFUNDS")

ANALYSIS = Analysis(
    stages=(
        Stage(
            ESTIMATION,
            f"{__name__}.stage",
            ("term_premium", "seed"),
            (RAW, YIELDS),
            needs=lambda settings: map(fred_file, SERIES),
            can_use=lambda settings: (*CURVES, *TERM_PREMIA),
        ),
        # It asks for none of the fiscal model's series, and is skipped unless another stage has.
        Stage(
            COMPARISON,
            f"{__name__}.fiscal_stage",
            (),
            (RAW, YIELDS, results(ESTIMATION)),
            can_use=lambda settings: (*CURVES, *TERM_PREMIA),
        ),
    ),
    chapters={"term_premium": f"{__name__}.chapter"},
    sections=(f"{__name__}.settings:TermPremiumSettings",),
    rehearsal=f"{__name__}.rehearsal:rehearse",
    concerns_model=lambda settings: settings.model == "epstein_zin",
    by_default=lambda settings: not is_file(settings.model) and settings.data.observables is None,
)
