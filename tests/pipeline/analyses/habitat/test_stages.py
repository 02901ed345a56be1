"""The stage and its chapter, with and without yield data."""

import pytest

from bondpremia.errors import InputError, SolutionError
from bondpremia.models.habitat.calibration import calibrate
from bondpremia.models.habitat.simulation import simulate_yields
from bondpremia.models.habitat.solve import solve
from bondpremia_pipeline.analyses.habitat import stage as habitat
from bondpremia_pipeline.analyses.habitat.chapter import chapter
from bondpremia_pipeline.analyses.regressions import data_stage as regressions
from bondpremia_pipeline.analyses.regressions.stored import MODEL
from bondpremia_pipeline.data import fetch, yields
from bondpremia_pipeline.engine.job import Job
from bondpremia_pipeline.engine.plan import wanted_files
from bondpremia_pipeline.report.blocks import Caution, Text
from bondpremia_pipeline.report.tables import as_text
from bondpremia_pipeline.settings.loading import load_settings
from bondpremia_pipeline.store.files import read_frame, read_json, write_frame, write_json
from bondpremia_pipeline.store.paths import YIELDS

SHORT = {"profile": "quick", "habitat.evaluations": "2", "habitat.simulated_years": "20"}


def job_in(root, **changes):
    settings = load_settings(root, SHORT | changes)
    return Job(settings, root, root, wanted=wanted_files(settings, ["habitat"]))


def store_curve(root, curve):
    if curve is not None:
        write_frame(root / YIELDS / "curve.csv", curve)
    described = None if curve is None else {"label": "a simulated curve"}
    write_json(root / YIELDS / "yields.json", {"curve": described, "forwards": None, "surprises": {}})


def run(job):
    regressions.run(job)
    habitat.run(job)
    job.results(MODEL).skip("Not run.")
    built = chapter(job)
    return built, {block.name: block for block in built.blocks if hasattr(block, "name")}


def words(built, kind=Text):
    return " ".join(block.text for block in built.blocks if isinstance(block, kind))


def test_without_data_the_fit_is_skipped_and_failed_regimes_show_no_number(tmp_path):
    store_curve(tmp_path, None)
    built, named = run(job_in(tmp_path, **{"habitat.parameters.a": "0"}))
    assert "The fit is skipped. The data have no yield curve." in words(built)
    assert built.metrics["habitat"]["loss"]["rigid"] == pytest.approx(9.259259e-4, rel=1e-4)
    assert "Peg, optimal QE" in words(built, Caution)
    assert "Peg" not in named["habitat_regimes"].frame.index.get_level_values("setting")
    assert set(named["habitat_propositions"].frame["verdict"]) == {"not decided"}
    assert "no yield data" in named["habitat_comparison"].reading


def test_a_short_curve_without_surprises_is_fitted(tmp_path):
    store_curve(tmp_path, simulate_yields(solve(calibrate("demand", {"k_v": 0.1})), range(1, 6), 19, seed=2))
    built, named = run(job_in(tmp_path, **{"habitat.fit": "[natural_rate_decay, rate_shock_decay]"}))
    estimates = named["habitat_estimates"].frame
    assert estimates["status"].tolist() == ["identified", "not identified", "identified"]
    assert "Holding rate shock decay at our calibration" in words(built)
    assert named["habitat_fit"].frame["gap"].notna().all()
    assert len(built.findings) == 2


def test_the_fit_to_us_data(tmp_path, mirror):
    job = job_in(tmp_path, **{"data.mirror": str(mirror)})
    fetch.run(job)
    yields.run(job)
    built, named = run(job)
    folder = job.results("habitat").folder
    data = read_frame(folder / "fit_targets.csv", [0, 1])
    assert data.xs(10, level="maturity")["slope"].tolist() == pytest.approx([0.5656, 0.4211, -0.0648], abs=1e-3)
    calibrated = read_frame(folder / "slopes.csv", [0, 1]).loc["rigid"].stack().swaplevel().reindex(data.index)
    before, after = ((((model - data["slope"]) / data["se"]) ** 2).sum() for model in (calibrated, data["model"]))
    assert after == pytest.approx(read_json(folder / "summary.json")["fit"]["identified"]["distance"])
    assert after < before / 10
    assert "The largest misses are on the day at 2 years" in words(built)
    assert [text.get_text() for text in named["habitat_comparison"].figure.legends[0].texts] == [
        "data",
        "habitat model, our calibration",
        "habitat model, fitted",
    ]
    assert len(as_text(named["habitat_slopes"]).rows) == len(named["habitat_regimes"].frame) + 2


def test_a_calibration_without_equilibrium_names_the_case_and_the_setting(tmp_path):
    with pytest.raises(SolutionError, match=r"general case.*indeterminate.*habitat\.parameters"):
        habitat.run(job_in(tmp_path, **{"habitat.parameters.f_pi": "0.5"}))


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("habitat.parameters.risk_aversoin", "1", "Did you mean 'risk_aversion'"),
        ("habitat.parameters.a", "-1", "from 0"),
        ("habitat.fit", "[persistence]", "parameter to fit"),
        ("habitat.peg_share", "1", "peg_share"),
    ],
)
def test_bad_settings_are_refused_before_any_work(tmp_path, key, value, message):
    with pytest.raises(InputError, match=message):
        job_in(tmp_path, **{key: value})
