"""The regressions against reference values, and against statsmodels on variables built date by date."""

from math import ceil

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st

from bondpremia import InputError
from bondpremia.regressions import fama_bliss, forward_response, joint_covariance, same_horizon, yield_history
from bondpremia_pipeline.reader.tables import read_surprises, read_yield_curve

# Observations, then slope and standard error at 2, 5, 10 and 20 years.
REFERENCE = {
    "same day": (9481, [1.0786, 0.0397, 0.8195, 0.0336, 0.5656, 0.0262, 0.4406, 0.0434]),
    "90 days": (9481, [1.5065, 0.2313, 0.7599, 0.1985, 0.4211, 0.2240, -0.1923, 0.2980]),
    "Nakamura-Steinsson": (106, [1.0000, 0.2566, 0.3376, 0.1949, -0.0648, 0.1794, -0.2969, 0.1956]),
    "Bauer-Swanson": (316, [0.7185, 0.0945, 0.3488, 0.0867, 0.0571, 0.0656, -0.0413, 0.0873]),
    "Fama-Bliss": (456, [0.4330, 0.4026, 0.5233, 0.4508, 0.7880, 0.5417, 1.6360, 1.3666]),
}
SURPRISES = {
    "Nakamura-Steinsson": ("nakamura_steinsson_2018.csv", 1.000),
    "Bauer-Swanson": ("monetary-policy-surprises-data.xlsx", 0.666),
}


@pytest.fixture(scope="module")
def us(mirror):
    return yield_history(read_yield_curve(mirror / "gsw" / "feds200628.csv"), 1982, 2019)


@pytest.mark.parametrize("name", REFERENCE)
def test_reference_values(name, us, mirror):
    maturities, (count, values) = [2, 5, 10, 20], REFERENCE[name]
    if name in SURPRISES:
        surprises = read_surprises(mirror / "shocks" / SURPRISES[name][0])
        fit = forward_response(us, maturities, surprises=surprises).fit()
        scale = forward_response(us, 1, surprises=surprises).fit().at[1, "slope"]
        assert scale == pytest.approx(SURPRISES[name][1], abs=1e-3)
    elif name == "Fama-Bliss":
        fit = fama_bliss(us, maturities).fit()
    else:
        fit = forward_response(us, maturities, 90 * (name == "90 days")).fit()
    assert fit[["slope", "se"]].to_numpy().ravel() == pytest.approx(values, abs=1e-4)
    assert (fit["n"] == count).all()


def test_reference_window(us):
    assert forward_response(us, 20).rolling().at[(20, "2014-12"), "slope"] == pytest.approx(1.1796, abs=1e-4)


def curve(seed=0, last="2003-12-31", gaps=0.03):
    """Weekdays, with holidays, single missing yields and a missing month."""
    generator, days = np.random.default_rng(seed), pd.bdate_range("2000-01-03", last)
    steps = generator.normal(size=(len(days), 1)) + generator.normal(size=(len(days), 3))
    yields = pd.DataFrame(5 + 0.03 * steps.cumsum(axis=0), days, [1, 2, 3])
    if gaps:
        yields = yields.mask(generator.random(yields.shape) < gaps).drop(yields.loc["2001-06"].index)
    return yields


def forward(yields, n):
    return n * yields[n] - (n - 1) * yields[n - 1]


def assert_as_statsmodels(row, response, regressor, lags):
    ols = sm.OLS(np.asarray(response), sm.add_constant(np.asarray(regressor)), missing="drop")
    fit = ols.fit(cov_type="HAC", cov_kwds={"maxlags": lags, "use_correction": False})
    assert list(row) == pytest.approx([fit.params[1], fit.bse[1], fit.nobs], rel=1e-8)


@given(st.integers(0, 100), st.integers(0, 150), st.booleans())
def test_forward_response(seed, horizon, conditional):
    yields = curve(seed)
    surprises = pd.Series(np.random.default_rng(seed).normal(size=60), pd.date_range("2000", periods=60, freq="25D"))
    days = yields.dropna(subset=1)
    rate, later = forward(days, 3), days.index + pd.Timedelta(days=horizon)
    last_before, first_after = days.loc[:"2001-05"].index[-1], days.loc["2001-07":].index[0]
    known = (later <= days.index[-1]) & ((later <= last_before) | (later >= first_after))
    response = rate.reindex(later, method="ffill").where(known).to_numpy() - rate.shift().mask(
        days.index == first_after
    )
    regressor = surprises.reindex(days.index) if conditional else days[1].diff()
    history = yield_history(yields, "2000-03", "2003-11-20")
    row = forward_response(history, [2, 3], horizon, surprises if conditional else None).fit().loc[3]
    sample, lags = slice("2000-03", "2003-11-20"), ceil(horizon / 45) if conditional else horizon + 5
    assert_as_statsmodels(row, response[sample], regressor[sample], lags)


