"""The chapters, bound into one page that needs no other file and no network."""

from collections.abc import Mapping
from importlib.metadata import version

from bondpremia_pipeline.report.rendering import TEMPLATES, Rendered


def page(title: str, subtitle: str, origin: str, chapters: Mapping[str, Rendered]) -> str:
    return TEMPLATES.get_template("index.html").render(
        title=title,
        subtitle=subtitle,
        origin=origin,
        chapters=list(chapters.values()),
        named_chapters=list(chapters.items()),
        version=version("bondpremia"),
    )
