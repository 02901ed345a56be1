"""What the `observables` and `yields` stages build, read back through `processed`."""

import numpy as np
import pandas as pd
import pytest
from scipy.signal import detrend
from statsmodels.datasets import macrodata
from statsmodels.tsa.filters.hp_filter import hpfilter

from bondpremia.errors import InputError
from bondpremia_pipeline.data.series import by_quarter
from bondpremia_pipeline.data.unusual import unusual_quarters
from bondpremia_pipeline.reader import tables
from bondpremia_pipeline.settings.data import DataSettings
from bondpremia_pipeline.store import processed


def test_the_mirror_gives_the_reference_observables_moments_and_yields(run, root, mirror, us_observables):
    assert "WARNING" not in run("fetch", "observables", "yields", mirror=mirror)
    built = pd.read_csv(root / processed.OBSERVABLES, index_col="quarter")
    pd.testing.assert_frame_equal(built, us_observables, rtol=0, atol=1e-5)
    assert list(processed.load_variants(root)) == ["per_capita", "demeaned_ratios", "level_tax"]

    series = processed.load_moment_series(root)
    cycles = series.loc[:, "output":"tax"].apply(lambda column: hpfilter(column, 1600)[0])
    assert cycles.std().tolist() == pytest.approx([1.58, 1.26, 1.07, 0.23, 0.38, 1.07, 0.32], abs=0.005)
    assert cycles.corr().output.tolist() == pytest.approx([1, 0.90, 0.88, -0.59, -0.63, -0.13, 0.07], abs=0.005)
    rates = series[["inflation", "real_rate", "slope"]]
    assert [*rates.mean(), *rates.std()] == pytest.approx([3.96, 2.59, 0.96, 2.66, 2.67, 1.78], abs=0.005)

    curve, forwards = processed.load_yield_curve(root), processed.load_instantaneous_forwards(root)
    assert curve.loc["1982":"2019", 1].count() == 9481
    assert curve[20].first_valid_index() == pd.Timestamp("1981-07-02")
    assert forwards.apply(pd.Series.first_valid_index).equals(curve.apply(pd.Series.first_valid_index))
    assert len(processed.load_surprises(root)) == 106
    assert len(processed.load_surprises(root, "bauer_swanson").loc[:"2019"]) == 316
    assert list(processed.load_term_premia(root)) == ["kim_wright", "adrian_crump_moench"]


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("tax", ["ratio", "level"])
def test_embedded_observables_follow_their_definitions(run, root, tax):
    run("fetch", "observables", "yields", others={"tax_observable": tax})
    data = macrodata.load_pandas().data
    data = data.assign(inflation=400 * np.log(data.cpi).diff()).query("1971 <= year <= 2007")
    expected = [
        detrend(100 * np.log(data.realcons)),
        detrend(data.inflation, type="constant"),
        detrend(data.tbilrate, type="constant"),
        detrend(100 * data.realgovt / data.realgdp),
    ]
    np.testing.assert_allclose(processed.load_observables(root).iloc[:, :4].T, expected, atol=1e-10)
    assert processed.load_observables_summary(root)["missing_columns"] == ["tax", "transfers"]
    for load in (processed.load_yield_curve, processed.load_surprises, processed.load_term_premia):
        assert load(root) is None


def test_options_change_what_they_name(run, root, made_up):
    run("fetch", "observables", mirror=made_up)
    base, variants = processed.load_observables(root), processed.load_variants(root)
    population = tables.read_fred(made_up / "fred/CNP16OV.csv", "CNP16OV").loc["1971":"2007"]
    np.testing.assert_allclose(base.consumption - variants["per_capita"].consumption, detrend(100 * np.log(population)))
    np.testing.assert_allclose(detrend(variants["demeaned_ratios"].spending), base.spending)
    for name, options, changed in [
        ("per_capita", {"per_capita": True}, ["consumption"]),
        ("demeaned_ratios", {"ratios": "demean"}, ["spending", "tax", "transfers"]),
        ("level_tax", {"others": {"tax_observable": "level"}}, ["tax"]),
    ]:
        run("observables", **options)
        pd.testing.assert_frame_equal(processed.load_observables(root), variants[name])
        assert list(base.columns[(base != variants[name]).any()]) == changed


def test_missing_quarters_have_no_say_in_trends_and_means(run, root):
    run("fetch", "observables", others={"sample": {"start": 1980, "end": "1999 Q2"}})
    shorter = processed.load_observables(root)
    run("observables", others={"sample": {"start": "1980Q1", "end": 1999}}, missing_quarters=["1999Q3", "1999:4"])
    blanked = processed.load_observables(root)
    pd.testing.assert_frame_equal(
        blanked, shorter.reindex(pd.period_range("1980Q1", "1999Q4", freq="Q", name="quarter"))
    )


