"""The stages `responses`, `scenarios`, `history` and `premium_gap`, their settings and their chapters."""

import multiprocessing
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from importlib import import_module

import numpy as np
import pytest
import xarray as xr

import bondpremia as bp
from bondpremia.inference.priors import JointPrior
from bondpremia_pipeline.engine.job import Job
from bondpremia_pipeline.engine.runner import run_stages
from bondpremia_pipeline.report.blocks import Caution, Figure, Table
from bondpremia_pipeline.report.rendering import render
from bondpremia_pipeline.settings.loading import load_settings
from bondpremia_pipeline.store.estimate import Estimate
from bondpremia_pipeline.store.files import read_json, write_json
from bondpremia_pipeline.store.paths import MODEL, POSTERIOR
from bondpremia_pipeline.store.posterior import write_posterior

pytestmark = pytest.mark.filterwarnings("error::pandas.errors.PerformanceWarning", "error::RuntimeWarning")

PACKAGE = "bondpremia_pipeline.analyses.fiscal_paper"
STAGES = ("responses", "scenarios", "history", "premium_gap")
SMALL = {"profile": "quick", "mode.starts": "1", "results.simulated_periods": "100", "results.cyclicality": "[-0.3, 0]"}
ODD_NAME = "../<b>$1_\\ & NA"


def finished(root, settings):
    """Runs up to the mode, lets a narrow cloud around it stand in for the posterior, and runs the four stages."""
    job = Job(load_settings(root, SMALL | {"compute.workers": "1"} | settings), root, root, left_out={"premium"})
    run_stages(["mode", "yields"], job.settings, root)
    estimate = Estimate(job.root)
    cloud = np.random.default_rng(0).multivariate_normal(estimate.search.centre, estimate.search.covariance / 25, 24)
    draws = np.array([JointPrior(estimate.model.priors).bounded(point) for point in cloud]).T.reshape(-1, 2, 12)
    posterior = xr.Dataset({name: (("chain", "draw"), x) for name, x in zip(estimate.mode, draws, strict=True)})
    trace = xr.DataTree.from_dict({"posterior": posterior, "sample_stats": xr.Dataset()})
    write_posterior(root / POSTERIOR.format(sampler="nuts"), trace, "", {})
    for stage in STAGES:
        import_module(f"{PACKAGE}.{stage}_stage").run(job)
    return job


def chapters(job):
    return {n: import_module(f"{PACKAGE}.{n}_chapter").chapter(job) for n in ("moments", *STAGES)}


def tables(built):
    return {
        block.name: block.frame for chapter in built.values() for block in chapter.blocks if isinstance(block, Table)
    }


@pytest.fixture(scope="module")
def embedded(tmp_path_factory):
    root = tmp_path_factory.mktemp("embedded")
    scenarios = f"'{ODD_NAME}': {{ptB: 0, pGB: 0, pTB: 0}}, edge: {{pGY: -0.3}}, '1': {{pGY: -0.1}}"
    (root / "params.yaml").write_text(f"results:\n  scenarios: {{{scenarios}}}\n")
    job = finished(root, {"data.source": "embedded"})
    return job, chapters(job)


def test_embedded_data_leave_blanks_and_the_published_mode_as_it_is(embedded):
    shown = tables(embedded[1])
    cycles = shown["moments_cycles"].loc["sd, %"]
    assert cycles.loc["tax ratio", "at its mode"] == pytest.approx(0.65, abs=0.005)  # though its parameters are fixed
    assert np.isnan(cycles.loc["tax ratio", "our data"]) and cycles.loc["output", "our data"] > 1
    assert (cycles["5%"] < cycles["our median"]).all() and (cycles["our median"] < cycles["95%"]).all()
    assert shown["premium_gap_blocks"]["premium after"].iloc[[0, -1]].to_list() == pytest.approx([67.6, 26.8], abs=0.05)
    assert list(shown["history_premium"].index.unique("statistic")) == ["mean", "sd"]


def test_bands_on_the_shocks_are_wide_where_the_data_are_silent(embedded):
    shocks = embedded[0].results("history").read("shocks", 2)
    widths = (shocks["q95"] - shocks["q05"]).groupby("shock").mean()
    assert widths["transfer"] > 2 and widths["rate"] < 1


def test_a_users_scenarios_follow_the_papers_and_unstable_draws_are_counted(embedded):
    job, built = embedded
    table = tables(built)["scenarios_premium"]
    assert list(table.index[-3:]) == [ODD_NAME, "edge", "1"] and len(table) == 10
    assert table.loc["1", "paper"] == 134 and np.isnan(table.loc["edge", "paper"])

    estimate, unstable = Estimate(job.root), 0
    for draw in estimate.draws(10).to_dict("records"):
        try:
            bp.solve(estimate.model, draw | {"spending_output": -0.3})
        except bp.SolutionError:
            unstable += 1
    assert table["unstable draws"][[ODD_NAME, "edge", "1"]].to_list() == [10, unstable, 0]
    cautions = " ".join(block.text for block in built["scenarios"].blocks if isinstance(block, Caution))
    assert f"{ODD_NAME}” has no stable solution in 10 of 10 draws" in cautions and "loads on debt" in cautions
    assert all(name.count("/") == 1 and "NA" not in name for name in render(built["scenarios"]).files)


