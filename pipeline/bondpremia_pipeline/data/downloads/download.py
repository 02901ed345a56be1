"""HTTP downloads that arrive whole or not at all."""

import io
import ipaddress
import json
import logging
import os
import re
import socket
import ssl
import threading
import time
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from queue import Empty, SimpleQueue
from typing import Any
from urllib.parse import urlencode, urljoin, urlsplit

import requests
import urllib3

from bondpremia_pipeline.data.downloads.failures import DownloadError, is_offline
from bondpremia_pipeline.reader.grid import MAX_FILE_BYTES, is_web_page

log = logging.getLogger(__name__)

FIRST_PAUSE = 1.0  # seconds, doubled at each retry
LONGEST_PAUSE = 120.0
SPACING = 0.5  # seconds between requests to a host: FRED allows 120 a minute
FIRST_CONTACT = 2.5  # seconds for a name and a connection, when there may be no network at all
_TIMEOUTS_PER_FILE = 20  # so that a server that trickles cannot hold a run for ever
_MAX_REDIRECTS = 5
_LATER, _CONNECTION = "Try again later.", "Check the connection, and any proxy or firewall."
_PATIENCE = "Try again later, or raise data.timeout_seconds."


class _Transient(Exception):
    def __init__(self, cause: str, cure: str = _LATER, wait: float = 0.0) -> None:
        super().__init__(cause)
        self.cure, self.wait = cure, wait


def with_query(address: str, **fields: str) -> str:
    """`address` with these fields, beside any others that it has."""
    parts = urlsplit(address)
    others = [pair for pair in parts.query.split("&") if pair and pair.partition("=")[0] not in fields]
    return parts._replace(query="&".join([*others, urlencode(fields)]), fragment="").geturl()


def is_loopback(address: str) -> bool:
    try:
        host = (urllib3.util.parse_url(address).host or "").strip("[]")  # the parser that the connection will use
        return host == "localhost" or ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False


