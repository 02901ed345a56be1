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
from bondpremia.parameters import Prior
from bondpremia.perturbation.language.model import Model
from bondpremia_pipeline.models.declaration import Declaration, declaration
from bondpremia_pipeline.models.fingerprint import fingerprint
from bondpremia_pipeline.store.files import read_json
from bondpremia_pipeline.store.paths import MODE, MODEL, POSTERIOR
from bondpremia_pipeline.store.posterior import read_posterior
from bondpremia_pipeline.store.processed import load_observables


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
    def is_estimated(self) -> bool:
        """If not, for want of priors or data, its calibration stands for the mode and for every draw."""
        return not self.choices.get("calibrated")

    @cached_property
    def declaration(self) -> Declaration:
        return declaration(self.choices["model"], self.root)

    @cached_property
    def model(self) -> Model:
        return self.model_with()

    def model_with(self, **changes: Any) -> Model:
        """The model under other choices, such as `pricing="calvo"`."""
        model = self.declaration.model(self.choices | changes)
        if "model_hash" in self.choices and fingerprint(model) != self.choices["model_hash"]:
            raise InputError(
                f"{self.choices['model']} has changed since the stage `model` read it. "
                "Run again, to estimate the new model."
            )
        return configured(model, self.choices | changes)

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
        return self.search.parameters.to_dict() if self.is_estimated else self.model.defaults

    @cached_property
    def posterior(self) -> xr.DataTree:
        """All results stand on the NUTS draws; Metropolis is the check on them."""
        return self.trace("nuts")

    def trace(self, sampler: str) -> xr.DataTree:
        return read_posterior(self.root / POSTERIOR.format(sampler=sampler))

    def draws(self, count: int | None = None) -> pd.DataFrame:
        """At most `count` posterior draws of the estimated parameters, one a row."""
        return thinned_draws(self.posterior, count) if self.is_estimated else pd.DataFrame([self.mode] * (count or 1))
