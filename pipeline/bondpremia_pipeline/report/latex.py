"""A table as LaTeX floats that need only booktabs, and that fit a page."""

import textwrap

from bondpremia_pipeline.report.blocks import Table
from bondpremia_pipeline.report.tables import TableText, as_text

_ESCAPED = {
    **{character: f"\\{character}" for character in "&%$#_{}"},
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "|": r"\textbar{}"},
    **{"<": r"\textless{}", ">": r"\textgreater{}", "[": "{[}", "]": "{]}", "*": "{*}"},
    **{"\u2212": "$-$", "\u2264": r"$\le$", "\u2265": r"$\ge$", "\u2248": r"$\approx$", "\u221e": r"$\infty$"},
}
_HEIGHT = 440  # points: the text of a page at LaTeX's defaults, less the caption and the note
# By size of type, in points: the mean width of a character, the height of a line, and the width to keep within.
# That is LaTeX's default line; but rather than shrink further, a table grows to the line between margins of an inch.
_SIZES = {"small": (4.6, 11, 345), "footnotesize": (4.25, 9.5, 345), "scriptsize": (4.0, 8, 465), "tiny": (3.4, 6, 465)}
_GAP, _PROSE = 6, 16  # points between columns, and the least number of characters in a line of prose


def as_latex(table: Table) -> str:
    """In the largest type that fits the line. A table that is too long for a page continues in further floats."""
    text = as_text(table)
    widths = _least_widths(text)
    room = {size: (line - _GAP * (len(widths) - 1)) / wide for size, (wide, _, line) in _SIZES.items()}
    size = next((size for size in _SIZES if sum(widths) <= room[size]), "tiny")
    widths = _widened(text, widths, max(room[size] - sum(widths), 0))
    columns = "".join(
        f"p{{{width * _SIZES[size][0]:.0f}pt}}" if prose else "l" if left else "r"
        for width, prose, left in zip(widths, text.prose, text.left, strict=True)
    )
    header = list(map(_stacked, text.header, widths, text.left))
    pages, lines = _pages(text, widths, _HEIGHT / _SIZES[size][1]), []
    for number, rows in enumerate(pages):
        caption = f"\\caption{{{_escaped(table.title)}{' (continued)' if number else ''}}}"
        has_note = table.note and number == len(pages) - 1
        lines += [
            r"\begin{table}",
            *([r"\addtocounter{table}{-1}"] if number else []),
            caption,
            f"\\smallskip\\centering\\{size}\\setlength{{\\tabcolsep}}{{{_GAP // 2}pt}}",
            f"\\makebox[\\linewidth]{{\\begin{{tabular}}{{@{{}}{columns}@{{}}}}",
            *(r"\toprule", " & ".join(header) + r" \\", r"\midrule", *rows, r"\bottomrule", r"\end{tabular}}"),
            *([f"\\par\\smallskip{{\\footnotesize\\raggedright {_escaped(table.note)}\\par}}"] if has_note else []),
            r"\end{table}",
        ]
    return "\n".join(lines) + "\n"


def _least_widths(text: TableText) -> list[float]:
    """In characters, with prose and headings broken between words."""
    widths: list[float] = []
    for k, heading in enumerate(text.header):
        cells = [row[k] for row in text.rows]
        pieces = [word for cell in cells for word in cell.split()] if text.prose[k] else cells
        widths.append(max([_PROSE if text.prose[k] else 1, *map(len, [*heading.split(), *pieces])]))
    return widths


def _widened(text: TableText, widths: list[float], spare: float) -> list[float]:
    """The spare room goes to the prose, by how much more each column could use."""
    wanted = [
        max(max(len(row[k]) for row in text.rows) - width, 0) if text.prose[k] else 0 for k, width in enumerate(widths)
    ]
    return [width + more * min(spare / (sum(wanted) or 1), 1) for width, more in zip(widths, wanted, strict=True)]


def _stacked(heading: str, width: float, left: bool) -> str:
    lines = textwrap.wrap(heading, int(width), break_long_words=False, break_on_hyphens=False)
    if len(lines) < 2:
        return _escaped(heading)
    return (
        f"\\begin{{tabular}}[b]{{@{{}}{'l' if left else 'r'}@{{}}}}"
        + r" \\ ".join(map(_escaped, lines))
        + r"\end{tabular}"
    )


def _pages(text: TableText, widths: list[float], most_lines: float) -> list[list[str]]:
    pages: list[list[str]] = [[]]
    used, group = 0.0, None
    for row, name in zip(text.rows, text.groups, strict=True):
        height = max(len(textwrap.wrap(cell, int(width))) or 1 for cell, width in zip(row, widths, strict=True))
        if pages[-1] and used + height > most_lines:
            pages.append([])
            used, group = 0, None
        if name and name != group:
            pages[-1].append(
                f"\\addlinespace\\multicolumn{{{len(row)}}}{{@{{}}l}}{{\\textit{{{_escaped(name)}}}}} \\\\"
            )
            used, group = used + 2, name
        cells = (
            f"\\raggedright {_escaped(c)}" if prose else _escaped(c) for c, prose in zip(row, text.prose, strict=True)
        )
        pages[-1].append(" & ".join(cells) + r" \tabularnewline")  # \raggedright takes over the usual \\
        used += height
    return pages


def _escaped(text: str) -> str:
    return "".join(_ESCAPED.get(character, character if character.isprintable() else " ") for character in text)
