"""What the page gathers from its chapters: the first screen, the scorecard, and the files for DVC."""

import io
import re
from html import unescape

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import gaussian_kde

from bondpremia_pipeline.report.blocks import Chapter, Check, Claim, Headline, Part
from bondpremia_pipeline.report.claims import reproduced
from bondpremia_pipeline.report.for_dvc import headline_metrics, plot_files
from bondpremia_pipeline.report.overviews import overviews
from bondpremia_pipeline.report.page import page
from bondpremia_pipeline.report.rendering import render


def opening(*chapters):
    html = page("A title", "A subtitle.", {f"c{k}": render(chapter) for k, chapter in enumerate(chapters)})
    return " ".join(unescape(re.sub("<[^>]*>", " ", html[html.index("<header") : html.index("</header>")])).split())


def test_headlines_follow_part_and_rank():
    def chapter(name, **place):
        return Chapter(name, [], headlines=[Headline(name, name, -1.26, "bp", (-2, 3), ".1f")], **place)

    text = opening(chapter("fit", part=Part.FIT, rank=0), chapter("late"), chapter("early", rank=1))
    assert re.findall(r"(\w+) \u22121.3 bp 90% interval \u22122.0 to 3.0", text) == ["early", "late", "fit"]


def test_one_verdict_names_the_datas_failure_first():
    passed, failed = Check(True, "it converged"), Check(False, "it diverged", "Draw more.")
    data = Chapter("", [], part=Part.PROVENANCE, checks=[Check(False, "the data are old", "Fetch them.")])
    assert "Nothing in this run was estimated" in opening(Chapter("", []))
    assert "it passes both of its checks" in opening(Chapter("", [], checks=[passed, passed]))
    text = opening(Chapter("", [], checks=[passed, failed]), data)
    assert "Do not rely on this run yet: the data are old. Fetch them. Also, it diverged." in text


@given(st.lists(st.tuples(st.booleans(), st.integers(0, 300)), max_size=12))
def test_the_first_screen_keeps_to_200_words(outcomes):
    chapters = [
        Chapter(
            "",
            [],
            headlines=[Headline("key", "word " * 8, 1.0, "basis points", (0.0, 2.0))],
            checks=[Check(passed, f"{k} {'word ' * 8}", "word " * length)],
        )
        for k, (passed, length) in enumerate(outcomes)
    ]
    text = opening(*chapters)
    assert len(text.split()) <= 200
    assert ("Do not rely" in text) == (not all(passed for passed, _ in outcomes))


def test_the_scorecard_counts_what_was_tested():
    claims = [
        Claim(paper, "c", "", "", holds) for paper, holds in zip("ABAB", (True, False, "in part", None), strict=True)
    ]
    found = overviews([Chapter("", [], claims=claims)])
    assert list(found) == ["scorecard"]
    assert found["scorecard"].metrics == {"claims": {"tested": 3, "held": 1, "held_in_part": 1}}
    assert list(found["scorecard"].blocks[0].frame["holds"]) == ["yes", "in part", "no", "open"]


@pytest.mark.parametrize(
    ("pairs", "holds"),
    [([(72, 68)], True), ([(72, 33)], False), ([(0, 0.5), (-5, -5.4)], True), ([(1, 1), (1, np.nan)], "in part")],
)
def test_a_figure_is_reproduced_within_a_tenth(pairs, holds):
    assert reproduced("", "", {str(k): pair for k, pair in enumerate(pairs)}, slack=0.5).holds == holds


def test_files_for_dvc():
    draws = pd.Series(np.random.default_rng(0).gamma(4, size=300))
    path = pd.Series([1.0, np.nan, 3.0], ["1999Q4", "2000Q1", "2000Q2"])
    chapter = Chapter(
        "",
        [],
        headlines=[Headline("x", "", 1.234567, "", (1, 2)), Headline("unknown", "", np.nan, "")],
        checks=[Check(False, ""), Check(True, "")],
        densities={"x": draws, "constant": 0 * draws + 0.1},
        paths={"x": path, "undated": path.reset_index(drop=True)},
    )
    assert headline_metrics([render(chapter).offers]) == {"x": 1.235, "x_q05": 1, "x_q95": 2, "failed_checks": 1}
    files = {name: pd.read_csv(io.BytesIO(content)) for name, content in plot_files(chapter).items()}
    assert list(files) == ["densities/x.csv", "paths/x.csv", "paths/undated.csv"]
    density = files["densities/x.csv"]
    np.testing.assert_allclose(density["density"], gaussian_kde(draws)(density["value"]), atol=1e-5)
    assert files["paths/x.csv"].to_dict("list") == {"year": [1999.75, 2000.25], "value": [1, 3]}
