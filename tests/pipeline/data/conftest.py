"""Made-up data in the layout of a mirror, a loopback server that serves them, and a working folder."""

import io
import json
import logging
import shutil
import threading
import time
from collections import defaultdict
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from importlib import import_module
from types import SimpleNamespace
from urllib.parse import parse_qsl, urlsplit

import numpy as np
import pandas as pd
import pytest
import xlwt

from bondpremia_pipeline.data import catalogue
from bondpremia_pipeline.data.downloads import download
from bondpremia_pipeline.engine.job import Job
from bondpremia_pipeline.engine.plan import STAGES, wanted_files
from bondpremia_pipeline.engine.workspace import locked, staged
from bondpremia_pipeline.settings.data import DataSettings
from bondpremia_pipeline.settings.schema import Settings


@pytest.fixture(scope="session")
def made_up(tmp_path_factory):
    """Every file that can be downloaded, 1968 to 2009. The budget identity holds."""
    folder, random = tmp_path_factory.mktemp("made_up"), np.random.default_rng(3)

    def write(name, frame):
        (folder / name).parent.mkdir(exist_ok=True)
        frame.rename_axis("observation_date").round(3).to_csv(folder / name)

    def walk(names, dates, level):
        return pd.DataFrame(level * np.exp(random.normal(0, 0.02, (len(dates), len(names))).cumsum(0)), dates, names)

    s = walk(catalogue.SERIES, pd.date_range("1968", "2009-10", freq="QS"), 100)
    outlays = s.A957RC + s.A787RC + s.AD08RC - s.A918RC + s.W014RC - s.W011RC + s.W020RC - s.B232RC + s.B096RC
    s["AD02RC"] = s.W006RC + s.W780RC - outlays + s.B097RC - s.A091RC + s.W009RC
    for code in s:
        write(catalogue.fred_file(code), s[code].rename(catalogue.fred_id(code)))
    write("fred/FEDFUNDS.csv", walk(["FEDFUNDS"], pd.date_range("1968", "2009-12", freq="MS"), 5))
    days = pd.bdate_range("2001-01-01", periods=40)
    write(catalogue.GSW, walk(["SVENY01", "SVENY02"], days, 5))
    write(catalogue.KIM_WRIGHT, walk(["THREEFYTP10"], days, 1))
    (folder / "shocks").mkdir()
    surprises = pd.DataFrame({"Date": days[[3, 3, 9, 20]], "MPS": [0.25, 0.5, np.nan, -0.125]})
    surprises.to_excel(folder / catalogue.BAUER_SWANSON, sheet_name="FOMC (update 2023)", index=False)
    return folder


@pytest.fixture(scope="session")
def published(made_up):
    """The files that their publishers lay out otherwise than a mirror does."""
    codes = {"GDP": "A191RC", "PCECC96": "DPCERX", "PCECTPI": "DPCERG", "COE": "A033RC", "WASCUR": "A034RC"}
    codes |= {"PROPINC": "A041RC", "RENTIN": "A048RC", "CPROFIT": "A051RC"}
    accounts = ["%SeriesCode,Period,Value", 'A001RC,1947Q1,"244,142"']
    for name in catalogue.NIPA_FILES:
        ((heading, series),) = pd.read_csv(made_up / name, index_col=0, parse_dates=True).to_period("Q").items()
        for quarter, value in series.items():
            cell = f"{value:.3f}" if heading == "PCECTPI" else f"{1000 * value:,.0f}"
            accounts.append(f'{codes.get(heading, heading[:6])},{quarter},"{cell}"')
    rates = [
        '"Series Description","Federal funds effective rate"',
        *('"Unit:","Percent:_Per_Year"', '"Multiplier:","1"', '"Currency:","NA"'),
        *('"Unique Identifier: ","H15/H15/RIFSPFF_N.M"', '"Time Period","RIFSPFF_N.M"'),
        *(line[:7] + line[10:] for line in (made_up / "fred/FEDFUNDS.csv").read_text().splitlines()[1:]),
    ]
    shocks, premia, book = io.BytesIO(), io.BytesIO(), xlwt.Workbook()
    with pd.ExcelWriter(shocks) as writer:
        for sheet, values in (("PolicyNewsShocks1995", [9, 8]), ("PolicyNewsShocks", [0.01, -0.02])):
            days = pd.to_datetime(["2001-01-03", "2001-01-31"])
            table = pd.DataFrame({"date_daily": days, "FFR_shock": [1, 2], "policy_news_shock": values})
            table.to_excel(writer, sheet_name=sheet, index=False)
    for title, values in (("ACM Daily", [9, 8]), ("ACM Monthly", [1.5, 2.5])):
        sheet = book.add_sheet(title)
        rows = [("DATE", "ACMY10", "ACMTP10"), ("31-Jan-2001", 5, values[0]), ("30-Apr-2001", 6, values[1])]
        for line, at in np.ndindex(3, 3):
            sheet.write(line, at, rows[line][at])
    book.save(premia)
    return {
        "bea": "\r\n".join([*accounts, ""]).encode(),
        "funds_rate": "\r\n".join([*rates, ""]).encode(),
        "nakamura_steinsson": shocks.getvalue(),
        "adrian_crump_moench": premia.getvalue(),
    }


