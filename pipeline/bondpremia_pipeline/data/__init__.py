"""Downloads and snapshots, and the observables and yields that are built from them."""

from typing import TYPE_CHECKING

from bondpremia_pipeline.data import catalogue
from bondpremia_pipeline.engine.analysis import Stage, always
from bondpremia_pipeline.models import is_dynare, is_file
from bondpremia_pipeline.store.paths import MOMENT_SERIES, OBSERVABLES, OBSERVABLES_SUMMARY, RAW, VARIANTS, YIELDS

if TYPE_CHECKING:
    from bondpremia_pipeline.settings.shared import SharedSettings


def builds_observables(settings: "SharedSettings") -> bool:
    """Whether the observables come from the source's US series, and not from a file of the user's."""
    return settings.data.observables is None and not is_dynare(settings.model)


def observed_maturities(settings: "SharedSettings") -> tuple[int, ...]:
    from bondpremia_pipeline.models.declaration import declaration

    return settings.observed_yields or declaration(settings.model).yields


def _for_observables(settings: "SharedSettings") -> tuple[str, ...]:
    for_slopes = (*catalogue.CURVES, catalogue.fred_file("FEDFUNDS")) if observed_maturities(settings) else ()
    return (*(catalogue.SERIES_FILES if builds_observables(settings) else ()), *for_slopes)


def files_behind(path: str, settings: "SharedSettings") -> tuple[str, ...]:
    """The source files that can go into a processed file, and are taken only for a stage that reads it."""
    if path == MOMENT_SERIES and not is_file(settings.model):
        return catalogue.SERIES_FILES
    return (*catalogue.CURVES, *catalogue.SURPRISES, *catalogue.TERM_PREMIA) if path == YIELDS else ()


_YIELDS_FILES = [setting for setting in catalogue.OWN_SETTINGS if setting != "observables"]
_YIELDS_CHOICES = tuple(f"data.{setting}_{part}" for setting in _YIELDS_FILES for part in ("sheet", "column"))
STAGES = (
    Stage("fetch", f"{__name__}.fetch", ("data", "model", "sample"), files=(RAW,), looks_outside=always),
    Stage(
        "observables",
        f"{__name__}.observables",
        (
            *("data.per_capita", "data.ratios", "data.missing_quarters", "data.observables_sheet"),
            *("data.yield_curve_sheet", "data.yield_curve_column"),
            *("sample", "tax_observable", "model", "observed_yields"),
        ),
        (RAW,),
        (OBSERVABLES, OBSERVABLES_SUMMARY, MOMENT_SERIES, VARIANTS),
        looks_outside=lambda settings: is_dynare(settings.model),
        needs=lambda settings: catalogue.REQUIRED_FILES if builds_observables(settings) else (),
        can_use=_for_observables,
    ),
    Stage("yields", f"{__name__}.yields", _YIELDS_CHOICES, (RAW,), (YIELDS,)),
)
