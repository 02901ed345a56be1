"""A Dynare file through the pipeline and the single commands, and yields among any run's observables."""

import json
import re
import shutil

import numpy as np
import pandas as pd
import pytest

import bondpremia as bp
from bondpremia.dynare.study import read_study
from bondpremia_pipeline.store.estimate import Estimate

DISCOUNT = "beta*lam(+1)/lam/pi(+1)"
PARAMS = "profile: quick\nmodel: sticky_prices.mod\ncompute: {workers: 1}\nmode: {starts: 1}\n"


@pytest.fixture
def study(checkout, tmp_path):
    for suffix in ("mod", "csv"):
        shutil.copy(checkout / f"examples/sticky_prices.{suffix}", tmp_path)
    (tmp_path / "params.yaml").write_text(PARAMS)
    return tmp_path / "sticky_prices.mod"


@pytest.fixture
def run(cli, tmp_path):
    def run(*stages, **settings):
        pairs = [word for key, value in settings.items() for word in ("--set", f"{key.replace('__', '.')}={value}")]
        return cli("run", *stages, "--dir", tmp_path, *pairs)[::2]

    return run


def test_the_single_commands_need_only_the_file(study, cli):
    read = read_study(study)
    printed = json.loads(cli("loglik", "--model", study, "--json")[1])
    assert printed["loglik"] == pytest.approx(bp.Likelihood(read.model, read.observables())({}))
    means = json.loads(cli("moments", "--model", study, "--discount", DISCOUNT, "--json")[1])["mean"]
    curve = bp.solve(bp.read_dynare(study, discount=DISCOUNT), order=2).yield_curve(40).mean()
    assert means["term_premium_40"] == pytest.approx(curve["term_premium"][40])
    assert "--discount does not apply" in cli("moments", "--discount", "beta")[2]
    assert "There are no data" in cli("loglik")[2]


def test_a_run_takes_priors_and_data_from_the_file_and_settings_override_them(study, run, tmp_path):
    assert run("mode", priors__phi_pi__mean=1.7, fixed__h=0.5)[0] == 0
    estimate, data = Estimate(tmp_path), read_study(study).observables()
    np.testing.assert_allclose(estimate.observables, data)
    assert (estimate.model.priors["phi_pi"].mean, estimate.model.priors["phi_pi"].limits) == (1.7, (1, 4))
    assert "h" not in estimate.mode
    assert json.loads((tmp_path / "data/raw/manifest.json").read_text())["source"] == "embedded"

    assert "sample.first_quarter" in run("model", sample__start="1995Q1")[1]
    assert run("model", sample__first_quarter="1990Q1", sample__start="1995Q1", sample__end="2004Q4")[0] == 0
    np.testing.assert_allclose(Estimate(tmp_path).observables, data[20:60])

    pd.read_csv(study.with_suffix(".csv"))[:50].to_csv(study.with_suffix(".csv"), index=False)
    assert run("model")[0] == 0
    assert len(Estimate(tmp_path).observables) == 50


def test_a_file_that_asks_for_no_metropolis_draws_gets_nuts_alone(study, run, tmp_path):
    study.write_text(
        re.sub(r"estimation\(", "estimation(mh_replic=0, ", re.sub(r", mh_replic=\d+", "", study.read_text()))
    )
    short = {"analyses": "estimation", "nuts__draws": 20, "nuts__tune": 20, "metropolis__draws": 50}
    code, err = run(**short)
    assert code == 0, err
    assert "set metropolis.run to true" in (tmp_path / "reports/index.html").read_text(encoding="utf-8")
    assert json.loads((tmp_path / "reports/metrics.json").read_text()).keys() & {"nuts", "metropolis"} == {"nuts"}
    assert run("metropolis", metropolis__run="true", **short)[0] == 0
    assert Estimate(tmp_path).trace("metropolis")["posterior"].sizes["draw"] == 50


def test_a_file_without_data_gets_moments_responses_and_bonds(study, run, tmp_path):
    study.write_text(re.sub(r"estimation\(.*", "stoch_simul;", study.read_text()))
    code, err = run(bonds__discount=DISCOUNT, bonds__policy_shock="e_r", regressions__draws=10)
    assert code == 0, err
    assert "nothing is estimated" in err
    assert not (tmp_path / "data/posterior").exists()
    solution = bp.solve(bp.read_dynare(study, discount=DISCOUNT), order=2)
    moments = pd.read_csv(tmp_path / "reports/tables/dynamics_moments.csv", index_col=0)
    assert moments["sd"]["inflation"] == pytest.approx(solution.sd()["inflation"])
    metrics = json.loads((tmp_path / "reports/metrics.json").read_text())
    assert metrics["dynamics"]["premium_bp"] == pytest.approx(100 * solution.yield_curve(40).mean()["term_premium"][40])
    assert "model" in metrics["regressions"]
    assert not metrics.keys() & {"nuts", "crunch", "habitat", "ladder"}


def test_slopes_come_from_the_curve_or_from_ones_own_observables(run, tmp_path):
    days = pd.bdate_range("1970-01-01", "2008-12-31", name="date")
    level = 6 + np.cumsum(np.random.default_rng(0).normal(0, 0.01, len(days)))
    pd.DataFrame({f"SVENY{n:02}": level + n / 10 for n in (1, 5, 10)}, days).to_csv(tmp_path / "curve.csv")
    given = {"data__source": "embedded", "observed_yields": "[4, 40]"}
    assert "Name one in data.yield_curve" in run("model", **given)[1]
    assert (
        "no maturity of 8 quarters"
        in run("model", **given | {"observed_yields": "[8]"}, data__yield_curve="curve.csv")[1]
    )
    assert run("model", **given, data__yield_curve="curve.csv")[0] == 0
    built = Estimate(tmp_path).observables
    assert list(built)[-2:] == ["slope_4", "slope_40"]
    np.testing.assert_allclose(built["slope_40"] - built["slope_4"], 0.9)

    built.assign(slope_4=built["slope_4"] + 0.25).to_csv(tmp_path / "mine.csv")
    assert run("model", **given, data__observables="mine.csv")[0] == 0
    np.testing.assert_allclose(Estimate(tmp_path).observables["slope_4"], built["slope_4"] + 0.25)

    assert run("model", model="epstein_zin", data__source="embedded", data__yield_curve="curve.csv")[0] == 0
    assert list(Estimate(tmp_path).observables)[-3:] == ["slope_4", "slope_20", "slope_40"]
