"""All settings of a run. settings/loading.py reads them from params.yaml and the command line."""

from typing import Annotated, Literal

from pydantic import Field

from bondpremia_pipeline.analyses.crunch.settings import CrunchSettings
from bondpremia_pipeline.analyses.diagnostics.settings import DiagnosticsSettings
from bondpremia_pipeline.analyses.fiscal_paper.settings import ResultsSettings
from bondpremia_pipeline.analyses.habitat.settings import HabitatSettings
from bondpremia_pipeline.analyses.ladder.settings import LadderSettings
from bondpremia_pipeline.analyses.regressions.settings import RegressionsSettings
from bondpremia_pipeline.settings.compute import ComputeSettings
from bondpremia_pipeline.settings.data import DataSettings, Location, SampleSettings
from bondpremia_pipeline.settings.estimation import (
    MetropolisSettings,
    ModeSettings,
    NutsSettings,
    PremiumSettings,
    PriorSettings,
)
from bondpremia_pipeline.settings.section import Number, Section

Profile = Literal["quick", "default", "paper"]
NumberOrName = Annotated[Number | str, Field(union_mode="left_to_right")]


class Settings(Section):
    profile: Profile = Field("default", description="How much work: `quick`, `default` or `paper`.")
    seed: int = Field(1411, ge=0, lt=2**32, description="Every random draw follows from it.")
    model: Location = Field("fiscal", description="`fiscal`, or the path of a Python file with your own model.")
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
    data: DataSettings = DataSettings()
    sample: SampleSettings = SampleSettings()
    mode: ModeSettings = ModeSettings()
    metropolis: MetropolisSettings = MetropolisSettings()
    nuts: NutsSettings = NutsSettings()
    premium: PremiumSettings = PremiumSettings()
    regressions: RegressionsSettings = RegressionsSettings()
    results: ResultsSettings = ResultsSettings()
    diagnostics: DiagnosticsSettings = DiagnosticsSettings()
    habitat: HabitatSettings = HabitatSettings()
    crunch: CrunchSettings = CrunchSettings()
    ladder: LadderSettings = LadderSettings()
    compute: ComputeSettings = ComputeSettings()
