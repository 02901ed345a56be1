"""The `data` and `sample` sections of params.yaml."""

import re
from datetime import date, datetime
from typing import Annotated, Literal, Self
from urllib.parse import urlsplit

from pydantic import AfterValidator, Field, ValidationInfo, field_validator, model_validator

from bondpremia_pipeline.settings.section import Section

DEFAULT_SAMPLE = ("1971Q1", "2007Q4")


def parse_quarter(value: object, quarter_of_a_year: int) -> str:
    text = str(value).strip().upper()
    if match := re.fullmatch(r"([0-9]{4})(?:(?:[-: ]?Q|:)([1-4]))?", text):
        year, quarter = match[1], match[2] or quarter_of_a_year
    elif match := re.fullmatch(r"Q([1-4])[- ]?([0-9]{4})", text):
        year, quarter = match[2], match[1]
    elif match := re.fullmatch(r"([0-9]{4})-(0[1-9]|1[0-2])-[0-3][0-9]", text):
        year, quarter = match[1], (int(match[2]) + 2) // 3
    else:
        raise ValueError(f"'{text[:40]}' is not a quarter. Write it as 1971Q1")
    if not 1700 <= int(year) <= 2250:
        raise ValueError(f"the year {year} is not between 1700 and 2250")
    return f"{year}Q{quarter}"


def _span(text: str) -> list[str]:
    """The quarters of `2009Q1-2015Q4`, or the one that `text` names."""
    match = re.fullmatch(r"\s*([0-9]{4}Q[1-4])\s*(?:-|TO)\s*([0-9]{4}Q[1-4])\s*", text.upper())
    if not match:
        return [parse_quarter(text, 1)]
    first, last = parse_quarter(match[1], 1), parse_quarter(match[2], 4)
    if first > last:
        raise ValueError(f"'{text}' ends before it begins. Swap its quarters")
    quarters = (f"{year}Q{quarter}" for year in range(int(first[:4]), int(last[:4]) + 1) for quarter in "1234")
    return [quarter for quarter in quarters if first <= quarter <= last]


def _web_address(address: str) -> str:
    parts = urlsplit(address)
    if parts.scheme not in ("http", "https") or not parts.hostname:
        raise ValueError("an address must begin with https:// or http:// and name a host")
    return address


Address = Annotated[str, AfterValidator(_web_address)]
Title = Annotated[str | None, Field(coerce_numbers_to_str=True)]  # a sheet may be called 2024
Location = Annotated[str, Field(min_length=1, max_length=4096, pattern=r"^[^\x00]*$")]


