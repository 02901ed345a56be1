"""The stages `evidence`, `checks` and `recovery` with their chapters, and the command `calibrate-sampler`."""

import json
from importlib import import_module

import numpy as np
import pandas as pd
import pytest

from bondpremia.errors import SolutionError
from bondpremia.models.fiscal.moments import data_moments
from bondpremia_pipeline.analyses.diagnostics import evidence_stage as evidence
from bondpremia_pipeline.engine.job import Job
from bondpremia_pipeline.engine.runner import run_stages
from bondpremia_pipeline.report.blocks import Caution, Figure, Table
from bondpremia_pipeline.settings.loading import load_settings
from bondpremia_pipeline.store.files import read_frame, read_json
from bondpremia_pipeline.store.processed import load_moment_series

STAGES = ("evidence", "checks", "recovery")
SMALL = """
profile: quick
compute: {workers: 1}
mode: {starts: 1}
nuts: {draws: 120, tune: 60, chains: 2}
diagnostics: {draws: 20, prior_draws: 100, long_quarters: 300, nuts: {draws: 120, tune: 60}}
"""
# Nothing depends on `idle`, and its prior is flat, so the Hessian is singular.
MODEL = """
import bondpremia as bp

model = bp.Model(
    name="wages",
    variables=["wage"],
    shocks=["news"],
    parameters=[
        bp.Parameter("memory", 0.5, prior=bp.Prior("beta", 0.5, 0.2)),
        bp.Parameter("idle", 0.5, prior=bp.Prior("uniform", 0.5, 0.25)),
    ],
    equations=lambda before, now, ahead, shock, p: [
        bp.Equation("wage", now.wage, p.memory * before.wage + shock.news / 100)
    ],
    steady_state=lambda p: {"wage": 0},
    observables=lambda before, now, p: {"wage": now.wage},
)
"""


def finished(folder, settings):
    (folder / "params.yaml").write_text(SMALL + settings)
    job = Job(load_settings(folder), folder, folder / "unused")
    run_stages(STAGES, job.settings, folder)
    return job


def chapter(job, name):
    return import_module(f"bondpremia_pipeline.analyses.diagnostics.{name}_chapter").chapter(job)


def named(found, kind):
    return {block.name: block for block in found.blocks if isinstance(block, kind)}


def cautions(found):
    return " ".join(block.text for block in found.blocks if isinstance(block, Caution))


@pytest.fixture(scope="module")
def embedded(tmp_path_factory):
    settings = "pricing: calvo\nsample: {start: 1985Q1}\ndata: {source: embedded, missing_quarters: [1990Q1]}"
    return finished(tmp_path_factory.mktemp("embedded"), settings)


@pytest.fixture(scope="module")
def own(tmp_path_factory):
    folder = tmp_path_factory.mktemp("own")
    wage = pd.Series(np.random.default_rng(4).standard_normal(60), pd.period_range("2000Q1", periods=60, freq="Q"))
    wage["2005Q3"], wage["2009Q1":"2009Q3"] = 6, np.nan
    wage.rename("wage").to_csv(folder / "wages.csv", index_label="quarter")
    (folder / "wages.py").write_text(MODEL)
    with pytest.warns(match="not positive definite"):
        return finished(folder, "model: wages.py\ndata: {source: embedded, observables: wages.csv}")


def test_both_pricing_forms_are_estimated(embedded):
    found = chapter(embedded, "evidence")
    metrics = found.metrics["log_evidence"]
    assert list(metrics) == ["published", "calvo"]
    for values in metrics.values():
        assert list(values) == ["laplace", "harmonic_mean", "bridge", "bridge_error"]
        assert [values["laplace"], values["harmonic_mean"]] == pytest.approx([values["bridge"]] * 2, abs=1)
    at_mode = named(found, Table)["evidence"].frame.loc["log posterior at the mode"]
    assert (
        at_mode["calvo"]
        == read_json(embedded.root / "data/posterior/mode.json")["log_posterior"]
        != at_mode["published"]
    )
    assert len(named(found, Table)["pricing_forms"].frame) == 15


def test_the_other_form_may_fail(embedded, tmp_path, monkeypatch):
    def fail(*_, **options):
        raise SolutionError("No start has a likelihood.")

    monkeypatch.setattr(evidence, "find_mode", fail)
    evidence.run(Job(embedded.settings, embedded.root, tmp_path))
    found = chapter(Job(embedded.settings, tmp_path, tmp_path), "evidence")
    assert list(found.metrics["log_evidence"]) == ["calvo"]
    assert "could not be estimated under published pricing" in cautions(found)


def test_predictive_checks_use_the_data_of_table_3(embedded):
    series = load_moment_series(embedded.root)
    series.loc["1990Q1"] = np.nan
    stored = read_frame(embedded.root / "data/results/checks/predictive_moments.csv", [0, 1])
    measured = ~stored.index.isin(["premium", "excess_return"], level=1)
    np.testing.assert_allclose(stored["data"][measured], data_moments(series)[measured], rtol=1e-6)
    assert stored["data"]["mean", "premium"] == 1.06
    assert 0.3 < stored["posterior_median"]["hp_sd", "consumption"] / stored["data"]["hp_sd", "consumption"] < 3


def test_checks_leave_out_what_has_no_data(embedded):
    found, fit = chapter(embedded, "checks"), chapter(embedded, "fit")
    tables = named(found, Table) | named(fit, Table)
    assert list(tables["innovations"].frame["quarters"]) == [91] * 4
    assert "tax" not in tables["predictive_moments"].frame.index.unique(1)
    assert "tax_debt" not in tables["identification"].frame.index
    assert "At the published mode: The risk correction is too large" in cautions(found)
    assert [*named(found, Figure), *named(fit, Figure)] == ["identification", "predictive_checks", "innovations"]


def test_recovery_starts_from_the_mode(embedded):
    table = named(chapter(embedded, "recovery"), Table)["recovery"].frame
    assert table["truth"].to_dict() == read_json(embedded.root / "data/posterior/mode.json")["parameters"]
    assert table["error"].abs().median(skipna=False) < 1.5


def test_a_singular_hessian_is_said_and_gives_no_number(own):
    found = chapter(own, "evidence")
    values = found.metrics["log_evidence"]["model"]
    assert values["laplace"] is None
    assert values["harmonic_mean"] == pytest.approx(values["bridge"], abs=0.5)
    assert "not positive definite along idle" in cautions(found)
    recovered = chapter(own, "recovery")
    assert "not positive definite along idle" in cautions(recovered)
    assert "long: mean" not in named(recovered, Table)["recovery"].frame


def test_an_own_model_keeps_the_general_checks(own):
    found, fit = chapter(own, "checks"), chapter(own, "fit")
    assert "do not identify idle at the centre of the posterior" in found.findings[0]
    assert "wage in 2005Q3" in fit.findings[1]
    assert set(named(found, Table) | named(fit, Table)) == {
        "identification",
        "predictive_observables",
        "innovations",
        "outliers",
        "approximation",
    }
    assert [check.passed for check in found.checks] == [True]


def test_calibrate_sampler(own, cli):
    code, out, _ = cli("calibrate-sampler", "--dir", own.root, "--replications", 10, "--json")
    result = json.loads(out)
    assert (code, result["replications"], result["failures"]) == (0, 10, [])
    assert list(result["quantities"]) == ["memory", "idle", "log likelihood"]
    assert result["quantities"]["memory"]["coverage"] >= 0.7
    assert cli("calibrate-sampler", "--replications", 3)[0] == 2
