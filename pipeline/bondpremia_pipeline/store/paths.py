"""Where each stored file lies, below the working folder."""

from pathlib import Path

PARAMS = "params.yaml"
PRIVATE = ".bondpremia"  # lock, stamps, checkpoints, rendered chapters and unfinished outputs
CHECKPOINTS, STAMPS = f"{PRIVATE}/checkpoints", f"{PRIVATE}/stamps"
CHAPTERS = f"{PRIVATE}/chapters"
PLAN = "data/plan"

RAW, MANIFEST = "data/raw", "manifest.json"  # the second lies in the first
OBSERVABLES, OBSERVABLES_SUMMARY = "data/processed/observables.csv", "data/processed/observables.json"
MOMENT_SERIES, VARIANTS = "data/processed/moment_series.csv", "data/processed/variants"
YIELDS, MODEL = "data/processed/yields", "data/processed/model.json"

MODE, POSTERIOR = "data/posterior/mode.json", "data/posterior/{sampler}.nc"
METROPOLIS, NUTS = (POSTERIOR.format(sampler=sampler) for sampler in ("metropolis", "nuts"))

REPORTS = "reports"
PAGE, FIGURES, TABLES, METRICS = (f"{REPORTS}/{name}" for name in ("index.html", "figures", "tables", "metrics.json"))
HEADLINE, DENSITIES, TIME_PATHS = (f"{REPORTS}/{name}" for name in ("headline.json", "densities", "paths"))
PLOT_AXES = {DENSITIES: ("value", "density"), TIME_PATHS: ("year", "value")}  # the columns of each folder's files

PROBLEM = (MODEL, OBSERVABLES)  # what a stage needs for the likelihood
ESTIMATE = (*PROBLEM, MODE, NUTS)


def results(stage: str) -> str:
    return f"data/results/{stage}"


def located(root: Path, location: str) -> Path:
    """A path from the settings. A relative one starts at the working folder."""
    return root / (Path.home() / location[2:] if location.startswith("~/") else location)