class DataSettings(Section):
    source: Literal["auto", "live", "mirror", "embedded"] = Field(
        "auto", description="`live`, `mirror` or `embedded`; `auto` keeps data/raw, or takes the first one at hand."
    )
    mirror: Location = Field("../shared/data", description="A folder of copies of the source files.")
    refresh: bool = Field(False, description="Fetch anew, and say what was revised. `--refresh` sets it for one run.")

    observables: Location | None = Field(None, description="Your own observables, in place of the built ones.")
    yield_curve: Location | None = Field(None, description="Your own zero-coupon yields, in place of the Fed's.")
    surprises: Location | None = Field(None, description="Your own policy surprises, which become the default series.")
    nakamura_steinsson: Location | None = Field(None, description="A file of the Nakamura-Steinsson surprises.")
    nakamura_steinsson_update: Location | None = Field(None, description="A file of their update.")
    adrian_crump_moench: Location | None = Field(None, description="A file of term premia with the column ACMTP10.")

    observables_sheet: Title = Field(None, description="The sheet of `data.observables`, if several fit.")
    yield_curve_sheet: Title = Field(None, description="The sheet of `data.yield_curve`.")
    yield_curve_column: Title = Field(None, description="What the headings of its yields share, such as `ACMY`.")
    surprises_sheet: Title = Field(None, description="The sheet of `data.surprises`.")
    surprises_column: Title = Field(None, description="Its column, if it has several.")
    nakamura_steinsson_sheet: Title = Field(None, description="The sheet of `data.nakamura_steinsson`.")
    nakamura_steinsson_column: Title = Field(None, description="Its column, if it has several.")
    nakamura_steinsson_update_sheet: Title = Field(None, description="The sheet of `data.nakamura_steinsson_update`.")
    nakamura_steinsson_update_column: Title = Field(None, description="Its column, if it has several.")
    adrian_crump_moench_sheet: Title = Field(None, description="The sheet of `data.adrian_crump_moench`.")
    adrian_crump_moench_column: Title = Field(None, description="Its column, if it has several.")

    per_capita: bool = Field(False, description="Divide consumption by the population.")
    ratios: Literal["detrend", "demean"] = Field(
        "detrend", description="`detrend` or `demean` the ratios of spending, tax and transfers to output."
    )
    missing_quarters: tuple[str, ...] = Field(
        (), max_length=1000, description="Quarters to treat as missing, such as `[2009Q1-2015Q4, 2020Q2]`."
    )

    vintage: str | None = Field(None, description="A day, such as 2017-07-01: take FRED's series as they stood then.")
    fred_url: Address = Field(
        "https://fred.stlouisfed.org/graph/fredgraph.csv", description="FRED's address, to which `id=SERIES` is added."
    )
    fred_api_url: Address = Field(
        "https://api.stlouisfed.org/fred/series/observations", description="FRED's API, used if FRED_API_KEY is set."
    )
    alfred_url: Address = Field(
        "https://alfred.stlouisfed.org/graph/alfredgraph.csv", description="ALFRED, for a vintage without a key."
    )
    bea_url: Address = Field(
        "https://apps.bea.gov/national/Release/TXT/NipaDataQ.txt", description="BEA's national accounts, if FRED fails."
    )
    funds_rate_url: Address = Field(
        "https://www.federalreserve.gov/datadownload/Output.aspx?rel=H15&series=40afb80a445c5903ca2c4888e40f3f1f"
        "&lastobs=&from=&to=&filetype=csv&label=include&layout=seriescolumn",
        description="The Federal Reserve Board's monthly funds rate, if FRED fails.",
    )
    gsw_url: Address = Field(
        "https://www.federalreserve.gov/data/yield-curve-tables/feds200628.csv",
        description="The address of the Gurkaynak-Sack-Wright curve.",
    )
    bauer_swanson_url: Address = Field(
        "https://www.frbsf.org/wp-content/uploads/monetary-policy-surprises-data.xlsx",
        description="The address of the Bauer-Swanson surprises.",
    )
    nakamura_steinsson_url: Address = Field(
        "https://eminakamura.com/papers/PolicyNewsShocksWeb.xlsx",
        description="The address of the Nakamura-Steinsson surprises.",
    )
    adrian_crump_moench_url: Address = Field(
        "https://www.newyorkfed.org/medialibrary/media/research/data_indicators/ACMTermPremium.xls",
        description="The address of the Adrian-Crump-Moench term premia.",
    )
    timeout_seconds: float = Field(30.0, gt=0, le=600, description="How long a server may stay silent.")
    retries: int = Field(3, ge=0, le=8, description="Further attempts at a download that may yet succeed.")

    @field_validator("vintage", mode="before")
    @classmethod
    def _past_day(cls, value: object) -> str | None:
        if value is None:
            return None
        try:
            day = datetime.strptime(str(value), "%Y-%m-%d").date()
        except ValueError:
            raise ValueError(f"'{str(value)[:40]}' is not a day. Write it as 2017-07-01") from None
        if day > date.today():
            raise ValueError(f"{day} has not come yet. Name a past day, or leave it unset for the latest data")
        return day.isoformat()

    @field_validator("missing_quarters", mode="before")
    @classmethod
    def _list_of_quarters(cls, value: object) -> tuple[str, ...]:
        items = value if isinstance(value, list | tuple) else str(value).split(",")
        if any(str(item).strip().isdigit() for item in items):
            raise ValueError("name each quarter, as in [2020Q2, 2020Q3]")
        return tuple(sorted({quarter for item in items if str(item).strip() for quarter in _span(str(item))}))


class SampleSettings(Section):
    start: str | None = Field(
        None, description="The first quarter. Unset: 1971Q1, or the first in your own observables."
    )
    end: str | None = Field(None, description="The last quarter. Unset: 2007Q4, or the last in your own observables.")
    first_quarter: str | None = Field(
        None, description="The quarter of the first row, if a Dynare file's data have no dates."
    )

    @field_validator("start", "end", "first_quarter", mode="before")
    @classmethod
    def _as_quarter(cls, value: object, info: ValidationInfo) -> str | None:
        return None if value is None else parse_quarter(value, 4 if info.field_name == "end" else 1)

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.start and self.end and self.start > self.end:
            raise ValueError(f"sample.start ({self.start}) is after sample.end ({self.end}). Swap them")
        return self
