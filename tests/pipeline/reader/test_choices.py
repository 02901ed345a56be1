"""Naming the sheet and the column, in workbooks of both formats."""

from datetime import datetime

import openpyxl
import pytest
import xlwt

from bondpremia.errors import InputError
from bondpremia_pipeline.reader import tables
from bondpremia_pipeline.reader.choices import chosen_by

DAYS = [datetime(2001, 1, 31), datetime(2001, 2, 28)]
SHEETS = {
    "Monthly": [["DATE", "TP10", "TP05"], [DAYS[0], 1.5, 1], [DAYS[1], 2.5, 2]],
    "Daily": [["A title"], ["", "TP10"], ["31-Jan-2001", 3.5], [36950, 4.5]],
}


@pytest.fixture(params=["xls", "xlsx"])
def book(request, tmp_path):
    book = xlwt.Workbook() if request.param == "xls" else openpyxl.Workbook(write_only=True)
    for title, rows in SHEETS.items():
        sheet = book.add_sheet(title) if request.param == "xls" else book.create_sheet(title)
        for line, row in enumerate(rows):
            if request.param == "xlsx":
                sheet.append(row)
                continue
            for at, cell in enumerate(row):
                sheet.write(line, at, cell, xlwt.easyxf(num_format_str="D-MMM-YY" if cell in DAYS else "General"))
    book.save(tmp_path / "book")
    return tmp_path / "book"


def test_a_named_sheet_and_column_are_read(book):
    assert tables.read_fred(book, "TP10", sheet="Monthly").to_dict() == dict(zip(DAYS, [1.5, 2.5], strict=True))
    assert tables.read_fred(book, "TP10", sheet=" daily").to_dict() == dict(zip(DAYS, [3.5, 4.5], strict=True))
    assert tables.read_fred(book, "TP10", column="TP05").tolist() == [1, 2]


@pytest.mark.parametrize(
    ("choice", "message"),
    [
        ({"column": "TP10"}, "'Monthly', 'Daily' could each be the table. Name one with --sheet"),
        ({"sheet": "Weekly"}, "no sheet 'Weekly'. Its sheets are 'Monthly', 'Daily'. Name one with --sheet"),
        ({"sheet": "Monthly"}, "which of 'TP10', 'TP05' holds the surprises. Name one with data.column"),
        ({"sheet": "Monthly", "column": "MP1"}, "no column 'MP1'.*'TP05'. Name one with data.column"),
    ],
)
def test_an_open_choice_lists_the_choices_and_names_the_option(book, choice, message):
    with pytest.raises(InputError, match=message), chosen_by(sheet="--sheet", column="data.column"):
        tables.read_surprises(book, **choice)


def test_an_xls_cell_reads_as_it_is_shown(tmp_path):
    book, path = xlwt.Workbook(), tmp_path / "book.xls"
    book.dates_1904 = True
    for title in ("shown", "hidden"):
        sheet = book.add_sheet(title)
        sheet.visibility = int(title == "hidden")
        for at, (heading, value, shape) in enumerate([("date", DAYS[0], "M/D/YY"), ("x", 0.015, "0.0%")]):
            sheet.write(0, at, heading)
            sheet.write(1, at, value, xlwt.easyxf(num_format_str=shape))
    book.save(path)
    assert tables.read_fred(path, "x").to_dict() == {DAYS[0]: 1.5}


def test_a_text_file_has_no_sheets(file):
    with pytest.raises(InputError, match="has no sheets"):
        tables.read_fred(file("date,x\n2001-01-31,1\n"), "x", sheet="data")


def test_an_exact_heading_beats_a_near_one(file):
    path = file("date,gdp_20240125,Gdp (%),gdp,GDP\n2001-01-01,1,2,3,4\n")
    names = ("gdp_20240125", "gdp (%)", "gdp", "GDP")
    assert [tables.read_fred(path, name).item() for name in names] == [1, 2, 3, 4]


def test_one_vintage_is_the_series_and_two_are_a_choice(file):
    assert tables.read_fred(file("observation_date,GDP_20240125\n2001-01-01,1\n"), "GDP").item() == 1
    path = file("observation_date,GDP_20240125,GDP_20240228\n2001-01-01,1,2\n")
    assert tables.read_fred(path, "GDP", column="GDP_20240228").item() == 2
    with pytest.raises(InputError, match="which of 'GDP_20240125', 'GDP_20240228'"):
        tables.read_fred(path, "GDP")
