"""Which model, priors and data an export to Dynare holds."""

import tempfile
import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from bondpremia.errors import BondpremiaWarning, InputError, SolutionError
from bondpremia.inference.priors import JointPrior
from bondpremia.parameters import resolve
from bondpremia.perturbation.language.model import Model
from bondpremia.perturbation.solution import solve
from bondpremia_pipeline.cli.model_options import chosen_point, given_options
from bondpremia_pipeline.data import embedded, series
from bondpremia_pipeline.models import DEFAULT_MODEL, is_file
from bondpremia_pipeline.models.declaration import Declaration
from bondpremia_pipeline.reader.tables import read_observables
from bondpremia_pipeline.settings.data import DEFAULT_SAMPLE
from bondpremia_pipeline.store import paths, processed
from bondpremia_pipeline.store.estimate import Estimate
from bondpremia_pipeline.store.files import write_frame
from bondpremia_pipeline.store.paths import MODEL, located


@dataclass(frozen=True)
class Source:
    name: str  # for the file
    model: Model
    values: dict[str, float]
    observables: pd.DataFrame | None
    origin: str  # of the data


def source_of(
    folder: Path | None,
    name: str | None,
    options: Mapping[str, str | None],
    data: Path | None,
    changes: Mapping[str, Any],
) -> Source:
    """What is not given comes from the run in `folder`, or from one of the same model in the working folder."""
    root = folder or Path()
    if folder is not None and not (root / paths.OBSERVABLES).is_file():
        raise InputError(f"{folder} holds no run. Make one with `bondpremia run model --dir {folder}`, or omit --dir.")
    run = Estimate(root) if (root / MODEL).is_file() else None
    if run is not None and name is not None and not _same_model(run, name):
        run = None
    if run is None:
        point = chosen_point(name or DEFAULT_MODEL, changes, **options)
        declared, model, changes = point.declaration, point.model, point.changes
    else:
        declared, model = run.declaration, run.model_with(**given_options(run.declaration, options))
    values, takes_us_data = resolve(model.parameters, changes), declared.observables is not None

    observables, origin = None, "no data"
    if data is not None:
        if not model.observables:
            raise InputError(f"Model '{model.name}' has no observables, so it cannot take data. Leave --data out.")
        observables, origin = read_observables(data, list(model.observables)), f"the data in {data}"
    elif run is not None or (model.observables and (folder is not None or (takes_us_data and _has_only_data(root)))):
        _require_same_tax(root, options.get("tax_observable"))
        observables = processed.load_observables(root, list(model.observables))
        origin = f"the {'priors and ' if run else ''}data of the run in {root.resolve()}"
    elif takes_us_data:
        observables, origin = _embedded(), "the embedded data"
    if run is None and observables is not None:
        model = _without_uninformed(declared, model, observables, values)
    return Source(declared.name, model, values, observables, origin)


def doubts(source: Source) -> Iterator[str]:
    """Why Dynare would stop. The file is written all the same, since that may be what its user wants to see."""
    model = source.model
    try:
        solve(model, source.values)
    except SolutionError as error:
        yield f"Dynare will stop at these parameters. {error}"
    if source.observables is not None:
        densities = JointPrior(model.priors).marginal_log_densities(np.array([source.values[n] for n in model.priors]))
        for name in np.array(list(model.priors))[np.isinf(densities)]:
            yield f"{name} = {source.values[name]:g} is outside its prior, so Dynare's estimation cannot start there."


def _same_model(run: Estimate, name: str) -> bool:
    stored = run.choices["model"]
    return (name == stored and not is_file(name)) or Path(name).resolve() == located(run.root, stored).resolve()


def _has_only_data(root: Path) -> bool:
    return (root / paths.OBSERVABLES).is_file() and not (root / MODEL).is_file()


def _require_same_tax(root: Path, wanted: str | None) -> None:
    stored = "level" if wanted and processed.load_observables_summary(root)["options"]["level_tax"] else "ratio"
    if wanted not in (None, stored):
        raise InputError(f"The run's tax column holds the {stored}. Give --data, or leave --tax-observable out.")


def _embedded() -> pd.DataFrame:
    with tempfile.TemporaryDirectory() as folder:
        write_frame(path := Path(folder) / "macrodata.csv", embedded.macrodata())
        levels = embedded.embedded_levels(path).loc[slice(*DEFAULT_SAMPLE)]
    return series.observables(levels.assign(tax=np.nan, transfers=np.nan), series.Options())


def _without_uninformed(
    declared: Declaration, model: Model, observables: pd.DataFrame, values: Mapping[str, float]
) -> Model:
    for observable, names in declared.without_data.items():
        if observables[observable].isna().all():
            note = f"There are no data on {observable}, so these are not estimated: {', '.join(names)}."
            warnings.warn(note, BondpremiaWarning, stacklevel=1)
            model = model.configure(fixed={name: values[name] for name in names})
    return model
