"""The live sources: FRED through pandas-datareader, the GSW curve and the Bauer-Swanson surprises."""

import logging
from collections.abc import Callable
from functools import partial
from pathlib import Path

import pandas as pd
import requests
from pandas_datareader.fred import FredReader

from bondpremia.errors import InputError
from bondpremia_pipeline.data import catalogue
from bondpremia_pipeline.data.download import Downloader, DownloadError
from bondpremia_pipeline.settings.data import DataSettings
from bondpremia_pipeline.store.snapshot import Collection

log = logging.getLogger(__name__)


class _CheckedFredReader(FredReader):
    """pandas-datareader takes any reply for the series that it asked for, so the reply goes through `check` first."""

    def __init__(self, series_id: str, address: str, session: Downloader, check: Callable[[bytes], pd.Series]) -> None:
        # Without a start it would keep five years. Retries, with back-off, are the session's.
        super().__init__(series_id, start="1700-01-01", end="2250-12-31", retry_count=0, session=session)
        self._address, self._check = address, check

    @property
    def url(self) -> str:
        return self._address

    def _sanitize_response(self, response: requests.Response) -> str:
        return self._check(response.content).to_csv()

    def close(self) -> None:
        """The session serves the next series too."""


def download_all(collection: Collection, settings: DataSettings, wanted: catalogue.Wanted, impatient: bool) -> None:
    """Fill `collection`. A file that fails is left out with a warning, unless it is needed."""
    series = {catalogue.fred_file(code): catalogue.fred_id(code) for code in catalogue.SERIES}
    series[catalogue.KIM_WRIGHT] = catalogue.KIM_WRIGHT_SERIES
    addresses = {name: f"{settings.fred_url}?id={series_id}" for name, series_id in series.items()}
    addresses |= {catalogue.GSW: settings.gsw_url, catalogue.BAUER_SWANSON: settings.bauer_swanson_url}
    addresses = {name: address for name, address in addresses.items() if name in wanted.all}
    log.info("Downloading %d files.", len(addresses))

    with Downloader(settings.timeout_seconds, settings.retries, impatient) as session:
        for name, address in addresses.items():
            keep = partial(_keep, collection, name, address)
            try:
                if name in series:
                    data = _CheckedFredReader(series[name], settings.fred_url, session, keep).read()[series[name]]
                else:
                    data = keep(session.download(address))
                collection.record(name, address, data)
            except DownloadError as error:
                if name in wanted.needed or not collection.files:
                    raise DownloadError(f"Cannot download {series.get(name, name)}: {error}") from error
                (collection.folder / name).unlink(missing_ok=True)
                collection.warnings.append(f"{series.get(name, name)} is left out until a refresh: {error}")

        # A release of the national accounts revises GDP, which came first. If it still stands, so does the rest.
        first = next((name for name in catalogue.NIPA_FILES if name in collection.files), None)
        if first is None:
            return
        again = _keep(collection, first, addresses[first], session.download(addresses[first]), "gdp-again.csv")
        (collection.folder / "gdp-again.csv").unlink()
        if not again.equals(catalogue.read_listed(first, collection.folder / first)):
            raise DownloadError("FRED published new figures during the download, which would mix two vintages.")


def _keep(collection: Collection, name: str, address: str, content: bytes, save_as: str | None = None) -> pd.Series:
    path: Path = collection.write(save_as or name, content)
    try:
        return catalogue.read_listed(name, path)
    except InputError as error:
        cause = str(error).replace(str(path), "the reply").rpartition(". ")[0]  # without the cure for a user's file
        raise DownloadError(f"{address} did not send what was asked for ({cause}).") from error
