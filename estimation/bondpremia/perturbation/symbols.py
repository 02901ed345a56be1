"""The language that models are written in: dated variables, parameters, shocks and equations, as SymPy expressions."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import sympy

from bondpremia.errors import unknown_name

type Expression = Any  # a SymPy expression or a plain number
Role = Literal["before", "now", "ahead", "steady", "shock", "p"]
DATED: tuple[Role, ...] = ("before", "now", "ahead")


def symbol(role: Role, name: str) -> sympy.Symbol:
    return sympy.Symbol(f"{role}.{name}")


def parse(atom: sympy.Symbol) -> tuple[str, str]:
    """The role and the name of a symbol."""
    role, _, name = atom.name.partition(".")
    return role, name


class _Namespace:
    def __init__(self, role: Role, kind: str, names: Sequence[str]) -> None:
        self._kind = kind
        self._symbols = {name: symbol(role, name) for name in names}

    def __getitem__(self, name: str) -> Expression:
        if name not in self._symbols:
            raise unknown_name(self._kind, name, self._symbols)
        return self._symbols[name]

    def __getattr__(self, name: str) -> Expression:
        if name.startswith("_"):
            raise AttributeError(name)
        return self[name]


class Period(_Namespace):
    """The variables at one date: `now.output`, or `now["output"]`."""

    def __init__(self, role: Role, names: Sequence[str]) -> None:
        super().__init__(role, "variable", names)


class Parameters(_Namespace):
    """The parameters: `p.habit`."""

    def __init__(self, names: Sequence[str]) -> None:
        super().__init__("p", "parameter", names)


class Shocks(_Namespace):
    """This period's innovations, independent and standard normal: `shock.technology`."""

    def __init__(self, names: Sequence[str]) -> None:
        super().__init__("shock", "shock", names)


@dataclass(frozen=True)
class Equation:
    """`left = right`. One that holds next period's variables is under expectation as a whole."""

    name: str
    left: Expression
    right: Expression


def exp(x: Expression) -> Expression:
    return sympy.exp(x)


def log(x: Expression) -> Expression:
    return sympy.log(x)


def steady(x: Expression) -> Expression:
    """The value of an expression in the deterministic steady state."""
    expression = sympy.sympify(x, strict=True)
    roles = {atom: parse(atom) for atom in expression.free_symbols}
    at_rest = {atom: symbol("steady", name) for atom, (role, name) in roles.items() if role in DATED}
    return expression.xreplace(at_rest | {atom: sympy.S.Zero for atom, (role, _) in roles.items() if role == "shock"})
