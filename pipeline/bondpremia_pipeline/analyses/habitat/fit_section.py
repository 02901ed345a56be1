"""The part of the habitat chapter on the minimum-distance fit: estimates, identification and misses."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from bondpremia_pipeline.analyses.regressions.stored import DataSlopes, by_maturity
from bondpremia_pipeline.report.blocks import Block, Caution, Table, Text
from bondpremia_pipeline.report.wording import listed
from bondpremia_pipeline.store.results import Results

REGRESSIONS = {
    "forward_0d": "on the day",
    "forward_90d": "90 days later",
    "surprise_0d": "after a surprise",
    "fama_bliss": "Fama-Bliss",
}
_FITS = {"all": "all free", "identified": "identified only"}
_MISS = 2.0  # standard errors


def fit_blocks(
    results: Results, summary: Mapping[str, Any], calibration: Mapping[str, float], data: DataSlopes
) -> tuple[list[Block], str]:
    """The blocks, and a finding."""
    estimates, targets = (results.read(f"fit_{name}", 2) for name in ("estimates", "targets"))
    shown = "identified" if "identified" in summary else "all"
    gaps = _gaps(targets, results.read("fit_slopes"), data)
    blocks: list[Block] = [
        Text(
            f"The paper has no calibration, so we fit the rigid case to {len(targets)} of the data's forward-rate "
            "slopes, each gap weighted by its standard error. "
            + _identification(estimates, results.read("fit_further"), summary)
        ),
        _estimates(estimates, summary, calibration),
        Text(_half_lives(estimates.loc[shown]) + _misses(gaps, summary)),
        Table(
            "habitat_fit",
            f"What the fit matches and misses ({_FITS[shown]})",
            gaps.rename(index=REGRESSIONS, level="regression"),
            "The gap is the model less the data, in the data's standard errors. Fama-Bliss slopes are not targeted.",
            folded=True,
        ),
    ]
    if not all(summary[name]["converged"] for name in _FITS if name in summary):
        blocks.insert(1, Caution("The search for the best fit stopped before it converged. A closer fit may exist."))
    targeted = gaps.loc[gaps["targeted"], "gap"].abs()
    finding = (
        f"Fitted to the data, the habitat model comes within two standard errors of {(targeted <= _MISS).sum()} of "
        f"{len(targeted)} forward-rate slopes, and its worst miss is {targeted.max():.1f} standard errors. "
        + _change_over_90_days(gaps)
    )
    return blocks, finding


def _gaps(targets: pd.DataFrame, fitted: pd.DataFrame, data: DataSlopes) -> pd.DataFrame:
    returns = by_maturity(data.slopes, "fama_bliss", 12).filter([2, 10, 20], axis="index")
    untargeted = pd.concat({"fama_bliss": returns.assign(model=fitted["fama_bliss"])}, names=["regression"])
    table = pd.concat([targets.assign(targeted=True), untargeted.assign(targeted=False)])
    table.index.names = ["regression", "maturity"]
    table["gap"] = (table["model"] - table["slope"]) / table["se"]
    return table[["slope", "se", "model", "gap", "targeted"]].rename(columns={"slope": "data", "se": "standard error"})


def _listed(names: pd.Index) -> str:
    return listed(names.str.replace("_", " "))


def _identification(estimates: pd.DataFrame, further: pd.DataFrame, summary: Mapping[str, Any]) -> str:
    full = estimates.loc["all"]
    sentences = []
    if len(loose := full.index[~full["identified"]]):
        sentences.append(f"With all parameters free, these slopes do not identify {_listed(loose)}.")
    if "identified" not in summary:
        sentences.append("Holding some of them at our calibration identifies none of the rest.")
    elif len(held := full.index.difference(estimates.loc["identified"].index)):
        sentences.append(
            f"Holding {_listed(held)} at our calibration takes the distance from {summary['all']['distance']:.2f} to "
            f"{summary['identified']['distance']:.2f} and identifies the rest, given that choice."
        )
    else:
        sentences.append("Every fitted parameter is identified.")
    if further["identified"].any():
        sentences.append(
            f"Freed one at a time, {_listed(further.index[further['identified']])} would be identified too."
        )
    elif len(further):
        sentences.append(f"None of {_listed(further.index)} would be identified if it were freed as well.")
    return " ".join(sentences)


def _estimates(estimates: pd.DataFrame, summary: Mapping[str, Any], calibration: Mapping[str, float]) -> Table:
    status = np.select([estimates["identified"], estimates["at_bound"]], ["identified", "at a bound"], "not identified")
    table = estimates.assign(calibration=[calibration[name] for _, name in estimates.index], status=status)
    table = table[["calibration", "estimate", "se", "q05", "q95", "status"]].rename(index=_FITS, level="fit")
    return Table(
        "habitat_estimates",
        "Minimum-distance estimates",
        table.rename(columns={"se": "standard error", "q05": "5%", "q95": "95%"}),
        "Decay rates are per year. Errors use the joint Newey-West covariance of the slopes, and intervals are "
        "symmetric in logarithms. Identified means a 90% interval within a factor of ten of the estimate, away from "
        f"the bounds of the search. With all free the distance is {summary['all']['distance']:.1f}.",
        ".3g",
    )


def _half_lives(estimates: pd.DataFrame) -> str:
    shocks = {"natural_rate_decay": "the natural rate", "rate_shock_decay": "a rate surprise"}
    decays = estimates["estimate"].filter(shocks)
    lives = [f"{np.log(2) / decay:.3g} years for {shocks[str(name)]}" for name, decay in decays.items()]
    return f"The fit takes a half-life of {' and '.join(lives)}. " if lives else ""


def _misses(gaps: pd.DataFrame, summary: Mapping[str, Any]) -> str:
    def against(kind: str, maturity: int) -> str:
        row = gaps.loc[(kind, maturity)]
        return f"{row['model']:.2f} against {row['data']:.2f}"

    gaps = gaps.sort_index()
    sizes = gaps.loc[gaps["targeted"], "gap"].abs().sort_values(ascending=False)
    worst = [f"{REGRESSIONS[kind]} at {n} years, {against(kind, n)}" for kind, n in sizes[sizes > _MISS].index[:4]]
    tests = " and ".join(
        f"{summary[name]['p_value']:.2g} ({label})" for name, label in _FITS.items() if name in summary
    )
    reversal = summary["reversal_years"]
    sentences = [
        f"If the model were true, a distance this large would have a probability of about {tests}.",
        f"The largest misses are {'; '.join(worst)}." if worst else "No slope is missed by two standard errors.",
        _change_over_90_days(gaps),
        "After a shock the model's price of risk "
        + ("keeps its sign for a century." if reversal is None else f"takes {reversal:.1f} years to change sign."),
    ]
    if ("fama_bliss", 10) in gaps.index:
        sentences.append(f"The ten-year Fama-Bliss slope, which is not targeted, is {against('fama_bliss', 10)}.")
    return " ".join(sentences)


def _change_over_90_days(gaps: pd.DataFrame) -> str:
    first, later = (gaps.xs(kind)[["model", "data"]] for kind in ("forward_0d", "forward_90d"))
    change = (later - first).iloc[-1]
    return (
        f"Over 90 days the slope at {later.index[-1]} years changes by {change['data']:.2f} in the data and by "
        f"{change['model']:.3f} in the model."
    )
