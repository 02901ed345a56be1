"""Parameters as a model declares them, and a user's overrides checked against them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, get_args

from bondpremia.errors import InputError, unknown_name

Family = Literal["beta", "gamma", "normal", "inverse_gamma", "uniform", "inverse_gamma2", "weibull"]
type Range = tuple[float, float]


@dataclass(frozen=True, repr=False)
class Prior:
    """A prior distribution, given by its mean and standard deviation.

    Attributes:
        family: `beta`, `gamma`, `normal`, `uniform`, `weibull`, `inverse_gamma` (Dynare's type 1, for a standard
            deviation) or `inverse_gamma2` (its type 2, for a variance).
        mean: The mean, after any shift by `support`.
        sd: The standard deviation. For both inverse gammas it may be infinite.
        support: (a, b) stretches a beta from (0, 1) to there; (a, inf) moves a gamma, inverse gamma or Weibull from 0
            to a.
        bounds: (lower, upper), beyond which the density is zero. Within them it stays as it is, as in Dynare.
    """

    family: Family
    mean: float
    sd: float
    support: Range | None = None
    bounds: Range | None = None

    def __post_init__(self) -> None:
        if self.family not in get_args(Family):
            raise unknown_name("prior family", self.family, get_args(Family))
        for name in ("support", "bounds"):
            object.__setattr__(self, name, _range(name, getattr(self, name)))
        if problem := self._problem():
            more = "".join(f", {name} {given}" for name, given in self._ranges().items())
            raise InputError(
                f"A {self.family} prior needs {problem}; this one has mean {self.mean} and sd {self.sd}{more}."
            )

    def __repr__(self) -> str:
        """Part of the keys of checkpoints."""
        more = "".join(f", {name}={given}" for name, given in self._ranges().items())
        return f"Prior(family={self.family!r}, mean={self.mean!r}, sd={self.sd!r}{more})"

    @property
    def ends(self) -> Range:
        """Where the distribution lies, before any bounds cut it."""
        if self.family == "uniform":
            return self.mean - math.sqrt(3) * self.sd, self.mean + math.sqrt(3) * self.sd
        usual = {"beta": (0.0, 1.0), "normal": (-math.inf, math.inf)}
        return self.support or usual.get(self.family, (0.0, math.inf))

    @property
    def limits(self) -> Range:
        """Where the density is positive."""
        (start, end), (lower, upper) = self.ends, self.bounds or self.ends
        return max(start, lower), min(end, upper)

    @property
    def spread(self) -> float:
        """A typical distance, for steps and scales: the sd, unless that is infinite or wider than the bounds."""
        size = self.sd if self.sd < math.inf else self.mean - self.ends[0]
        return min(size, (self.limits[1] - self.limits[0]) / 2)

    @property
    def centre(self) -> float:
        """A typical point: the mean, unless the bounds shut it out."""
        lower, upper = self.limits
        return self.mean if lower < self.mean < upper else min(max(self.mean, lower + self.spread), upper - self.spread)

    def _ranges(self) -> dict[str, Range]:
        return {name: given for name in ("support", "bounds") if (given := getattr(self, name))}

    def _problem(self) -> str | None:
        start, end = self.ends
        if not (math.isfinite(self.mean) and self.sd > 0 and (self.sd < math.inf or "inverse" in self.family)):
            return "a finite mean and a positive, finite sd"
        if self.support and self.family in ("normal", "uniform"):
            return "no support (bounds cut it off)"
        if self.support and not (math.isfinite(start) and math.isfinite(end) == (self.family == "beta")):
            return "a finite support" if self.family == "beta" else "a support from a finite number to inf"
        if self.family == "beta" and self.sd**2 >= (self.mean - start) * (end - self.mean):
            above = f"(mean - {start:g})" if start else "mean"
            return f"a mean between {start:g} and {end:g} and an sd below sqrt({above} ({end:g} - mean))"
        if self.mean <= start:
            return f"a mean above {start:g}" if start else "a positive mean"
        return None if self.limits[0] < self.limits[1] else "bounds that leave some of it"


def _range(name: str, given: Any) -> Range | None:
    if given is None:
        return None
    try:
        lower, upper = map(float, given)
    except (TypeError, ValueError):
        lower = upper = math.nan
    if not lower < upper:
        raise InputError(f"A prior's {name} must be two numbers, the smaller first, not {given!r}.")
    return lower, upper


@dataclass(frozen=True)
class Parameter:
    """A parameter of a model.

    Attributes:
        name: What equations, settings and results call it.
        default: Its value, unless another is given or estimated.
        symbol: A second name, such as the paper's, that settings also accept.
        prior: With one it is estimated, and without one calibrated.
        lower: The smallest value at which it means something.
        upper: The largest.
        description: A few plain words, which the report shows beside the name.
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
