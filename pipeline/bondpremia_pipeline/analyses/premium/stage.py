"""Stage `premium`: the bond premium and the mean yield curve, draw by draw, at third order."""

import logging

import pandas as pd

from bondpremia.perturbation.results.premium import premium_density
from bondpremia_pipeline.engine.job import Job
from bondpremia_pipeline.store.estimate import load_estimate
from bondpremia_pipeline.store.files import write_frame, write_json

log = logging.getLogger(__name__)

FOLDER = "data/results/premium"
BANDS = {"q05": 0.05, "median": 0.5, "q95": 0.95}


def run(job: Job) -> None:
    estimate, settings = load_estimate(job), job.settings.premium
    if estimate.model.discount is None:
        write_json(
            job.output(f"{FOLDER}/summary.json"), {"skipped": "The model has no discount factor to price bonds."}
        )
        return
    at_mode = premium_density(estimate.model, pd.DataFrame([estimate.mode]), settings.longest_maturity)
    density = premium_density(estimate.model, estimate.draws(settings.draws), settings.longest_maturity, job.executor)
    premium = density.premium
    summary = {
        "draws": len(premium),
        "premium_bp": _summary(premium["mean_bp"]) | {"mode": at_mode.premium["mean_bp"][0]},
        "volatility_bp": _summary(premium["sd_bp"]) | {"mode": at_mode.premium["sd_bp"][0]},
        "untrusted_draws": (~premium["trusted"]).sum(),
    }
    curves = {"yield": density.yields, "term_premium": density.term_premia}
    curve = {f"{kind}_{name}": values for kind, draws in curves.items() for name, values in _summary(draws).items()}
    write_json(job.output(f"{FOLDER}/summary.json"), summary)
    write_frame(job.output(f"{FOLDER}/draws.csv"), premium.rename_axis("draw"))
    write_frame(job.output(f"{FOLDER}/curve.csv"), pd.DataFrame(curve))
    log.info("Mean premium {mean:.1f} bp, 90% interval {q05:.1f} to {q95:.1f}.".format(**summary["premium_bp"]))
    if summary["untrusted_draws"]:
        log.warning(
            f"In {summary['untrusted_draws']} of {len(premium)} draws the risk correction is too large to trust. "
            "They are kept, and marked in the results."
        )


def _summary(draws: pd.Series | pd.DataFrame) -> dict[str, float | pd.Series]:
    return {"mean": draws.mean()} | {name: draws.quantile(level) for name, level in BANDS.items()}
