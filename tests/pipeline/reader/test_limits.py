"""Files past the real limits are refused by a process that has little memory and CPU time to do it in."""

import io
import json
import subprocess
import sys
import zipfile

import openpyxl
import pytest

CAPPED = """
import json, resource, sys
resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30))
resource.setrlimit(resource.RLIMIT_CPU, (60, 60))
from bondpremia.errors import InputError
from bondpremia_pipeline.reader.tables import read_observables
for path in sys.argv[1:]:
    try:
        read_observables(path, None)
    except InputError as error:
        print(json.dumps(str(error)))
"""
SHEET, STYLES = "xl/worksheets/sheet1.xml", "xl/styles.xml"


def workbook(part, before, inserted):
    book, plain, changed = openpyxl.Workbook(), io.BytesIO(), io.BytesIO()
    book.active.append(["quarter", "a"])
    book.save(plain)
    with zipfile.ZipFile(plain) as old, zipfile.ZipFile(changed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(before, inserted + before, name == part))
    return changed.getvalue()


def sheet(rows):
    return workbook(SHEET, b"</sheetData>", rows)


def too_large():
    yield b"1" * 50_000_001, "50,000,000 bytes"
    yield b"quarter,a\n" + b"1971Q1,1\n" * 500_001, "500,000 rows"
    yield b"quarter,a\n1971Q1" + b",1" * 2001, "2,000 columns"
    yield b"quarter,a\n" + (b"1971Q1" + b",1" * 1000 + b"\n") * 5001, "5,000,000 cells"
    yield b"quarter" + b",a" * 1999 + b"\n" + b"1971Q1,1\n" * 3000, "5,000,000 cells"
    yield b"quarter,a\n1971Q1," + b"1" * 1_000_000, "far too long"
    yield sheet(b" " * 100_000_001), "100,000,000 bytes when unpacked"
    yield sheet(b"<row><c><v>1</v></c></row>" * 500_001), "500,000 rows"
    yield sheet(b'<row r="2000000000"><c><v>1</v></c></row>'), "500,000 rows"
    yield sheet(b"<row>" + b"<c/>" * 4_000_000 + b"</row>"), "2,000 columns"
    yield sheet(b"".join(b'<row><c r="XFD%d"/></row>' % row for row in range(2, 400))), "5,000,000 cells"
    yield workbook(STYLES, b"</cellXfs>", b"<xf/>" * 500_001), "500,000 styles"
    yield workbook(SHEET, b"<worksheet", b'<!DOCTYPE a [<!ENTITY b "c">]>'), "is damaged"


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces a cap on memory")
def test_what_is_past_a_limit_is_refused_within_one_gigabyte(file):
    cases = {file(content, f"{number}.dat"): limit for number, (content, limit) in enumerate(too_large())}
    output = subprocess.check_output([sys.executable, "-c", CAPPED, *cases], text=True)
    for (path, limit), message in zip(cases.items(), map(json.loads, output.splitlines()), strict=True):
        assert str(path) in message and limit in message
        path.unlink()
