"""The files that a snapshot or a mirror can hold, and how each is read."""

from pathlib import Path

import pandas as pd

from bondpremia_pipeline.reader.tables import read_fred, read_surprises, read_yield_curve


def fred_id(code: str) -> str:
    """A BEA code such as A957RC stands for FRED's A957RC1Q027SBEA."""
    return f"{code}1Q027SBEA" if len(code) == 6 and code.endswith("RC") else code


def fred_file(code: str) -> str:
    return f"fred/{fred_id(code)}.csv"


REQUIRED_SERIES = (
    *("GDP", "PCECC96", "PCECTPI", "FEDFUNDS"),
    *("A957RC", "A787RC", "AD08RC", "A918RC"),  # purchases
    *("W014RC", "W011RC", "W020RC", "B232RC", "B096RC", "B097RC"),  # transfers
    *("WASCUR", "PROPINC", "RENTIN", "CPROFIT", "W255RC", "A074RC", "W780RC", "COE"),  # the labour tax
)
OPTIONAL_SERIES = (
    "CNP16OV",  # population
    *("W006RC", "A091RC", "W009RC", "AD02RC"),  # the budget identity
    *("AWHNONAG", "UNRATE", "GS10", "B094RC", "AMBSL", "MVGFD027MNFRBDAL"),  # the moments table
)
SERIES = REQUIRED_SERIES + OPTIONAL_SERIES
KIM_WRIGHT_SERIES = "THREEFYTP10"

GSW = "gsw/feds200628.csv"
SVENSSON = "gsw/svensson_params_1961_2018.csv"
BAUER_SWANSON = "shocks/monetary-policy-surprises-data.xlsx"
NAKAMURA_STEINSSON = "shocks/nakamura_steinsson_2018.csv"
NAKAMURA_STEINSSON_UPDATE = "shocks/acosta_brennan_jacobson_2024.csv"
KIM_WRIGHT = "term_premium/kim_wright_daily.csv"
ADRIAN_CRUMP_MOENCH = "term_premium/acm_monthly.csv"
EMBEDDED = "embedded/macrodata.csv"

REQUIRED_FILES = tuple(map(fred_file, REQUIRED_SERIES))
MIRROR_FILES = (
    *map(fred_file, SERIES),
    *(GSW, SVENSSON, BAUER_SWANSON, NAKAMURA_STEINSSON, NAKAMURA_STEINSSON_UPDATE, KIM_WRIGHT, ADRIAN_CRUMP_MOENCH),
)
# The settings under `data` that name a file of the user's. Each is kept as own/<setting>.csv or .xlsx.
OWN_SETTINGS = (
    *("observables", "yield_curve", "surprises"),
    *("nakamura_steinsson", "nakamura_steinsson_update", "adrian_crump_moench"),
)
ALL_FILES = frozenset(
    [*MIRROR_FILES, EMBEDDED, *(f"own/{setting}.{kind}" for setting in OWN_SETTINGS for kind in ("csv", "xlsx"))]
)


def read_listed(name: str, path: Path) -> pd.Series | pd.DataFrame:
    """The file at `path`, read as the one that MIRROR_FILES calls `name`."""
    if name.startswith("gsw/"):
        return read_yield_curve(path)
    if name.startswith("shocks/"):
        return read_surprises(path)
    return read_fred(path, {KIM_WRIGHT: KIM_WRIGHT_SERIES, ADRIAN_CRUMP_MOENCH: "ACMTP10"}.get(name, Path(name).stem))
