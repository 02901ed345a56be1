"""The files that a snapshot or a mirror can hold, and how each is read."""

from collections.abc import Collection
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    import pandas as pd


class Wanted(NamedTuple):
    """The files that a run asks of a source."""

    needed: frozenset[str] = frozenset()
    optional: frozenset[str] = frozenset()

    @property
    def all(self) -> frozenset[str]:
        return self.needed | self.optional

    def lacking(self, files: Collection[str], unasked: Collection[str]) -> "Wanted":
        """What a snapshot with these parts of its manifest must yet be given."""
        return Wanted(self.needed.difference(files), self.optional.intersection(unasked))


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
SERIES_FILES = tuple(map(fred_file, SERIES))
_OTHER_AGENCIES = ("FEDFUNDS", "CNP16OV", "AWHNONAG", "UNRATE", "GS10", "AMBSL", "MVGFD027MNFRBDAL")
# The national accounts are revised together, so a snapshot takes them all from one release.
NIPA_FILES = tuple(fred_file(code) for code in SERIES if code not in _OTHER_AGENCIES)
CURVES = (GSW, SVENSSON)
SURPRISES = (BAUER_SWANSON, NAKAMURA_STEINSSON, NAKAMURA_STEINSSON_UPDATE)
TERM_PREMIA = (KIM_WRIGHT, ADRIAN_CRUMP_MOENCH)
MIRROR_FILES = (*SERIES_FILES, *CURVES, *SURPRISES, *TERM_PREMIA)
# By setting, the source's files that a file of the user's makes needless.
REPLACED = {
    "yield_curve": CURVES,
    "nakamura_steinsson": (NAKAMURA_STEINSSON,),
    "nakamura_steinsson_update": (NAKAMURA_STEINSSON_UPDATE,),
    "adrian_crump_moench": (ADRIAN_CRUMP_MOENCH,),
}
# The settings under `data` that name a file of the user's. Each is kept as own/<setting>.csv or .xlsx.
OWN_SETTINGS = (
    *("observables", "yield_curve", "surprises"),
    *("nakamura_steinsson", "nakamura_steinsson_update", "adrian_crump_moench"),
)
ALL_FILES = frozenset(
    [*MIRROR_FILES, EMBEDDED, *(f"own/{setting}.{kind}" for setting in OWN_SETTINGS for kind in ("csv", "xlsx"))]
)


def listed(names: Collection[str]) -> str:
    """For a message: the first few, in the catalogue's order."""
    ordered = [name for name in MIRROR_FILES if name in names]
    return ", ".join(ordered[:4]) + (f" and {len(ordered) - 4} more" if len(ordered) > 4 else "")


def read_listed(name: str, path: Path, **chosen: str) -> "pd.Series | pd.DataFrame":
    """The file at `path`, read as the one that MIRROR_FILES calls `name`, with the `sheet` and `column` chosen."""
    # Stages are declared with this module's names, and `--help` must not wait for pandas.
    from bondpremia_pipeline.reader.tables import read_fred, read_surprises, read_yield_curve

    if name.startswith("gsw/"):
        return read_yield_curve(path, **chosen)
    if name.startswith("shocks/"):
        return read_surprises(path, **chosen)
    series_id = {KIM_WRIGHT: KIM_WRIGHT_SERIES, ADRIAN_CRUMP_MOENCH: "ACMTP10"}.get(name, Path(name).stem)
    return read_fred(path, series_id, **chosen)
