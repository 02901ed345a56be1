"""Parameters as a model declares them, and a user's overrides checked against them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, get_args

from bondpremia.errors import InputError, unknown_name

Family = Literal["beta", "gamma", "normal", "inverse_gamma", "uniform"]


@dataclass(frozen=True)
class Prior:
    """A prior by its mean and standard deviation. `inverse_gamma` is Dynare's type 1, for a standard deviation."""

    family: Family
    mean: float
    sd: float

    def __post_init__(self) -> None:
        if self.family not in get_args(Family):
            raise unknown_name("prior family", self.family, get_args(Family))
        problem = None
        if not (math.isfinite(self.mean) and 0 < self.sd < math.inf):
            problem = "a finite mean and a positive, finite sd"
        elif self.family in ("gamma", "inverse_gamma") and self.mean <= 0:
            problem = "a positive mean"
        elif self.family == "beta" and self.sd**2 >= self.mean * (1 - self.mean):
            problem = "a mean between 0 and 1 and an sd below sqrt(mean (1 - mean))"
        if problem:
            raise InputError(f"A {self.family} prior needs {problem}; this one has mean {self.mean} and sd {self.sd}.")


@dataclass(frozen=True)
class Parameter:
    """A parameter, its symbol in the paper and the closed range in which it means something.

    One with a prior is estimated; one without is calibrated. The report shows `description`, a few plain words, beside
    the name.
    """

    name: str
    default: float
    symbol: str = ""
    prior: Prior | None = None
    lower: float = -math.inf
    upper: float = math.inf
    description: str = ""


def by_name[T](parameters: Sequence[Parameter], given: Mapping[str, T]) -> dict[str, T]:
    """`given`, keyed by names or symbols, with names as its keys."""
    names = {p.symbol: p.name for p in parameters if p.symbol} | {p.name: p.name for p in parameters}
    renamed: dict[str, T] = {}
    for key, value in given.items():
        if key not in names:
            raise unknown_name("parameter", key, names)
        if names[key] in renamed:
            raise InputError(f"Parameter '{names[key]}' is given twice, by its name and by its symbol. Keep one.")
        renamed[names[key]] = value
    return renamed


def resolve(parameters: Sequence[Parameter], overrides: Mapping[str, Any] | None = None) -> dict[str, float]:
    """Every parameter's value by name: its default, unless `overrides` holds its name or symbol."""
    given = by_name(parameters, {} if overrides is None else overrides)
    return {p.name: _checked(p, given.get(p.name, p.default)) for p in parameters}


def _checked(parameter: Parameter, given: Any) -> float:
    try:
        value = float(given)
    except (TypeError, ValueError, OverflowError):
        value = math.nan
    if not math.isfinite(value) or isinstance(given, bool):
        raise InputError(f"Parameter '{parameter.name}' must be a finite number, not {given!r}.")
    if not parameter.lower <= value <= parameter.upper:
        raise InputError(
            f"Parameter '{parameter.name}' is {value:g}. Choose one from {parameter.lower:g} to {parameter.upper:g}."
        )
    return value
