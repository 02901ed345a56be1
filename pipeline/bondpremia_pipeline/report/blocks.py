"""What a chapter is made of, and what it offers to the rest of the report.

All text is plain text: it is escaped wherever it is written.
"""

from dataclasses import KW_ONLY, dataclass, field
from enum import StrEnum
from typing import Any, Literal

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
    folded: bool = False  # on the screen, until the reader opens it
    grouped: bool = False  # the first level of the index makes headings across the table, and no column


@dataclass(frozen=True)
class Figure:
    """Goes out in the page, and as `figures/<name>.png` and `.pdf`. `reading` says how to read it."""

    name: str
    title: str
    figure: matplotlib.figure.Figure
    reading: str


Block = Heading | Text | Caution | Table | Figure


class Part(StrEnum):
    """The report's parts, in order."""

    RESULTS = "Results"
    FIT = "Data against model"
    DIAGNOSTICS = "Diagnostics"
    COMPANIONS = "Companion models"
    PROVENANCE = "Provenance"


@dataclass(frozen=True)
class Headline:
    """A number for the first screen, and for headline.json under `key`. `interval` is a 90% interval."""

    key: str
    label: str
    value: float
    unit: str
    interval: tuple[float, float] | None = None
    number_format: str = ".0f"


@dataclass(frozen=True)
class Check:
    """A reason to trust the run, or not to. `outcome` is a clause of a few words, such as "NUTS has not converged",
    which the verdict quotes. `detail` gives the figures, and the cure."""

    passed: bool
    outcome: str
    detail: str = ""


type Holds = bool | Literal["in part"] | None


@dataclass(frozen=True)
class Claim:
    """A row of the scorecard. `holds` follows from the results by `rule`, and is None if this run cannot tell."""

    paper: str
    what: str
    theirs: str
    ours: str
    holds: Holds
    rule: str = ""


@dataclass(frozen=True)
class Chapter:
    """The page opens the chapter with its `findings`, and then its failed `checks`, so `blocks` repeat neither.

    Chapters stand in the order of `part`, then `rank`. The first screen takes the first three `headlines` and the
    first `best_figure` in that order. `metrics` join metrics.json. `densities` and `paths` are for `dvc plots`, under
    names that end in their unit.
    """

    title: str
    blocks: list[Block]
    findings: list[str] = field(default_factory=list)
    metrics: dict[str, Any] = field(default_factory=dict)
    _: KW_ONLY
    part: Part = Part.RESULTS
    rank: int = 50
    headlines: list[Headline] = field(default_factory=list)
    best_figure: str | None = None  # the name of one of its figures
    checks: list[Check] = field(default_factory=list)
    claims: list[Claim] = field(default_factory=list)
    densities: dict[str, pd.Series] = field(default_factory=dict)  # draws
    paths: dict[str, pd.Series] = field(default_factory=dict)  # by quarter


def joined(title: str, sections: list[Chapter], part: Part, rank: int) -> Chapter:
    """One chapter, with each section under its title as a heading."""
    blocks = [block for section in sections for block in (Heading(section.title), *section.blocks)]
    findings = [finding for section in sections for finding in section.findings]
    checks = [check for section in sections for check in section.checks]
    return Chapter(title, blocks, findings, part=part, rank=rank, checks=checks)
