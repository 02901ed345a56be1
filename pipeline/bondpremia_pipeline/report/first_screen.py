"""What a reader sees first: the headline figures, one verdict on the run, and the best figure."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from bondpremia_pipeline.report.blocks import Chapter, Check, Headline, Part
from bondpremia_pipeline.report.rendering import Rendered
from bondpremia_pipeline.report.tables import cell
from bondpremia_pipeline.report.wording import listed

_HEADLINES, _FAILURES = 3, 3  # at most
_WORDS = 190  # with the links, the screen stays within 200


@dataclass(frozen=True)
class FirstScreen:
    headlines: list[dict[str, str]]
    verdict: str
    checks: int
    trusted: bool
    figure: dict[str, Any] | None


def first_screen(heading: str, chapters: Mapping[str, Rendered]) -> FirstScreen:
    """`chapters` are in the report's order, by their anchors."""
    headlines = [_shown(each, anchor) for anchor, chapter in chapters.items() for each in chapter.offers.headlines]
    checks = [check for check, _ in by_urgency(chapter.offers for chapter in chapters.values())]
    figures: Iterator[dict[str, Any]] = (
        block | {"files": chapter.files}
        for chapter in chapters.values()
        for block in chapter.blocks
        if block["kind"] == "figure" and block["name"] == chapter.offers.best_figure
    )
    figure, text, trusted = next(figures, None), verdict(checks), all(check.passed for check in checks)
    rest = [heading, figure["title"] if figure else "", *(s for each in headlines[:_HEADLINES] for s in each.values())]
    if not trusted and len(" ".join([*rest, text, checks[0].detail]).split()) <= _WORDS:
        text = verdict(checks, explained=True)
    return FirstScreen(headlines[:_HEADLINES], text, len(checks), trusted, figure)


def by_urgency(chapters: Iterable[Chapter]) -> list[tuple[Check, Chapter]]:
    """Failures first, and among them those of the data, from which all else follows."""
    pairs = [(check, chapter) for chapter in chapters for check in chapter.checks]
    return sorted(pairs, key=lambda pair: (pair[0].passed, pair[1].part is not Part.PROVENANCE))


def verdict(checks: list[Check], explained: bool = False) -> str:
    """`checks` are by urgency. If `explained`, the first one's detail follows it."""
    failures = list(dict.fromkeys(check.outcome for check in checks if not check.passed))
    if not checks:
        return "Nothing in this run was estimated, so its results are as good as the parameters that it was given."
    if not failures:
        count = {1: "its one check", 2: "both of its checks"}.get(len(checks), f"all {len(checks)} checks")
        return f"This run can be trusted as a computation: it passes {count}."
    first, *others = failures[:_FAILURES]
    if unnamed := len(failures[_FAILURES:]):
        others.append(f"{unnamed} more {'checks fail' if unnamed > 1 else 'check fails'}")
    parts = [
        f"Do not rely on this run yet: {first}.",
        checks[0].detail * explained,
        f"Also, {listed(others)}." if others else "",
    ]
    return " ".join(filter(None, parts))


def _shown(headline: Headline, anchor: str) -> dict[str, str]:
    value, *ends = (
        cell(float(number), headline.number_format) for number in (headline.value, *(headline.interval or ()))
    )
    interval = f"90% interval {' to '.join(ends)}" if ends else ""
    return {"label": headline.label, "value": value, "unit": headline.unit, "interval": interval, "anchor": anchor}
