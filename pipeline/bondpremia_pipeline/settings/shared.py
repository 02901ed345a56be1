"""The settings that belong to no one analysis."""

from typing import Annotated, Literal

from pydantic import Field, field_validator

from bondpremia.errors import unknown_name
from bondpremia_pipeline.analyses import ANALYSES
from bondpremia_pipeline.models import DEFAULT_MODEL
from bondpremia_pipeline.settings.bonds import BondsSettings
from bondpremia_pipeline.settings.compute import ComputeSettings
from bondpremia_pipeline.settings.data import DataSettings, Location, SampleSettings
from bondpremia_pipeline.settings.estimation import MetropolisSettings, ModeSettings, NutsSettings, PriorSettings
from bondpremia_pipeline.settings.section import Number, Section

Maturity = Annotated[int, Field(ge=2, le=400)]
Profile = Literal["quick", "default", "paper"]
NumberOrName = Annotated[Number | str, Field(union_mode="left_to_right")]


class SharedSettings(Section):
    profile: Profile = Field("default", description="How much work: `quick`, `default` or `paper`.")
    seed: int = Field(1411, ge=0, lt=2**32, description="Every random draw follows from it.")
    analyses: Literal["all", "model"] | tuple[str, ...] | None = Field(
        None, description="A list of analyses, `all`, or `model` for just those that concern the run's model."
    )
    model: Location = Field(DEFAULT_MODEL, description="A built-in name, or the path of a Python or Dynare file.")
    pricing: Literal["published", "calvo"] = Field(
        "published", description="Price setting: the paper's `published` form, or exact `calvo`."
    )
    tax_observable: Literal["ratio", "level"] = Field(
        "ratio", description="Tax revenue as a `ratio` to output, or its log real `level`."
    )
    priors: dict[str, PriorSettings] = Field({}, description="By parameter: `family`, `mean` and `sd`.")
    fixed: dict[str, Number] = Field({}, description="By parameter: a value, in place of its estimate or calibration.")
    measurement_error: dict[str, NumberOrName] = Field(
        {}, description="By observable: a standard deviation in percent, or the parameter that holds it."
    )
    observed_yields: tuple[Maturity, ...] = Field(
        (), max_length=30, description="Maturities in quarters whose slopes join the observables, as in `[4, 20, 40]`."
    )
    bonds: BondsSettings = BondsSettings()
    data: DataSettings = DataSettings()
    sample: SampleSettings = SampleSettings()
    mode: ModeSettings = ModeSettings()
    metropolis: MetropolisSettings = MetropolisSettings()
    nuts: NutsSettings = NutsSettings()
    compute: ComputeSettings = ComputeSettings()

    @field_validator("analyses", mode="before")
    @classmethod
    def _known_analyses(cls, value: object) -> object:
        if value in (None, "all", "model"):
            return value
        names = [str(name).strip() for name in (value if isinstance(value, list | tuple) else str(value).split(","))]
        for name in names or [""]:
            if name not in ANALYSES:
                raise unknown_name("analysis", name, ANALYSES)
        return tuple(name for name in ANALYSES if name in names)
