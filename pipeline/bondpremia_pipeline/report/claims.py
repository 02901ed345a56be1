"""The one rule by which a published figure counts as reproduced."""

from collections.abc import Mapping

from bondpremia_pipeline.report.blocks import Claim, Holds
from bondpremia_pipeline.report.tables import cell

_SHARE = 0.1


def reproduced(paper: str, what: str, pairs: Mapping[str, tuple[float, float]], slack: float = 0.0) -> Claim:
    """`pairs` are their figure and ours, by name. `slack` is the gap allowed where a figure is near zero."""
    gaps = {
        name: abs(ours - theirs) / (max(_SHARE * abs(theirs), slack) or 1e-12) if ours == ours else float("inf")
        for name, (theirs, ours) in pairs.items()
    }
    agreeing, worst = sum(gap <= 1 for gap in gaps.values()), max(gaps, key=gaps.__getitem__)
    theirs, ours = (cell(float(value), ".3g") or "no value" for value in pairs[worst])
    rule = f"within {_SHARE:.0%}" + (f", or {slack:g}" if slack else "")
    if len(pairs) == 1:
        return Claim(paper, what, theirs, ours, agreeing == 1, rule)
    furthest = f"{agreeing} agree; furthest is {worst}, {ours} against {theirs}"
    return Claim(paper, what, f"{len(pairs)} figures", furthest, tally(agreeing, len(pairs)), f"each {rule}")


def tally(held: int, count: int) -> Holds:
    return True if held == count else "in part" if held else False
