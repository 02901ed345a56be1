"""The bond ladder: its yield curve, and what short and long issuance do with and without tax feedback."""

from typing import Any

import numpy as np
import pandas as pd

from bondpremia_pipeline.analyses.ladder import tables
from bondpremia_pipeline.engine.job import Job
from bondpremia_pipeline.report.blocks import Block, Caution, Chapter, Claim, Figure, Part, Table, Text
from bondpremia_pipeline.report.claims import tally
from bondpremia_pipeline.report.plotting.style import BLUE, GREY, VERMILION, panels, zero_line

CASES: dict[str, dict[str, Any]] = {
    "without_feedback": {"label": "Without tax feedback", "color": BLUE},
    "with_feedback": {"label": "With tax feedback", "color": VERMILION, "linestyle": "--"},
}
_PAPER = "The note on a ladder of bonds"
ISSUES = {"short_issue": "Short issue", "long_issue": "Long issue"}


def chapter(job: Job) -> Chapter:
    results = job.results("ladder")
    summary = results.summary()
    length, levels, feedback = summary["length"], summary["steady_state"], summary["parameters"]["tax_debt"]
    curve = results.read("curve", 2)
    responses = _in_units(results.read("responses", 3).sort_index(), levels, length)
    neutral, impact = curve.loc["without_feedback"], responses.xs(0, level="period").iloc[:, 3:]
    short, long = (impact.loc["with_feedback", shock] for shock in ISSUES)
    slope = 100 * (neutral.mean_yield[length] - neutral.mean_yield[1])
    unmoved = responses.loc["without_feedback"].loc[list(ISSUES)].iloc[:, 3:].abs().max().max()

    blocks: list[Block] = [
        Text(
            f"A real business cycle model whose government issues bonds of one quarter and of {length} quarters, which "
            "then age down the ladder. It is calibrated, not estimated, and uses no data. Without tax "
            "feedback a lump-sum transfer balances the budget alone. With it, the labour tax rate also moves by "
            f"{100 * feedback:g} percentage points for each quarter's output of extra debt."
        ),
        *([Caution(summary["caution"])] if summary["caution"] else []),
        _curve_figure(curve, levels["rate_1"]),
        _curve_table(curve, length),
        _response_figure(responses),
    ]
    finding = (
        f"In the bond-ladder model the mean yield curve has a slope of {slope:.1f} bp over {length} quarters. Issuing "
        f"debt moves yields by {unmoved:.1f} bp unless taxes respond; if they do, a one-s.d. short issue moves the "
        f"one-quarter yield by {short.iloc[0]:+.1f} bp on impact, and a long issue the {length}-quarter yield by "
        f"{long.iloc[1]:+.1f} bp."
    )
    metrics = {"ladder": {"slope_bp": slope, "term_premium_bp": neutral.term_premium_bp[length]}}
    return Chapter(
        "A ladder of government bonds",
        blocks,
        [finding],
        metrics,
        part=Part.COMPANIONS,
        claims=_claims(neutral, responses),
    )


def _claims(curve: pd.DataFrame, responses: pd.DataFrame) -> list[Claim]:
    """The note gives no numbers, and these are all that it asserts."""
    priced = int(np.isfinite(curve.mean_yield).sum())
    moves = [responses.loc[case].loc[list(ISSUES)].iloc[:, 3:].abs().max(axis=None) for case in CASES]
    return [
        Claim(
            _PAPER,
            "The Euler equations determine bond prices",
            "at every maturity",
            f"{priced} of {len(curve)} maturities are priced",
            tally(priced, len(curve)),
            "a unique stable solution",
        ),
        Claim(
            _PAPER,
            "Prices are functions of the states, among them the supplies of bonds",
            "no figure",
            "an issue moves yields by up to {:.1f} bp without tax feedback, and {:.1f} bp with it".format(*moves),
            tally(sum(move > 1e-6 for move in moves), len(moves)),
            "supply moves yields",
        ),
    ]


def _in_units(responses: pd.DataFrame, levels: dict[str, float], length: int) -> pd.DataFrame:
    """Columns are a panel's title and its unit. Rounding keeps an axis from magnifying 1e-17."""
    columns = {
        ("Debt", "% of annual output"): 25 * responses.debt / levels["output"],
        ("Transfers", "% of output"): 100 * responses.transfers / levels["output"],
        ("Output", "%"): 100 * responses.output / levels["output"],
        ("1-quarter yield", "bp"): 100 * responses.rate_1,
        (f"{length}-quarter yield", "bp"): 100 * responses[f"rate_{length}"],
    }
    return pd.DataFrame(columns).round(9)


def _curve_figure(curve: pd.DataFrame, steady_rate: float) -> Figure:
    figure, (mean, volatility) = panels(1, 2, height=2.8)
    for case, look in CASES.items():
        mean.plot(curve.loc[case].mean_yield, **look)
        volatility.plot(curve.loc[case].sd_yield, **look)
    mean.axhline(steady_rate, color=GREY, linestyle=":", linewidth=1, label="Steady state")
    mean.set(title="Mean yield", xlabel="Maturity, quarters", ylabel="Percent a year")
    mean.ticklabel_format(useOffset=False)
    volatility.set(title="Standard deviation", xlabel="Maturity, quarters", ylabel="Percentage points", ylim=(0, None))
    mean.legend()
    reading = (
        "Without risk every yield would lie on the dotted line; the mean's distance from it is the work of "
        "precautionary saving, term premia and convexity. Where the two cases overlap, tax feedback does not matter."
    )
    return Figure("ladder_curve", "The ladder's yield curve", figure, reading)


def _curve_table(curve: pd.DataFrame, length: int) -> Table:
    labels = {"mean_yield": "Mean yield", "sd_yield": "S.d.", "term_premium_bp": "Term premium"}
    columns = {
        f"{label}{suffix}": curve.loc[case, name]
        for case, suffix in zip(CASES, ("", ", feedback"), strict=True)
        for name, label in labels.items()
    }
    frame = pd.DataFrame(columns).loc[tables.landmarks(length)].rename_axis("Quarters").round(12) + 0.0
    note = (
        "Yields in percent a year, compounded quarterly; term premia in basis points. Means are of the second-order "
        "solution, standard deviations of the first-order one."
    )
    formats = {name: ".2f" if name.startswith("Term") else ".4f" for name in frame}
    return Table("ladder_yields", "Yields by maturity, without and with tax feedback", frame, note, formats)


def _response_figure(responses: pd.DataFrame) -> Figure:
    figure, axes = panels(len(responses.columns), len(ISSUES), height=7, sharex=True)
    cells = ((column, shock) for column in responses.columns for shock in ISSUES)
    for panel, ((title, unit), shock) in zip(axes, cells, strict=True):
        for case, look in CASES.items():
            panel.plot(responses.loc[case, shock][title, unit], **look)
        zero_line(panel)
        panel.set(title=f"{ISSUES[shock]}: {title.lower()}", ylabel=unit)
    figure.supxlabel("Quarters after the shock")
    axes[0].legend()
    reading = (
        "Deviations from the steady state after issues rise by one standard deviation. Without feedback households "
        "save the transfer that new debt pays for, so output and yields stay at zero. With it, debt changes the labour "
        "tax from the next quarter on, and through it hours, output and yields. No investor prefers a maturity, so "
        "there is no portfolio-balance effect."
    )
    return Figure("ladder_issuance", "Responses to short and long issuance", figure, reading)