def period_ends(yields, frequency):
    days = yields.dropna(subset=1)
    ends = days.groupby(days.index.to_period(frequency)).tail(1)
    ends = ends[(ends.index.month % 3 == 0) | (frequency == "M")].to_period(frequency)
    return ends.reindex(pd.period_range(ends.index[0], ends.index[-1]))


@pytest.mark.parametrize(("frequency", "year", "lags"), [("M", 12, 18), ("Q", 4, 6)])
def test_fama_bliss(frequency, year, lags):
    yields = curve(1, "2010-12-31")
    ends, history = period_ends(yields, frequency), yield_history(yields, 2001, 2008)
    excess, spread = 3 * ends[3] - 2 * ends[2].shift(-year) - ends[1], forward(ends, 3) - ends[1]
    row = fama_bliss(history if frequency == "M" else history.quarter_ends(), 3).fit().loc[3]
    assert_as_statsmodels(row, excess["2001":"2008"], spread["2001":"2008"], lags)


@pytest.mark.parametrize(("months", "lags"), [(None, 2), (1, 2), (3, 5), (6, 9), (12, 18)])
def test_same_horizon(months, lags):
    yields = curve(2, "2010-12-31")
    table = period_ends(yields, "M") if months else yields.dropna(subset=1)
    changes = pd.DataFrame({"f": forward(table, 2), "y": table[1]}).diff(months or 1)
    if not months:
        changes = changes.drop(changes.loc["2001-07":].index[0])
    row = same_horizon(yield_history(yields, 2001), 2, months).fit().loc[2]
    assert_as_statsmodels(row, changes["f"]["2001":], changes["y"]["2001":], lags)


@pytest.mark.parametrize("horizon", [0, 1, 4])
def test_a_skipped_quarter_is_not_closed_up(horizon):
    ends = period_ends(curve(3, "2012-12-31", gaps=0), "Q")
    ends.loc["2005Q2"] = np.nan
    row = forward_response(yield_history(ends.dropna()), 2, horizon).fit().loc[2]
    assert_as_statsmodels(row, forward(ends, 2).shift(-horizon) - forward(ends, 2).shift(), ends[1].diff(), horizon + 1)


@pytest.mark.parametrize("frequency", ["M", "Q"])
@pytest.mark.parametrize("day", ["start", "end"])
def test_dates_a_month_or_a_quarter_apart_count_as_periods(frequency, day):
    ends = period_ends(curve(3, "2012-12-31", gaps=0), frequency).drop(pd.Period("2005-06", frequency))
    surprises = ends[3].diff()
    by_period, by_date = yield_history(ends), yield_history(ends.to_timestamp(how=day))
    for build in (fama_bliss, same_horizon, lambda history, n: forward_response(history, n, 4)):
        pd.testing.assert_frame_equal(build(by_date, 2).fit(), build(by_period, 2).fit())
    dated = forward_response(by_date, 2, 0, surprises.to_timestamp(how="start"))
    pd.testing.assert_frame_equal(dated.fit(), forward_response(by_period, 2, 0, surprises).fit())


def test_weekly_and_annual_curves_keep_to_their_own_step():
    yields = curve(3, "2012-12-31", gaps=0)
    weeks = yields.resample("W-FRI").last()
    weeks.iloc[100] = np.nan
    history = yield_history(weeks)
    row = forward_response(history, 2, 14).fit().loc[2]
    assert_as_statsmodels(row, forward(weeks, 2).shift(-2) - forward(weeks, 2).shift(), weeks[1].diff(), 7)
    with pytest.raises(InputError, match="7 days apart"):
        forward_response(history, 2, 4)
    assert fama_bliss(yield_history(yields.resample("YE").last()), 2).lags == 2


def test_a_month_that_a_gap_cuts_short_has_no_end():
    yields = curve(gaps=0)
    ends = yield_history(yields.drop(yields.loc["2001-02-10":"2001-03-20"].index)).month_ends()
    assert set(range(30 * 12, 34 * 12)) - set(ends.times) == {pd.Period("2001-02").ordinal}


@pytest.mark.parametrize("frequency", ["MS", "BMS", "ME", "BME", "QS"])
def test_monthly_surprises_are_no_events(frequency):
    dates = pd.date_range("2000", "2003-12-31", freq=frequency).delete([3, 7])
    with pytest.raises(InputError, match="dated by month"):
        forward_response(yield_history(curve()), 2, 0, pd.Series(np.arange(len(dates)), dates))


