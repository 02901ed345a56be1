"""Made-up data in the layout of a mirror, a loopback server that serves them, and a working folder."""

import logging
import shutil
import threading
import time
from collections import defaultdict
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from importlib import import_module
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from bondpremia_pipeline.data import catalogue, download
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


@pytest.fixture
def own_mirror(made_up, tmp_path):
    """A copy to change."""
    return shutil.copytree(made_up, tmp_path / "mirror")


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        name = self.path.rpartition("=")[2].lstrip("/")
        self.server.asked.append(name)
        faults = self.server.faults[name]
        (faults.pop(0) if faults else Handler.reply)(self, self.server.files.get(name, b""))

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
def server(listening, made_up, monkeypatch):
    """`faults[name]` lists functions of (handler, true body) for the next requests. `pauses` replaces the waiting."""
    listening.files = {path.stem: path.read_bytes() for path in made_up.glob("*/*")}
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
