"""The `data` and `sample` sections of params.yaml."""

import re
from typing import Annotated, Literal, Self
from urllib.parse import urlsplit

from pydantic import AfterValidator, Field, ValidationInfo, field_validator, model_validator

from bondpremia_pipeline.settings.section import Section

DEFAULT_SAMPLE = ("1971Q1", "2007Q4")


def _quarter(value: object, quarter_of_a_year: int) -> str:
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


def _web_address(address: str) -> str:
    parts = urlsplit(address)
    if parts.scheme not in ("http", "https") or not parts.hostname:
        raise ValueError("an address must begin with https:// or http:// and name a host")
    return address


Address = Annotated[str, AfterValidator(_web_address)]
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
    surprises_column: str | None = Field(None, description="The column of `data.surprises`, if it has several.")
    nakamura_steinsson: Location | None = Field(None, description="A file of the Nakamura-Steinsson surprises.")
    nakamura_steinsson_update: Location | None = Field(None, description="A file of their update.")
    adrian_crump_moench: Location | None = Field(None, description="A file of term premia with the column ACMTP10.")

    per_capita: bool = Field(False, description="Divide consumption by the population.")
    ratios: Literal["detrend", "demean"] = Field(
        "detrend", description="`detrend` or `demean` the ratios of spending, tax and transfers to output."
    )
    missing_quarters: tuple[str, ...] = Field(
        (), max_length=1000, description="Quarters to treat as missing, such as `[2020Q2, 2020Q3]`."
    )

    fred_url: Address = Field(
        "https://fred.stlouisfed.org/graph/fredgraph.csv", description="FRED's address, to which `?id=SERIES` is added."
    )
    gsw_url: Address = Field(
        "https://www.federalreserve.gov/data/yield-curve-tables/feds200628.csv",
        description="The address of the Gurkaynak-Sack-Wright curve.",
    )
    bauer_swanson_url: Address = Field(
        "https://www.frbsf.org/wp-content/uploads/monetary-policy-surprises-data.xlsx",
        description="The address of the Bauer-Swanson surprises.",
    )
    timeout_seconds: float = Field(30.0, gt=0, le=600, description="How long a server may stay silent.")
    retries: int = Field(3, ge=0, le=8, description="Further attempts at a download that may yet succeed.")

    @field_validator("missing_quarters", mode="before")
    @classmethod
    def _list_of_quarters(cls, value: object) -> tuple[str, ...]:
        items = value if isinstance(value, list | tuple) else str(value).split(",")
        if any(str(item).strip().isdigit() for item in items):
            raise ValueError("name each quarter, as in [2020Q2, 2020Q3]")
        return tuple(sorted({_quarter(item, 1) for item in items if str(item).strip()}))


class SampleSettings(Section):
    start: str | None = Field(
        None, description="The first quarter. Unset: 1971Q1, or the first in your own observables."
    )
    end: str | None = Field(None, description="The last quarter. Unset: 2007Q4, or the last in your own observables.")

    @field_validator("start", "end", mode="before")
    @classmethod
    def _as_quarter(cls, value: object, info: ValidationInfo) -> str | None:
        return None if value is None else _quarter(value, 1 if info.field_name == "start" else 4)

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.start and self.end and self.start > self.end:
            raise ValueError(f"sample.start ({self.start}) is after sample.end ({self.end}). Swap them")
        return self
