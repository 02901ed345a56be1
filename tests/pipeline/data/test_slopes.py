import numpy as np
import pandas as pd
import pytest

from bondpremia import InputError
from bondpremia_pipeline.data.slopes import quarterly_yields, yield_slopes


def curve(first, last, frequency="B"):
    return pd.DataFrame({1: 3.0, 10: 5.0}, pd.date_range(first, last, freq=frequency))


@pytest.mark.parametrize(
    ("first", "last", "frequency", "whole"),
    [
        ("2023-01-03", "2024-03-28", "B", 5),  # New Year's Day, and Good Friday
        ("2023-02-01", "2023-12-26", "B", 2),
        ("2020-01-02", "2020-12-28", "B", 3),
        ("2023-01-01", "2023-12-31", "W-WED", 4),
        ("2023-01-01", "2023-11-30", "ME", 3),
        ("2023-01-01", "2023-12-01", "MS", 4),
        ("2023-01-01", "2023-12-31", "QE", 4),
    ],
)
def test_only_whole_quarters_have_a_mean(first, last, frequency, whole):
    assert quarterly_yields(curve(first, last, frequency), [4, 40]).count().tolist() == [whole, whole]


def test_a_day_without_one_maturity_blanks_its_quarter():
    days, rate = curve("2023-01-01", "2023-12-31"), pd.Series(2.0, pd.period_range("2023Q1", "2024Q1", freq="Q"))
    days.loc["2023-05-10", 10] = days.loc["2023-07-04"] = np.nan
    expected = [[1, 3], [np.nan] * 2, [1, 3], [1, 3], [np.nan] * 2]
    np.testing.assert_array_equal(yield_slopes(days, rate, [4, 40])[["slope_4", "slope_40"]], expected)


@pytest.mark.parametrize(("maturity", "message"), [(20, "no maturity of 20 quarters.*4, 40"), (40, "no whole quarter")])
def test_a_curve_that_cannot_serve_is_refused(maturity, message):
    rate = pd.Series(2.0, pd.period_range("1990Q1", "1999Q4", freq="Q"))
    with pytest.raises(InputError, match=message):
        yield_slopes(curve("2023-01-01", "2023-12-31"), rate, [maturity])
