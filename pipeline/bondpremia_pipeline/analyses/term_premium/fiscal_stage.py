"""Stage `term_premium_fiscal`: the fiscal model with the same yields in its likelihood, at its mode."""

import pandas as pd

from bondpremia.models.epstein_zin import MATURITIES
from bondpremia.models.fiscal.model import fiscal_model
from bondpremia_pipeline.analyses.term_premium import COMPARISON, ESTIMATION
from bondpremia_pipeline.analyses.term_premium.comparisons import at_mode
from bondpremia_pipeline.analyses.term_premium.sample import LAST_BEFORE_TEST
from bondpremia_pipeline.data import catalogue, series
from bondpremia_pipeline.data.quarterly import quarterly_series
from bondpremia_pipeline.engine.job import Job
from bondpremia_pipeline.store.processed import load_term_premia
from bondpremia_pipeline.store.snapshot import open_snapshot


def run(job: Job) -> None:
    estimated, results, snapshot = job.results(ESTIMATION), job.new_results(COMPARISON), open_snapshot(job.root)
    summary = estimated.summary()
    if "not_estimated" in summary:
        return results.skip(summary["not_estimated"])
    if not all(map(snapshot.path, catalogue.REQUIRED_FILES)):
        return results.skip("The fiscal model is left out, since this run did not fetch its series.")
    quarters = pd.period_range(summary["start"], summary["compared_until"], freq="Q", name="quarter")
    if quarters[-1] > LAST_BEFORE_TEST:
        return results.skip(
            f"The fiscal model is left out, since it cannot describe the years after {LAST_BEFORE_TEST}."
        )
    levels = series.fred_levels(quarterly_series(snapshot, catalogue.SERIES)).reindex(quarters)
    slopes = estimated.read("observables").filter(like="slope_").iloc[: len(quarters)].set_axis(quarters)
    found = at_mode(fiscal_model().with_yields(MATURITIES), series.observables(levels, series.Options()).join(slopes))
    results.write("models", pd.DataFrame({"fiscal": found.row(load_term_premia(job.root))}).T.rename_axis("model"))
    results.write_summary({"mode": found.mode.parameters.to_dict()})
