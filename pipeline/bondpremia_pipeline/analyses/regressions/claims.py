"""What Kamdar and Ray (2025, sections 4 and 7.1) find in US yields, beside our estimates."""

from collections.abc import Iterator

from bondpremia.regressions.window_bands import NORMAL_95
from bondpremia_pipeline.analyses.regressions.stored import DataSlopes, by_maturity, estimate_text, slope_row
from bondpremia_pipeline.report.blocks import Claim

_PAPER = "Kamdar and Ray (2025)"
_YEARS = ["1982", "2019"]


def claims(data: DataSlopes) -> list[Claim]:
    """`data` are on the US curve. On another sample than the paper's they are shown, and not scored."""
    comparable = [day[:4] for day in data.summary["dates"]] == _YEARS
    return [
        Claim(_PAPER, what, theirs, ours, bool(holds) if comparable else None, rule if comparable else "Another sample")
        for what, theirs, ours, holds, rule in (_rows(data) if data.distant == 20 else ())
    ]


def _rows(data: DataSlopes) -> Iterator[tuple[str, str, str, bool, str]]:
    if (day := slope_row(data.slopes, "forward", 0, 20)) is not None:
        what = "20-year forward rate on the one-year yield, same day"
        yield what, "above 0.4", estimate_text(day), day["slope"] > 0.4, "Above 0.4"
    if (later := slope_row(data.slopes, "forward", 90, 20)) is not None:
        holds = -NORMAL_95 * later["se"] < later["slope"] < 0
        rule = "Negative, and within 1.96 standard errors of zero"
        yield "20-year forward rate, 90 days later", "negative, not significant", estimate_text(later), holds, rule
    if len(windows := by_maturity(data.rolling, "forward", 0)):
        peak = windows.iloc[windows["slope"].argmax()]
        ours, holds = f"{peak['slope']:.2f} to {peak['end']}", peak["slope"] > 1 and peak["end"] >= "2009"
        rule = "Above 1, in a window that ends in 2009 or later"
        yield "20-year forward rate, same day, highest window", "above 1, with 2009-2014", ours, holds, rule
    surprise = slope_row(data.slopes, "conditional", 0, 20)
    if surprise is not None and data.summary["surprises"]["name"] != "own":
        holds = surprise["slope"] < 0 and abs(surprise["slope"] + 0.25) < surprise["se"]
        rule = "Negative, and within a standard error of -0.25"
        yield "20-year forward rate, after a policy surprise", "about -0.25", estimate_text(surprise), holds, rule
    slopes = by_maturity(data.slopes, "fama_bliss", 12)["slope"].reindex([2, 5, 10, 20])
    if slopes.notna().all():
        ours, holds = f"{slopes[2]:.2f} to {slopes[20]:.2f}", slopes[2] > 0 and slopes.is_monotonic_increasing
        yield "Fama-Bliss slopes", "positive, rising with maturity", ours, holds, "At 2, 5, 10 and 20 years"
