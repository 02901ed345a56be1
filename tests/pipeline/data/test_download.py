import gzip
import socket
import ssl
import time
from datetime import UTC, datetime, timedelta
from email.utils import format_datetime

import pytest
import urllib3

from bondpremia_pipeline.data.downloads import download
from bondpremia_pipeline.data.downloads.download import Downloader, with_query
from bondpremia_pipeline.data.downloads.failures import DownloadError


def status(code, **headers):
    return lambda handler, body: handler.reply(b"no", code, {k.replace("_", "-"): v for k, v in headers.items()})


def get(server, timeout=10, retries=3, **options):
    with Downloader(timeout, retries, **options) as session:
        return session.download(f"{server.address}/GDP")


PASSING_FAULTS = [
    ("status 500", status(500)),
    ("status 503", status(503, Retry_After="soon")),
    ("status 429", status(429)),
    ("cut off", lambda h, body: h.reply(body[:-30], headers={"Content-Length": len(body)})),
    ("cut off", lambda h, body: h.reply(body[:-3], headers={"Content-Length": None})),
    (
        "cut off",
        lambda h, _: h.reply(b"3\r\nab\n\r\n", headers={"Content-Length": None, "Transfer-Encoding": "chunked"}),
    ),
    ("cut off", lambda h, body: h.reply(gzip.compress(body)[:-60], headers={"Content-Encoding": "gzip"})),
    ("web page", lambda h, _: h.reply(b"<html><body>Down for maintenance</body></html>")),
    ("web page", lambda h, _: h.reply(b"\n<!DOCTYPE html>\n<html>\n<p>1,2</p>\n</html>\n")),
    ("empty file", lambda h, _: h.reply(b"")),
    ("could not be reached", lambda h, _: None),
]


@pytest.mark.parametrize(("cause", "fault"), PASSING_FAULTS)
def test_a_passing_fault_is_retried_with_back_off_and_a_lasting_one_named(server, cause, fault):
    server.faults["GDP"] = [fault] * 7
    with pytest.raises(DownloadError, match=rf"/GDP .*{cause}.*attempts: 4"):
        get(server)
    assert get(server) == server.files["GDP"]
    assert server.pauses == [1, 2, 4] * 2


@pytest.mark.parametrize("begun", [False, True])
def test_a_silent_server_times_out(server, begun):
    def stall(handler, body):
        if begun:
            handler.reply(body[:20], headers={"Content-Length": len(body)})
        time.sleep(2)

    server.faults["GDP"] = [stall] * 2
    with pytest.raises(DownloadError, match=r"did not answer within 0.2 s \(attempts: 2"):
        get(server, timeout=0.2, retries=1)


@pytest.mark.parametrize("code", [403, 404])
def test_a_refusal_is_not_retried(server, code):
    server.faults["GDP"] = [status(code)]
    with pytest.raises(DownloadError, match=f"status {code}"):
        get(server)
    assert server.asked == ["GDP"]


def test_retry_after_is_obeyed_in_seconds_or_as_a_date(server):
    later = format_datetime(datetime.now(UTC) + timedelta(seconds=100), usegmt=True)
    server.faults["GDP"] = [status(429, Retry_After=7), status(503, Retry_After=later)]
    assert get(server) == server.files["GDP"]
    assert server.pauses[0] == 7 and 60 < server.pauses[1] <= 100


def test_a_long_retry_after_is_reported_and_not_sat_out(server):
    server.faults["GDP"] = [status(429, Retry_After=3600)]
    with pytest.raises(DownloadError, match="asks to wait 3600 s"):
        get(server)
    assert server.pauses == []


def test_redirects_are_followed_but_not_for_ever(server):
    server.faults["GDP"] = [status(302, Location="/COE")] + [status(302, Location="/GDP")] * 9
    assert get(server) == server.files["COE"]
    with pytest.raises(DownloadError, match="redirects without end"):
        get(server)


def test_the_size_limit_applies_to_the_unpacked_reply(server, monkeypatch):
    monkeypatch.setattr(download, "MAX_FILE_BYTES", 100_000)
    server.faults["GDP"] = [
        lambda h, body, times=times: h.reply(gzip.compress(body * times), headers={"Content-Encoding": "gzip"})
        for times in (1, 1000)
    ]
    assert get(server) == server.files["GDP"]
    with pytest.raises(DownloadError, match="more than 100,000 bytes"):
        get(server)


def test_a_first_try_gives_up_early_on_a_closed_port(server):
    with socket.socket() as closed, Downloader(10, 8, impatient=True) as session:
        closed.bind(("127.0.0.1", 0))
        with pytest.raises(DownloadError, match=r"could not be reached \(connection refused\)\. Check"):
            session.download(f"http://127.0.0.1:{closed.getsockname()[1]}/")


def test_offline_nothing_is_asked_of_another_machine(server, monkeypatch):
    monkeypatch.setattr(download, "is_loopback", lambda address: False)
    with pytest.raises(DownloadError, match="BONDPREMIA_OFFLINE is set"):
        get(server)
    assert server.asked == []


def test_a_service_that_failed_is_asked_no_more_but_a_missing_file_says_nothing_of_the_next(server):
    server.faults["GDP"], server.faults["COE"] = [status(404)], [status(504)] * 2
    with Downloader(10, 1) as session:
        for name in ("GDP", "COE", "GS10"):
            with pytest.raises(DownloadError):
                session.download(f"{server.address}/fred?id={name}")
    assert server.asked == ["GDP", "COE", "COE"]


def test_requests_to_a_host_are_spaced(server, monkeypatch):
    monkeypatch.setattr(download, "SPACING", 0.5)
    monkeypatch.setattr(download.time, "monotonic", lambda: sum(server.pauses))
    with Downloader(10, 0) as session:
        for name in ("GDP", "COE", "GS10"):
            session.download(f"{server.address}/{name}")
    assert server.pauses == [0.5, 0.5]


@pytest.mark.parametrize(
    ("fault", "message", "pauses"),
    [(ssl.SSLCertVerificationError, "REQUESTS_CA_BUNDLE", []), (ssl.SSLEOFError, "secure connection", [1, 2, 4])],
)
def test_only_a_failed_certificate_check_is_final(server, monkeypatch, fault, message, pauses):
    def connect(_):
        raise fault(1, "made up")

    monkeypatch.setattr(urllib3.connection.HTTPConnection, "connect", connect)
    with pytest.raises(DownloadError, match=message):
        get(server)
    assert server.pauses == pauses


def test_an_address_keeps_its_query():
    assert with_query("http://localhost/a?x=1%202&id=old#top", id="GDP") == "http://localhost/a?x=1%202&id=GDP"
