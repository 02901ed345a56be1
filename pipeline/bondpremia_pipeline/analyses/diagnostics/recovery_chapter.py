"""Whether the estimation finds parameters that are known."""

from typing import Any

import pandas as pd

from bondpremia_pipeline.engine.job import Job
from bondpremia_pipeline.report.blocks import Block, Caution, Chapter, Check, Figure, Part, Table, Text
from bondpremia_pipeline.report.parameters import described
from bondpremia_pipeline.report.plotting.row_plots import paired_intervals, rescaled
from bondpremia_pipeline.report.wording import listed
from bondpremia_pipeline.store.estimate import Estimate

TITLE = "Recovery of known parameters"
_MISSED = 3.5  # posterior standard deviations; chance puts one parameter in two thousand beyond
_CONFLICT = 2  # prior standard deviations


def chapter(job: Job) -> Chapter:
    results = job.results("recovery")
    summary = results.summary()
    if "skipped" in summary:
        check = Check(False, "the test on artificial data could not be run", summary["skipped"])
        return Chapter(TITLE, [], part=Part.DIAGNOSTICS, checks=[check])
    short = results.read("parameters")
    samples = {f"{summary['quarters']:,} quarters, NUTS": short}
    finding = f"On {summary['quarters']:,} quarters simulated from known parameters, {_score(short)}."
    checks = []
    if summary["no_long_sample"] is None:
        long = results.read("long_sample")
        samples[f"{summary['long_quarters']:,} quarters, normal approximation"] = long
        finding += f" On {summary['long_quarters']:,} quarters, where the prior counts for less, {_score(long)}."
        checks.append(_recovered(long))
    blocks: list[Block] = [
        Text(
            f"Data were simulated at {summary['point']}, with the length and gaps of the real ones, and estimated with "
            "the same priors and no hint of the truth. One sample is one throw of the dice: the command "
            "bondpremia calibrate-sampler repeats the test over the whole prior."
        ),
        *map(Text, _explanations(summary, short)),
        *(Caution(text) for text in (summary["no_long_sample"], summary["unconverged"]) if text),
        _figure(samples),
        _table(Estimate(job.root), *samples.values()),
    ]
    pulled = list(_pulled(short).index)
    cause = (
        [f"In the short sample the prior on {listed(pulled)} pulls estimates away from the truth."] if pulled else []
    )
    return Chapter(TITLE, blocks, [finding, *cause], part=Part.DIAGNOSTICS, checks=checks)


def _score(table: pd.DataFrame) -> str:
    return (
        f"the 90% intervals hold {table['covered'].sum()} of {len(table)} true values and the largest error is "
        f"{table['z'].abs().max():.1f} posterior standard deviations"
    )


def _recovered(long: pd.DataFrame) -> Check:
    if missed := list(long.index[~(long["z"].abs() < _MISSED)]):
        detail = f"Even the long sample misses {listed(missed)}. Look for a dogmatic prior or a second mode."
        return Check(False, "known parameters are not recovered", detail)
    return Check(True, "known parameters are recovered", f"On a long artificial sample, {_score(long)}.")


def _pulled(short: pd.DataFrame) -> pd.DataFrame:
    return short[~short["covered"] & (short["prior_z"].abs() > _CONFLICT) & (short["prior_z"] * short["z"] > 0)]


def _explanations(summary: dict[str, Any], short: pd.DataFrame) -> list[str]:
    sentences = []
    if not (pulled := _pulled(short)).empty:
        cases = listed(f"{name} ({abs(distance):.1f})" for name, distance in pulled["prior_z"].items())
        sentences.append(
            "An interval has 90% coverage only for a truth that is drawn from the prior. The truth lies several prior "
            f"standard deviations from the prior mean of {cases}, and the short sample's estimate is pulled toward "
            "the prior there, taking related parameters with it."
        )
    if summary["starts_agreeing"] < summary["starts"]:
        sentences.append(
            f"Only {summary['starts_agreeing']} of {summary['starts']} starts climbed to the short sample's highest "
            "mode, so it may have others."
        )
    if premium := summary["premium_bp"]:
        sentences.append(
            "The true mean premium is {truth:.1f} bp, and the short sample puts it at {mean:.1f} bp "
            "(90% interval {q05:.1f} to {q95:.1f}).".format(**premium)
        )
    return sentences


def _figure(samples: dict[str, pd.DataFrame]) -> Figure:
    unit = next(iter(samples.values()))["sd"]
    figure = paired_intervals(
        {label: rescaled(table, table["truth"], unit) for label, table in samples.items()},
        "estimate less truth, in posterior standard deviations of the short sample",
    )
    reading = (
        "Markers are posterior means and lines are 90% intervals; one that crosses zero holds the truth. With more "
        "data the intervals should shrink and close in on zero."
    )
    return Figure("recovery", "Estimates on artificial data against the truth", figure, reading)


def _table(estimate: Estimate, short: pd.DataFrame, long: pd.DataFrame | None = None) -> Table:
    labels = {"truth": "truth", "mean": "mean", "q05": "5%", "q95": "95%", "z": "error"}
    frame = short[list(labels)].rename(columns=labels)
    if long is not None:
        frame["long: mean"], frame["long: error"] = long["mean"], long["z"]
    note = "An error is the posterior mean less the truth, in that sample's posterior standard deviations."
    frame = described(frame, estimate.model.parameters)
    formats = {column: ".1f" if "error" in column else "#.3g" for column in frame}
    return Table("recovery", "True and recovered parameters", frame, note, formats, folded=True)
