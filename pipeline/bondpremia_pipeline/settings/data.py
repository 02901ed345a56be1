"""The `data` and `sample` sections of params.yaml."""

from bondpremia_pipeline.settings.section import Section


class DataSettings(Section):
    pass


class SampleSettings(Section):
    pass
