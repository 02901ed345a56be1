import json

import numpy as np
import pandas as pd
import pytest


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """The two-year forward rate moves by 0.6 of the one-year yield, which moves by twice each surprise."""
    folder, days = tmp_path_factory.mktemp("regress"), pd.bdate_range("2015", "2021-12-31", name="Date")
    short = pd.Series(3 + 0.02 * np.random.default_rng(0).normal(size=len(days)).cumsum(), days)
    curve = pd.DataFrame({"SVENY01": short, "SVENY02": 1 + 0.8 * short, "SVENF02": 2 + 0.3 * short})
    curve.to_csv(folder / "curve.csv")
    curve.drop(columns="SVENF02").resample("ME").last().to_csv(folder / "monthly.csv")
    surprises = (short.diff() / 2)["2016":"2018"].iloc[::30].rename("surprise")
    surprises.to_csv(folder / "surprises.csv")
    pd.concat([surprises, pd.Series({pd.Timestamp("2017-01-01"): 1.0}, name="surprise")]).rename_axis("date").to_csv(
        folder / "sunday.csv"
    )
    return folder


@pytest.fixture
def regress(cli, folder, monkeypatch):
    monkeypatch.chdir(folder)
    return lambda line: cli("regress", *line.split())


@pytest.mark.parametrize(
    ("line", "slope", "count"),
    [
        ("forward curve.csv", 0.6, len(pd.bdate_range("2015", "2019-12-31")) - 1),
        ("forward curve.csv --start 2020 --end 2020Q1", 0.6, 65),
        ("forward curve.csv --instantaneous --start 2016-02 --end 2016-02", 0.3, 21),
        ("forward curve.csv --shocks surprises.csv --start 1000 --end 9999", 1.2, 27),
        ("same-horizon curve.csv --months 3", 0.6, 57),
    ],
)
def test_slopes(regress, line, slope, count):
    code, out, _ = regress(f"{line} --maturity 2 --json")
    assert code == 0
    assert json.loads(out) == pytest.approx({"slope": slope, "se": 0, "n": count}, abs=1e-9)


def test_a_monthly_file_gives_the_same_fama_bliss_slope(regress):
    daily, monthly = (json.loads(regress(f"fama-bliss {f}.csv --maturity 2 --json")[1]) for f in ("curve", "monthly"))
    assert daily == pytest.approx(monthly)
    assert daily["n"] == 60
    assert f"{daily['slope']:.4f}" in regress("fama-bliss curve.csv --maturity 2")[1]


def test_reference_value(cli, mirror):
    _, out, err = cli("regress", "forward", mirror / "gsw/feds200628.csv", "--maturity", 20, "--horizon", 90, "--json")
    assert json.loads(out) == pytest.approx({"slope": -0.1923, "se": 0.2980, "n": 9481}, abs=1e-4)
    assert err == ""


@pytest.mark.parametrize(
    ("line", "warning"),
    [
        ("forward monthly.csv", "not daily"),
        ("forward curve.csv --shocks sunday.csv", "1 of the sample's surprises"),
        ("forward curve.csv --horizon 150 --start 2019", "few for 155 lags"),
    ],
)
def test_doubts_go_to_standard_error(regress, line, warning):
    code, out, err = regress(f"{line} --maturity 2 --json")
    assert (code, list(json.loads(out))) == (0, ["slope", "se", "n"])
    assert warning in err


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("forward curve.csv --maturity 10", "no 10-year yield"),
        ("forward curve.csv --maturity 0", "from 1"),
        ("forward curve.csv --maturity 2 --horizon -3", "horizon is -3"),
        ("forward curve.csv --maturity 2 --start 2020", "--end"),
        ("forward curve.csv --maturity 2 --end 2001", "run from 2015-01-01"),
        ("forward curve.csv --maturity 2 --start spring", "Write it as 1982"),
        ("forward curve.csv --maturity 2 --shocks surprises.csv --start 2019", "No surprise"),
        ("forward monthly.csv --maturity 2 --instantaneous", "no SVENF"),
        ("forward monthly.csv --maturity 2 --shocks surprises.csv", "dated differently"),
        ("forward curve.csv --maturity 2 --shocks-column MP1", "Name it with --shocks"),
        ("forward curve.csv --maturity 2 --shocks surprises.csv --shocks-column MP1", "Name one with --shocks-column"),
        ("forward absent.csv --maturity 2", "absent.csv"),
        ("fama-bliss curve.csv --maturity 2 --horizon 30", "only to forward"),
        ("fama-bliss curve.csv --maturity 2 --start 2021 --end 2021", "0 usable dates"),
    ],
)
def test_mistakes_exit_2(regress, line, message):
    code, out, err = regress(line)
    assert (code, out) == (2, "")
    assert message in err
