"""The `diagnostics` section of params.yaml."""

from bondpremia_pipeline.settings.section import Section


class DiagnosticsSettings(Section):
    pass
