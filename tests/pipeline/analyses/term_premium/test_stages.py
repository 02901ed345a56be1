"""The term premium on both US samples against reference values, and its chapter with and without a curve."""

import numpy as np
import pandas as pd
import pytest

import bondpremia as bp
from bondpremia.models.epstein_zin import US_MODE
from bondpremia_pipeline.analyses.term_premium import SERIES, fiscal_stage, stage
from bondpremia_pipeline.analyses.term_premium.chapter import chapter
from bondpremia_pipeline.analyses.term_premium.comparisons import at_mode
from bondpremia_pipeline.analyses.term_premium.regressions import data_slopes
from bondpremia_pipeline.analyses.term_premium.sample import LAST_BEFORE_TEST, all_quarters, chosen_sample
from bondpremia_pipeline.data import fetch, yields
from bondpremia_pipeline.data.catalogue import fred_file
from bondpremia_pipeline.data.quarterly import quarterly_series
from bondpremia_pipeline.data.series import by_quarter
from bondpremia_pipeline.data.slopes import quarterly_yields
from bondpremia_pipeline.engine.job import Job
from bondpremia_pipeline.engine.plan import planned, wanted_files
from bondpremia_pipeline.reader.tables import read_fred
from bondpremia_pipeline.report.blocks import Caution, Text
from bondpremia_pipeline.settings.loading import load_settings
from bondpremia_pipeline.store.processed import load_term_premia, load_yield_curve
from bondpremia_pipeline.store.snapshot import open_snapshot

SHORT = {"profile": "quick", "term_premium.nuts.draws": "25", "term_premium.nuts.tune": "30"}
# By last quarter: log likelihood at the defaults, log posterior at the mode, RMSEs, and the premium in four quarters.
REFERENCE = {
    "2017Q1": (4278.774965, 4297.950, [31, 9, 12], [378, 106, -37, -59]),
    "2025Q3": (5057.896515, 5087.789, [32, 9, 14], [376, 125, 5, -3]),
}


def finished(root, changes):
    settings = load_settings(root, SHORT | changes)
    job = Job(settings, root, root, left_out=frozenset({"model_regressions"}), wanted=wanted_files(settings))
    for each in (fetch, yields, stage, fiscal_stage):
        each.run(job)
    return job


def words(built):
    return " ".join([*built.findings, *(block.text for block in built.blocks if isinstance(block, Text | Caution))])


@pytest.fixture(scope="module")
def job(mirror, tmp_path_factory):
    return finished(tmp_path_factory.mktemp("term_premium"), {"data.mirror": str(mirror), "data.source": "mirror"})


@pytest.fixture(scope="module")
def levels(job, mirror):
    recent = pd.DataFrame({code: by_quarter(read_fred(mirror / "recent" / fred_file(code), code)) for code in SERIES})
    both = {"2017Q1": quarterly_series(open_snapshot(job.root), SERIES), "2025Q3": recent}
    return {end: all_quarters(series, load_yield_curve(job.root)) for end, series in both.items()}


@pytest.mark.parametrize("end", REFERENCE)
def test_the_reference_values_to_the_present(levels, reference, end):
    likelihood, posterior, rmse, premia = REFERENCE[end]
    model, observables = bp.epstein_zin_model(), chosen_sample(levels[end], None, None).observables()
    assert list(observables.index[[0, -1]].astype(str)) == ["1971Q1", end]
    assert bp.Likelihood(model, observables)({}) == pytest.approx(likelihood, abs=1e-5)
    found, theirs = at_mode(model, observables), reference(f"epstein_zin_posterior_{end[:4]}", index_col=0)
    assert found.mode.log_posterior == pytest.approx(posterior, abs=1e-3)
    assert ((found.mode.parameters - theirs["mode"]) / theirs["sd"]).abs().max(skipna=False) < 0.01
    np.testing.assert_allclose([found.figures[f"rmse_{n}"] for n in (4, 20, 40)], rmse, atol=0.6)
    np.testing.assert_allclose(100 * found.premium[["1984Q2", "2000Q1", "2012Q3", end]], premia, atol=0.6)


