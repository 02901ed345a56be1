import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bondpremia.errors import BondpremiaWarning, InputError
from bondpremia_pipeline.reader import tables

pytestmark = pytest.mark.filterwarnings("error")

NOISE = np.random.default_rng(0).normal(size=(80, 3)).round(3)
GROWTH = pd.DataFrame({"a": NOISE[:, 0]}, pd.period_range("1995Q1", periods=80, freq="Q", name="quarter"))
MONTHS = pd.date_range("1995-01-31", periods=80, freq="ME", name="date")
YIELDS = pd.DataFrame(4 + 0.1 * NOISE[:, :1].cumsum(axis=0) + 0.02 * NOISE + [0, 0.2, 0.4], MONTHS, [1, 2, 3])
SURPRISES = pd.DataFrame({"MPS": 0.05 * NOISE[:, 0]}, pd.date_range("1995-01-17", periods=80, freq="43D", name="date"))
TABLES = {
    "observables": (GROWTH, lambda path: tables.read_observables(path, ["a"])),
    "yields": (YIELDS, tables.read_yield_curve),
    "surprises": (SURPRISES, tables.read_surprises),
}


def read_changed(file, kind, rows, factor, value=0):
    frame, read = TABLES[kind]
    frame = frame.copy()
    frame.iloc[rows, 0] = factor * frame.iloc[rows, 0] + value
    return read(file(frame.to_csv()))


@pytest.mark.parametrize("kind", TABLES)
@pytest.mark.parametrize("code", [-99, 99, -99.99, 999.9, 9999, -9999999])
@pytest.mark.parametrize("rows", [slice(0, 50), slice(30, 31), slice(79, 80)])
def test_a_code_is_refused_with_its_line(file, kind, code, rows):
    with pytest.raises(InputError, match=f"line {rows.start + 2}: .*code for a missing value"):
        read_changed(file, kind, rows, 0, code)


@pytest.mark.parametrize("value", [99.9, 9999, -999])
def test_nines_that_fit_their_series_are_numbers(file, value):
    series = pd.Series(value * (1 + 0.01 * np.arange(-40, 40)), MONTHS, name="x")
    assert tables.read_fred(file(series.to_csv()), "x").iloc[40] == value


@pytest.mark.parametrize(
    ("kind", "rows", "factor", "value"),
    [
        *((kind, slice(30, 60), 0.01, 0) for kind in TABLES),
        *((kind, slice(30, 80), 100, 0) for kind in ("observables", "surprises")),
        *((kind, rows, 0, 0) for kind in ("observables", "yields") for rows in (slice(0, 20), slice(30, 34))),
        *((kind, slice(30, 31), 0, -88) for kind in TABLES),
        ("observables", slice(30, 35), 0.01, 0),
        *(("yields", slice(30, 31), factor, 0) for factor in (0, 0.01, 10)),
        ("yields", slice(30, 80), 0.25, 0),
    ],
)
def test_zeros_and_other_units_get_a_warning_with_their_line(file, kind, rows, factor, value):
    with pytest.warns(BondpremiaWarning) as caught:
        read_changed(file, kind, rows, factor, value)
    assert f"line {rows.start + 2}:" in str(caught[0].message)


@pytest.mark.parametrize("factor", [0, 0.001, 1000])
def test_a_smooth_level_is_judged_too(file, factor):
    series = pd.Series(np.linspace(5000, 7000, 80), MONTHS, name="GDP")
    series.iloc[30:50] *= factor
    with pytest.warns(BondpremiaWarning, match="line 32:"):
        tables.read_fred(file(series.to_csv()), "GDP")


def test_one_maturity_in_fractions_gets_a_warning(file):
    with pytest.warns(BondpremiaWarning, match="'1' looks like fractions"):
        read_changed(file, "yields", slice(None), 0.01)


def test_a_pandemic_and_the_lower_bound_raise_no_alarm(file):
    frame = GROWTH.set_axis(GROWTH.index + 30).assign(rate=np.r_[np.linspace(4, 0.05, 30), np.zeros(44), 1:4:6j])
    frame.loc["2020Q2":"2020Q3", "a"] = [-35, 38]
    np.testing.assert_allclose(tables.read_observables(file(frame.to_csv()), None), frame)


@settings(max_examples=25)
@given(seed=st.integers(0, 1000), level=st.floats(-1, 1), digits=st.sampled_from([2, 4]))
def test_yields_that_wander_through_zero_raise_no_alarm(tmp_path_factory, seed, level, digits):
    steps, path = np.random.default_rng(seed).standard_t(4, size=(80, 1)), tmp_path_factory.getbasetemp() / "curve"
    curve = pd.DataFrame(level + 0.08 * steps.cumsum(axis=0) + [0, 0.1, 0.3], MONTHS, [1, 2, 3]).round(digits)
    curve.to_csv(path)
    np.testing.assert_allclose(tables.read_yield_curve(path), curve)


def test_the_real_files_raise_no_alarm(mirror):
    assert tables.read_yield_curve(mirror / "gsw" / "feds200628.csv").loc["2020"].notna().all(axis=None)
    assert tables.read_yield_curve(mirror / "term_premium" / "acm_monthly.csv").columns[-1] == 10
    assert tables.read_observables(mirror / "derived" / "observables_1971_2007.csv").shape == (148, 6)
    assert all(len(tables.read_fred(path, path.stem)) for path in mirror.glob("fred/*.csv"))
    assert all(len(tables.read_surprises(path)) for path in mirror.glob("shocks/*.csv"))
