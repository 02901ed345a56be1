"""The `crunch` section of params.yaml."""

from bondpremia_pipeline.settings.section import Section


class CrunchSettings(Section):
    pass