def test_the_stored_mode_and_the_years_out_of_sample(job, levels):
    sample, model = chosen_sample(levels["2025Q3"], None, None), bp.epstein_zin_model()
    stored = bp.Likelihood(model, chosen_sample(levels["2017Q1"], None, "2007Q4").observables())
    mode, early = bp.find_mode(stored, 1).parameters, sample.until(LAST_BEFORE_TEST)
    assert mode.to_dict() == pytest.approx(US_MODE, rel=1e-3)
    premium = bp.smooth_yields(bp.Likelihood(model, sample.observables(fitted=early)), mode).premium[40]
    table = stage.agreement({"": premium}, load_term_premia(job.root), LAST_BEFORE_TEST).droplevel("series")
    np.testing.assert_allclose(table["levels"], [0.89, 0.98], atol=0.006)
    assert table["changes"]["adrian_crump_moench"] == pytest.approx(0.91, abs=0.006)
    assert table["gap"]["adrian_crump_moench"] == pytest.approx(-190, abs=5)


def test_the_models_side_by_side(job):
    table = pd.concat([job.results(name).read("models") for name in ("term_premium", "term_premium_fiscal")])
    in_basis_points = [[32, 9, 12, 45, 65, 113, 92], [52, 8, 27, 88, 109, 23, 6], [92, 188, 222, 4, 11, 0.2, 0.1]]
    np.testing.assert_allclose(table.loc[:, "rmse_4":"smoothed_sd"], in_basis_points, atol=0.6)
    np.testing.assert_allclose(table["log_posterior"].iloc[:2], [3421.921, 3410.115], atol=1e-3)
    np.testing.assert_allclose(table["laplace"], [3346.5, 3340.0, 5001.1], atol=0.06)
    correlations = table[["kim_wright", "adrian_crump_moench"]]
    np.testing.assert_allclose(correlations, [[0.92, 0.93], [0.85, 0.79], [-0.31, -0.32]], atol=0.006)


def test_the_parts_add_up(job):
    results = job.results("term_premium")
    ten_year, means = results.read("ten_year"), results.read("parts", 3)["mean"].unstack("part")
    assert [ten_year.index.name, *ten_year] == ["quarter", "yield", "expected_rates", "premium", "q05", "q95"]
    assert ten_year["premium"].between(ten_year["q05"], ten_year["q95"]).all()
    np.testing.assert_allclose(means.loc[40].sum(axis=1, skipna=False), ten_year["yield"])
    np.testing.assert_allclose(results.read("by_shock").sum(axis=1), means.loc[40, "premium"])
    assert means.loc[40, "error"].abs().mean() < 0.15
    agreement = results.read("agreement", 2)
    np.testing.assert_allclose(agreement["levels"], [0.93, 0.93, 0.94, 0.79], atol=0.02)
    np.testing.assert_allclose(agreement["changes"].xs("yield", level="series"), [0.81, 0.50], atol=0.006)


def test_the_datas_fama_bliss_slope(job):
    means = quarterly_yields(load_yield_curve(job.root), [4, 36, 40]).loc["1971Q4":"2007Q4"]
    assert data_slopes(means)["data"]["fama_bliss", 4, 10] == pytest.approx(2.11, abs=0.006)


def test_the_chapter_says_what_speaks_against_the_result(job):
    built = chapter(job)
    for limit in ("yield alone", "do not explain", "less sure", "no lower bound", "misses that", "cannot fit yields"):
        assert limit in words(built)
    latest = 100 * job.results("term_premium").read("ten_year")["premium"]["2017Q1"]
    assert built.metrics["term_premium_bp"]["median"] == built.headlines[0].value == pytest.approx(latest)
    assert not built.checks[0].passed  # chains this short


@pytest.mark.parametrize(
    ("start", "end", "message"), [("1900Q1", None, "outside the data"), ("2010Q1", "2012Q4", "has 12 quarters")]
)
def test_a_sample_that_cannot_serve_is_refused(levels, start, end, message):
    with pytest.raises(bp.InputError, match=message):
        chosen_sample(levels["2017Q1"], start, end)


def test_without_a_curve_the_stored_mode_is_shown(tmp_path):
    job = finished(tmp_path, {"data.source": "embedded", "term_premium.draws": "10"})
    built = chapter(job)
    assert "premium of 65 basis points, with a standard deviation of 113" in words(built)
    assert "data.yield_curve" in words(built) and built.best_figure is None
    assert not job.results("term_premium").has("ten_year")


def test_it_needs_three_series_and_no_other_estimate(tmp_path):
    alone = load_settings(tmp_path, {"analyses": "term_premium"})
    assert [each.name for each in planned(alone, ["term_premium"])] == ["fetch", "yields", "term_premium"]
    assert {name for name in wanted_files(alone).all if name.startswith("fred/")} == set(map(fred_file, SERIES))
    own = load_settings(tmp_path, {"data.observables": "own.csv"})
    assert "term_premium" not in [each.name for each in planned(own)]
