"""A chapter's blocks as HTML, and as the files that go out beside the page."""

import base64
import re
from dataclasses import dataclass, field, replace
from typing import Any

import jinja2
import numpy as np

from bondpremia_pipeline.report.blocks import Chapter, Figure, Table
from bondpremia_pipeline.report.for_dvc import plot_files
from bondpremia_pipeline.report.latex import as_latex
from bondpremia_pipeline.report.plotting.drawing import DOTS_PER_INCH, pdf_and_png
from bondpremia_pipeline.report.tables import as_csv, as_text
from bondpremia_pipeline.report.wording import sentence

TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("bondpremia_pipeline.report"),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
TEMPLATES.filters |= {"sentence": sentence, "base64": lambda content: base64.b64encode(content).decode()}


@dataclass(frozen=True)
class Rendered:
    """A finished chapter, in plain types that can come back from a worker."""

    offers: Chapter  # without its blocks and series
    blocks: list[dict[str, Any]] = field(default_factory=list)
    files: dict[str, bytes] = field(default_factory=dict)  # by path below reports/


def render(chapter: Chapter) -> Rendered:
    names = [block.name for block in chapter.blocks if isinstance(block, Table | Figure)]
    for name in (*names, *chapter.densities, *chapter.paths):
        if not re.fullmatch(r"[a-z0-9_]+", name):
            raise ValueError(f"A name becomes a file's, so it must be fixed by the chapter: {name!r}")
    known = [each for each in chapter.headlines if np.isfinite([each.value, *(each.interval or ())]).all()]
    rendered = Rendered(replace(chapter, blocks=[], headlines=known, densities={}, paths={}), files=plot_files(chapter))
    for block in chapter.blocks:
        if isinstance(block, Table):
            shown = _table(block, rendered.files)
        elif isinstance(block, Figure):
            shown = _figure(block, rendered.files)
        else:
            shown = {"text": block.text}
        rendered.blocks.append(shown | {"kind": type(block).__name__.lower()})
    return rendered


def _table(table: Table, files: dict[str, bytes]) -> dict[str, Any]:
    text = as_text(table)
    files[f"tables/{table.name}.csv"] = as_csv(table).encode()
    files[f"tables/{table.name}.tex"] = as_latex(table).encode()
    return {"name": table.name, "title": table.title, "note": table.note, "text": text, "folded": table.folded}


def _figure(block: Figure, files: dict[str, bytes]) -> dict[str, Any]:
    files[f"figures/{block.name}.pdf"], files[f"figures/{block.name}.png"] = pdf_and_png(block.figure)
    width, height = (round(inches * DOTS_PER_INCH) for inches in block.figure.get_size_inches())
    return {"name": block.name, "title": block.title, "reading": block.reading, "width": width, "height": height}
