"""Stage `model`: settle which model is estimated, with which priors, and name its mistakes before any sampling."""

import logging
from dataclasses import asdict
from typing import Any

import pandas as pd

from bondpremia.errors import InputError
from bondpremia.inference.checks.model_mistakes import check_model
from bondpremia.models.fiscal.parameters import WITHOUT_DATA
from bondpremia.parameters import Prior, by_name
from bondpremia.perturbation.language.model import Model
from bondpremia_pipeline.engine.job import Job
from bondpremia_pipeline.store.estimate import MODEL, configured, declared_model
from bondpremia_pipeline.store.files import file_hash, located, write_json
from bondpremia_pipeline.store.processed import load_observables

log = logging.getLogger(__name__)


def run(job: Job) -> None:
    settings = job.settings
    choices = settings.model_dump(include={"model", "pricing", "tax_observable", "measurement_error"})
    model = declared_model(job.root, choices)
    observables = load_observables(job.root, list(model.observables))
    choices |= {"priors": _priors(job, model), "fixed": by_name(model.parameters, settings.fixed), "notes": []}
    if settings.model == "fiscal":
        _fix_what_has_no_data(choices, observables)
    else:
        choices["file_hash"] = file_hash(located(job.root, settings.model))
        choices["notes"] += _unused(job, observables)
    # The fiscal model's scale is known to be right, and the reader has already warned of data that look like fractions.
    choices["notes"] += check_model(configured(model, choices), observables, any_scale=settings.model == "fiscal")
    for note in choices["notes"]:
        log.warning(note)
    write_json(job.output(MODEL), choices)


def _unused(job: Job, observables: pd.DataFrame) -> list[str]:
    notes = [
        f"There are no data on {name}. Use `fixed` for the parameters that only it informs, or chains may not mix."
        for name in observables
        if observables[name].isna().all()
    ]
    return notes + (["`pricing` has no effect on your own model."] if job.settings.pricing != "published" else [])


def _priors(job: Job, model: Model) -> dict[str, dict[str, Any]]:
    priors = {}
    for name, change in by_name(model.parameters, job.settings.priors).items():
        prior = (asdict(model.priors[name]) if name in model.priors else {}) | change.model_dump(exclude_none=True)
        if len(prior) < 3:
            raise InputError(
                f"Parameter '{name}' is calibrated. To estimate it, give priors.{name} family, mean and sd."
            )
        try:
            priors[name] = asdict(Prior(**prior))
        except InputError as error:
            raise InputError(f"{error} Correct priors.{name}.") from None
    return priors


def _fix_what_has_no_data(choices: dict[str, Any], observables: pd.DataFrame) -> None:
    for observable, values in WITHOUT_DATA.items():
        free = {name: value for name, value in values.items() if name not in choices["fixed"] | choices["priors"]}
        if free and observables[observable].isna().all():
            choices["fixed"] |= free
            listed = ", ".join(f"{name} {value:g}" for name, value in free.items())
            choices["notes"].append(
                f"There are no data on {observable}, so these are fixed at their mode on the full US data: {listed}."
            )