def test_every_figure_has_units_and_a_reading(embedded):
    figures = [block for chapter in embedded[1].values() for block in chapter.blocks if isinstance(block, Figure)]
    assert len({block.name for block in figures}) == len(figures) == 14
    for block in figures:
        assert block.reading.endswith(".") and any(axes.get_xlabel() for axes in block.figure.axes)


def test_workers_change_nothing(embedded, tmp_path):
    job = embedded[0]
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as executor:
        for stage in STAGES:
            import_module(f"{PACKAGE}.{stage}_stage").run(replace(job, staging=tmp_path, executor=executor))
    files = [path.relative_to(tmp_path) for path in tmp_path.rglob("*.*")]
    assert len(files) > 20
    assert [file for file in files if (tmp_path / file).read_bytes() != (job.root / file).read_bytes()] == []


def test_own_observables_under_exact_calvo_pricing(tmp_path, simulated_observables):
    data = simulated_observables.assign(transfers=np.nan)
    data.iloc[10] = np.nan
    data.to_csv(tmp_path / "mine.csv")
    settings = {"data.source": "embedded", "data.observables": "mine.csv", "pricing": "calvo"}
    settings |= {"fixed": "{beta: 0.99, rho_technology: 0.9, sigma_transfer: 0}", "measurement_error.tax": "0.1"}
    job = finished(tmp_path, settings | {"results.paper_scenarios": "{}"})
    built = chapters(job)
    assert {claim.what[:11] for claim in built["premium_gap"].claims if claim.holds is not None} == {"At its mode"}
    assert not any(words in " ".join(each.findings) for each in built.values() for words in ("Kim-Wright", "US data"))
    shown = tables(built)
    rates, steps = shown["moments_rates"], shown["premium_gap_blocks"]
    assert rates.loc["mean"].loc["inflation", "at its mode"] == pytest.approx(0.43, abs=0.005)
    assert rates.loc["mean", "our data"].isna().all()
    assert rates.loc["sd"].loc["inflation", "our data"] == pytest.approx(data["inflation"].std())
    assert list(steps.index[-2:]) == ["calibration", "exact Calvo pricing"]
    ours = 100 * job.results("responses").read("moments", 2)["mode"]["mean", "premium"]
    assert steps["premium after"].iloc[0] + steps["change in turn"].sum() == pytest.approx(ours)
    assert list(shown["scenarios_premium"].index) == ["no change"]
    totals = job.results("history").read("observables", 3)["mode"].groupby(["quarter", "observable"]).sum().unstack()
    assert (totals - data.set_axis(totals.index)).abs().max(axis=None) < 1e-8


def test_the_us_data(tmp_path, mirror):
    shown = tables(chapters(finished(tmp_path, {"data.mirror": str(mirror), "results.paper_scenarios": "{}"})))
    cycles = [1.58, 1.26, 1.07, 0.23, 0.38, 1.07, 0.32, 0.90, 0.88, -0.59, -0.63, -0.13, 0.07]
    np.testing.assert_allclose(shown["moments_cycles"]["our data"], cycles, atol=0.005)
    np.testing.assert_allclose(
        shown["moments_rates"]["our data"].dropna(), [2.59, 3.96, 0.96, 2.67, 2.66, 1.78], atol=0.005
    )
    premia = shown["premium_gap_options"]["premium"]
    assert premia["as estimated"] == pytest.approx(32.1, abs=0.05)
    assert premia[["consumption per head", "ratios demeaned", "tax in log levels"]].round().between(28, 42).all()
    assert shown["history_premium"][["Kim-Wright", "Adrian-Crump-Moench"]].count().to_list() == [2, 2]


def test_a_users_own_model_is_skipped_with_a_note(tmp_path):
    write_json(tmp_path / MODEL, {"model": "mine.py"})
    job = Job(load_settings(tmp_path), tmp_path, tmp_path)
    for stage in STAGES:
        import_module(f"{PACKAGE}.{stage}_stage").run(job)
        assert "fiscal paper" in read_json(tmp_path / "data" / "results" / stage / "summary.json")["skipped"]
    assert set(chapters(job).values()) == {None}


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("scenarios.mine.habbit", "0.5", r"results.scenarios.mine.*Did you mean 'habit'"),
        ("scenarios.mine.habit", "2", "from 0 to 1"),
        ("scenarios.mine", "{b: 0.5, habit: 0.6}", "given twice"),
        ("scenarios.mine", "{habit: true}", "true and false"),
        ("scenarios.mine", "{}", "at least one"),
        ("scenarios." + "x" * 61, "{habit: 0.5}", "1 to 60 characters"),
        ("scenarios", "{" + ", ".join(f"s{k}: {{b: 0}}" for k in range(25)) + "}", "limit is 24"),
        ("cyclicality", "[0.1]", "at least 2"),
        ("draws", "2001", "2000"),
    ],
)
def test_a_bad_setting_is_named_before_any_work(tmp_path, key, value, message):
    with pytest.raises(bp.InputError, match=message):
        load_settings(tmp_path, {f"results.{key}": value})
