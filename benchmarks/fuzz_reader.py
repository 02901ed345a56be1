"""Fuzz the reader of users' tables.

    python benchmarks/fuzz_reader.py --minutes 10      # exits 1 if a case fails
    python benchmarks/fuzz_reader.py --case 1234       # repeats one case, and keeps its file

Each case writes a random table in a random dialect, which must read back exactly. Damaged copies of it must then
give finite numbers or one line of `InputError` that names the file, within seconds.
"""

import argparse
import csv
import io
import sys
import tempfile
import time
import warnings
import zipfile
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from random import Random
from typing import Any

import numpy as np
import openpyxl
import pandas as pd

from bondpremia.errors import BondpremiaWarning, InputError
from bondpremia_pipeline.reader import tables

SLOW_SECONDS = 5.0
DAMAGED_COPIES = 4
SHOCKS = ("technology", "spending", "rate")

# Kind -> its reader and its columns.
KINDS: dict[str, tuple[Callable[[Path], Any], tuple[str, ...]]] = {
    "observables": (tables.read_observables, tables.US_OBSERVABLES),
    "fred": (lambda path: tables.read_fred(path, "DGS10"), ("DGS10",)),
    "curve": (tables.read_yield_curve, ("SVENY01", "SVENY02", "SVENY10")),
    "plain curve": (tables.read_yield_curve, ("1", "2", "10")),
    "surprises": (tables.read_surprises, ("MPS",)),
    "shocks": (lambda path: tables.read_shocks(path, SHOCKS), SHOCKS),
}
QUARTER_FORMS = ("{y}Q{q}", "{y} Q{q}", "{y}-Q{q}", "Q{q} {y}", "{y}:{q}", "{y}q{q}", "{decimal}")
DAY_FORMS = ("{d:%Y-%m-%d}", "{d.month}/{d.day}/{y}", "{d:%d/%m/%Y}", "{d:%d.%m.%Y}", "{d:%d %b %Y}", "{serial}")
TOKENS = (
    *(b'"', b",", b";", b"\t", b"\n", b"\r", b"\x00", b"\xff\xfe", b"\xef\xbb\xbf", b"-", b".", b"%", b"#", b"(", b"Q"),
    *(b"1e999", b"inf", b"NA", b"#REF!", b"=A1", b"0000-00-00", b"1971Q5", b"99999", b"9" * 400, b"31/02/2001"),
    *(b"date", b"year", b"quarter", b"period", b"BETA0", b"surprise", b"<c/>", b'r="XFD9"', b"\xd9\xa3", b"\xc2\xb2"),
)


def check(seed: int, folder: Path) -> Counter[str]:
    """One case. Raises if the reader fails it; else counts how the files fared."""
    random, path = Random(seed), folder / "table"
    kind = random.choice(list(KINDS))
    reader, names = KINDS[kind]
    days, values = _table(random, kind, len(names))
    content = _written(random, kind, names, days, values)
    with warnings.catch_warnings(action="error"):
        warnings.simplefilter("ignore", BondpremiaWarning)
        path.write_bytes(content)
        result = pd.DataFrame(reader(path))
        np.testing.assert_array_equal(result.to_numpy(), values)
        if kind != "shocks":
            assert list(result.index) == list(days.to_period("Q") if kind == "observables" else days)
        outcomes = Counter(["read back exactly"])
        for _ in range(DAMAGED_COPIES):
            path.write_bytes(_damaged(random, content))
            outcomes[_outcome(random.choice([reader, reader, _any_reader(random)]), path)] += 1
    return outcomes


def _any_reader(random: Random) -> Callable[[Path], Any]:
    return random.choice([lambda path: tables.read_observables(path, None), *(reader for reader, _ in KINDS.values())])


def _outcome(reader: Callable[[Path], Any], path: Path) -> str:
    began = time.process_time()
    try:
        result = pd.DataFrame(reader(path))
    except InputError as error:
        assert str(path) in str(error) and "\n" not in str(error), error
        return "damaged and refused"
    finally:
        assert time.process_time() - began < SLOW_SECONDS
    assert result.size and not np.isinf(result.to_numpy()).any()
    assert result.index.is_unique and result.index.is_monotonic_increasing
    return "damaged and still read"


def _table(random: Random, kind: str, width: int) -> tuple[pd.DatetimeIndex, np.ndarray]:
    """Days past the 12th come first, so that no column of dates is ambiguous."""
    length = random.randint(4, 30)
    start = pd.Timestamp(random.randint(1950, 2030), random.randint(1, 12), random.randint(13, 28))
    step = pd.DateOffset(months=3) if kind == "observables" else pd.DateOffset(days=random.randint(1, 50))
    digits = random.choice([2, 4, 8])
    values = np.array([[round(random.gauss(0, 3), digits) for _ in range(width)] for _ in range(length)])
    if kind in ("observables", "fred", "curve", "plain curve"):
        for row in random.sample(range(length), 2):
            values[row, random.randrange(width)] = np.nan
    return pd.date_range(start, periods=length, freq=step), values


