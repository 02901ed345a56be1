"""The claims of the paper on credit crunches and debt maturity, scored on the stored cases."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd

from bondpremia.models.crunch import published
from bondpremia.models.crunch.published import DURATIONS
from bondpremia_pipeline.report.blocks import Claim
from bondpremia_pipeline.report.claims import reproduced, tally

PAPER = "The paper on credit crunches and debt maturity"
_claim, _reproduced = partial(Claim, PAPER), partial(reproduced, PAPER)
_PAIR = "{:.2f}% and {:.2f}%".format


def claims(cases: dict[str, Any], paths: pd.DataFrame, own_parameters: bool) -> list[Claim]:
    """The face reading is always the paper's economy. The market reading is not, once a user has set parameters."""
    market = [*_recession(cases, paths), *_welfare(cases)]
    if own_parameters:
        market = [replace(each, ours="not run at the paper's parameters", holds=None) for each in market]
    return [*market, *_face([cases[f"face {m}"] for m in DURATIONS])]


def _recession(cases: dict[str, Any], paths: pd.DataFrame) -> Iterator[Claim]:
    short, long = (cases[f"market {m}"]["path"] for m in (1, 3))
    for name, what, theirs in (
        ("output", "Longer debt softens the recession", published.OUTPUT_TROUGHS[False]),
        ("yield", "Longer debt damps the fall in the yield", published.YIELD_TROUGHS[False]),
    ):
        ours = short[f"{name}_trough"], long[f"{name}_trough"]
        what += ": troughs at durations 1 and 3"
        yield _claim(what, _PAIR(theirs[0][0], theirs[2][0]), _PAIR(*ours), ours[1] > ours[0], "the second is higher")
        yield _reproduced(f"The trough in {name} with one-quarter debt, in percent", {name: (theirs[0][0], ours[0])})
    dated, found = published.OUTPUT_TROUGHS[False][0][1], short["output_trough_quarter"]
    yield _claim("The quarter in which output is lowest", str(dated), str(found), dated == found, "the same")

    old, first = cases["market 1"]["old"], paths.loc["market 1"].iloc[0]
    poor, rich = (100 * (first[name] / old[name] - 1) for name in ("consumption_q1", "consumption_q5"))
    what = "The poorest and the richest fifth change consumption"
    yield _claim(what, "in opposite directions", _PAIR(poor, rich), bool(poor < 0 < rich), "signs on impact")

    without, given = (
        [cases[f"{kind} {m}"]["path"]["output_trough"] for m in (1, 3)] for kind in ("market", "transfers")
    )
    yield _claim(
        "Transfers soften the recession at durations 1 and 3",
        "to " + _PAIR(*(published.OUTPUT_TROUGHS[True][k][0] for k in (0, 2))),
        f"to {_PAIR(*given)}",
        tally(sum(after > before for before, after in zip(without, given, strict=True)), 2),
        "higher than without",
    )


def _welfare(cases: dict[str, Any]) -> Iterator[Claim]:
    def change(duration: int, name: str) -> float:
        case = cases[f"market {duration}"]
        return 100 * (case["new"][name] / case["old"][name] - 1)

    case, changes = cases["market 1"], {name: rows[2] for name, rows in published.STEADY_STATES.items()}
    for what, theirs, ours in (
        ("Wealth inequality falls in the long run (Gini)", changes["wealth_gini"][0], change(1, "wealth_gini")),
        ("Earnings inequality falls too", changes["earnings_gini"][0], change(1, "earnings_gini")),
        (
            "Welfare falls in the first quarter",
            published.FIRST_QUARTER_WELFARE["total"][0],
            case["path"]["first_quarter_welfare"]["total"],
        ),
        ("Welfare rises in the long run", published.LONG_RUN_WELFARE["total"][0], case["long_run_welfare"]["total"]),
    ):
        yield _claim(what, f"{theirs:+.2f}%", f"{ours:+.2f}%", theirs * ours > 0, "the same sign")
    short, long = (change(m, "wealth_gini") for m in (1, 3))
    what = "Longer debt weakens the fall in wealth inequality: durations 1 and 3"
    yield _claim(what, _PAIR(*changes["wealth_gini"][::2]), _PAIR(short, long), long > short, "the second is higher")


def _face(face: list[dict[str, Any]]) -> Iterator[Claim]:
    shortest = [case["shortest_tightening"] for case in face]
    yield _claim(
        "Its three economies can bear the crunch",
        f"in {published.TIGHTENING} quarters",
        "in no fewer than {}, {} and {}".format(*shortest),
        tally(sum(quarters <= published.TIGHTENING for quarters in shortest), len(face)),
        "nobody must default",
    )
    pairs = {
        f"{name.replace('_', ' ')} at duration {m}": (theirs, case["parameters"][name])
        for name, row in published.PARAMETERS.items()
        for m, theirs, case in zip(DURATIONS, row, face, strict=True)
    }
    yield _reproduced("The calibration (Table 1)", pairs)
    pairs = {
        f"the {name} share of quintile {rank} at duration {m}": (share, 100 * case["old"][f"{name}_share_q{rank}"])
        for name, rows in published.DISTRIBUTION.items()
        for m, row, case in zip(DURATIONS, rows, face, strict=True)
        for rank, share in enumerate(row[:5], 1)
    }
    yield _reproduced("Shares of wealth and earnings, in percent (Table 2)", pairs, 1)
    pairs = {
        f"the {when} {name.replace('_', ' ')} at duration {m}": (theirs, (case["parameters"] | case[when])[name])
        for name, rows in published.STEADY_STATES.items()
        for when, row in zip(("old", "new"), rows, strict=False)
        for m, theirs, case in zip(DURATIONS, row, face, strict=True)
    }
    yield _reproduced("The steady states (Tables 3 and 4)", pairs)
