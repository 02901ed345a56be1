"""The chapter on the preferred-habitat model: responses, policy, the paper's claims, and the data."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from bondpremia_pipeline.analyses.habitat import figures
from bondpremia_pipeline.analyses.habitat.fit_section import fit_blocks
from bondpremia_pipeline.analyses.habitat.policy_section import LOSS_SCALE, policy_blocks, scaled_losses, slope_table
from bondpremia_pipeline.analyses.habitat.settings import HabitatSettings
from bondpremia_pipeline.analyses.regressions.stored import ModelSlopes, load_data_slopes, load_model_slopes
from bondpremia_pipeline.engine.job import Job
from bondpremia_pipeline.models.declaration import declaration
from bondpremia_pipeline.report.blocks import Block, Caution, Chapter, Claim, Heading, Holds, Part, Table, Text
from bondpremia_pipeline.store.processed import load_observables_summary
from bondpremia_pipeline.store.results import Results

_PAPER = "Kamdar and Ray (2025)"
_HOLDS: dict[str, Holds] = {"holds": True, "needs a condition": "in part", "fails": False}
_ON_IMPACT = {
    "output_gap": "output gap",
    "inflation": "inflation",
    "short_rate": "short rate",
    "yield_2y": "2-year yield",
    "yield_10y": "10-year yield",
    "term_premium_10y": "10-year premium",
}


def chapter(job: Job) -> Chapter:
    results = job.results("habitat")
    summary, losses, regimes, claims = (
        results.summary(),
        *(results.read(name) for name in ("losses", "regimes", "propositions")),
    )
    slopes, simulated = results.read("slopes", 2), results.read("simulated", 3)
    data, fit = load_data_slopes(job), summary["fit"]
    fitted = None if "skipped" in fit else results.read("fit_slopes")
    name = declaration(job.settings.model).label
    counts = claims["verdict"].value_counts()
    findings = [_policy_finding(regimes) + _claims_finding(counts)]
    blocks: list[Block] = [
        *_equilibrium(results, summary, losses),
        Heading("Policy"),
        *policy_blocks(regimes, results.read("premia") if summary["has_premia"] else None),
        Heading("The paper's claims"),
        Table(
            "habitat_propositions",
            "Which claims hold",
            claims.set_index(["source", "claim"]),
            "Each verdict is computed from the cases in its evidence, at this calibration. A case can refute a claim, "
            "but cannot prove it. Losses are times 10,000.",
            folded=True,
        ),
        Heading("Regressions beside the data"),
        figures.comparison(slopes.loc["rigid"], fitted, data, _estimated_model(job), name),
        slope_table(slopes, simulated, regimes, job.section(HabitatSettings).simulated_years),
        Heading("A fit to the data"),
    ]
    if fitted is None or data is None:
        blocks.append(Text(f"The fit is skipped. {fit.get('skipped', '')}"))
    else:
        more, finding = fit_blocks(results, fit, summary["parameters"]["rigid"], data)
        blocks, findings = [*blocks, *more], [*findings, finding]
    metrics = {"loss": losses["total"].to_dict(), "claims": counts.to_dict()}
    if fitted is not None:
        metrics["fit_distance"] = fit["all"]["distance"]
    return Chapter(
        "Preferred habitats and QE",
        blocks,
        findings,
        {"habitat": metrics},
        part=Part.COMPANIONS,
        claims=_scored(claims),
    )


def _scored(claims: pd.DataFrame) -> list[Claim]:
    rows = claims[["source", "claim", "evidence", "verdict"]].itertuples(index=False)
    rule = "true in each case tried"
    return [
        Claim(_PAPER, source, claim, evidence, _HOLDS.get(verdict), rule) for source, claim, evidence, verdict in rows
    ]


def _estimated_model(job: Job) -> ModelSlopes | None:
    """Its slopes, unless it was estimated on a user's data and the curve is that of the United States."""
    slopes = load_model_slopes(job)
    own_data = slopes is not None and load_observables_summary(job.root)["own_observables"]
    return None if own_data and not job.settings.data.yield_curve else slopes


def _equilibrium(results: Results, summary: Mapping[str, Any], losses: pd.DataFrame) -> list[Block]:
    paths, p = results.read("responses", 3), summary["parameters"]["rigid"]
    impact = paths.xs(0.0, level="years")[[*_ON_IMPACT]].rename(columns=_ON_IMPACT)
    blocks: list[Block] = [
        Text(
            "In the model of Kamdar and Ray (2025), each household saves at one maturity, and risk-averse arbitrageurs "
            "hold the bonds that households, firms and the central bank leave. Premia therefore move with firm "
            "borrowing and QE, and households face different rates. The rigid case has natural-rate shocks alone and "
            "no inflation; the general case adds sticky prices, cost-push and bond-demand shocks, and household "
            "wealth. The paper gives no numbers, so any calibration is illustrative. In this run risk aversion is "
            f"{p['risk_aversion']:g}, the natural rate decays at {p['natural_rate_decay']:g} a year, and firms borrow "
            f"{p['firm_borrowing']:.0%} of their wage bill."
        ),
        figures.responses(paths, summary["parameters"]),
        Table(
            "habitat_impact",
            "Responses on impact, per unit of the shock",
            impact.rename(index=figures.SHOCKS, level="shock"),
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
        "In the preferred-habitat model, on an illustrative calibration, the social loss (times 10,000) is "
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
