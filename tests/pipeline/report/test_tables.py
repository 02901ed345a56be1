import csv
import io
import re
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from bondpremia_pipeline.report.blocks import Chapter, Check, Headline, Table, Text
from bondpremia_pipeline.report.latex import as_latex
from bondpremia_pipeline.report.page import page
from bondpremia_pipeline.report.rendering import render
from bondpremia_pipeline.report.tables import as_csv, as_text

HOSTILE = st.text("=+-@<>&\\{}$%#_^~[]\"',\n\r\t ascript1", min_size=1, max_size=20)


def table_of(text):
    return Table("name", text, pd.DataFrame({text: [text]}, index=pd.Index([text], name=text)), note=text)


def test_cells():
    frame = pd.DataFrame({"x": [-1.234, -0.001, np.nan], "n": [1, 20, 1971], "ok": [True, False, True]})
    assert [row[1:] for row in as_text(Table("t", "", frame)).rows] == [
        ["\u22121.23", "1", "yes"],
        ["0.00", "20", "no"],
        ["", "1971", "yes"],
    ]
    assert pd.read_csv(io.StringIO(as_csv(Table("t", "", frame))), index_col=0).equals(frame)


@given(HOSTILE)
@example("a\r=1")
def test_text_is_never_a_formula(text):
    cells = [cell for row in csv.reader(io.StringIO(as_csv(table_of(text)), newline="")) for cell in row]
    assert len(cells) == 4
    for cell in cells:
        assert cell in (text, f"'{text}")
        assert not re.match(r"\s*([=@]|[-+].*[a-z])", cell, re.DOTALL)


@given(HOSTILE)
def test_text_is_never_latex(text):
    def commands(source):
        plain = re.sub(r"\\text[a-z]+\{\}|\\[&%$#_{}]|\{[][]\}", "", source)
        return re.findall(r"\\[a-z]+|[][&%$#_{}^~\\\n]", plain)

    assert commands(as_latex(table_of(text))) == commands(as_latex(table_of(re.sub(r"\S", "a", text))))


@given(HOSTILE)
def test_text_is_never_html(text):
    def tags(words):
        offers = {"checks": [Check(False, words, words)], "headlines": [Headline("key", words, 1.0, words)]}
        chapter = render(Chapter(words, [Text(words), table_of(words)], [words], **offers))
        return re.findall(r'<\w*|"', page(words, words, {"chapter": chapter}).replace(' class="left"', ""))

    assert tags(text) == tags("a")


def test_text_never_names_a_file():
    with pytest.raises(ValueError, match="fixed by the chapter"):
        render(Chapter("", [Table("../elsewhere", "", pd.DataFrame())]))


def test_long_and_wide_tables_fit_a_latex_page(tmp_path):
    if not (program := shutil.which("pdflatex")):
        pytest.skip("needs LaTeX")
    rows = pd.MultiIndex.from_product([["one & two", "“three”"], range(60)], names=["group", "row"])
    frame = pd.DataFrame(-1.234, rows, [f"a long heading, {k}%" for k in range(7)]).assign(prose="some words " * 9)
    source = as_latex(Table("t", "A title", frame, "A note.", grouped=True))
    assert source.count(r"\tabularnewline") == len(frame)
    start = (
        r"\documentclass{article}\usepackage{booktabs}\textwidth=469pt"  # between margins of an inch
        r"\renewcommand\makebox[2][]{\hbox to #1{\hfil#2\hfil}}\begin{document}"  # which complains when overfull
    )
    (tmp_path / "t.tex").write_text(f"{start}\n{source}\\end{{document}}", encoding="utf-8")
    run = subprocess.run([program, "-interaction=nonstopmode", "t.tex"], cwd=tmp_path, capture_output=True, text=True)
    assert run.returncode == 0 and not re.search("Overfull|too large", run.stdout), run.stdout
