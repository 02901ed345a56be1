"""The language that models are written in: dated variables, parameters, shocks and equations, as SymPy expressions."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import sympy

from bondpremia.errors import InputError, unknown_name
from bondpremia.perturbation.language.arithmetic import Term
from bondpremia.perturbation.language.functions import NormalCdf, normal_density

type Expression = Any  # a Term or a number while a model is written; a SymPy expression in the finished model
Role = Literal["before", "now", "ahead", "steady", "shock", "p"]
DATED: tuple[Role, ...] = ("before", "now", "ahead")


def symbol(role: Role, name: str) -> sympy.Symbol:
    return sympy.Symbol(f"{role}.{name}")


def parse(atom: sympy.Symbol) -> tuple[str, str]:
    """The role and the name of a symbol."""
    role, _, name = atom.name.partition(".")
    return role, name


def symbols_in(expressions: Iterable[sympy.Expr]) -> set[sympy.Symbol]:
    """Unlike `free_symbols`, it visits a shared part once, where that could take time exponential in their depth."""
    seen, waiting = set(), list(expressions)
    while waiting:
        if (part := waiting.pop()) not in seen:
            seen.add(part)
            waiting += part.args
    return {part for part in seen if part.is_Symbol}


class _Namespace:
    """`elsewhere` says how to write the names that the model declares as something else."""

    def __init__(self, role: Role, kind: str, names: Sequence[str], elsewhere: Mapping[str, str] | None) -> None:
        self._role, self._kind, self._elsewhere = role, kind, elsewhere or {}
        self._symbols = {name: symbol(role, name) for name in names}

    def __getitem__(self, name: str) -> Expression:
        if name in self._symbols:
            return Term(self._symbols[name])
        if name in self._elsewhere:
            raise InputError(f"Unknown {self._kind} '{name}'. Write {self._elsewhere[name]}, not {self._role}.{name}.")
        raise InputError(f"{unknown_name(self._kind, name, self._symbols)} If it is new, add it to `{self._kind}s`.")

    def __getattr__(self, name: str) -> Expression:
        if name.startswith("_"):
            raise AttributeError(name)
        return self[name]


class Period(_Namespace):
    """The variables at one date: `now.output`, or `now["output"]`."""

    def __init__(self, role: Role, names: Sequence[str], elsewhere: Mapping[str, str] | None = None) -> None:
        super().__init__(role, "variable", names, elsewhere)


class Parameters(_Namespace):
    """The parameters: `p.habit`."""

    def __init__(self, names: Sequence[str], elsewhere: Mapping[str, str] | None = None) -> None:
        super().__init__("p", "parameter", names, elsewhere)


class Shocks(_Namespace):
    """This period's innovations, standard normal, and independent but for `correlations`: `shock.technology`."""

    def __init__(self, names: Sequence[str], elsewhere: Mapping[str, str] | None = None) -> None:
        super().__init__("shock", "shock", names, elsewhere)


@dataclass(frozen=True)
class Equation:
    """`left = right`. An equation that holds next period's variables is under expectation as a whole.

    Attributes:
        name: What messages and `Model.revise` call it.
        left: An expression or a number.
        right: Another.
    """

    name: str
    left: Expression
    right: Expression


def exp(x: Expression) -> Expression:
    """The exponential function, for use in equations.

    Args:
        x: An expression or a number.

    Returns:
        An expression.
    """
    return _like(x, sympy.exp(sympy.sympify(x, strict=True)))


def log(x: Expression) -> Expression:
    """The natural logarithm, for use in equations.

    Args:
        x: An expression or a number.

    Returns:
        An expression.
    """
    return _like(x, sympy.log(sympy.sympify(x, strict=True)))


def sqrt(x: Expression) -> Expression:
    """The square root, for use in equations.

    Args:
        x: An expression or a number.

    Returns:
        An expression.
    """
    return _like(x, sympy.sqrt(sympy.sympify(x, strict=True)))


def erf(x: Expression) -> Expression:
    """The error function, for use in equations.

    Args:
        x: An expression or a number.

    Returns:
        An expression.
    """
    return _like(x, sympy.erf(sympy.sympify(x, strict=True)))


def normcdf(x: Expression, mean: Expression = 0, sd: Expression = 1) -> Expression:
    """The normal distribution function, for use in equations.

    Args:
        x: An expression or a number.
        mean: The distribution's mean.
        sd: Its standard deviation.

    Returns:
        An expression for the probability of a value below `x`.
    """
    point, centre, spread = (sympy.sympify(given, strict=True) for given in (x, mean, sd))
    return _like(x, NormalCdf((point - centre) / spread))


def normpdf(x: Expression, mean: Expression = 0, sd: Expression = 1) -> Expression:
    """The normal density, for use in equations.

    Args:
        x: An expression or a number.
        mean: The distribution's mean.
        sd: Its standard deviation.

    Returns:
        An expression for the density at `x`.
    """
    point, centre, spread = (sympy.sympify(given, strict=True) for given in (x, mean, sd))
    return _like(x, normal_density((point - centre) / spread) / spread)


def steady(x: Expression) -> Expression:
    """The steady state of an expression, for use in equations.

    Args:
        x: An expression in variables of any date.

    Returns:
        The same expression with every variable at its deterministic steady state, and every shock at zero.
    """
    expression = sympy.sympify(x, strict=True)
    roles = {atom: parse(atom) for atom in expression.free_symbols}
    at_rest = {atom: symbol("steady", name) for atom, (role, name) in roles.items() if role in DATED}
    absent = {atom: sympy.S.Zero for atom, (role, _) in roles.items() if role == "shock"}
    return _like(x, expression.xreplace(at_rest | absent))


def _like(given: Expression, result: sympy.Expr) -> Expression:
    return result if isinstance(given, sympy.Basic) else Term(result)
