"""The chapters, bound into one page that needs no other file and no network."""

from collections.abc import Mapping

from bondpremia import __version__
from bondpremia_pipeline.report.blocks import Part
from bondpremia_pipeline.report.first_screen import first_screen
from bondpremia_pipeline.report.rendering import TEMPLATES, Rendered


def in_order(chapters: Mapping[str, Rendered]) -> dict[str, Rendered]:
    places = {anchor: (list(Part).index(each.offers.part), each.offers.rank) for anchor, each in chapters.items()}
    return {anchor: chapters[anchor] for anchor in sorted(chapters, key=places.__getitem__)}


def page(title: str, subtitle: str, chapters: Mapping[str, Rendered]) -> str:
    """`chapters` are by their anchors."""
    chapters = in_order(chapters)
    parts: dict[Part, list[tuple[int, str, Rendered]]] = {}
    for number, (anchor, chapter) in enumerate(chapters.items(), 1):
        parts.setdefault(chapter.offers.part, []).append((number, anchor, chapter))
    return TEMPLATES.get_template("index.html").render(
        title=title,
        subtitle=subtitle,
        first=first_screen(f"{title} {subtitle}", chapters),
        parts=parts,
        version=__version__,
    )