def test_a_window_is_the_regression_on_its_years():
    yields = curve(4, "2008-12-31")
    for build in (lambda history: forward_response(history, 3, 30), lambda history: fama_bliss(history, 3)):
        windows = build(yield_history(yields)).rolling(5).loc[3]
        assert str(windows.index[0]) == "2004-12"
        alone = build(yield_history(yields, "2001-10", "2006-09")).fit().loc[3]
        assert list(windows.loc["2006-09"]) == pytest.approx(list(alone))
    assert forward_response(yield_history(yields), 3).rolling(10).empty


def test_windows_with_few_observations_are_left_out():
    yields = curve(4, "2008-12-31", gaps=0)
    yields.loc[:"2004", 3] = np.nan
    windows = forward_response(yield_history(yields), 3).rolling(3).loc[3]
    assert str(windows.index[0]) in ("2006-06", "2006-07")


def test_the_covariance_gives_the_error_of_a_sum_of_slopes():
    yields = curve(5, gaps=0)
    history = yield_history(yields, "2000-02", 2002)
    now, later = forward_response(history, [2, 3]), forward_response(history, [2, 3], 20)
    assert np.diag(later.covariance()) == pytest.approx(later.fit()["se"] ** 2)
    weights, slopes = np.array([1, -2, 0.5, 3]), np.concatenate([r.fit()["slope"] for r in (now, later)])
    joint = joint_covariance({0: now, 20: later})
    combined = weights @ np.vstack([now.response, later.response])
    row = weights @ slopes, np.sqrt(weights @ joint.to_numpy() @ weights), len(combined)
    assert_as_statsmodels(row, combined, now.regressor, 25)
    assert joint.index.tolist() == [(0, 2), (0, 3), (20, 2), (20, 3)]
    with pytest.raises(InputError, match="all daily"):
        joint_covariance({0: now, 1: fama_bliss(history, 2)})


def test_instantaneous_forwards_replace_all_but_the_fama_bliss_spread():
    yields = curve(6)
    history = yield_history(yields, forwards=pd.DataFrame({3: 0.25 * yields[1]}))
    assert forward_response(history, 3).fit().at[3, "slope"] == pytest.approx(0.25)
    assert same_horizon(history, 3, 3).fit().at[3, "slope"] == pytest.approx(0.25)
    pd.testing.assert_frame_equal(fama_bliss(history, 3).fit(), fama_bliss(yield_history(yields), 3).fit())


def test_order_of_rows_and_columns_and_time_of_day_do_not_matter():
    yields = curve(7)
    shuffled = yields.sample(frac=1, random_state=0)[[3, 1, 2]].rename(columns=str)
    shuffled.index = (shuffled.index + pd.Timedelta(hours=22)).tz_localize("America/New_York")
    pd.testing.assert_frame_equal(*(forward_response(yield_history(y), 3, 10).fit() for y in (yields, shuffled)))


def test_surprises_of_one_day_add_up():
    history = yield_history(yields := curve(8))
    whole = yields[1].diff().iloc[::20]
    fits = (forward_response(history, 2, 0, s).fit() for s in (whole, pd.concat([whole / 4, 3 * whole / 4])))
    pd.testing.assert_frame_equal(*fits)


YIELDS = curve()
HISTORY = yield_history(YIELDS)


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: yield_history(YIELDS[[2, 3]]), "no one-year yield"),
        (lambda: yield_history(YIELDS.reset_index(drop=True)), "not all dated"),
        (lambda: yield_history(pd.concat([YIELDS, YIELDS.iloc[:1]])), "repeat 2000-01-03"),
        (lambda: yield_history(YIELDS.add_prefix("y")), "hold text"),
        (lambda: yield_history(YIELDS.fillna(np.inf)), "infinite"),
        (lambda: yield_history(YIELDS, 2010), "run from 2000-01-03 to 2003-12-31"),
        (lambda: yield_history(YIELDS, 2003, 2001), "after its end"),
        (lambda: yield_history(YIELDS, "2001-13"), "Write it as"),
        (lambda: forward_response(HISTORY, 5), "no 5-year yield"),
        (lambda: forward_response(HISTORY, 2.5), "whole number"),
        (lambda: forward_response(HISTORY, 2, -1), "horizon is -1"),
        (lambda: forward_response(HISTORY, 2, 3000).fit(), "0 usable dates"),
        (lambda: forward_response(HISTORY.quarter_ends(), 2, 0, YIELDS[1]), "dated differently"),
        (lambda: forward_response(HISTORY, 2, 0, 0 * YIELDS[1] + 0.1).fit(), "never varies"),
        (lambda: forward_response(HISTORY, 2).rolling(0), "window of 0"),
        (lambda: same_horizon(HISTORY.quarter_ends(), 2, 1), "multiple of three"),
        (lambda: fama_bliss(HISTORY, 1), "from 2"),
    ],
)
def test_mistakes_are_named(mistake, message):
    with pytest.raises(InputError, match=message):
        mistake()
