"""The `habitat` section of params.yaml."""

from bondpremia_pipeline.settings.section import Section


class HabitatSettings(Section):
    pass
