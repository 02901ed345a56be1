"""A user's model at one parameter point: its yield curve, moments and responses."""

from typing import Any

import pandas as pd

from bondpremia_pipeline.engine.job import Job
from bondpremia_pipeline.report.blocks import Block, Caution, Chapter, Check, Figure, Headline, Table, Text
from bondpremia_pipeline.report.plotting.style import PALETTE, panels, zero_line

_MATURITIES = (1, 4, 8, 20, 40, 80)
_LONG_TABLE = 15  # rows
_COLUMNS = 3
_LINES = ("-", "--", ":")


def chapter(job: Job) -> Chapter:
    results = job.results("dynamics")
    summary, moments = results.summary(), results.read("moments")
    where = "at the posterior mode" if summary["estimated"] else "at its calibration"
    finding = f"The model has a unique stable solution {where}."
    blocks: list[Block] = [Caution(note) for note in summary["notes"]]
    headlines = []
    if premium := summary.get("premium"):
        subject = f"premium `{premium['variable']}`" if premium["variable"] else "ten-year term premium"
        finding += (
            f" Its {subject} has a mean of {premium['mean_bp']:z.1f} basis points a year, and a standard deviation of "
            f"{premium['sd_bp']:.1f}."
        )
        blocks += _bonds(results.read("curve"), where)
        if not summary["estimated"]:  # else the posterior gives it, with an interval
            headlines = [Headline("premium_bp", f"Mean {subject}, {where}", premium["mean_bp"], "bp", None, ".1f")]
    elif not summary["unsolved"]:
        blocks.append(Text("To price bonds, give the model a discount factor: for a Dynare file, in bonds.discount."))
    if summary["drawn"]:
        blocks.append(_responses(results.read("responses", 2), summary["drawn"], where))
    blocks += [_moments(moments, where), _shares(results.read("variance_shares"))]
    return Chapter(
        "Moments, responses and bonds" if premium else "Moments and responses",
        blocks,
        [finding],
        {"dynamics": {"premium_bp": premium["mean_bp"]}} if premium else {},
        rank=40,
        headlines=headlines,
        best_figure=next((block.name for block in blocks if isinstance(block, Figure)), None),
        checks=_checks(summary),
    )


def _checks(summary: dict[str, Any]) -> list[Check]:
    if summary["unsolved"]:
        return [Check(False, "the model has no higher-order solution", summary["unsolved"])]
    if summary["estimated"]:  # the diagnostics judge it over the whole posterior
        return []
    if summary["caution"]:
        return [Check(False, "the risk correction is too large to trust", summary["caution"])]
    return [Check(True, "the risk correction is small")]


def _bonds(curve: pd.DataFrame, where: str) -> list[Block]:
    figure, (level, premium) = panels(1, 2, height=3.0)
    level.plot(curve.index / 4, curve["yield"])
    level.set(title="Mean yield", xlabel="maturity, years", ylabel="percent a year")
    premium.plot(curve.index / 4, 100 * curve["term_premium"])
    premium.set(title="Mean term premium", xlabel="maturity, years", ylabel="basis points a year")
    zero_line(premium)
    reading = "Zero-coupon bonds. The term premium is the yield less the one that a risk-neutral investor would ask."
    frame = curve[curve.index.isin(_MATURITIES)].rename(columns={"term_premium": "term premium"})
    title = f"Mean yields and term premia {where}, in percent a year"
    return [
        Figure("dynamics_curve", f"The mean yield curve {where}", figure, reading),
        Table("dynamics_curve", title, frame.rename_axis("quarters"), number_format=".3f"),
    ]


def _responses(responses: pd.DataFrame, variables: list[str], where: str) -> Figure:
    sizes = responses[variables].abs().groupby(level=0, sort=False).max()
    weights = (sizes / sizes.max()).max(axis=1)
    shocks = sorted(weights[weights > 1e-9].nlargest(len(PALETTE) * len(_LINES)).index, key=list(sizes.index).index)
    columns = min(_COLUMNS, len(variables))
    rows = -(-len(variables) // columns)
    figure, axes = panels(rows, columns, height=0.8 + 0.2 * (len(shocks) // 6) + 1.6 * rows)
    for name, panel in zip(variables, axes, strict=False):
        for k, shock in enumerate(shocks):
            style = {"color": PALETTE[k % len(PALETTE)], "linestyle": _LINES[k // len(PALETTE)], "linewidth": 1.2}
            panel.plot(responses.loc[shock, name], **style)
        panel.set_title(name)
        zero_line(panel)
    for spare in axes[len(variables) :]:
        spare.set_visible(False)
    figure.legend(axes[0].lines[: len(shocks)], map(str, shocks), loc="outside upper center", ncols=6)
    figure.supxlabel("quarters after the shock")
    reading = (
        "Each line is the first-order response to one standard deviation of a shock, in the variable's own units. "
        "The setting dynamics.variables picks others, and data/results/dynamics/responses.csv has them all."
    )
    return Figure("dynamics_responses", f"Impulse responses {where}", figure, reading)


def _moments(moments: pd.DataFrame, where: str) -> Table:
    note = "In each variable's own units. Means are second order and standard deviations first order."
    if moments["sd"].isna().any():
        note += " A blank is a moment that does not exist, because the variable has a unit root."
    frame = moments.mask(moments.abs() < 1e-12, 0.0).rename(columns={"steady_state": "steady state", "hp_sd": "HP sd"})
    return Table("dynamics_moments", f"Moments {where}", frame, note, ".4g", folded=len(frame) > _LONG_TABLE)


def _shares(shares: pd.DataFrame) -> Table:
    shares = shares.dropna(how="all")
    title, note = "Percent of the variance that each shock explains", "Unconditional, at first order."
    return Table("dynamics_variance_shares", title, shares, note, ".1f", folded=len(shares) > _LONG_TABLE)
