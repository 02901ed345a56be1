"""The `results` section of params.yaml."""

from bondpremia_pipeline.settings.section import Section


class ResultsSettings(Section):
    pass
