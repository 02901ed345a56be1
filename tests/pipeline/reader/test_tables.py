import runpy
import subprocess
import sys
from datetime import datetime, timedelta

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bondpremia.errors import BondpremiaWarning, InputError
from bondpremia_pipeline.reader import tables

pytestmark = pytest.mark.filterwarnings("error")

CLEAN = "quarter,a,b\n1971Q1,0.5,-1.25\n1971Q2,1.5,\n1971Q3,-2.5,3\n1971Q4,0.25,4\n"
EXPECTED = pd.DataFrame(
    {"a": [0.5, 1.5, -2.5, 0.25], "b": [-1.25, np.nan, 3, 4]},
    pd.period_range("1971Q1", "1971Q4", freq="Q", name="quarter"),
)


def read(path):
    return tables.read_observables(path, ["a", "b"])


def relabelled(labels):
    rows = [line.partition(",")[2] for line in CLEAN.splitlines()]
    return "".join(f"{label},{row}\n" for label, row in zip(labels.split("|"), rows, strict=True))


@pytest.fixture(scope="module")
def fuzzer(checkout):
    return runpy.run_path(checkout / "benchmarks" / "fuzz_reader.py")


@settings(max_examples=50)
@given(seed=st.integers(0, 2**32))
def test_any_dialect_reads_back_and_any_damage_is_explained(fuzzer, tmp_path_factory, seed):
    assert fuzzer["check"](seed, tmp_path_factory.getbasetemp())["read back exactly"] == 1


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.replace("1.5,", f"1.5,{word}") for word in (".", "NA", "#N/A", "nan")),
        *(("Données €\n" + CLEAN).encode(page) for page in ("utf-8-sig", "utf-16", "utf-16-le", "cp1252", "cp1250")),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", ",,\r\n\r\n"),
        "sep=;\n" + CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace("quarter,a,b", "US data, 1971\n,,\n Quarter , A (%),B\n,percent,percent") + "Source: BEA, 2017",
        CLEAN.replace("-1.25", "\u22121.25").replace("-2.5", "(2.5)").replace("0.25", "2.5E-1").replace(",4", ",4%"),
        CLEAN + "Mean,-0.06,1.9\nN,4,3\nVintage,2017\n",
        CLEAN.replace("Q4", "Q4*").replace("Q3", "Q3 (r)") + "* preliminary",
        "b,remark,a,date\n4,x,0.25,1971Q4\n3,,-2.5,1971Q3\n,y,1.5,1971Q2\n-1.25,z,0.5,1971Q1",
        CLEAN.replace("a,b", "a,b,remark").replace(",3\n", ",3,revised, twice\n"),
        relabelled("|1971 Q1|1971-Q2|Q3 1971|1971:4"),
        relabelled("t|19711|19712|19713|19714"),
        relabelled("t|1971.01|1971.02|1971.03|1971.04"),
        relabelled("t|1971.1|1971.2|1971.3|1971.4"),
        relabelled("t|1971.125|1971.375|1971.625|1971.875"),
        CLEAN.replace("a,b", "a,b\nTransform:,5,2"),
        CLEAN.replace("quarter,a,b", '"a","b"'),
        CLEAN.replace("quarter,a,b", '"a","b"').replace("\n", ",\n"),
        CLEAN.replace("1.5,", "1.5,NA").replace(",", "   "),
        "Title\nLine,name,X1971Q1,X1971Q2,X1971Q3,X1971Q4\n1,a,0.5,1.5,-2.5,0.25\n2,b,-1.25,,3,4\nSource: made up",
        relabelled("t|1971|1971.25|1971.5|1971.75"),
        relabelled("date|1971-02-15|1971-04-01 00:00:00|1971-09-30|1971-12-31"),
        relabelled("date|1/1/1971|4/1/1971|7/1/1971|10/1/1971"),
        relabelled("date|01/01/1971|01/04/1971|01/07/1971|01/10/1971"),
        relabelled("date|25934|26024|26115|26207"),
        relabelled("year,quarter|1971,Q1|1971,q2|1971.0,3.0|1971,4"),
    ],
)
def test_an_ordinary_file_reads_as_the_clean_one(file, content):
    pd.testing.assert_frame_equal(read(file(content)), EXPECTED)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN.replace("1971Q3", "1971-05-01"), "line 4: 1971Q2 is repeated: line 3"),
        (CLEAN.replace("-2.5", "-2.5p"), "line 4: '-2.5p' under 'a' is not a number"),
        (CLEAN.replace("-2.5", "inf"), "line 4: 'inf'"),
        (CLEAN.replace("-2.5", "1e999"), "line 4: .* too large"),
        (CLEAN.replace("-2.5", "-999"), "line 4: .* code for a missing value"),
        (CLEAN.replace("-2.5", '"-2,5"'), "line 4: .* another decimal mark"),
        (CLEAN.replace("-2.5", '"2,500"'), "line 4: .* decimals or thousands"),
        (CLEAN.replace("-2.5", '"-2.5'), "line 4: a quotation mark"),
        (CLEAN.replace("-2.5", "-2,5"), "line 4: this row has 4 cells"),
        (CLEAN.replace("1.5,", "1,5,"), "line 3: this row has 4 cells"),
        (CLEAN.replace("\n", ",x\n").replace("-2.5", "-2,5"), "line 4: this row has 5 cells"),
        (CLEAN.replace("\n", ",7\n").replace("-2.5,", ""), "line 4: this row has 3 cells"),
        (CLEAN.replace("1971Q3", "1971Q5"), "line 4: '1971Q5' is not a quarter"),
        (CLEAN.replace("1971Q1", ""), "line 2: this row lacks a quarter"),
        (CLEAN.replace("1971Q1", "I971Q1"), "line 2: 'I971Q1' is not a quarter"),
        (relabelled("t|1971|1971.25|1971.3|1971.75"), "line 4: '1971.3' is not a quarter"),
        (CLEAN.replace("1971Q4", ""), "line 5: this row lacks a quarter"),
        (CLEAN.replace("-1.25", "3").replace(",4", ",3"), "line 2: 'b' is constant"),
        (CLEAN.replace("a,b", "a,bb"), "line 1: there is no column 'b'.*If 'bb' is meant"),
        (CLEAN.replace("a,b", "a,b,b"), "line 1: 2 columns are headed 'b'"),
        (relabelled("date|01/02/1971|04/05/1972|07/08/1973|10/11/1974"), "line 2: '01/02/1971' is ambiguous"),
        (relabelled("date|31/03/1971|30/06/1971|09/30/1971|31/12/1971"), "line 4: .* another order"),
        (relabelled("date|1971|1972|1973|1974"), "line 2: '1971' is a year alone"),
        ("quarter,a,b\n", "line 1: there are no rows"),
        ("", "is empty"),
        ("<!DOCTYPE html><html></html>", "is a web page"),
        (b"\xd0\xcf\x11\xe0\x00", "is damaged, has a password"),
        (b"PK\x03\x04 cut off", "is damaged"),
    ],
)
def test_a_doubtful_file_is_refused_with_line_and_cause(file, content, message):
    with pytest.raises(InputError, match=f"table.csv.*{message}"):
        read(file(content))


