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
    source: Literal["auto", "live", "mirror", "embedded"] = "auto"
    mirror: Location = "../shared/data"
    refresh: bool = False

    # Files of the user's own.
    observables: Location | None = None
    yield_curve: Location | None = None
    surprises: Location | None = None
    surprises_column: str | None = None
    nakamura_steinsson: Location | None = None
    nakamura_steinsson_update: Location | None = None
    adrian_crump_moench: Location | None = None

    # How the observables are built.
    per_capita: bool = False
    ratios: Literal["detrend", "demean"] = "detrend"
    missing_quarters: tuple[str, ...] = Field((), max_length=1000)

    # Downloads.
    fred_url: Address = "https://fred.stlouisfed.org/graph/fredgraph.csv"
    gsw_url: Address = "https://www.federalreserve.gov/data/yield-curve-tables/feds200628.csv"
    bauer_swanson_url: Address = "https://www.frbsf.org/wp-content/uploads/monetary-policy-surprises-data.xlsx"
    timeout_seconds: float = Field(30.0, gt=0, le=600)
    retries: int = Field(3, ge=0, le=8)

    @field_validator("missing_quarters", mode="before")
    @classmethod
    def _list_of_quarters(cls, value: object) -> tuple[str, ...]:
        items = value if isinstance(value, list | tuple) else str(value).split(",")
        if any(str(item).strip().isdigit() for item in items):
            raise ValueError("name each quarter, as in [2020Q2, 2020Q3]")
        return tuple(sorted({_quarter(item, 1) for item in items if str(item).strip()}))


class SampleSettings(Section):
    """An end that is not given is that of the user's own observables, or else of 1971Q1-2007Q4."""

    start: str | None = None
    end: str | None = None

    @field_validator("start", "end", mode="before")
    @classmethod
    def _as_quarter(cls, value: object, info: ValidationInfo) -> str | None:
        return None if value is None else _quarter(value, 1 if info.field_name == "start" else 4)

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.start and self.end and self.start > self.end:
            raise ValueError(f"sample.start ({self.start}) is after sample.end ({self.end}). Swap them")
        return self
