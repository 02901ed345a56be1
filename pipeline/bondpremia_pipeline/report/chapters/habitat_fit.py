"""The part of the habitat chapter on the minimum-distance fit: estimates, identification and misses."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from bondpremia_pipeline.files import read_frame
from bondpremia_pipeline.regression_results import DataSlopes, by_maturity
from bondpremia_pipeline.report.blocks import Block, Caution, Table, Text

REGRESSIONS = {
    "forward_0d": "on the day",
    "forward_90d": "90 days later",
    "surprise_0d": "after a surprise",
    "fama_bliss": "Fama-Bliss",
}
_FITS = {"all": "all free", "identified": "identified only"}
_MISS = 2.0  # standard errors


def fit_blocks(
    folder: Path, summary: Mapping[str, Any], calibration: Mapping[str, float], data: DataSlopes
) -> tuple[list[Block], str]:
    """The blocks, and a finding."""
    estimates, targets = (read_frame(folder / f"fit_{name}.csv", [0, 1]) for name in ("estimates", "targets"))
    shown = "identified" if "identified" in summary else "all"
    gaps = _gaps(targets, read_frame(folder / "fit_slopes.csv"), data)
    blocks: list[Block] = [
        Text(
            f"The paper has no calibration, so we fit the rigid case to {len(targets)} of the data's forward-rate "
            "slopes, each gap weighted by its standard error. "
            + _identification(estimates, read_frame(folder / "fit_further.csv"), summary)
        ),
        _estimates(estimates, summary, calibration),
        Text(_misses(gaps, summary, shown)),
        Table(
            "habitat_fit",
            f"What the fit matches and misses ({_FITS[shown]})",
            gaps.rename(index=REGRESSIONS, level="regression"),
            "The gap is the model less the data, in the data's standard errors. Fama-Bliss slopes are not targeted.",
        ),
    ]
    if not all(summary[name]["converged"] for name in _FITS if name in summary):
        blocks.insert(1, Caution("The search for the best fit stopped before it converged. A closer fit may exist."))
    targeted = gaps.loc[gaps["targeted"], "gap"].abs()
    finding = (
        f"Fitted to the data, the habitat model comes within two standard errors of {(targeted <= _MISS).sum()} of "
        f"{len(targeted)} forward-rate slopes, and its worst miss is {targeted.max():.1f} standard errors."
    )
    return blocks, finding


def _gaps(targets: pd.DataFrame, fitted: pd.DataFrame, data: DataSlopes) -> pd.DataFrame:
    returns = by_maturity(data.slopes, "fama_bliss", 12).filter([2, 10, 20], axis="index")
    untargeted = pd.concat({"fama_bliss": returns.assign(model=fitted["fama_bliss"])}, names=["regression"])
    table = pd.concat([targets.assign(targeted=True), untargeted.assign(targeted=False)])
    table["gap"] = (table["model"] - table["slope"]) / table["se"]
    return table[["slope", "se", "model", "gap", "targeted"]].rename(columns={"slope": "data", "se": "standard error"})


def _listed(names: pd.Index) -> str:
    *most, last = names
    return f"{', '.join(most)} and {last}" if most else last


def _identification(estimates: pd.DataFrame, further: pd.DataFrame, summary: Mapping[str, Any]) -> str:
    full = estimates.loc["all"]
    sentences = []
    if len(loose := full.index[~full["identified"]]):
        sentences.append(f"With all parameters free, these slopes do not identify {_listed(loose)}.")
    if "identified" not in summary:
        sentences.append("Holding some of them at our calibration identifies none of the rest.")
    elif len(held := full.index.difference(estimates.loc["identified"].index)):
        sentences.append(
            f"Holding {_listed(held)} at our calibration takes the distance from {summary['all']['distance']:.1f} to "
            f"{summary['identified']['distance']:.1f} and identifies the rest, given that choice."
        )
    else:
        sentences.append("Every fitted parameter is identified.")
    if further["identified"].any():
        sentences.append(f"One more could be freed: {', or '.join(further.index[further['identified']])}.")
    elif len(further):
        sentences.append(f"None of {_listed(further.index)} would be identified if it were freed as well.")
    return " ".join(sentences)


def _estimates(estimates: pd.DataFrame, summary: Mapping[str, Any], calibration: Mapping[str, float]) -> Table:
    status = np.select([estimates["identified"], estimates["at_bound"]], ["identified", "at a bound"], "not identified")
    table = estimates.assign(calibration=[calibration[name] for _, name in estimates.index], status=status)
    table = table[["calibration", "estimate", "se", "q05", "q95", "status"]].rename(index=_FITS, level="fit")
    tests = "; ".join(
        f"{label}, {summary[name]['distance']:.1f} and {summary[name]['p_value']:.2g}"
        for name, label in _FITS.items()
        if name in summary
    )
    return Table(
        "habitat_estimates",
        "Minimum-distance estimates",
        table.rename(columns={"se": "standard error", "q05": "5%", "q95": "95%"}),
        "Decay rates are per year. Errors use the joint Newey-West covariance of the slopes, and intervals are "
        "symmetric in logarithms. Identified means a 90% interval within a factor of ten of the estimate, away from "
        f"the bounds of the search. Distance and its approximate p-value: {tests}.",
        ".3g",
    )


def _misses(gaps: pd.DataFrame, summary: Mapping[str, Any], shown: str) -> str:
    def against(kind: str, maturity: int) -> str:
        row = gaps.loc[(kind, maturity)]
        return f"{row['model']:.2f} against {row['data']:.2f}"

    gaps = gaps.sort_index()
    sizes = gaps.loc[gaps["targeted"], "gap"].abs().sort_values(ascending=False)
    worst = [f"{REGRESSIONS[kind]} at {n} years, {against(kind, n)}" for kind, n in sizes[sizes > _MISS].index[:4]]
    longest = gaps.loc["forward_90d"].index.max()
    change = (
        gaps.loc[("forward_90d", longest), ["model", "data"]] - gaps.loc[("forward_0d", longest), ["model", "data"]]
    )
    rejected = "rejects" if summary[shown]["p_value"] < 0.05 else "does not reject"
    reversal = summary["reversal_years"]
    sentences = [
        f"The distance {rejected} the model at the 5% level.",
        f"The largest misses are {'; '.join(worst)}." if worst else "No slope is missed by two standard errors.",
        f"Over 90 days the slope at {longest} years changes by {change['data']:.2f} in the data and by "
        f"{change['model']:.3f} in the model, whose price of risk "
        + ("keeps its sign for a century." if reversal is None else f"takes {reversal:.1f} years to change sign."),
    ]
    if ("fama_bliss", 10) in gaps.index:
        sentences.append(f"The ten-year Fama-Bliss slope, which is not targeted, is {against('fama_bliss', 10)}.")
    return " ".join(sentences)