def test_a_skipped_quarter_is_missing(file):
    frame = read(file(CLEAN.replace("1971Q2,1.5,\n", "")))
    pd.testing.assert_frame_equal(frame, EXPECTED.drop(pd.Period("1971Q2")).reindex(EXPECTED.index))


def test_fractions_trends_and_means_get_a_warning(file):
    quarters = pd.period_range("1971Q1", periods=60, freq="Q", name="quarter")
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(60, 6)), quarters, tables.US_OBSERVABLES)
    pd.testing.assert_frame_equal(tables.read_observables(file(frame.to_csv())), frame)
    for changed, message in [
        (frame / 100, "look like fractions"),
        (frame.assign(tax=frame.tax + np.arange(60) / 4), "in tax, there is still a trend"),
        (frame.assign(inflation=frame.inflation + 4), "in inflation, the mean is far from zero"),
    ]:
        with pytest.warns(BondpremiaWarning, match=message):
            tables.read_observables(file(changed.to_csv()))


def test_a_workbook_reads_as_it_is_shown(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "book.xlsx"
    book.active.append(["Read me first"])
    sheet = book.create_sheet("data")
    labels = [datetime(1971, 3, 31), timedelta(hours=1971, minutes=2), 1971.5, "1971Q4"]
    for row in [["quarter", "a", "b"], *zip(labels, [0.005, "1.5", -2.5, 0.25], [-1.25, "#N/A", 3, 4], strict=True)]:
        sheet.append(row)
    sheet["B2"].number_format = "0.0%"
    book.save(path)
    pd.testing.assert_frame_equal(read(path), EXPECTED)

    sheet["C5"] = "=C4+1"
    book.save(path)
    with pytest.raises(InputError, match=r"sheet 'data', row 5: .*so that its formulas have values"):
        read(path)
    book.copy_worksheet(sheet)
    book.save(path)
    with pytest.raises(InputError, match="sheets 'data', 'data Copy' could each be the table"):
        read(path)


def test_surprises_of_one_day_add_up_and_blanks_are_dropped(file):
    surprises = tables.read_surprises(file("date,x\n3/20/2001,0.5\n1/3/2001,0.25\n2/1/2001,\n1/3/2001,-1\n"))
    assert surprises.to_dict() == {pd.Timestamp("2001-01-03"): -0.75, pd.Timestamp("2001-03-20"): 0.5}
    assert tables.read_surprises(file("date,MPS,Surprise\n2001-01-03,1,2\n")).tolist() == [2]


def test_titles_and_decimal_commas_do_not_hide_the_semicolons(file):
    assert tables.read_surprises(file('Data, 2001\n"date";"x"\n"3 Jan 2001";"0,5"\nSource: a, 2017')).tolist() == [0.5]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("2001-01-03,0.25\n2001-01-31,0.5\n", "line 1: the data begin without a header"),
        ('"meeting","x"\n"2001-01-03",0,25\n"2001-01-31",1,5\n', "line 2: this row has 3 cells"),
        ("date,x,y\n2001-01-03,1,2\n", "cannot tell which"),
        ("date,x\n2001-01,1\n", "line 2: '2001-01' names no day"),
        ("date,x\n1/3/2001,1\n1/4/2002,2\n", "line 2: '1/3/2001' is ambiguous"),
    ],
)
def test_doubtful_surprises_are_refused(file, content, message):
    with pytest.raises(InputError, match=message):
        tables.read_surprises(file(content))


