"""Cells as numbers, with one decimal mark for the whole table."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from bondpremia_pipeline.reader.choices import shown
from bondpremia_pipeline.reader.grid import Grid

LARGEST = 1e15

_MISSING_WORDS = ("NA", "N/A", "#N/A", "#NA", "NaN", "ND", "n.a.", "<NA>", "NULL", "None", "#NV", "#N/D", "#N/B")
MISSING = frozenset(
    {"", ".", "..", "...", "-", "--", "\u2013", "\u2014"}
    | {spelling for word in _MISSING_WORDS for spelling in (word, word.lower(), word.upper(), word.title())}
)

_AS_NAN = dict.fromkeys(MISSING, "nan")
_SPACED_THOUSANDS = re.compile(r"[-+]?\d{1,3}([ '\u2019\xa0\u202f\u2009]\d{3})+([.,]\d*)?")
_OTHER = {".": ",", ",": "."}
_UNGROUPED = {mark: re.compile(rf"[-+]?(\d+(\{mark}\d*)?|\{mark}\d+)([eE][-+]?\d+)?", re.ASCII) for mark in ".,"}
_GROUPED = {
    mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(\{other}\d{{3}})+(\{mark}\d*)?", re.ASCII) for mark, other in _OTHER.items()
}


def is_number(cell: str) -> bool:
    return bool(_UNGROUPED["."].fullmatch(cell) or _marks(_bare(cell)))


def parse_numbers(columns: Mapping[str, Sequence[str]], lines: Sequence[int], grid: Grid) -> dict[str, np.ndarray]:
    """Each column as floats, NaN where a cell is missing."""
    try:
        parsed = {name: _plain(cells) for name, cells in columns.items()}
    except ValueError:
        parsed = _spelled(columns, lines, grid)
    for name, values in parsed.items():
        for row in np.flatnonzero(np.abs(values) > LARGEST)[:1]:
            raise grid.error(lines[row], f"{shown(columns[name][row])} under '{name}' is too large. Correct it.")
    return parsed


def _plain(cells: Sequence[str]) -> np.ndarray:
    """The quick way, for digits and points alone."""
    texts = list(map(_AS_NAN.get, cells, cells))
    if "".join(texts).replace("nan", "").encode().translate(None, b"0123456789eE+.-"):
        raise ValueError("float() would also take 'inf' and '1_0'")
    return np.fromiter(map(float, texts), float, len(texts))


def _spelled(columns: Mapping[str, Sequence[str]], lines: Sequence[int], grid: Grid) -> dict[str, np.ndarray]:
    bare = {name: ["" if cell in MISSING else _bare(cell) or cell for cell in cells] for name, cells in columns.items()}
    mark = _decimal_mark(bare, lines, grid)
    parsed = {}
    for name, cells in bare.items():
        # Among decimal points, a lone 1,234 may be a slip. It is thousands only beside the likes of 1,234.5.
        grouped = [row for row, cell in enumerate(cells) if _OTHER[mark] in cell]
        if grouped and not any(_marks(cells[row]) == mark for row in grouped):
            raise grid.error(lines[grouped[0]], _thousands_or_decimals(cells[grouped[0]], name))
        parsed[name] = np.array([float(cell.replace(_OTHER[mark], "").replace(mark, ".") or "nan") for cell in cells])
    return parsed


def _decimal_mark(columns: Mapping[str, Sequence[str]], lines: Sequence[int], grid: Grid) -> str:
    proofs: dict[str, list[tuple[int, str]]] = {".": [], ",": []}
    doubt = None
    for name, cells in columns.items():
        for line, cell in zip(lines, cells, strict=True):
            marks = _marks(cell) if cell else ".,"
            if not marks:
                cure = "Correct it, or leave the cell empty if the value is missing."
                if cell.startswith("="):
                    cure = "Open the file in a spreadsheet and save it, so that its formulas have values."
                raise grid.error(line, f"{shown(cell)} under '{name}' is not a number. {cure}")
            if len(marks) == 1:
                proofs[marks].append((line, cell))
            elif doubt is None and "," in cell:
                doubt = grid.error(line, _thousands_or_decimals(cell, name))
    if proofs["."] and proofs[","]:
        (line, cell), (other_line, other) = (cells[0] for cells in sorted(proofs.values(), key=len))
        raise grid.error(
            line,
            f"{shown(cell)} has another decimal mark than {shown(other)} on line {other_line}. Use one throughout.",
        )
    if proofs[","] or (doubt and not proofs["."] and grid.delimiter == ";"):
        return ","
    if doubt and not proofs["."]:
        raise doubt
    return "."


def _thousands_or_decimals(cell: str, name: str) -> str:
    return f"{shown(cell)} under '{name}' may have decimals or thousands. Use decimal points and no thousands mark."


def _marks(cell: str) -> str:
    """The decimal marks under which `cell` is a number."""
    return "".join(mark for mark in ".," if _UNGROUPED[mark].fullmatch(cell) or _GROUPED[mark].fullmatch(cell))


def _bare(cell: str) -> str:
    """Without a percent sign (tables are in percent), an accountant's brackets or a typesetter's minus and spaces."""
    text = cell.removeprefix("'").removesuffix("%").rstrip().replace("\u2212", "-").replace("\u2013", "-")
    if text.startswith("(") and text.endswith(")"):
        text = "-" + text[1:-1].removesuffix("%")
    if _SPACED_THOUSANDS.fullmatch(text):
        text = re.sub(r"[^-+\d.,]", "", text)
    return text if text == cell or _marks(text) else cell
