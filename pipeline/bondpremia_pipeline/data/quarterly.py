"""A snapshot's FRED series, by quarter."""

from collections.abc import Sequence

import pandas as pd

from bondpremia_pipeline.data import catalogue
from bondpremia_pipeline.data.embedded import stand_ins
from bondpremia_pipeline.data.series import by_quarter, skipped_months
from bondpremia_pipeline.store.snapshot import Snapshot

_STOCKS = ("AMBSL", "MVGFD027MNFRBDAL")  # taken at the end of the quarter


def quarterly_series(snapshot: Snapshot, codes: Sequence[str]) -> pd.DataFrame:
    """(every quarter from the first to the last, codes), in FRED's units. NaN for what the snapshot lacks.

    Embedded data give their stand-ins for PCECC96, PCECTPI and FEDFUNDS.
    """
    if path := snapshot.path(catalogue.EMBEDDED):
        return stand_ins(path).reindex(columns=codes)
    found = {
        code: by_quarter(catalogue.read_listed(name, path), end_of_quarter=code in _STOCKS)
        for code in codes
        if (path := snapshot.path(name := catalogue.fred_file(code)))
    }
    frame = pd.DataFrame(found, columns=codes, dtype=float).dropna(how="all").sort_index()
    quarters = pd.period_range(frame.index[0], frame.index[-1]) if len(frame) else pd.PeriodIndex([], freq="Q")
    return frame.reindex(quarters.rename("quarter"))


def filled_months(snapshot: Snapshot, codes: Sequence[str], sample: pd.PeriodIndex) -> list[str]:
    """A sentence for each monthly series in which `quarterly_series` fills in a month of the sample."""
    notes = []
    for code in codes:
        if (name := catalogue.fred_file(code)) not in catalogue.NIPA_FILES and (path := snapshot.path(name)):
            months = skipped_months(catalogue.read_listed(name, path)).index
            if named := ", ".join(months[months.to_period("Q").isin(sample)].strftime("%Y-%m")):
                notes.append(f"{code} has no value for {named}. The mean of the months before and after stands in.")
    return notes
