"""The data that need no download: statsmodels' `macrodata` (US, 1959-2009, public domain)."""

from pathlib import Path

import pandas as pd

from bondpremia_pipeline.data.series import log_points
from bondpremia_pipeline.store.files import read_frame

ORIGIN = "statsmodels.datasets.macrodata"


def macrodata() -> pd.DataFrame:
    from statsmodels.datasets import macrodata

    data = macrodata.load_pandas().data
    quarters = pd.PeriodIndex.from_fields(year=data.year.astype(int), quarter=data.quarter.astype(int), freq="Q")
    return data[["realgdp", "realcons", "realgovt", "cpi", "tbilrate", "pop"]].set_axis(quarters.rename("quarter"))


def stand_ins(path: Path) -> pd.DataFrame:
    """The columns that can take the place of a FRED series, under its name."""
    names = {"realcons": "PCECC96", "cpi": "PCECTPI", "tbilrate": "FEDFUNDS"}
    return _read(path)[list(names)].rename(columns=names)


def embedded_levels(path: Path) -> pd.DataFrame:
    """Those columns of `series.fred_levels` that these data have."""
    data = _read(path)
    inflation = 4 * log_points(data.cpi).diff()
    return pd.DataFrame(
        {
            "output": log_points(data.realgdp),
            "consumption": log_points(data.realcons),
            "spending": 100 * data.realgovt / data.realgdp,
            "inflation": inflation,
            "short_rate": data.tbilrate,
            "real_rate": data.tbilrate - inflation,
            "population": log_points(data["pop"]),
        }
    )


def _read(path: Path) -> pd.DataFrame:
    data = read_frame(path)
    return data.set_axis(pd.PeriodIndex(data.index, freq="Q", name="quarter"))
