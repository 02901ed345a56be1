"""What the pipeline knows of a model beyond its equations. General code asks this, and never a model's name."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from bondpremia.parameters import Parameter
from bondpremia_pipeline.models import declaring_module, is_file
from bondpremia_pipeline.store.paths import located

if TYPE_CHECKING:
    from bondpremia.dynare.study import Study
    from bondpremia.perturbation.language.model import Model


@dataclass(frozen=True)
class Published:
    """A paper's figures for its model, to show beside ours."""

    mode: Mapping[str, float]  # of every parameter
    posterior: Mapping[str, tuple[float, float, float]]  # mean, 5% and 95%
    premium_bp: float
    data_premium_bp: float
    data_premium_source: str
    moments: Mapping[tuple[str, str], tuple[float, float]]  # by (statistic, variable): in its data, and in its model
    quoted: tuple[str, ...]  # variables that no series of ours measures, so that the data's moments are the paper's


@dataclass(frozen=True)
class Declaration:
    build: Callable[..., "Model"]  # takes `options` and `sizes` by name
    name: str = "own_model"  # for files
    label: str = "estimated model"  # in running text
    title: str | None = None  # of the report
    subtitle: str = "{model}"  # with settings in braces
    options: tuple[str, ...] = ()  # the settings that choose among its forms
    sizes: tuple[Parameter, ...] = ()  # parameters that decide how many equations it has
    parameters: tuple[Parameter, ...] = ()  # as far as they are known before it is built
    observables: tuple[str, ...] | None = None  # likewise; their scale is then known to be right
    yields: tuple[int, ...] = ()  # the maturities that it observes besides, unless the settings name others
    without_data: Mapping[str, Mapping[str, float]] = field(default_factory=dict)  # what to fix, by missing observable
    pricing_forms: tuple[str, ...] = ()  # whose evidence is compared
    units: str = "In each variable's own units"  # of what it reports
    simulated: tuple[str, ...] | None = None  # the variables of `bondpremia simulate`, if not all that it reports
    premium: str | None = None  # what its premium is, in words
    published: Published | None = None
    study: Callable[..., "Study"] | None = None  # of a file that brings its own data; takes `bonds`

    def model(self, choices: Mapping[str, Any]) -> "Model":
        """Built with those of the `choices` that concern it."""
        names = (*self.options, *(size.name for size in self.sizes))
        model = self.build(**{name: choices[name] for name in names if name in choices})
        return model.with_yields(choices["observed_yields"]) if choices.get("observed_yields") else model


def declaration(model: str, root: Path = Path()) -> Declaration:
    """Of a built-in name, or of a file's path from the folder `root`."""
    module = import_module(declaring_module(model))
    return module.declared(located(root, model)) if is_file(model) else module.DECLARATION