@pytest.mark.parametrize(
    "content",
    ["a,b\n1,0\n2,0\n3,0\n", ",b,a\n0,0,1\n1,0,2\n2,0,3\n", "period,a,b\n3,3,0\n2,2,0\n1,1,0\nNote: made up\n"],
)
def test_shocks_need_no_dates_and_may_be_constant(file, content):
    assert tables.read_shocks(file(content), ["a", "b"]).to_numpy().tolist() == [[1, 0], [2, 0], [3, 0]]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("a,b\n1,0\n2,\n", "line 3: 'b' is missing"),
        ("period,a,b\n1,1,0\n3,2,0\n", "line 3: a period is skipped"),
        ("quarter,a,b\n1971Q1,1,0\n1971Q3,2,0\n", "line 3: a period is skipped"),
        ("period,a,b\n1,1,0\n1,2,0\n", "line 3: 1 is repeated"),
        ("a b\n1 0\n-99 0\n", "line 3: .* code for a missing value"),
        ("a,b\n1,0\n250,0\n", "line 3: .* no standard normal draw"),
    ],
)
def test_doubtful_shocks_are_refused(file, content, message):
    with pytest.raises(InputError, match=message):
        tables.read_shocks(file(content), ["a", "b"])


@pytest.mark.parametrize("name", ["old_DATE_dot_gaps_DGS10", "new_observation_date_empty_gaps_DGS2"])
def test_both_fred_formats(mirror, name):
    path = mirror / "formats" / f"{name}.csv"
    expected = pd.read_csv(path, index_col=0, parse_dates=True, na_values=".").iloc[:, 0].rename_axis("date")
    pd.testing.assert_series_equal(tables.read_fred(path, expected.name), expected)


def test_the_reader_is_light_to_import():
    heavy = "{'openpyxl', 'requests', 'pydantic', 'scipy', 'numba'}"
    code = f"import sys, bondpremia_pipeline.reader.tables; print({heavy} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_shocks_beside_an_unnamed_countdown_are_refused(file):
    with pytest.raises(InputError, match=r"line 1: the first column counts down.*Head it 'period'"):
        tables.read_shocks(file(",a,b\n2,0.1,1\n1,0.2,2\n0,0.3,3\n"), ["a", "b"])
    assert tables.read_shocks(file(",a,b\n0,0.1,3\n1,0.2,2\n2,0.3,1\n"), ["a", "b"])["b"].tolist() == [3, 2, 1]
    assert tables.read_shocks(file("a,b\n3,0.1\n2,0.2\n1,0.3\n"), ["a", "b"])["a"].tolist() == [3, 2, 1]