def _written(random: Random, kind: str, names: tuple[str, ...], days: pd.DatetimeIndex, values: np.ndarray) -> bytes:
    delimiter = random.choice([",", ",", ";", "\t", "xlsx"])
    mark = random.choice(".,") if delimiter in ";\t" else "."
    missing = random.choice(["", ".", "NA", "#N/A"])
    form = random.choice(DAY_FORMS + (QUARTER_FORMS if kind == "observables" else ()))
    spell: Any = random.choice([str, str.upper, str.title, " {} ".format])

    rows: list[list[Any]] = [[spell(name) for name in ("period" if kind == "shocks" else "date", *names, "remark")]]
    for count, (day, numbers) in enumerate(zip(days, values.tolist(), strict=True), start=1):
        serial, decimal = (day - pd.Timestamp("1899-12-30")).days, f"{day.year + (day.quarter - 1) / 4:.2f}"
        label = form.format(d=day, y=day.year, q=day.quarter, serial=serial, decimal=decimal.replace(".", mark))
        cells = [missing if np.isnan(x) else x if delimiter == "xlsx" else repr(x).replace(".", mark) for x in numbers]
        rows.append([count if kind == "shocks" else label, *cells, random.choice(["", "révisé", "a, b; c"])])
    order = random.sample(range(len(rows[0])), len(rows[0]))
    order = [position for position in order if position <= len(names) or random.random() < 0.5]
    header, *body = ([row[position] for position in order] for row in rows)
    body = body[:: random.choice([1, -1])]
    body.insert(random.randint(0, len(body)), [""] * random.choice([0, len(order)]))
    titles = random.sample([["Données, 1971-2007"], ["Table 2", "percent"], []], random.randint(0, 3))
    notes = random.sample([["Source: BEA, 2017"], ["* preliminary"], []], random.randint(0, 3))
    return _encoded(random, [*titles, header, *body, *notes], delimiter)


def _encoded(random: Random, rows: list[list[Any]], delimiter: str) -> bytes:
    if delimiter == "xlsx":
        book, stream = openpyxl.Workbook(), io.BytesIO()
        for row in rows:
            book.active.append(row)
        book.save(stream)
        return stream.getvalue()
    text = io.StringIO()
    ending = random.choice(["\n", "\r\n", "\r"])
    quoting: Any = random.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    csv.writer(text, delimiter=delimiter, lineterminator=ending, quoting=quoting).writerows(rows)
    return text.getvalue().encode(random.choice(["utf-8", "utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"]))


def _damaged(random: Random, content: bytes) -> bytes:
    if not content.startswith(b"PK") or random.random() < 0.2:
        return _mutated(random, content)
    stream = io.BytesIO()  # damage inside the archive gets past its checksums
    with zipfile.ZipFile(io.BytesIO(content)) as whole, zipfile.ZipFile(stream, "w") as archive:
        for name in whole.namelist():
            archive.writestr(name, _mutated(random, whole.read(name)) if "sheet1" in name else whole.read(name))
    return stream.getvalue()


def _mutated(random: Random, content: bytes) -> bytes:
    for _ in range(random.choice([1, 1, 2, 8])):
        start, other = (random.randint(0, len(content)) for _ in range(2))
        end = start + random.choice([0, 0, 1, 1, 4, 10, 60, len(content)])
        insert = random.choice([b"", random.randbytes(1), random.choice(TOKENS), content[other : other + 80]])
        content = content[:start] + insert + content[end:]
    return content


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--minutes", type=float, default=10.0)
    parser.add_argument("--first", type=int, default=0, help="the first case's number, which is its seed")
    parser.add_argument("--case", type=int)
    options = parser.parse_args()
    if options.case is not None:
        folder = Path(tempfile.mkdtemp())
        print(f"The last file tried is in {folder}")
        print(dict(check(options.case, folder)))
        return 0

    outcomes: Counter[str] = Counter()
    seed, deadline = options.first, time.monotonic() + 60 * options.minutes
    with tempfile.TemporaryDirectory() as scratch:
        while time.monotonic() < deadline:
            try:
                outcomes += check(seed, Path(scratch))
            except Exception as error:
                outcomes["failed"] += 1
                print(f"case {seed}: {error!r:.300}", flush=True)
            seed += 1
    print(f"{seed - options.first:,} cases in {time.process_time():.0f} s of CPU: {dict(outcomes)}")
    return 1 if outcomes["failed"] else 0


if __name__ == "__main__":
    sys.exit(main())
