"""The model, mode and posterior that earlier stages stored, for the stages and chapters that build on them."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from bondpremia.errors import InputError
from bondpremia.inference.likelihood.likelihood import Likelihood
from bondpremia.inference.mode import Mode
from bondpremia.inference.samplers.convergence import thinned_draws
from bondpremia.models.fiscal.model import fiscal_model
from bondpremia.parameters import Prior
from bondpremia.perturbation.language.model import Model
from bondpremia_pipeline.engine.job import Job
from bondpremia_pipeline.models.python_file import load_model_file
from bondpremia_pipeline.store.files import file_hash, located, read_json
from bondpremia_pipeline.store.posterior import read_posterior
from bondpremia_pipeline.store.processed import load_observables

MODEL = "data/processed/model.json"
MODE = "data/posterior/mode.json"
POSTERIOR = "data/posterior/{sampler}.nc"


def declared_model(root: Path, choices: Mapping[str, Any]) -> Model:
    """The model that `choices` names, before any parameter is fixed or given another prior."""
    if choices["model"] == "fiscal":
        return fiscal_model(choices["pricing"], choices["tax_observable"])
    path = located(root, choices["model"])
    if "file_hash" in choices and path.is_file() and file_hash(path) != choices["file_hash"]:
        raise InputError(f"{path} has changed since the stage `model` read it. Run again, to estimate the new model.")
    return load_model_file(path)


def configured(model: Model, choices: Mapping[str, Any]) -> Model:
    priors = {name: Prior(**prior) for name, prior in choices["priors"].items()}
    return model.configure(fixed=choices["fixed"], priors=priors, measurement_error=choices["measurement_error"])


@dataclass(frozen=True)
class Estimate:
    """Each part is read when it is first asked for, so a stage needs only the files that it uses."""

    root: Path

    @cached_property
    def choices(self) -> dict[str, Any]:
        """`model`, `pricing`, `tax_observable`, `priors`, `fixed`, `measurement_error`, and `notes` on them."""
        return read_json(self.root / MODEL)

    @property
    def is_fiscal(self) -> bool:
        return self.choices["model"] == "fiscal"

    @cached_property
    def model(self) -> Model:
        return self.model_with()

    def model_with(self, **changes: Any) -> Model:
        """The model under other choices, such as `pricing="calvo"`."""
        return configured(declared_model(self.root, self.choices | changes), self.choices | changes)

    @cached_property
    def observables(self) -> pd.DataFrame:
        return load_observables(self.root, list(self.model.observables))

    @cached_property
    def likelihood(self) -> Likelihood:
        return Likelihood(self.model, self.observables)

    @cached_property
    def search(self) -> Mode:
        """The mode with its Hessian and the outcome of each start."""
        stored = read_json(self.root / MODE)
        parts: dict[str, Any] = {
            name: np.array(stored[name], dtype=float) for name in ("hessian", "centre", "covariance")
        }
        parts |= {name: tuple(stored[name]) for name in ("starts", "flat_directions")}
        return Mode(pd.Series(stored["parameters"]), stored["log_likelihood"], stored["log_prior"], **parts)

    @property
    def mode(self) -> dict[str, float]:
        return self.search.parameters.to_dict()

    @cached_property
    def posterior(self) -> xr.DataTree:
        """All results stand on the NUTS draws; Metropolis is the check on them."""
        return self.trace("nuts")

    def trace(self, sampler: str) -> xr.DataTree:
        return read_posterior(self.root / POSTERIOR.format(sampler=sampler))

    def draws(self, count: int | None = None) -> pd.DataFrame:
        """At most `count` posterior draws of the estimated parameters, one a row."""
        return thinned_draws(self.posterior, count)


def load_estimate(job: Job) -> Estimate:
    return Estimate(job.root)