@pytest.mark.parametrize(
    ("sample", "message"),
    [
        ({"start": "1950Q1"}, "outside the range of the embedded data, 1959Q2 to 2009Q3"),
        ({"end": "2020Q1"}, "outside the range"),
        ({"start": "2009Q1"}, "after its end in 2007Q4"),
        ({"start": "2007Q1"}, "has 4 quarters with data, and needs at least 8"),
    ],
)
def test_a_bad_sample_is_named_and_earlier_results_stay(run, root, sample, message):
    run("fetch", "observables")
    with pytest.raises(InputError, match=message):
        run("observables", others={"sample": sample})
    assert len(processed.load_observables(root)) == 148


def test_an_own_model_may_observe_any_columns(run, root):
    quarters = pd.period_range("2012Q1", periods=12, freq="Q", name="quarter")
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(12, 5)), quarters, ["Output Gap", "π", "r", "R", "10y"])
    frame.assign(remark="text").to_csv(root / "mine.csv")
    run("fetch", "observables", observables="mine.csv", others={"model": "model.py"})
    pd.testing.assert_frame_equal(processed.load_observables(root), frame)
    np.testing.assert_array_equal(processed.load_observables(root, ["R", "output_gap"]), frame[["R", "Output Gap"]])
    with pytest.raises(InputError, match="The model observes 'hours'"):
        processed.load_observables(root, ["hours"])


def test_own_curve_and_surprises_take_precedence(run, root, made_up):
    (root / "curve.csv").write_text("date,1,5\n2001-01-30,4,5\n2001-01-31,4.5,5.5\n")
    (root / "news.csv").write_text("date,target,path\n2001-01-31,0.1,0.2\n")
    data = {"yield_curve": "curve.csv", "surprises": "news.csv", "surprises_column": "Path"}
    run("fetch", "yields", mirror=made_up, **data)
    assert processed.load_yield_curve(root).to_dict("list") == {1: [4, 4.5], 5: [5, 5.5]}
    assert processed.load_surprises(root).tolist() == [0.2]
    assert list(processed.load_yields_summary(root)["surprises"]) == ["own", "bauer_swanson"]


def test_one_missing_month_is_filled_in_but_no_longer_gap_and_no_unfinished_quarter():
    gap = np.nan
    monthly = pd.Series([1.0, 2, 6, gap, 8, 12, 1, gap, gap, 4, 5], pd.date_range("2000-01", periods=11, freq="MS"))
    for series in (monthly, monthly.dropna()):
        np.testing.assert_array_equal(by_quarter(series), [3, 9, gap, gap])
    assert by_quarter(monthly, end_of_quarter=True).iloc[0] == 6


def test_missing_months_cost_no_quarter_or_variant_in_silence(run, root, own_mirror):
    months = pd.date_range("1968", "2009-12", freq="MS", name="date")
    population = pd.Series(100 + np.arange(len(months)) ** 1.1, months, name="CNP16OV")
    population.mask(months == "2005-10-01").to_csv(own_mirror / "fred/CNP16OV.csv")
    assert "CNP16OV has no value for 2005-10" in run("fetch", "observables", mirror=own_mirror)
    assert processed.load_variants(root)["per_capita"].notna().all(axis=None)
    population.mask(months.year == 2005).to_csv(own_mirror / "fred/CNP16OV.csv")
    assert "per_capita is left out" in run("fetch", "observables", mirror=own_mirror, refresh=True)


def test_unusual_quarters_are_named_with_a_setting_that_masks_them():
    quarters = pd.period_range("2005Q1", "2026Q1", freq="Q")
    levels = pd.DataFrame({"short_rate": 3.0, "transfers": np.linspace(10, 14, len(quarters))}, quarters)
    levels.loc["2009":"2015", "short_rate"] = 0.15
    levels.loc["2026Q1", "transfers"] += 2.1
    assert unusual_quarters(levels, quarters[:12], ()) == []
    (warning,) = unusual_quarters(levels, quarters, ["2006Q1"])
    assert all(cause in warning for cause in ("pandemic (2020Q1-2020Q4)", "(2009Q1-2015Q4)", "output (2026Q1)"))
    masked = DataSettings(missing_quarters=warning.partition("[")[2].partition("]")[0]).missing_quarters
    assert len(masked) == 1 + 28 + 4 + 1
    assert unusual_quarters(levels, quarters, masked) == []


def test_a_sheet_and_a_column_can_be_chosen(run, root):
    with pd.ExcelWriter(root / "premia.xlsx") as book:
        for year in (2023, 2024):
            table = pd.DataFrame(
                {"date": [f"{year}-01-31", f"{year}-06-30"], "ACMTP10": [1, 2], "mine": [3, year / 1000]}
            )
            table.to_excel(book, sheet_name=str(year), index=False)
    with pytest.raises(InputError, match=r"data\.adrian_crump_moench_sheet"):
        run("fetch", adrian_crump_moench="premia.xlsx")
    chosen = {"adrian_crump_moench_sheet": 2024, "adrian_crump_moench_column": "mine"}
    run("fetch", "yields", adrian_crump_moench="premia.xlsx", **chosen)
    assert processed.load_term_premia(root).adrian_crump_moench.tolist() == [3, 2.024]
