"""Each publisher's address and format. Whatever the route, a file ends up as a mirror holds it."""

import json
import os
import re
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property, partial
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
import requests
from pandas_datareader.fred import FredReader

from bondpremia.errors import InputError
from bondpremia_pipeline.data import catalogue
from bondpremia_pipeline.data.downloads.download import Downloader, with_query
from bondpremia_pipeline.data.downloads.failures import DownloadError
from bondpremia_pipeline.reader.tables import read_fred, read_surprises
from bondpremia_pipeline.settings.data import DataSettings
from bondpremia_pipeline.store.snapshot import Route

FUNDS_RATE = catalogue.fred_file("FEDFUNDS")
AT_FRED = {name: Path(name).stem for name in catalogue.SERIES_FILES} | {
    catalogue.KIM_WRIGHT: catalogue.KIM_WRIGHT_SERIES
}
ELSEWHERE = (catalogue.GSW, catalogue.BAUER_SWANSON, catalogue.NAKAMURA_STEINSSON, catalogue.ADRIAN_CRUMP_MOENCH)
# BEA's code for each series whose id at FRED does not begin with it.
_BEA_CODES = {
    **{"GDP": "A191RC", "PCECC96": "DPCERX", "PCECTPI": "DPCERG", "COE": "A033RC", "WASCUR": "A034RC"},
    **{"PROPINC": "A041RC", "RENTIN": "A048RC", "CPROFIT": "A051RC"},
}
_CHECK_ADDRESS = "Try again later. If the address or its format has changed, correct it under `data`."
_LATER_VINTAGE = "Choose a later data.vintage, or leave it unset."


class File(NamedTuple):
    origin: str
    content: bytes
    data: pd.Series | pd.DataFrame


def api_key() -> str:
    return os.environ.get("FRED_API_KEY", "").strip()


