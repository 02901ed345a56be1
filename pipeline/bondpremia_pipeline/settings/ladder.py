"""The `ladder` section of params.yaml."""

from bondpremia_pipeline.settings.section import Section


class LadderSettings(Section):
    pass
