"""What is special about the fiscal model."""

import bondpremia as bp
from bondpremia.models.fiscal import published
from bondpremia.models.fiscal.parameters import PARAMETERS, WITHOUT_DATA
from bondpremia.parameters import resolve
from bondpremia_pipeline.models.declaration import Declaration, Published

DECLARATION = Declaration(
    build=lambda **options: bp.fiscal_model(**options),  # not imported until it is built
    name="fiscal",
    label="fiscal model",
    title="Bond premia in an estimated New Keynesian fiscal model",
    subtitle="After Christoffel, Jaccard and Kilponen (2011), with {pricing} pricing",
    options=("pricing", "tax_observable"),
    parameters=PARAMETERS,
    observables=("consumption", "inflation", "short_rate", "spending", "tax", "transfers"),
    without_data=WITHOUT_DATA,
    pricing_forms=("published", "calvo"),
    units="Quantities in natural logs, rates in percent a year, budget items as ratios to output",
    simulated=(
        *("output", "consumption", "hours", "inflation", "short_rate", "debt_ratio", "bond_price", "premium", "slope"),
        *("excess_return", "yield_4", "term_premium_4", "yield_20", "term_premium_20", "yield_40", "term_premium_40"),
    ),
    premium="the yield on the government's long bond less the yield that a risk-neutral investor would ask",
    published=Published(
        mode=resolve(PARAMETERS),
        posterior=published.POSTERIOR,
        premium_bp=published.PREMIUM_BP,
        data_premium_bp=published.DATA_PREMIUM_BP,
        data_premium_source="Rudebusch and Swanson (2008)",
        moments=published.MOMENTS,
        quoted=("premium", "excess_return"),
    ),
)
