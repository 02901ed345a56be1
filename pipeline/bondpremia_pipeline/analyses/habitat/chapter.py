"""The chapter on the preferred-habitat model: responses, policy, the paper's claims, and the data."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from bondpremia_pipeline.analyses.habitat import figures as habitat_figures
from bondpremia_pipeline.analyses.habitat.fit_section import fit_blocks
from bondpremia_pipeline.analyses.habitat.policy_section import LOSS_SCALE, policy_blocks, scaled_losses, slope_table
from bondpremia_pipeline.analyses.regressions.stored import load_data_slopes, load_model_slopes
from bondpremia_pipeline.engine.job import Job
from bondpremia_pipeline.engine.plan import results
from bondpremia_pipeline.report.blocks import Block, Caution, Chapter, Heading, Table, Text
from bondpremia_pipeline.store.files import read_frame, read_json

_ON_IMPACT = {
    "output_gap": "output gap",
    "inflation": "inflation",
    "short_rate": "short rate",
    "yield_2y": "2-year yield",
    "yield_10y": "10-year yield",
    "term_premium_10y": "10-year premium",
}


def chapter(job: Job) -> Chapter:
    folder = job.root / results("habitat")
    summary, losses, regimes, claims = (
        read_json(folder / "summary.json"),
        *(read_frame(folder / f"{name}.csv") for name in ("losses", "regimes", "propositions")),
    )
    slopes, simulated = read_frame(folder / "slopes.csv", [0, 1]), read_frame(folder / "simulated.csv", [0, 1, 2])
    data, fit = load_data_slopes(job.root), summary["fit"]
    fitted = None if "skipped" in fit else read_frame(folder / "fit_slopes.csv")
    name = "fiscal model" if job.settings.model == "fiscal" else "estimated model"
    counts = claims["verdict"].value_counts()
    findings = [_policy_finding(regimes) + _claims_finding(counts)]
    blocks: list[Block] = [
        *_equilibrium(folder, summary, losses),
        Heading("Policy"),
        *policy_blocks(regimes, read_frame(folder / "premia.csv") if summary["has_premia"] else None),
        Heading("The paper's claims"),
        Table(
            "habitat_propositions",
            "Which claims hold",
            claims.set_index(["source", "claim"]),
            "Each verdict is computed from the cases in its evidence, at this calibration. A case can refute a claim, "
            "but cannot prove it. Losses are times 10,000.",
        ),
        Heading("Regressions beside the data"),
        habitat_figures.comparison(slopes.loc["rigid"], fitted, data, load_model_slopes(job.root), name),
        slope_table(slopes, simulated, regimes, job.settings.habitat.simulated_years),
        Heading("A fit to the data"),
    ]
    if fitted is None or data is None:
        blocks.append(Text(f"The fit is skipped. {fit.get('skipped', '')}"))
    else:
        more, finding = fit_blocks(folder, fit, summary["parameters"]["rigid"], data)
        blocks, findings = [*blocks, *more], [*findings, finding]
    metrics = {"loss": losses["total"].to_dict(), "claims": counts.to_dict()}
    if fitted is not None:
        metrics["fit_distance"] = fit["all"]["distance"]
    return Chapter("Preferred habitats and QE", blocks, findings, {"habitat": metrics})


def _equilibrium(folder: Path, summary: Mapping[str, Any], losses: pd.DataFrame) -> list[Block]:
    paths, p = read_frame(folder / "responses.csv", [0, 1, 2]), summary["parameters"]["rigid"]
    impact = paths.xs(0.0, level="years")[[*_ON_IMPACT]].rename(columns=_ON_IMPACT)
    blocks: list[Block] = [
        Text(
            "In the model of Kamdar and Ray (2025), each household saves at one maturity, and risk-averse arbitrageurs "
            "hold the bonds that households, firms and the central bank leave. Premia therefore move with firm "
            "borrowing and QE, and households face different rates. The rigid case has natural-rate shocks alone and "
            "no inflation; the general case adds sticky prices, cost-push and bond-demand shocks, and household "
            "wealth. The paper gives no numbers, so the calibration is ours, and illustrative: risk aversion is "
            f"{p['risk_aversion']:g}, the natural rate decays at {p['natural_rate_decay']:g} a year, and firms borrow "
            f"{p['firm_borrowing']:.0%} of their wage bill."
        ),
        habitat_figures.responses(paths, summary["parameters"]),
        Table(
            "habitat_impact",
            "Responses on impact, per unit of the shock",
            impact.rename(index=habitat_figures.SHOCKS, level="shock"),
            number_format=".3f",
        ),
        Table(
            "habitat_loss",
            "Social loss under the calibrated rule, times 10,000",
            scaled_losses(losses),
            "The expected flow of loss, discounted from a start at which all households are equal.",
            ".4f",
        ),
    ]
    if not summary["determinate"]:
        blocks.insert(1, Caution("The rigid case is an indeterminate peg. Its results show one of many equilibria."))
    return blocks


def _policy_finding(regimes: pd.DataFrame) -> str:
    totals = regimes.reindex(["taylor", "optimal_rate", "separation"], columns=["total"])["total"] * LOSS_SCALE
    if totals.isna().any():
        return ""
    return (
        "In the preferred-habitat model, on our illustrative calibration, the social loss (times 10,000) is "
        "{:.3g} under a Taylor rule, {:.3g} under the best short-rate rule, and {:.3g} when QE also absorbs firm "
        "borrowing. ".format(*totals.round(10))
    )


def _claims_finding(counts: pd.Series) -> str:
    held, conditional, failed, undecided = (
        counts.get(verdict, 0) for verdict in ("holds", "needs a condition", "fails", "not decided")
    )
    rest = f"; undecided: {undecided}" if undecided else ""
    return (
        f"Of {counts.sum()} claims of Kamdar and Ray, {held} hold, {conditional} need a condition and {failed} "
        f"fail{rest}."
    )
