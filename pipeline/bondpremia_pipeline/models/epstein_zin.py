"""What is special about the Epstein-Zin model."""

from bondpremia.models.epstein_zin import MATURITIES, PARAMETERS, epstein_zin_model
from bondpremia_pipeline.models.declaration import Declaration

DECLARATION = Declaration(
    build=epstein_zin_model,
    name="epstein_zin",
    label="Epstein-Zin model",
    title="Bond premia in an Epstein-Zin model estimated on the yield curve",
    subtitle="After Rudebusch and Swanson (2012), with shifting beliefs about the inflation target",
    parameters=PARAMETERS,
    observables=("consumption", "inflation", "short_rate"),
    yields=MATURITIES,
    units="Quantities in natural logs, rates in percent a year",
)
