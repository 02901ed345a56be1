import numpy as np
import pandas as pd
import pytest
from scipy.integrate import quad

from bondpremia.errors import BondpremiaWarning, InputError
from bondpremia_pipeline.reader.tables import read_instantaneous_forwards, read_yield_curve


@pytest.mark.parametrize(
    "header",
    [
        *("1,10", "y1,Y10", "1 year,10 yr", "12m,120M", "SVENY01,sveny10", "1E0,10.0", "1.000e+00,1.000e+01"),
        *("y1,y\uff11\uff10", "\uff11\uff39,\uff11\uff12\uff10m", "SVENY01,SVENY\uff11\uff10", "y1,y\u0661\u0660"),
    ],
)
def test_maturities_are_read_from_the_headings(file, header):
    path = file(f"date,{header},2.5e-01\n2001-01-04,4.5,NA,1\n2001-01-03,NA,NA,1\n2001-01-02,4,5,1\n")
    curve = read_yield_curve(path)
    assert list(curve) == [1, 10] and list(curve.index.day) == [2, 4]
    np.testing.assert_array_equal(curve, [[4, 5], [4.5, np.nan]])
    assert read_instantaneous_forwards(path) is None


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("date,DGS10\n2001-01-02,4\n", "line 1: none of .* is a column of zero-coupon yields"),
        ("date,1,12m\n2001-01-02,4,4\n", "two columns have the 1-year maturity"),
        ("date,1,110\n2001-01-02,4,5\n", "past the limit of 100"),
        ("date,1,2\n2001-01-02,400,500\n", "line 2: 400 under '1' is no rate in percent"),
        ("date,1\n2001-01-02,4\n2001-01-02,5\n", "line 3: 2001-01-02 is repeated"),
    ],
)
def test_a_doubtful_curve_is_refused(file, content, message):
    with pytest.raises(InputError, match=message):
        read_yield_curve(file(content))


def test_yields_as_fractions_get_a_warning(file):
    with pytest.warns(BondpremiaWarning, match="fractions"):
        read_yield_curve(file("date,1,10\n2001-01-02,0.04,0.05\n"))


def test_svensson_yields_average_the_forwards_and_are_not_extrapolated(file):
    path = file("Date,BETA0,BETA1,BETA2,BETA3,TAU1,TAU2\n1965-01-04,4,-1,2,0,1.5,-999.99\n1990-01-02,4,-1,2,3,1.5,9\n")
    curve, forwards = read_yield_curve(path), read_instantaneous_forwards(path)

    def forward(n):
        return 4 + (-1 + 2 * n / 1.5) * np.exp(-n / 1.5) + 3 * n / 9 * np.exp(-n / 9)

    assert curve.count(axis="columns").tolist() == [7, 30]
    assert forwards.iloc[1].tolist() == pytest.approx([forward(n) for n in forwards])
    assert curve.iloc[1].tolist() == pytest.approx([quad(forward, 0, n)[0] / n for n in curve])


def test_the_full_gsw_layout_agrees_with_its_own_parameters(mirror, file):
    path = mirror / "formats" / "feds200628_excerpt.csv"
    table = pd.read_csv(path, skiprows=9, index_col=0)
    parameters = file(table.filter(regex="BETA|TAU").to_csv())
    for read, prefix in ((read_yield_curve, "SVENY"), (read_instantaneous_forwards, "SVENF")):
        np.testing.assert_array_equal(read(path), table.filter(like=prefix).dropna(how="all"))
        pd.testing.assert_frame_equal(read(parameters), read(path), atol=1e-4, rtol=0)
