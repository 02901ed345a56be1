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


MONTHS = pd.date_range("1990-01-01", periods=26, freq="MS", name="date")
YIELDS = pd.DataFrame(np.linspace(5, 7, 26)[:, None].round(2) + np.arange(3) / 4, MONTHS, [1, 2, 3])


def table(header, yields=YIELDS, dates=None):
    labels = MONTHS.strftime("%Y-%m-%d") if dates is None else dates
    return f"{header}\n" + yields.set_axis(labels).to_csv(header=False)


def beside(*others):
    return pd.concat([YIELDS, *others], axis="columns")


def assert_read(path, **choice):
    curve = read_yield_curve(path, **choice)
    assert list(curve) == [1, 2, 3] and list(curve.index) == list(MONTHS)
    np.testing.assert_allclose(curve, YIELDS)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "content",
    [
        *(table(f"date,{a},{b},{c}") for a, b, c in ([form.format(n) for n in (1, 2, 3)] for form in (
            "X{}.Yr", "THREEFY{:02}", "YC.B.U2.EUR.4F.G_N_A.SV_C_YM.SR_{}Y", "ZC{}00YR", "Spot rate {0}-year (SR_{0}Y)"
        ))),
        table("date,m012,m024,m036"),
        table("Maturity (months),12,24,36"),
        table("Maturities in months\ndate,X12,X24,X36"),
        table("Title\nmonths:,12,23.99999992,36\nyears:,0.99999996,2,3\n#VALUE!,,,"),
        table("years:,1,2,3,3.5,4.5,5.5", beside(YIELDS + 1)),
        table("date,ACMY01,ACMY02,ACMY03,ACMTP01,ACMTP02,ACMTP03", beside(YIELDS / 9)),
        table("date,SR_1Y,SR_2Y,SR_3Y,SR_1Y6M,PY_1Y,IF_1Y", beside(YIELDS + 1)),
        table("date,1,2,3").replace(",", " \t  ").replace(".", ","),
        table("# date,1,2,3").replace(",", " "),
        table('"X1","X2","X3"').replace(",", " "),
        table('"when","1","2","3"', dates=[f"{n} {day:%Y-%m-%d}" for n, day in enumerate(MONTHS)]).replace(",", " "),
        YIELDS.T.rename_axis("maturity").to_csv(),
        *(table("date,1,2,3", dates=MONTHS.strftime(form)) for form in ("%Y_%m_%d", "%Y.%m", "%Y:%m", "%Y_%m")),
        table("date,1,2,3", dates=[f"{day.year}{day.month}" for day in MONTHS]),
        table("date,1,2,3", dates=[str(round(day.year + day.month / 100, 2)) for day in MONTHS]),
        *(
            table("date,1,2,3", dates=[f"{day.year + (day.month - shift) / 12:.{digits}f}" for day in MONTHS])
            for shift in (1, 0.5) for digits in (2, 6)
        ),
    ],
    ids=lambda content: content[:50],
)  # fmt: skip
def test_a_publishers_layout_reads_as_the_plain_one(file, content):
    assert_read(file(content))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        *((table("date,1,2,3", face * np.exp(-YIELDS * [1, 2, 3] / 100)), f"prices per {face},") for face in (1, 100)),
        (table("date,12,24,36,3,6,9", beside(YIELDS - 1)), "read as months"),
        (table("Daily par yield curve rates\ndate,1,2,3"), "seem to be par yields"),
        (table("Real spot curve\ndate,1,2,3"), "seem to be real yields"),
        (table("date,ABC1,ABC2,ABC3"), "'ABC1' and its like are read as zero-coupon"),
    ],
    ids=lambda text: text[:30],
)
def test_what_is_inferred_is_said(file, content, message):
    with pytest.warns(BondpremiaWarning, match=message):
        assert_read(file(content))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (table("date,DGS1,DGS2,DGS3"), "'DGS1' names par yields"),
        (table("date,SVENPY01,SVENPY02,SVENPY03"), "names par yields"),
        (table("V1,V2,V3,V4"), "number the columns"),
        (table("date,1,2,3", -YIELDS * [1, 2, 3] / 100), "look like bond prices"),
        (table("date,DE1Y,DE2Y,DE3Y,FR1Y,FR2Y,FR3Y", beside(YIELDS + 1)), "any of 'DE1Y', 'FR1Y'. Name one"),
        (table("date,1,2,3").replace(",", " ").replace(" 5.25 ", "   "), "line 2: this row has 3 cells"),
        (table("date,1,2"), "line 2: this row has 4 cells"),
        (YIELDS.T.to_csv().replace(",5.25", ""), "line 3: this row has 26 cells"),
        (YIELDS.T.to_csv().replace(",5.25", ",x"), "column 2: 'x' under '2'"),
        ("TIPS yields\nDate,BETA0,BETA1,BETA2,BETA3,TAU1,TAU2\n2005-01-04,2,-1,2,1,1.5,9\n", "parameters of real"),
    ],
    ids=lambda text: text[:30],
)
def test_what_is_no_zero_coupon_curve_is_refused(file, content, message):
    with pytest.raises(InputError, match=message):
        read_yield_curve(file(content))


@pytest.mark.parametrize("column", ["DE", "de2y"])
def test_a_family_of_columns_can_be_named(file, column):
    assert_read(file(table("date,DE1Y,DE2Y,DE3Y,FR1Y,FR2Y,FR3Y", beside(YIELDS + 1))), column=column)
