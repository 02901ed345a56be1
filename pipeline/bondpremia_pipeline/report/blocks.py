"""What a chapter is made of. All text is plain text: it is escaped wherever it is written."""

from dataclasses import dataclass, field
from typing import Any

import matplotlib.figure
import pandas as pd


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Text:
    text: str


@dataclass(frozen=True)
class Caution:
    """A paragraph that the reader must not miss."""

    text: str


@dataclass(frozen=True)
class Table:
    """Goes out as HTML, and as `tables/<name>.csv` and `.tex`. Columns have one level; NaN is a blank cell."""

    name: str
    title: str
    frame: pd.DataFrame
    note: str = ""
    number_format: str | dict[str, str] = ".2f"  # a format specification for all columns, or one by column


@dataclass(frozen=True)
class Figure:
    """Goes out in the page, and as `figures/<name>.png` and `.pdf`. `reading` says how to read it."""

    name: str
    title: str
    figure: matplotlib.figure.Figure
    reading: str


Block = Heading | Text | Caution | Table | Figure


@dataclass(frozen=True)
class Chapter:
    """`findings` are plain sentences for the top of the report; `metrics` join `metrics.json`."""

    title: str
    blocks: list[Block]
    findings: list[str] = field(default_factory=list)
    metrics: dict[str, Any] = field(default_factory=dict)
    alerts: list[str] = field(default_factory=list)  # shown above the findings
