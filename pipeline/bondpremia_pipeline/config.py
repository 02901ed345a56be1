"""All settings of a run."""

from typing import Literal

from bondpremia_pipeline.settings.crunch import CrunchSettings
from bondpremia_pipeline.settings.data import DataSettings, SampleSettings
from bondpremia_pipeline.settings.habitat import HabitatSettings
from bondpremia_pipeline.settings.regressions import RegressionsSettings
from bondpremia_pipeline.settings.section import Section


class Settings(Section):
    profile: Literal["quick", "default", "paper"] = "default"
    seed: int = 1411
    model: str = "fiscal"
    pricing: Literal["published", "calvo"] = "published"
    tax_observable: Literal["ratio", "level"] = "ratio"
    data: DataSettings = DataSettings()
    sample: SampleSettings = SampleSettings()
    regressions: RegressionsSettings = RegressionsSettings()
    habitat: HabitatSettings = HabitatSettings()
    crunch: CrunchSettings = CrunchSettings()
