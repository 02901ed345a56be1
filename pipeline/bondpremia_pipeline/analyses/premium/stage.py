"""Stage `premium`: the bond premium and the mean yield curve, draw by draw, at third order."""

import logging

import pandas as pd

from bondpremia.inference.bands import posterior_summary
from bondpremia.perturbation.results.premium import premium_density, premium_variable
from bondpremia_pipeline.analyses.premium.settings import PremiumSettings
from bondpremia_pipeline.engine.job import Job
from bondpremia_pipeline.store.estimate import Estimate

log = logging.getLogger(__name__)


def run(job: Job) -> None:
    estimate, settings = Estimate(job.root), job.section(PremiumSettings)
    results = job.new_results("premium")
    if estimate.model.discount is None:
        return results.skip("The model has no discount factor to price bonds.")
    at_mode = premium_density(estimate.model, pd.DataFrame([estimate.mode]), settings.longest_maturity)
    density = premium_density(estimate.model, estimate.draws(settings.draws), settings.longest_maturity, job.executor)
    premium = density.premium
    summary = {
        "draws": len(premium),
        "premium_bp": posterior_summary(premium["mean_bp"]).to_dict() | {"mode": at_mode.premium["mean_bp"][0]},
        "volatility_bp": posterior_summary(premium["sd_bp"]).to_dict() | {"mode": at_mode.premium["sd_bp"][0]},
        "untrusted_draws": (~premium["trusted"]).sum(),
    }
    curves = {"yield": density.yields, "term_premium": density.term_premia}
    curve = pd.concat([posterior_summary(draws).add_prefix(f"{kind}_") for kind, draws in curves.items()], axis=1)
    results.write_summary(summary | {"variable": premium_variable(estimate.model)})
    results.write("draws", premium.rename_axis("draw"))
    results.write("curve", curve)
    log.info("Mean premium {mean:.1f} bp, 90% interval {q05:.1f} to {q95:.1f}.".format(**summary["premium_bp"]))
    if summary["untrusted_draws"]:
        log.warning(
            f"In {summary['untrusted_draws']} of {len(premium)} draws the risk correction is too large to trust. "
            "They are kept, and marked in the results."
        )
