"""A download of the wanted files: FRED's series by the first route that works, and the rest from their authors."""

import logging
import shutil
from collections.abc import Iterable
from dataclasses import dataclass, field

from bondpremia_pipeline.data.catalogue import NIPA_FILES, Wanted
from bondpremia_pipeline.data.downloads.download import Downloader
from bondpremia_pipeline.data.downloads.failures import DownloadError
from bondpremia_pipeline.data.downloads.services import AT_FRED, ELSEWHERE, FUNDS_RATE, Services, api_key
from bondpremia_pipeline.settings.data import DataSettings
from bondpremia_pipeline.store.snapshot import Collection, Route

log = logging.getLogger(__name__)

NOTICE = "This product uses the FRED® API but is not endorsed or certified by the Federal Reserve Bank of St. Louis."
_GET_A_KEY = "For FRED's API, set FRED_API_KEY to a free key from https://fred.stlouisfed.org/docs/api/api_key.html."
_CORE = {*NIPA_FILES, FUNDS_RATE}  # these come first, all by one route


def download_all(collection: Collection, settings: DataSettings, wanted: Wanted, kept: Iterable[str] = ()) -> None:
    """Fill `collection`. A file that fails is left out with a warning, unless it is needed.

    The caller has an earlier copy of each file in `kept`.
    """
    names = [name for name in (*AT_FRED, *ELSEWHERE) if name in wanted.all]
    impatient = settings.source == "auto" and not settings.refresh and not collection.vintage
    with Downloader(settings.timeout_seconds, settings.retries, impatient, api_key()) as session:
        download = _Download(collection, Services(session, settings, collection.vintage), wanted.needed)
        first, second = _routes(collection.vintage)
        log.info("Downloading %d files.", len(names))
        route = download.core([name for name in names if name in _CORE], first, second)
        # The agencies' files hold only the core.
        download.take([name for name in names if name not in _CORE], first if route == "bea" else route)

        address = {"fred": settings.fred_url, "fred_api": settings.fred_api_url, "alfred": settings.alfred_url}
        collection.route, collection.location = route, session.public(address.get(route, settings.bea_url))
    if download.left_out and not collection.files:
        errors = list(download.left_out.values())
        raise _together(errors[:2], at_fred=not AT_FRED.keys().isdisjoint(download.left_out))
    if (collection.files.keys() & AT_FRED) - (_CORE if route == "bea" else set()):
        collection.notice = NOTICE
    download.warn(set(kept))


def _routes(vintage: str | None) -> tuple[Route, Route | None]:
    """The first choice, and the second. BEA keeps no vintages."""
    if api_key():
        return "fred_api", "alfred" if vintage else "bea"
    return ("alfred", None) if vintage else ("fred", "bea")


@dataclass
class _Download:
    collection: Collection
    services: Services
    needed: frozenset[str]
    left_out: dict[str, DownloadError] = field(default_factory=dict)

    def core(self, names: list[str], first: Route, second: Route | None) -> Route:
        """Take all of `names` by one route, which is returned."""
        try:
            self.take(names, first)
        except DownloadError as error:
            if second is None or (second == "bea" and (self.needed & AT_FRED.keys()) - _CORE):
                raise _together([error]) from None
            log.info("%s Trying another route.", error.cause)
            self._start_anew()
            try:
                self.take(names, second)
            except DownloadError as another:
                raise _together([error, another]) from None
            stand_in = "ALFRED's files stand" if second == "alfred" else "BEA's file and the Board's funds rate stand"
            self.collection.failure = f"{error.cause} {stand_in} in. {_together([error]).cure}"
            return second
        self._refuse_two_releases(first)
        return first

    def take(self, names: list[str], route: Route) -> None:
        for name in names:
            try:
                origin, content, data = self.services.file(name, route)
            except DownloadError as error:
                if name in self.needed:
                    raise DownloadError(f"Cannot download {_label(name)}: {error.cause}", error.cure) from None
                self.left_out[name] = error
            else:
                self.collection.write(name, content)
                self.collection.record(name, origin, data)

    def warn(self, kept: set[str]) -> None:
        """One warning for all that one failure cost."""
        groups: dict[tuple[DownloadError, bool], list[str]] = {}
        for name, error in self.left_out.items():
            groups.setdefault((error, name in kept), []).append(name)
        for (error, is_kept), names in groups.items():
            fate = "kept from the last download" if is_kept else "left out until a refresh"
            subject = f"{', '.join(map(_label, names))} {'is' if len(names) == 1 else 'are'}"
            self.collection.warnings.append(f"{subject} {fate}: {_together([error], at_fred=names[0] in AT_FRED)}")

    def _start_anew(self) -> None:
        shutil.rmtree(self.collection.folder, ignore_errors=True)
        for taken in (self.collection.files, self.collection.data, self.left_out):
            taken.clear()

    def _refuse_two_releases(self, route: Route) -> None:
        """A release of the national accounts revises GDP, which came first. If it still stands, so does the rest."""
        taken = [name for name in NIPA_FILES if name in self.collection.files]
        if len(taken) < 2:
            return
        try:
            again = self.services.file(taken[0], route).data
        except DownloadError as error:
            self.collection.warnings.append(
                f"{_label(taken[0])} could not be read again, to rule out a new release during the download: "
                f"{error.cause} If BEA published figures at that time, refresh."
            )
            return
        if not again.equals(self.collection.data[taken[0]]):
            cause = "FRED published new figures during the download, which would mix two vintages."
            raise DownloadError(cause, "Run again in a few minutes.")


def _together(errors: list[DownloadError], at_fred: bool = True) -> DownloadError:
    cures = [error.cure for error in errors] + ([_GET_A_KEY] if at_fred and not api_key() else [])
    return DownloadError(" ".join(dict.fromkeys(error.cause for error in errors)), " ".join(dict.fromkeys(cures)))


def _label(name: str) -> str:
    return AT_FRED.get(name, name)