class Downloader(requests.Session):
    """A session whose `get` retries where that can help, and asks no more of a service that has refused or failed.

    If `impatient`, then until a server answers it waits only briefly for a connection, and retries once.
    No message holds the `secret`.
    """

    def __init__(self, timeout: float, retries: int, impatient: bool = False, secret: str = "") -> None:
        super().__init__()
        self.headers["Accept-Encoding"] = "gzip"
        self.timeout, self.retries, self.impatient, self._secret = timeout, retries, impatient, secret
        self._given_up: dict[str, DownloadError] = {}  # by address without its query
        self._last_request: dict[str, float] = {}  # by host

    def get(self, url: Any, *_: Any, **__: Any) -> requests.Response:
        """The reply, in the form that pandas-datareader expects of a session."""
        response = requests.Response()
        response.status_code, response.raw = 200, io.BytesIO(self.download(url))
        return response

    def download(self, address: str, may_be_empty: bool = False) -> bytes:
        service = address.partition("?")[0]
        if service in self._given_up:
            raise self._given_up[service]
        try:
            return self._retried(address, may_be_empty)
        except DownloadError as error:
            failure = DownloadError(self.public(error.cause), error.cure, error.status)
        if failure.status not in (400, 404):  # which concern one file
            self._given_up[service] = failure
        raise failure  # outside the handler, since the errors that led to it hold the whole address

    def public(self, text: str) -> str:
        text = re.sub(r"api_key=[^&\s]*", "api_key=...", text)
        return text.replace(self._secret, "...") if self._secret else text

    def get_redirect_target(self, resp: requests.Response) -> None:
        """Redirects are followed in `_attempt`, where each address is checked and no body is read without limit."""

    def _retried(self, address: str, may_be_empty: bool) -> bytes:
        attempt = 0
        while True:
            try:
                content = self._attempt(address)
                if not content and not may_be_empty:
                    raise _Transient("sent an empty file")
                return content
            except _Transient as failure:
                if failure.wait > LONGEST_PAUSE:
                    raise DownloadError(
                        f"{address} {failure}, and asks to wait {failure.wait:.0f} s.", _LATER
                    ) from None
                if attempt >= (min(self.retries, 1) if self.impatient else self.retries):
                    raise DownloadError(f"{address} {failure} (attempts: {attempt + 1}).", failure.cure) from None
                pause = max(failure.wait, min(FIRST_PAUSE * 2**attempt, LONGEST_PAUSE))
                log.info(self.public(f"{address} {failure}. Trying again in {pause:.0f} s."))
                time.sleep(pause)
                attempt += 1

    def _attempt(self, address: str) -> bytes:
        for _ in range(_MAX_REDIRECTS + 1):
            if is_offline() and not is_loopback(address):
                raise DownloadError(f"{address} is not downloaded, because BONDPREMIA_OFFLINE is set.", "Unset it.")
            self.trust_env = not is_loopback(address)  # a proxy would take the request off this machine
            trusted = os.environ.get("REQUESTS_CA_BUNDLE") or None
            with _diagnosed(address, self.timeout), self._turn(address):
                if self.impatient:
                    self._make_contact(address)
                with self.request("GET", address, timeout=self.timeout, stream=True, verify=trusted) as response:
                    self.impatient = False
                    if not response.is_redirect:
                        _check_status(response, address)
                        return self._body(response, address)
                    address = urljoin(address, response.headers["location"])
        raise DownloadError(f"{address} redirects without end.", _LATER)

    @contextmanager
    def _turn(self, address: str) -> Iterator[None]:
        host = urlsplit(address).netloc
        if host in self._last_request and (wait := self._last_request[host] + SPACING - time.monotonic()) > 0:
            time.sleep(wait)
        try:
            yield
        finally:
            self._last_request[host] = time.monotonic()

    def _make_contact(self, address: str) -> None:
        """No time-out of requests covers looking up a name, so a thread tries to connect, and is left if it hangs."""
        proxy = self.trust_env and requests.utils.select_proxy(address, requests.utils.get_environ_proxies(address))
        parts = urlsplit(requests.utils.prepend_scheme_if_needed(proxy, "http") if proxy else address)
        target = str(parts.hostname), parts.port or (443 if parts.scheme == "https" else 80)
        outcome: SimpleQueue[str] = SimpleQueue()

        def connect() -> None:
            try:
                socket.create_connection(target, FIRST_CONTACT / 2).close()  # a name may have several addresses
                outcome.put("")
            except (OSError, ValueError) as error:
                outcome.put(_reason(error))

        threading.Thread(target=connect, daemon=True).start()
        try:
            # Each silent host makes it likelier that there is no network.
            problem = outcome.get(timeout=FIRST_CONTACT / 2 ** len(self._given_up))
        except Empty:
            problem = "timed out"
        if problem:
            raise DownloadError(
                f"{address} could not be reached{' through the proxy' if proxy else ''} ({problem}).",
                f"{_CONNECTION} On a slow one, data.source=live waits longer.",
            )

    def _body(self, response: requests.Response, address: str) -> bytes:
        deadline = time.monotonic() + _TIMEOUTS_PER_FILE * self.timeout
        # urllib3 would unpack a stream that stops short without a word.
        packed = (
            zlib.decompressobj(wbits=31) if "gzip" in response.headers.get("Content-Encoding", "").lower() else None
        )
        body = bytearray()
        while chunk := response.raw.read1(1 << 16, decode_content=False):
            body += packed.decompress(chunk, MAX_FILE_BYTES + 1) if packed else chunk
            if len(body) > MAX_FILE_BYTES:
                raise DownloadError(f"{address} sent more than {MAX_FILE_BYTES:,} bytes, which is the limit.")
            if time.monotonic() > deadline:
                raise _Transient("sent its file too slowly", _PATIENCE)
        if packed and not packed.eof:
            raise _Transient("sent a file that was cut off")
        content = bytes(body)
        if not content.strip():
            return b""
        if is_web_page(content):
            raise _Transient("sent a web page instead of data", "Try again later, or sign in if your network asks.")
        # Without a declared length, a broken connection shows only in how the file ends.
        is_framed = packed or "Content-Length" in response.headers or "Transfer-Encoding" in response.headers
        if not is_framed and not _ends_properly(content):
            raise _Transient("sent a file that was cut off")
        return content