@pytest.fixture
def own_mirror(made_up, tmp_path):
    """A copy to change."""
    return shutil.copytree(made_up, tmp_path / "mirror")


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        parts = urlsplit(self.path)
        service, self.query = parts.path.lstrip("/"), dict(parse_qsl(parts.query))
        name = self.query.get("id") or self.query.get("series_id") or service
        self.server.asked.append(name)
        self.server.paths.append(self.path)
        body = self.server.files.get(name, b"")
        if service == "fred_api":
            rows = (line.split(",") for line in body.decode().splitlines()[1:])
            body = json.dumps({"observations": [{"date": day, "value": value or "."} for day, value in rows]}).encode()
        elif service == "alfred":
            body = body.replace(b"\n", f"_{self.query['vintage_date'].replace('-', '')}\n".encode(), 1)
        faults = self.server.faults[name]
        (faults.pop(0) if faults else self.server.down.get(service, Handler.reply))(self, body)

    def reply(self, body, status=200, headers=None):
        """A header set to None is left out."""
        self.send_response(status)
        for header, value in ({"Content-Length": len(body)} | (headers or {})).items():
            if value is not None:
                self.send_header(header, str(value))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


@pytest.fixture(scope="session")
def listening():
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.address = f"http://127.0.0.1:{server.server_port}"
        server.handle_error = lambda *_: None  # clients hang up on purpose
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture
def server(listening, made_up, published, monkeypatch):
    """`faults[name]` lists functions of (handler, true body) for the next requests, and `down[service]` is one for all.

    `pauses` replaces the waiting.
    """
    monkeypatch.delenv("FRED_API_KEY", raising=False)
    monkeypatch.setattr(download, "SPACING", 0)
    listening.down, listening.paths = {}, []
    listening.files = {path.stem: path.read_bytes() for path in made_up.glob("*/*")} | published
    listening.files["THREEFYTP10"] = listening.files["kim_wright_daily"]
    listening.faults, listening.asked, listening.pauses = defaultdict(list), [], []
    monkeypatch.setattr(download, "time", SimpleNamespace(sleep=listening.pauses.append, monotonic=time.monotonic))
    return listening


@pytest.fixture
def root(tmp_path):
    (tmp_path / "work").mkdir()
    return tmp_path / "work"


@pytest.fixture
def run(root, server, caplog):
    """Run stages with keys of `data`, every address pointing at the loopback server. Returns what was logged."""
    caplog.set_level(logging.INFO, "bondpremia_pipeline")
    paths = {"gsw_url": "feds200628", "bauer_swanson_url": "monetary-policy-surprises-data"}
    keys = [key for key in DataSettings.model_fields if key.endswith("_url")]
    addresses = {key: f"{server.address}/{paths.get(key, key.removesuffix('_url'))}" for key in keys}

    def run(*stages, others=None, wanted=None, **data):
        data = {key: str(value) if hasattr(value, "is_dir") else value for key, value in data.items()}
        settings = Settings.model_validate({"data": addresses | data} | (others or {}))
        caplog.clear()
        for stage in (STAGES[name] for name in stages):
            with locked(root), staged(root, stage.outputs) as staging:
                import_module(stage.module).run(Job(settings, root, staging, wanted=wanted or wanted_files(settings)))
        return caplog.text

    return run


@pytest.fixture
def raw(root):
    """The bytes of every file now in data/raw."""
    return lambda: {path: path.read_bytes() for path in (root / "data/raw").rglob("*") if path.is_file()}
