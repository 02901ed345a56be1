"""What a reader sees first: the headline figures, one verdict on the run, and the best figure."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from bondpremia_pipeline.report.blocks import Check, Headline
from bondpremia_pipeline.report.rendering import Rendered
from bondpremia_pipeline.report.tables import cell
from bondpremia_pipeline.report.wording import listed

_HEADLINES, _FAILURES = 3, 3  # at most, so that the screen stays under 200 words


@dataclass(frozen=True)
class FirstScreen:
    headlines: list[dict[str, str]]
    verdict: str
    checks: int
    trusted: bool
    figure: dict[str, Any] | None


def first_screen(chapters: Mapping[str, Rendered]) -> FirstScreen:
    """`chapters` are in the report's order, by their anchors."""
    headlines = [_shown(each, anchor) for anchor, chapter in chapters.items() for each in chapter.offers.headlines]
    checks = [check for chapter in chapters.values() for check in chapter.offers.checks]
    figures = (
        block | {"anchor": anchor}
        for anchor, chapter in chapters.items()
        for block in chapter.blocks
        if block["kind"] == "figure" and block["name"] == chapter.offers.best_figure
    )
    trusted = all(check.passed for check in checks)
    return FirstScreen(headlines[:_HEADLINES], verdict(checks), len(checks), trusted, next(figures, None))


def verdict(checks: list[Check]) -> str:
    failures = list(dict.fromkeys(check.outcome for check in checks if not check.passed))
    if not checks:
        return "Nothing in this run was estimated, so its results are as good as the parameters that it was given."
    if not failures:
        count = f"all {len(checks)} checks" if len(checks) > 1 else "its one check"
        return f"This run can be trusted as a computation: it passes {count}."
    unnamed = len(failures) - _FAILURES
    more = f" {unnamed} more {'checks fail' if unnamed > 1 else 'check fails'}." if unnamed > 0 else ""
    return f"Do not rely on this run yet: {listed(failures[:_FAILURES])}.{more}"


def _shown(headline: Headline, anchor: str) -> dict[str, str]:
    value, *ends = (cell(number, headline.number_format) for number in (headline.value, *(headline.interval or ())))
    interval = f"90% interval {' to '.join(ends)}" if ends else ""
    return {"label": headline.label, "value": value, "unit": headline.unit, "interval": interval, "anchor": anchor}
