"""FRED's API, ALFRED and the agencies' files; and what a user is told when a route fails."""

import json
import shutil
import socket
import threading

import pandas as pd
import pytest

from bondpremia.errors import InputError
from bondpremia_pipeline.data import catalogue
from bondpremia_pipeline.data.catalogue import Wanted
from bondpremia_pipeline.data.downloads import download
from bondpremia_pipeline.data.quarterly import quarterly_series
from bondpremia_pipeline.settings.data import DataSettings
from bondpremia_pipeline.store import processed
from bondpremia_pipeline.store.snapshot import open_snapshot

KEY = "0123456789abcdefghijklmnopqrstuv"
THREE = ["PCECC96", "PCECTPI", "FEDFUNDS"]
SMALL = Wanted(frozenset(map(catalogue.fred_file, THREE)))
VINTAGE = "2017-07-01"


def status(code, body=b""):
    return lambda handler, _: handler.reply(body, code)


def manifest(root):
    return open_snapshot(root).manifest


def assert_as_made_up(root, made_up, names):
    for name in names:
        found, expected = (catalogue.read_listed(name, folder / name) for folder in (root / "data/raw", made_up))
        pd.testing.assert_series_equal(found, expected, rtol=1e-12)


def test_a_key_takes_the_api_and_is_stored_and_shown_nowhere(run, root, server, made_up, raw, monkeypatch):
    monkeypatch.setenv("FRED_API_KEY", KEY)
    echo = json.dumps({"error_code": 400, "error_message": f"Bad Request. {KEY} is not registered."}).encode()
    server.faults["PCECTPI"], server.faults["GS10"] = [status(429)], [status(400, echo)]
    log = run("fetch", source="live", wanted=SMALL._replace(optional=frozenset(["fred/GS10.csv"])))
    assert all(path.startswith("/fred_api?") and f"api_key={KEY}" in path for path in server.paths)
    assert "Trying again" in log and "is not registered" in log and KEY not in log
    assert not any(KEY.encode() in content for content in raw().values())
    assert manifest(root).route == "fred_api" and "not endorsed" in manifest(root).notice
    assert_as_made_up(root, made_up, SMALL.needed)


def test_if_fred_refuses_midway_every_nipa_series_comes_from_bea(run, root, server, made_up):
    server.faults["W020RC1Q027SBEA"] = [status(403)]
    log = run("fetch", "observables", source="live")
    found = manifest(root)
    assert all(found.files[name].origin.startswith(f"{server.address}/bea#") for name in catalogue.NIPA_FILES)
    assert_as_made_up(root, made_up, [*catalogue.NIPA_FILES, "fred/FEDFUNDS.csv"])
    assert server.asked[server.asked.index("W020RC1Q027SBEA") + 1 :][:3] == ["bea", "funds_rate", "feds200628"]
    assert all(words in found.failure for words in (server.address, "403", "FRED_API_KEY")) and found.failure in log
    assert len(found.warnings) == 1 and "CNP16OV, AWHNONAG" in found.warnings[0]
    summary = processed.load_observables_summary(root)
    assert summary["failure"] == found.failure and "Bureau of Economic Analysis" in summary["origin"]


def test_a_failure_after_the_needed_series_keeps_the_download(run, root, server):
    server.faults["W006RC1Q027SBEA"] = [status(504)] * 4
    run("fetch", source="live", wanted=SMALL._replace(optional=frozenset(map(catalogue.fred_file, ["W006RC", "GS10"]))))
    assert server.asked == [*THREE, *["W006RC1Q027SBEA"] * 4]
    assert manifest(root).files.keys() == SMALL.needed
    assert "could not be read again" in manifest(root).warnings[0]


def test_a_refusal_on_every_route_is_told_as_one(run, root, server, monkeypatch):
    monkeypatch.delenv("BONDPREMIA_OFFLINE")
    server.down = {"fred": status(403), "bea": status(503)}
    log = run("fetch", "observables")
    failure = processed.load_observables_summary(root)["failure"]
    assert all(words in failure for words in ("/fred?id=GDP refused", "/bea answered with status 503", "FRED_API_KEY"))
    assert failure in log and "USING EMBEDDED DATA" in log and "online" not in log
    run("fetch", source="embedded")
    assert manifest(root).failure is None


