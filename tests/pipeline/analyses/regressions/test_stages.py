"""Both regression stages and their chapter, on made-up curves and a small model that is not the fiscal one."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import bondpremia as bp
from bondpremia_pipeline.analyses.regressions import data_stage as regressions
from bondpremia_pipeline.analyses.regressions import model_stage as model_regressions
from bondpremia_pipeline.analyses.regressions.chapter import chapter
from bondpremia_pipeline.analyses.regressions.stored import by_maturity, load_data_slopes, load_model_slopes
from bondpremia_pipeline.engine.job import Job
from bondpremia_pipeline.report.blocks import Caution, Figure, Table
from bondpremia_pipeline.report.rendering import render
from bondpremia_pipeline.settings.schema import Settings
from bondpremia_pipeline.store.files import write_frame, write_json
from bondpremia_pipeline.store.paths import YIELDS


def short_rate_model(weight=1, **changes):
    """Under the expectations hypothesis, f(n) moves by rho^(4(n - 1)) times y(1)."""
    declared = {
        "name": "autoregression",
        "variables": ["x"],
        "shocks": ["policy"],
        "parameters": [bp.Parameter("rho", 0.9)],
        "equations": lambda before, now, ahead, shock, p: [
            bp.Equation("rate", now.x, p.rho * before.x + 0.002 * shock.policy)
        ],
        "steady_state": lambda p: {"x": 0},
        "discount": lambda now, ahead, p: bp.exp(-0.01 - weight * now.x),
        "policy_shock": "policy",
    }
    return bp.Model(**declared | changes)


MODEL = short_rate_model()
DAYS = pd.bdate_range("2004", "2020-12-31", name="date")
SHORT = pd.Series(4 + 0.03 * np.random.default_rng(0).normal(size=len(DAYS)).cumsum(), DAYS)
CURVE = pd.DataFrame({n: (SHORT + (n - 1) * (3 + 0.4 * SHORT)) / n for n in range(1, 21)})  # f(n) = 3 + 0.4 y(1)
SURPRISES = (-5 * SHORT.diff()).iloc[1::30]


@pytest.fixture
def run(tmp_path, monkeypatch):
    def run(curve=CURVE, surprises=SURPRISES, forwards=None, model=MODEL, own=(), **settings):
        described = {"label": "made up"}
        summary = {"surprises": {} if surprises is None else {"own": described}, "default_surprises": None}
        for name, table in {"curve": curve, "forwards": forwards, "surprises_own": surprises}.items():
            summary[name] = None if table is None else described
            if table is not None:
                write_frame(tmp_path / YIELDS / f"{name}.csv", table)
        write_json(tmp_path / YIELDS / "yields.json", summary)
        draws = pd.DataFrame({"rho": np.linspace(0.89, 0.91, 3)})
        estimate = SimpleNamespace(model=model, mode={"rho": 0.9}, draws=lambda count: draws, is_estimated=True)
        monkeypatch.setattr(model_regressions, "Estimate", lambda root: estimate)
        chosen = {"start": 2005, "samples_per_draw": 2, "population_quarters": 1000} | settings
        chosen["forwards"] = chosen.pop("kind", "one_year")
        job = Job(Settings(regressions=chosen, data=dict.fromkeys(own, "mine.csv")), tmp_path, tmp_path)
        regressions.run(job)
        model_regressions.run(job)
        return load_data_slopes(job), load_model_slopes(job), chapter(job)

    return run


def of_kind(text, kind):
    return [block for block in text.blocks if isinstance(block, kind)]


def cautions(text):
    return " ".join(block.text for block in of_kind(text, Caution))


def test_data_against_a_model(run):
    data, model, text = run()
    assert data.summary["surprises"]["scale"] == pytest.approx(-0.2)
    for table in (data.slopes, data.rolling, data.quarterly, data.quarterly_rolling):
        assert by_maturity(table, "forward", 0)["slope"].to_numpy() == pytest.approx(0.4)
    assert by_maturity(data.slopes, "conditional", 0)["slope"].to_numpy() == pytest.approx(0.4)

    assert (model.summary["quarters"], model.summary["samples"]) == (60, 6)
    same_quarter = by_maturity(model.slopes, "forward", 0)
    for column in ("median", "population", "first_order"):
        assert same_quarter[column].to_numpy() == pytest.approx(0.9 ** (4 * np.arange(1, 20)))
    assert same_quarter.loc[[2, 20], "percentile"].tolist() == [0, 100]
    assert model.slopes.at[("conditional", 0, 2), "data"] == pytest.approx(0.4)
    assert model.impact.at[2, "median"] == pytest.approx(0.9**4)

    assert "moves by 0.40 (0.00) that day" in text.findings[0]
    assert text.findings[1].startswith("The model misses")
    assert text.metrics["regressions"]["data"]["forward_20"] == pytest.approx(0.4)
    assert sum(name.endswith(".png") for name in render(text).files) == 11
    rolled = {figure.name: figure for figure in of_kind(text, Figure)}["regressions_surprise_rolling"]
    assert f"in {data.summary['bands']['conditional_0']['coverage']:.0%} of simulated windows" in rolled.reading
    assert len(text.claims) >= 4 and {claim.holds for claim in text.claims} == {None}  # not the paper's sample


@pytest.mark.parametrize("own", [["observables"], ["yield_curve"], ["observables", "yield_curve"]])
def test_a_model_is_judged_only_on_the_curve_of_its_own_data(run, own):
    _, _, text = run(curve=CURVE[[1, 2]].resample("QE").last(), own=own)
    assert ("one economy" in cautions(text)) == (len(own) == 1) == ("The model" not in text.findings[1])
    assert ("US" in " ".join(text.findings)) == ("yield_curve" not in own)
    assert "distant" not in text.findings[1] and not text.claims


def test_without_a_curve_the_model_stands_alone(run):
    data, model, text = run(curve=None, surprises=None)
    assert data is None
    assert model.summary["quarters"] == 60
    assert model.slopes["data"].isna().all()
    assert "data.yield_curve" in cautions(text)
    assert all("Data" not in table.frame for table in of_kind(text, Table))


def test_without_a_policy_shock_or_surprises(run):
    data, model, text = run(surprises=None, model=short_rate_model(policy_shock=None))
    assert "conditional" not in data.slopes.index
    assert "conditional" not in model.slopes.index
    assert "data.surprises" in cautions(text)


@pytest.mark.parametrize(
    ("changes", "reason"), [({"discount": None}, "no discount factor"), ({"weight": 0}, "constant")]
)
def test_a_model_without_moving_yields_leaves_the_data_alone(run, changes, reason):
    data, model, text = run(model=short_rate_model(**changes), start=2018)
    assert model is None
    assert data.rolling.empty
    assert reason in cautions(text)


def test_with_neither_there_is_no_chapter(run):
    assert run(curve=CURVE[[1, 5, 10]], model=short_rate_model(discount=None)) == (None, None, None)


@pytest.mark.parametrize("frequency", ["ME", "QE"])
def test_a_sparse_curve_that_is_not_daily(run, frequency):
    data, model, text = run(curve=CURVE[[1, 2, 3, 5, 7, 10]].resample(frequency).last())
    assert data.summary["maturities"] == {"all": [2, 3], "near": 2, "distant": 3, "held": 3}
    assert "not daily" in cautions(text)
    assert model.rolling.at[("forward", 0, 3), "data_range"] == pytest.approx(0, abs=1e-9)
    assert "3-year forward" in text.findings[0]


def test_a_curve_too_short_for_quarterly_regressions(run):
    data, model, text = run(curve=CURVE.loc["2010-01":"2010-05", [1, 2]])
    assert data.quarterly.empty
    assert by_maturity(model.slopes, "forward", 0)["data"].isna().all()
    assert "regressions_forward_by_maturity" in [figure.name for figure in of_kind(text, Figure)]


def test_instantaneous_forwards_reach_the_figures_and_not_the_comparison(run):
    data, model, text = run(forwards=pd.DataFrame({n: 0.7 * SHORT[:"2015"] for n in CURVE}), kind="instantaneous")
    assert "forward rates (at hand from 2005-01-03 to 2015-12-31)" in text.blocks[0].text
    assert "moves by 0.70" in text.findings[0]
    assert data.slopes.at[("forward", 0, 20), "slope"] == pytest.approx(0.4)
    assert model.slopes.at[("forward", 0, 20), "data"] == pytest.approx(0.4)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"start": 1990, "end": 1995}, "regressions.start and regressions.end"),
        ({"kind": "instantaneous"}, "no SVENF columns"),
        ({"kind": "instantaneous", "forwards": CURVE[:"2004"]}, "none in the sample"),
    ],
)
def test_settings_that_the_data_cannot_meet(run, settings, message):
    with pytest.raises(bp.InputError, match=message):
        run(**settings)