@dataclass
class Services:
    session: Downloader
    settings: DataSettings
    vintage: str | None

    def file(self, name: str, route: Route) -> File:
        if name not in AT_FRED:
            return self._from_its_authors(name)
        return {"fred": self._fred, "fred_api": self._api, "alfred": self._alfred, "bea": self._agencies}[route](name)

    def _fred(self, name: str) -> File:
        reader = _CheckedFredReader(name, with_query(self.settings.fred_url, id=AT_FRED[name]), self.session)
        data = reader.read()[AT_FRED[name]]
        return reader.reply._replace(data=data)

    def _api(self, name: str) -> File:
        when = {"vintage_dates": self.vintage} if self.vintage else {}
        address = with_query(self.settings.fred_api_url, series_id=AT_FRED[name], file_type="json", **when)
        origin = self.session.public(address)
        try:
            reply = self.session.download(with_query(address, api_key=api_key()))
        except DownloadError as error:
            if error.status != 400:
                raise
            # One status stands for a wrong key, an unknown series and a missing vintage. The cause quotes the API.
            cure = "Check FRED_API_KEY, which is 32 lower-case letters and digits."
            if self.vintage:
                cure += f" If {AT_FRED[name]} has no vintage of {self.vintage}, choose a later data.vintage."
            raise DownloadError(error.cause, cure, error.status) from None
        try:
            rows = [f"{row['date']},{row['value']}" for row in json.loads(reply)["observations"]]
        except (ValueError, KeyError, TypeError):
            raise DownloadError(f"{origin} did not send a list of observations.", _CHECK_ADDRESS) from None
        if self.vintage and all(row.endswith(",.") for row in rows):
            raise self._no_vintage(name, origin)
        return _listed(name, origin, _fred_text(name, rows))

    def _alfred(self, name: str) -> File:
        address = with_query(self.settings.alfred_url, id=AT_FRED[name], vintage_date=str(self.vintage))
        try:
            reply = self.session.download(address, may_be_empty=True)
        except DownloadError as error:
            if error.status != 404:
                raise
            cause = f"{error.cause} It may have no vintage of {self.vintage}."
            raise DownloadError(cause, f"{_LATER_VINTAGE} {error.cure}") from None
        dated = re.match(rb"[^\n]*_([0-9]{8})\b", reply)  # the heading is GDP_20170701
        if not reply or (dated and dated[1].decode() > str(self.vintage).replace("-", "")):
            raise self._no_vintage(name, address)
        return _listed(name, address, reply)

    def _no_vintage(self, name: str, address: str) -> DownloadError:
        return DownloadError(f"{AT_FRED[name]} has no vintage of {self.vintage} at {address}.", _LATER_VINTAGE)

    def _agencies(self, name: str) -> File:
        if name == FUNDS_RATE:
            read = partial(read_fred, series_id="FEDFUNDS", column="RIFSPFF_N.M")
            return self._converted(self.settings.funds_rate_url, read)
        code = _BEA_CODES.get(AT_FRED[name], AT_FRED[name][:6])
        scale = 1 if code == "DPCERG" else 1000  # an index; or millions of dollars, where FRED has billions
        rows = []
        for year, quarter, cell in re.findall(rf"\n{code},([0-9]{{4}})Q([1-4]),([^\r\n]*)", self._accounts):
            value = cell.strip('" ').replace(",", "")
            is_number = re.fullmatch(r"-?[0-9]+(\.[0-9]+)?", value)  # anything else is the reader's to judge
            rows.append(f"{year}-{3 * int(quarter) - 2:02}-01,{Decimal(value) / scale if is_number else value}")
        if not rows:
            raise DownloadError(f"{self.settings.bea_url} has no series {code}.", _CHECK_ADDRESS)
        return _listed(name, f"{self.settings.bea_url}#{code}", _fred_text(name, rows))

    @cached_property
    def _accounts(self) -> str:
        """Every quarterly NIPA series of one release, in rows such as `A001RC,1947Q1,"244,142"`."""
        return self.session.download(self.settings.bea_url).decode(errors="replace")

    def _from_its_authors(self, name: str) -> File:
        settings = self.settings
        if name == catalogue.NAKAMURA_STEINSSON:  # the paper's sample; another sheet starts in 1995
            read = partial(read_surprises, column="policy_news_shock", sheet="PolicyNewsShocks")
            return self._converted(settings.nakamura_steinsson_url, read)
        if name == catalogue.ADRIAN_CRUMP_MOENCH:
            read = partial(read_fred, series_id="ACMTP10", sheet="ACM Monthly")
            return self._converted(settings.adrian_crump_moench_url, read)
        address = settings.gsw_url if name == catalogue.GSW else settings.bauer_swanson_url
        return _listed(name, address, self.session.download(address))

    def _converted(self, address: str, read: Callable[[Path], pd.Series]) -> File:
        series = _read(address, self.session.download(address), read)
        return File(address, series.rename_axis("date").to_csv(lineterminator="\n").encode(), series)


class _CheckedFredReader(FredReader):
    """pandas-datareader takes any reply for the series that it asked for, so our reader sees the reply first."""

    def __init__(self, name: str, address: str, session: Downloader) -> None:
        # Without a start it would keep five years. Retries, with back-off, are the session's.
        super().__init__(AT_FRED[name], start="1700-01-01", end="2250-12-31", retry_count=0, session=session)
        self._name, self._address = name, address

    def _get_response(self, url: str, params: Any = None, headers: Any = None) -> requests.Response:
        return super()._get_response(self._address)  # its own way to add the id breaks an address with a query

    def _sanitize_response(self, response: requests.Response) -> str:
        self.reply = _listed(self._name, self._address, response.content)
        return self.reply.data.to_csv()

    def close(self) -> None:
        """The session serves the next series too."""


def _fred_text(name: str, rows: list[str]) -> bytes:
    return "\n".join([f"observation_date,{AT_FRED[name]}", *rows, ""]).encode()


def _listed(name: str, origin: str, content: bytes) -> File:
    return File(origin, content, _read(origin, content, partial(catalogue.read_listed, name)))


def _read[T](origin: str, content: bytes, read: Callable[[Path], T]) -> T:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "reply"
        path.write_bytes(content)
        try:
            return read(path)
        except InputError as error:
            said = str(error).replace(str(path), "the reply")
            cause = f'{origin} did not send what was asked for (read as a file: "{said}").'
            raise DownloadError(cause, _CHECK_ADDRESS) from error