@contextmanager
def _diagnosed(address: str, timeout: float) -> Iterator[None]:
    """The libraries' errors, as passing or final ones in a user's words."""
    try:
        yield
    except DownloadError:
        raise
    except requests.ConnectTimeout as error:
        raise _Transient(f"could not be reached within {timeout:g} s", _CONNECTION) from error
    except (requests.Timeout, urllib3.exceptions.TimeoutError) as error:
        raise _Transient(f"did not answer within {timeout:g} s", _PATIENCE) from error
    except requests.ConnectionError as error:
        if any(isinstance(link, ssl.SSLCertVerificationError) for link in _chain(error)):
            raise DownloadError(
                f"{address} has no certificate that this machine trusts.",
                "If your network inspects secure traffic, set REQUESTS_CA_BUNDLE to the file of its certificate.",
            ) from error
        cause = (
            "broke off the secure connection"
            if isinstance(error, requests.exceptions.SSLError)
            else "could not be reached"
        )
        raise _Transient(f"{cause} ({_reason(error)})", _CONNECTION) from error
    except ValueError as error:
        raise DownloadError(f"{address} is not a usable address.", "Correct it under `data`.") from error
    except (requests.RequestException, urllib3.exceptions.HTTPError, zlib.error) as error:
        raise _Transient("sent a file that was cut off") from error
    except OSError as error:
        raise DownloadError(f"{address} could not be asked: {error}.", "Check REQUESTS_CA_BUNDLE.") from error


def _chain(error: BaseException | None) -> Iterator[BaseException]:
    while error:
        yield error
        wrapped = next((each for each in error.args if isinstance(each, BaseException)), None)
        error = error.__cause__ or wrapped or error.__context__


def _reason(error: BaseException) -> str:
    *_, first = _chain(error)
    if isinstance(first, socket.gaierror):
        return "its name could not be looked up"
    return str(getattr(first, "reason", None) or getattr(first, "strerror", None) or first).lower()[:100]


def _check_status(response: requests.Response, address: str) -> None:
    status = response.status_code
    if status in (408, 429) or status >= 500:
        raise _Transient(f"answered with status {status}", wait=_retry_after(response.headers.get("Retry-After", "")))
    if status in (401, 403):
        cure = "The connection works, but the server turns this program or network away: try later or from elsewhere."
        raise DownloadError(f"{address} refused the request with status {status}.", cure, status)
    if status != 200:
        try:
            detail = str(json.loads(response.raw.read(10_000, decode_content=True))["error_message"])  # FRED's API
        except (ValueError, KeyError, TypeError):
            detail = "not found" if status == 404 else ""
        detail = f" ({' '.join(detail.split()).rstrip('.')})" if detail else ""
        cure = "If the address has moved, correct it under `data`."
        raise DownloadError(f"{address} answered with status {status}{detail}.", cure, status)


def _ends_properly(content: bytes) -> bool:
    """As text, JSON, a zip archive (xlsx) or the 512-byte sectors of an .xls workbook."""
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        return len(content) % 512 == 0
    return content.endswith((b"\n", b"}")) or b"PK\x05\x06" in content[-1000:]


def _retry_after(header: str) -> float:
    """Seconds to wait, from a number of seconds or a date."""
    try:
        if header.strip().isdecimal():
            return float(header)
        return (parsedate_to_datetime(header).replace(tzinfo=UTC) - datetime.now(UTC)).total_seconds()
    except (ValueError, OverflowError):
        return 0.0
