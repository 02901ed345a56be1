"""The `regressions` section of params.yaml."""

from bondpremia_pipeline.settings.section import Section


class RegressionsSettings(Section):
    pass
