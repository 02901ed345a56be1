"""One folder for each analysis, whose __init__.py declares it as `ANALYSIS`."""

# In running order.
ANALYSES = (
    "estimation",
    "premium",
    "term_premium",
    "dynamics",
    "fiscal_paper",
    "regressions",
    "diagnostics",
    "habitat",
    "crunch",
    "ladder",
)
