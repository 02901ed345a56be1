"""The chapters, bound into one page that needs no other file and no network."""

from collections.abc import Mapping
from importlib.metadata import version

from bondpremia_pipeline.report.rendering import TEMPLATES, Rendered


def page(title: str, subtitle: str, origin: str, chapters: Mapping[str, Rendered]) -> str:
    return TEMPLATES.get_template("index.html").render(
        title=title,
        subtitle=subtitle,
        origin=origin,
        chapters=chapters,
        alerts=[alert for name in _first(chapters, "provenance") for alert in chapters[name].alerts],
        by_importance=_first(chapters, "premium", "premium_gap"),
        version=version("bondpremia"),
    )


def _first(chapters: Mapping[str, Rendered], *leading: str) -> list[str]:
    return sorted(chapters, key=lambda name: name not in leading)
