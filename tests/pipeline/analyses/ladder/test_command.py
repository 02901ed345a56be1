"""`bondpremia ladder`, and the stage and chapter that show the same results."""

import json

import pytest

from bondpremia_pipeline.analyses.ladder.chapter import chapter
from bondpremia_pipeline.engine.job import Job
from bondpremia_pipeline.report.blocks import Caution, Figure
from bondpremia_pipeline.report.rendering import render
from bondpremia_pipeline.settings.loading import load_settings
from bondpremia_pipeline.store.files import read_frame


def sets(*pairs):
    return [part for pair in pairs for part in ("--set", pair)]


def test_json_has_every_maturity(cli):
    code, out, err = cli("ladder", "--json", "--set", "phiD=0.05")
    result = json.loads(out)
    assert (code, err, len(result["mean_yield"]), len(result["sd_yield"])) == (0, "", 40, 40)
    assert result["mean_yield"][::39] == pytest.approx([3.985770, 4.022536], abs=1e-5)
    assert result["impact"]["short_issue"]["rate_1"] == pytest.approx(-0.313236, abs=1e-5)


def test_the_shortest_ladder_as_a_table(cli):
    code, out, _ = cli("ladder", "--set", "I=2")
    assert code == 0
    assert all(number in out for number in ("3.985635", "1.923983", "0.8305246"))
    assert "-0.0000000" not in out


@pytest.mark.parametrize(
    ("pair", "message"),
    [
        ("I=121", "from 2 to 120"),
        ("I=2.5", "whole number"),
        ("phid=1", "Did you mean 'phiD'"),
        ("rho_om=1.1", "root 1.1000 is explosive"),
        ("rho_uI=1", "Keep rho_long_issue between -1 and 1"),
        ("Pi=0.9", "Keep inflation (Pi) above"),
        ("gam=0", "not defined at substitution"),
        ("sg=0.95", "Lower spending_share (sg)"),
        ("Pi=0.951", "saves more tax than it costs"),
        ("delta=0", "depreciation (delta) = 0. Choose a value above 0"),
        ("gam=1", "substitution (gam) = 1. Choose a value below 1"),
    ],
)
def test_mistakes_get_one_message(cli, pair, message):
    code, out, err = cli("ladder", *sets("I=3", pair))
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert message in err


def built(cli, folder, *pairs):
    assert cli("run", "ladder", "--dir", folder, *sets("compute.workers=1", *pairs))[0] == 0
    return chapter(Job(load_settings(folder), folder, folder))


def test_the_stage_stores_both_cases_and_the_chapter_shows_them(cli, tmp_path):
    result = built(cli, tmp_path)
    shortest = (
        read_frame(tmp_path / "data/results/ladder/curve.csv", [0, 1]).xs(1, level="maturity")["mean_yield"].to_dict()
    )
    assert shortest == pytest.approx({"without_feedback": 3.985635, "with_feedback": 3.985770}, abs=1e-5)
    assert all(part in result.findings[0] for part in ("3.7 bp", "by 0.0 bp unless", "-31.3 bp", "-0.8 bp"))
    assert all(axes.get_ylabel() for block in result.blocks if isinstance(block, Figure) for axes in block.figure.axes)
    assert {"figures/ladder_issuance.png", "tables/ladder_yields.csv"} <= set(render(result).files)


def test_the_chapter_follows_the_settings_and_warns_of_too_much_risk(cli, tmp_path):
    result = built(cli, tmp_path, "ladder.length=2", "ladder.horizon=2", "ladder.parameters.sigma_z=0.5")
    assert "over 2 quarters" in result.findings[0]
    assert any(isinstance(block, Caution) for block in result.blocks)


@pytest.mark.parametrize(
    ("pair", "message"),
    [
        ("ladder.parameters.phiD=0.1", "Use ladder.tax_debt"),
        ("ladder.parameters.I=10", "Use ladder.length"),
        ("ladder.parameters.betta=0.9", "Did you mean 'beta'"),
        ("ladder.parameters.rho_z=2", "ladder.parameters. No stable solution"),
    ],
)
def test_bad_settings_are_refused(cli, tmp_path, pair, message):
    code, _, err = cli("run", "ladder", "--dir", tmp_path, *sets("compute.workers=1", "ladder.length=2", pair))
    assert code == 2
    assert message in err