def test_a_resolver_that_hangs_is_not_waited_for(run, root, monkeypatch):
    ended = threading.Event()

    def resolve(*_, **__):
        ended.wait()
        raise socket.gaierror

    monkeypatch.delenv("BONDPREMIA_OFFLINE")
    monkeypatch.setattr(socket, "getaddrinfo", resolve)
    monkeypatch.setattr(download, "FIRST_CONTACT", 0.01)
    try:
        run("fetch")
    finally:
        ended.set()
    assert manifest(root).source == "embedded" and "could not be reached (timed out)" in manifest(root).failure


@pytest.mark.parametrize(("key", "field"), [("", "vintage_date"), (KEY, "vintage_dates")])
def test_a_vintage_is_fetched_stated_and_kept_in_a_copy(run, root, server, own_mirror, monkeypatch, key, field):
    monkeypatch.setenv("FRED_API_KEY", key)
    queried = {f"{name}_url": f"{server.address}/{name}?via=me" for name in ("alfred", "fred_api")}
    run("fetch", mirror=own_mirror, wanted=SMALL)
    run("fetch", mirror=own_mirror, vintage=VINTAGE, wanted=SMALL, **queried)
    assert (root / ".bondpremia/last-mirror/manifest.json").exists()
    assert "Keeping the vintage" in run("fetch", wanted=Wanted(SMALL.needed | {"fred/GDP.csv"}), **queried)
    assert server.paths and all("?via=me&" in path and f"{field}={VINTAGE}" in path for path in server.paths)
    assert manifest(root).vintage == VINTAGE
    assert quarterly_series(open_snapshot(root), [*THREE, "GDP"]).notna().all(axis=None)

    shutil.move(root / "data/raw", root / "copy")
    run("fetch", mirror="copy", vintage=VINTAGE, wanted=SMALL)
    assert (manifest(root).source, manifest(root).vintage) == ("mirror", VINTAGE)
    with pytest.raises(InputError, match="not known to be the vintage of 2016-01-01"):
        run("fetch", source="mirror", mirror="copy", vintage="2016-01-01", wanted=SMALL)


@pytest.mark.parametrize(
    "fault", [status(200), status(404), lambda handler, body: handler.reply(body.replace(b"_20170701", b"_20240101"))]
)
def test_a_series_without_the_vintage_is_named_and_nothing_stands_in(run, server, raw, fault):
    server.faults["PCECTPI"] = [fault]
    with pytest.raises(InputError, match=f"PCECTPI.* no vintage of {VINTAGE}.*later data.vintage"):
        run("fetch", vintage=VINTAGE, wanted=SMALL)
    assert server.asked == THREE[:2] and not raw()


@pytest.mark.parametrize("vintage", ["2017", "2017-13-01", "July", "2200-01-01", True])
def test_a_vintage_is_a_past_day(vintage):
    with pytest.raises(ValueError, match="vintage"):
        DataSettings(vintage=vintage)


def test_the_two_extras_never_stop_a_download_or_get_lost_in_a_refresh(run, root, server):
    wanted = SMALL._replace(optional=frozenset([catalogue.NAKAMURA_STEINSSON, catalogue.ADRIAN_CRUMP_MOENCH]))
    server.down = {"adrian_crump_moench": status(403)}
    data = {"source": "live", "wanted": wanted, "fred_url": f"{server.address}/fred?via=me"}
    assert "acm_monthly.csv is left out" in run("fetch", **data)
    assert server.paths[0] == "/fred?via=me&id=PCECC96"
    server.down = {"nakamura_steinsson": status(404)}
    assert "nakamura_steinsson_2018.csv is kept" in run("fetch", refresh=True, **data)
    assert all(map(open_snapshot(root).is_intact, wanted.all))
