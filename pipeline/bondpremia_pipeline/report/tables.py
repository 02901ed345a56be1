"""A table as formatted text, and as CSV. Whatever a user named stays text in each."""

import re
from dataclasses import dataclass
from numbers import Integral, Real

import numpy as np
import pandas as pd

from bondpremia_pipeline.report.blocks import Table

_WORDY = 24  # a column with longer cells is prose: set left, and wrapped


@dataclass(frozen=True)
class TableText:
    header: list[str]
    rows: list[list[str]]
    labels: int  # how many columns, from the left, name the row
    prose: list[bool]  # by column
    left: list[bool]  # by column: whether it holds names or words, and not numbers
    groups: list[str]  # by row: the heading that it stands under, if any


def as_text(table: Table) -> TableText:
    frame, formats = table.frame, table.number_format
    labels = [[cell(label, "g") for label in frame.index.get_level_values(k)] for k in range(frame.index.nlevels)]
    groups = labels.pop(0) if table.grouped else [""] * len(frame)
    values = [
        [cell(value, formats if isinstance(formats, str) else formats.get(str(name), ".2f")) for value in column]
        for name, column in frame.items()
    ]
    return TableText(
        header=[str(name or "") for name in frame.index.names[table.grouped :]] + [str(name) for name in frame.columns],
        rows=[list(row) for row in zip(*labels, *values, strict=True)],
        labels=len(labels),
        prose=[any(len(text) > _WORDY for text in column) for column in labels + values],
        left=[True] * len(labels)
        + [any(text[:1].isalpha() or len(text) > _WORDY for text in column) for column in values],
        groups=groups,
    )


def as_csv(table: Table) -> str:
    """Numbers at full precision. Lines end in CR LF, or a carriage return in a cell would go unquoted."""
    frame = table.frame.map(_inert).rename(index=_inert, columns=_inert)
    return frame.rename_axis([_inert(name) for name in frame.index.names]).to_csv(lineterminator="\r\n")


def cell(value: object, number_format: str) -> str:
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if value is None or value is pd.NA or value != value:
        return ""
    if isinstance(value, Integral):
        return str(value)
    if not isinstance(value, Real):
        return str(value)
    text = format(int(float(value)) if number_format.endswith("d") else value, number_format)
    return text[1:] if re.fullmatch(r"-[0.]+%?", text) else re.sub("^-", "\u2212", text)


def _inert(value: object) -> object:
    """A spreadsheet would run text that begins like a formula; the apostrophe is its mark for text."""
    is_formula = isinstance(value, str) and value.lstrip()[:1] in tuple("=+-@")
    return f"'{value}" if is_formula and not re.fullmatch(r"[-+][0-9.e%, ()\[\]/+-]*", str(value)) else value
