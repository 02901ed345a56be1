"""The `ladder` section of params.yaml."""

from pydantic import Field, field_validator

from bondpremia_pipeline.settings.section import Number, Section


class LadderSettings(Section):
    KEY = "ladder"

    length: int = Field(40, ge=2, le=120, description="The longest maturity, in quarters.")
    tax_debt: float = Field(0.05, description="The labour tax's response to debt, in the case with tax feedback.")
    horizon: int = Field(60, ge=2, le=400, description="Quarters for which responses to issuance are shown.")
    parameters: dict[str, Number] = Field(
        {}, description="By name or symbol: a value in place of our calibration's, in both cases."
    )

    @field_validator("parameters")
    @classmethod
    def _usable(cls, parameters: dict[str, float]) -> dict[str, float]:
        if parameters:
            from bondpremia.models.ladder import LENGTH, PARAMETERS  # SymPy is slow to import
            from bondpremia.parameters import by_name, resolve

            for name in by_name((*PARAMETERS, LENGTH), parameters).keys() & {"length", "tax_debt"}:
                raise ValueError(f"{name} has a setting of its own. Use ladder.{name}")
            resolve(PARAMETERS, parameters)
        return parameters
