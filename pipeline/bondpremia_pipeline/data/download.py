"""HTTP downloads that arrive whole or not at all."""

import io
import ipaddress
import logging
import os
import time
import zlib
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from typing import Any
from urllib.parse import urljoin

import requests
import urllib3

from bondpremia.errors import InputError
from bondpremia_pipeline.reader.grid import MAX_FILE_BYTES, is_web_page

log = logging.getLogger(__name__)

FIRST_PAUSE = 1.0  # seconds, doubled at each retry
LONGEST_PAUSE = 120.0
_TIMEOUTS_PER_FILE = 20  # so that a server that trickles cannot hold a run for ever
_MAX_REDIRECTS = 5
_IMPATIENT_CONNECT = 4.0  # seconds; a firewall that drops requests would cost each run the whole time-out


class DownloadError(InputError):
    """A file could not be downloaded. The message gives the cause; whoever asked for the file adds the cure."""


class _Transient(Exception):
    def __init__(self, cause: str, wait: float = 0.0) -> None:
        super().__init__(cause)
        self.wait = wait


def is_loopback(address: str) -> bool:
    try:
        host = (urllib3.util.parse_url(address).host or "").strip("[]")  # the parser that the connection will use
        return host == "localhost" or ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False


def is_offline() -> bool:
    return os.environ.get("BONDPREMIA_OFFLINE", "0").lower() not in ("", "0", "false", "no")


class Downloader(requests.Session):
    """A session whose `get` retries where that can help. If `impatient`, only once until a server answers."""

    def __init__(self, timeout: float, retries: int, impatient: bool = False) -> None:
        super().__init__()
        self.headers["Accept-Encoding"] = "gzip"
        self.timeout, self.retries, self.impatient = timeout, retries, impatient

    def get(self, url: Any, *_: Any, **__: Any) -> requests.Response:
        """The reply, in the form that pandas-datareader expects of a session."""
        response = requests.Response()
        response.status_code, response.raw = 200, io.BytesIO(self.download(url))
        return response

    def download(self, address: str) -> bytes:
        attempt = 0
        while True:
            try:
                return self._attempt(address)
            except _Transient as failure:
                if failure.wait > LONGEST_PAUSE:
                    raise DownloadError(f"{address} {failure}, and asks to wait {failure.wait:.0f} s.") from None
                if attempt >= (min(self.retries, 1) if self.impatient else self.retries):
                    raise DownloadError(f"{address} {failure} (attempts: {attempt + 1}).") from None
                pause = max(failure.wait, min(FIRST_PAUSE * 2**attempt, LONGEST_PAUSE))
                log.info("%s %s. Trying again in %.0f s.", address, failure, pause)
                time.sleep(pause)
                attempt += 1

    def get_redirect_target(self, resp: requests.Response) -> None:
        """Redirects are followed in `_attempt`, where each address is checked and no body is read without limit."""

    def _attempt(self, address: str) -> bytes:
        for _ in range(_MAX_REDIRECTS + 1):
            if is_offline() and not is_loopback(address):
                raise DownloadError(f"{address} is not downloaded, because BONDPREMIA_OFFLINE is set.")
            self.trust_env = not is_loopback(address)  # a proxy would take the request off this machine
            connect = min(self.timeout, _IMPATIENT_CONNECT) if self.impatient else self.timeout
            try:
                with self.request("GET", address, timeout=(connect, self.timeout), stream=True) as response:
                    self.impatient = False
                    if not response.is_redirect:
                        return self._body(response, address)
                    address = urljoin(address, response.headers["location"])
            except requests.ConnectTimeout as error:
                raise _Transient(f"could not be reached within {connect:g} s") from error
            except (requests.Timeout, urllib3.exceptions.TimeoutError) as error:
                raise _Transient(f"did not answer within {self.timeout:g} s") from error
            except requests.exceptions.SSLError as error:
                raise DownloadError(f"{address} has no certificate that this machine trusts.") from error
            except requests.ConnectionError as error:
                raise _Transient("could not be reached") from error
            except DownloadError:
                raise
            except ValueError as error:
                raise DownloadError(f"{address} is not a usable address.") from error
            except (requests.RequestException, urllib3.exceptions.HTTPError, zlib.error) as error:
                raise _Transient("sent a file that was cut off") from error
        raise DownloadError(f"{address} redirects without end.")

    def _body(self, response: requests.Response, address: str) -> bytes:
        status = response.status_code
        if status in (408, 429) or status >= 500:
            raise _Transient(f"answered with status {status}", _retry_after(response.headers.get("Retry-After", "")))
        if status != 200:
            raise DownloadError(f"{address} answered with status {status}{' (not found)' if status == 404 else ''}.")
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
                raise _Transient("sent its file too slowly")
        if packed and not packed.eof:
            raise _Transient("sent a file that was cut off")
        content = bytes(body)
        if not content.strip():
            raise _Transient("sent an empty file")
        if is_web_page(content):
            raise _Transient("sent a web page instead of data")
        # Without a declared length, a broken connection shows only in how the file ends.
        is_framed = packed or "Content-Length" in response.headers or "Transfer-Encoding" in response.headers
        if not is_framed and not content.endswith(b"\n") and b"PK\x05\x06" not in content[-1000:]:
            raise _Transient("sent a file that was cut off")
        return content


def _retry_after(header: str) -> float:
    """Seconds to wait, from a number of seconds or a date."""
    try:
        if header.strip().isdecimal():
            return float(header)
        return (parsedate_to_datetime(header).replace(tzinfo=UTC) - datetime.now(UTC)).total_seconds()
    except (ValueError, OverflowError):
        return 0.0
