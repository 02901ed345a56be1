"""Stage `model`: settle which model is estimated, with which priors, and name its mistakes before any sampling."""

import logging
from dataclasses import asdict
from typing import Any

from bondpremia.errors import InputError
from bondpremia.inference.checks.model_mistakes import check_model
from bondpremia.parameters import Prior, by_name
from bondpremia.perturbation.language.model import Model
from bondpremia_pipeline.engine.job import Job
from bondpremia_pipeline.models import is_file
from bondpremia_pipeline.models.declaration import Declaration, declaration
from bondpremia_pipeline.models.fingerprint import fingerprint
from bondpremia_pipeline.store.estimate import configured
from bondpremia_pipeline.store.files import write_json
from bondpremia_pipeline.store.paths import MODEL
from bondpremia_pipeline.store.processed import load_observables, load_observables_summary

log = logging.getLogger(__name__)


def run(job: Job) -> None:
    settings, declared = job.settings, declaration(job.settings.model, job.root)
    choices = {key: getattr(settings, key) for key in ("model", "pricing", "tax_observable", "measurement_error")}
    choices |= {"bonds": settings.bonds.model_dump(), "observed_yields": settings.observed_yields}
    if any(choices["bonds"].values()) and "bonds" not in declared.options:
        raise InputError("The settings under `bonds` are for Dynare files. Other models declare their own: unset them.")
    model = declared.model(choices)
    notes = list(declared.study(choices["bonds"]).notes) if declared.study else []
    choices |= {"priors": _priors(job, model), "fixed": by_name(model.parameters, settings.fixed), "notes": notes}
    if is_file(settings.model):
        choices["model_hash"] = fingerprint(model)
    if settings.pricing != "published" and "pricing" not in declared.options:
        notes.append("`pricing` has no effect on this model.")
    if reason := _why_not_estimated(job, configured(model, choices)):
        choices["calibrated"] = True
        notes.append(f"{reason} So nothing is estimated, and results are at the model's calibration.")
    else:
        observables = load_observables(job.root, list(model.observables))
        for name in observables.columns[observables.isna().all()]:
            notes += _without_data(name, declared, choices)
        # Where the model's scale is known to be right, the reader has already warned of data that look like fractions.
        notes += check_model(configured(model, choices), observables, any_scale=bool(declared.observables))
    for note in notes:
        log.warning(note)
    write_json(job.output(MODEL), choices)


def _why_not_estimated(job: Job, model: Model) -> str | None:
    if not model.priors or not model.observables:
        return f"The model has no {'observables' if model.priors else 'parameter with a prior'}."
    summary = load_observables_summary(job.root)
    return None if summary["columns"] else f"{summary['origin']} To estimate it, name a file in data.observables."


def _priors(job: Job, model: Model) -> dict[str, dict[str, Any]]:
    priors = {}
    for name, change in by_name(model.parameters, job.settings.priors).items():
        prior = (asdict(model.priors[name]) if name in model.priors else {}) | change.model_dump(exclude_none=True)
        if not prior.keys() >= {"family", "mean", "sd"}:
            raise InputError(
                f"Parameter '{name}' is calibrated. To estimate it, give priors.{name} family, mean and sd."
            )
        try:
            priors[name] = {part: value for part, value in asdict(Prior(**prior)).items() if value is not None}
        except InputError as error:
            raise InputError(f"{error} Correct priors.{name}.") from None
    return priors


def _without_data(observable: str, declared: Declaration, choices: dict[str, Any]) -> list[str]:
    """Fixes in `choices` what only this observable informs, if the model says what that is."""
    if observable not in declared.without_data:
        cure = "Use `fixed` for the parameters that only it informs, or chains may not mix."
        return [f"There are no data on {observable}. {cure}"]
    settled = choices["fixed"] | choices["priors"]
    free = {name: value for name, value in declared.without_data[observable].items() if name not in settled}
    choices["fixed"] |= free
    listed = ", ".join(f"{name} {value:g}" for name, value in free.items())
    note = f"There are no data on {observable}, so these are fixed at their mode on the full US data: {listed}."
    return [note] if free else []
