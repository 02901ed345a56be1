"""The options that choose a model and a parameter point. Light to import, so that `--help` is quick."""

import copy
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any

import typer

from bondpremia.errors import BondpremiaWarning, InputError, SolutionError
from bondpremia_pipeline.models import BUILT_IN

if TYPE_CHECKING:
    from bondpremia.dynare.study import Study
    from bondpremia.perturbation.language.model import Model
    from bondpremia_pipeline.models.declaration import Declaration

_MATURITIES = (4, 20, 40)  # in quarters: the bonds that --discount adds to what is reported
MODELS = "|".join([*BUILT_IN, "FILE"])
ModelOption = Annotated[str, typer.Option("--model", metavar=MODELS, help="A built-in model, or a model file.")]
PricingOption = Annotated[str | None, typer.Option(metavar="published|calvo", help="The form of price setting.")]
DiscountOption = Annotated[
    str | None, typer.Option(help="For a Dynare file: the nominal discount factor, such as beta*lam(+1)/lam/pi(+1).")
]
TaxOption = Annotated[str | None, typer.Option(metavar="ratio|level", help="What the tax column holds.")]


@dataclass(frozen=True)
class Point:
    declaration: "Declaration"
    model: "Model"
    changes: Mapping[str, Any]  # to the model's defaults
    study: "Study | None" = None

    @contextmanager
    def blaming_changes(self) -> Iterator[None]:
        """A model solves at its defaults, so a failure lies with what was set."""
        try:
            yield
        except SolutionError as error:
            if not self.changes:
                raise
            defaults = self.model.defaults
            given = ", ".join(f"{name} = {value} (default {defaults[name]:g})" for name, value in self.changes.items())
            raise SolutionError(f"{error} You set {given}: move back toward the defaults.") from None


def given_options(declared: "Declaration", options: Mapping[str, str | None]) -> dict[str, str]:
    given = {name: value for name, value in options.items() if value is not None}
    for name in given.keys() - set(declared.options):
        raise InputError(f"--{name.replace('_', '-')} does not apply to this model. Leave it out.")
    return given


def chosen_point(name: str, changes: Mapping[str, Any], discount: str | None = None, **options: str | None) -> Point:
    from bondpremia.parameters import by_name, resolve
    from bondpremia_pipeline.models.declaration import declaration

    declared, sizes = declaration(name), {}
    if declared.sizes:
        changes = by_name((*declared.parameters, *declared.sizes), changes)
        sizes = resolve(declared.sizes, {q.name: changes.pop(q.name) for q in declared.sizes if q.name in changes})
    given = given_options(declared, options | ({} if declared.study else {"discount": discount}))
    if declared.study is None:
        model = declared.model(given | sizes)
        return Point(declared, model, by_name(model.parameters, changes))
    study = declared.study({"discount": discount})
    for note in study.notes:
        warnings.warn(note, BondpremiaWarning, stacklevel=1)
    model = copy.copy(study.model)
    model.maturities = model.maturities or (_MATURITIES if discount else ())
    return Point(declared, model, by_name(model.parameters, changes), study)
