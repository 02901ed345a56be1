"""The parts that a model is declared with, each checked, so that a slip is named in its author's own terms."""

import inspect
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from numbers import Integral
from typing import Any

import sympy

from bondpremia.errors import InputError, unknown_name
from bondpremia.parameters import Parameter, Prior, resolve
from bondpremia.perturbation.language.functions import OPERATIONS, WRITTEN_WITH, with_signed_logs
from bondpremia.perturbation.language.symbols import (
    DATED,
    Equation,
    Expression,
    Parameters,
    Period,
    Shocks,
    parse,
    steady,
)

_ARGUMENTS = {
    "equations": ("before", "now", "ahead", "shock", "p"),
    "steady_state": ("p",),
    "discount": ("now", "ahead", "p"),
    "reported": ("before", "now", "p"),
    "observables": ("before", "now", "p"),
}


class Caller:
    """Calls a model's functions on its symbols."""

    def __init__(self, variables: Sequence[str], shocks: Sequence[str], declared: Sequence[Parameter]) -> None:
        spelling = {name: f"shock.{name}" for name in shocks} | {name: f"now.{name}" for name in variables}
        spelling |= {name: f"p.{q.name}" for q in declared for name in (q.symbol, q.name)}
        self._symbols: dict[str, Any] = {
            **{role: Period(role, variables, spelling) for role in DATED},
            "shock": Shocks(shocks, spelling),
            "p": Parameters([q.name for q in declared], spelling),
        }

    def __call__(self, part: str, function: Any) -> Any:
        roles = _ARGUMENTS[part]
        try:
            given = inspect.signature(function).bind(*roles).arguments
        except (TypeError, ValueError):
            given = None
        # Arguments in another order would silently change the timing.
        if given is None or any(name in self._symbols and name != role for name, role in given.items()):
            raise InputError(f"`{part}` must be a function of ({', '.join(roles)}), in that order.")
        return function(*(self._symbols[role] for role in roles))


def names(kind: str, given: Sequence[str]) -> tuple[str, ...]:
    if isinstance(given, str | set) or not isinstance(given, Collection) or not (len(given) or kind == "parameter"):
        raise InputError(f"Declare a model's {kind}s as a list of one or more names, not {given!r}.")
    for name in given:
        if not (isinstance(name, str) and name.isidentifier() and not name.startswith("_")):
            raise InputError(f"{name!r} cannot name a {kind}. Use letters, digits and underscores, and a letter first.")
    for name, count in Counter(given).items():
        if count > 1:
            raise InputError(f"The {kind} '{name}' is declared {count} times. Declare it once.")
    return tuple(given)


def parameters(given: Sequence[Parameter]) -> tuple[Parameter, ...]:
    if not isinstance(given, Collection) or not all(isinstance(q, Parameter) for q in given):
        raise InputError('Declare `parameters` as a list such as [Parameter("beta", 0.99), ...].')
    for q in given:
        if not isinstance(q.symbol, str) or not isinstance(q.prior, Prior | None):
            raise InputError(f"Give the prior of '{q.name}' by keyword, as prior=Prior(family, mean, sd).")
    names("parameter", [q.name for q in given] + [q.symbol for q in given if q.symbol not in ("", q.name)])
    resolve(given)
    return tuple(given)


def maturities(given: Sequence[int]) -> tuple[int, ...]:
    if not isinstance(given, Collection) or not all(isinstance(n, Integral) and n >= 1 for n in given):
        raise InputError(f"`maturities` is {given!r}. Give a list of whole numbers of quarters, such as [4, 40].")
    return tuple(dict.fromkeys(map(int, given)))


def expression(what: str, given: Expression) -> Expression:
    return with_signed_logs([_usable(what, given)], steady)[0]


def _usable(what: str, given: Expression) -> Expression:
    try:
        result = sympy.sympify(given, strict=True)
    except sympy.SympifyError:
        result = None
    if not isinstance(result, sympy.Expr):
        raise _unusable(what, given)
    seen, waiting = set(), [result]
    while waiting:
        if (part := waiting.pop()) in seen:
            continue
        seen.add(part)
        waiting += part.args
        if part.is_Symbol and parse(part)[0] not in (*DATED, "steady", "shock", "p"):
            raise InputError(f"{what} uses '{part}', which is not declared. Declare it as a variable or a parameter.")
        if part.args and not isinstance(part, OPERATIONS):
            raise InputError(f"{what} uses {part.func}. {WRITTEN_WITH}")
        if not (part.args or part.is_Symbol or part.is_real):
            raise _unusable(what, given)
    return result


def named(part: str, given: Any) -> dict[str, Expression]:
    if not isinstance(given, Mapping) or not all(isinstance(name, str) for name in given):
        raise InputError(f"`{part}` must return a dict of name -> expression, not {given!r}.")
    return {name: expression(f"'{name}' in `{part}`", value) for name, value in given.items()}


def equations(given: Any, variables: Sequence[str], shocks: Sequence[str]) -> tuple[Equation, ...]:
    result = tuple(
        Equation(
            e.name, *with_signed_logs([_usable(f"A side of equation '{e.name}'", s) for s in (e.left, e.right)], steady)
        )
        for e in _listed(given)
    )
    atoms = [{parse(atom) for atom in e.left.free_symbols | e.right.free_symbols} for e in result]
    present = set().union(*atoms)
    unused = [name for name in variables if not any((role, name) in present for role in DATED)]
    if len(result) != len(variables):
        cure = "Remove an equation or declare" if len(result) > len(variables) else "Add an equation or remove"
        hint = f" No equation uses {', '.join(unused)}." if unused else ""
        raise InputError(
            f"The model has {len(result)} equations for {len(variables)} variables.{hint} {cure} a variable."
        )
    if unused:
        raise InputError(f"No equation uses the variable '{unused[0]}'. Give it an equation, in place of a spare one.")
    for equation, held in zip(result, atoms, strict=True):
        if not any(role in DATED for role, _ in held):
            raise InputError(f"Equation '{equation.name}' holds no variable. Replace it with one that does.")
    if idle := [name for name in shocks if ("shock", name) not in present]:
        raise InputError(f"No equation uses the shock '{idle[0]}'. Add shock.{idle[0]} to one, or remove it.")
    return result


def merged(old: Sequence[Equation], given: Any, may_add: bool) -> list[Equation]:
    """`old`, with each of `given` in the place of its namesake, or else at the end."""
    result, taken = list(old), [equation.name for equation in old]
    counts = Counter(equation.name for equation in _listed(given))
    for equation in given:
        if counts[equation.name] > 1 or taken.count(equation.name) > 1:
            raise InputError(f"Several equations are named '{equation.name}'. Give each a name of its own.")
        if equation.name in taken:
            result[taken.index(equation.name)] = equation
        elif may_add:
            result.append(equation)
        else:
            raise unknown_name("equation", equation.name, taken)
    return result


def steady_state(given: Any, variables: Sequence[str], closed_form: bool) -> dict[str, Expression]:
    if not (closed_form or isinstance(given, Mapping)):
        raise InputError("steady_state_guess takes a dict of variable -> number. For formulas, use steady_state.")
    values = named("steady_state" if closed_form else "steady_state_guess", given)
    for name, value in values.items():
        if name not in variables:
            raise unknown_name("variable in the steady state", name, variables)
        if not (closed_form or value.is_number):
            raise InputError("steady_state_guess takes plain numbers. For formulas, use steady_state.")
    if missing := [name for name in variables if name not in values]:
        raise InputError(f"The steady state has no value for {', '.join(missing)}. Give one for every variable.")
    return {name: values[name] for name in variables}


def _listed(given: Any) -> Sequence[Equation]:
    if not isinstance(given, Sequence) or not all(isinstance(e, Equation) and isinstance(e.name, str) for e in given):
        raise InputError("`equations` must return a list of Equation(name, left, right).")
    return given


def _unusable(what: str, given: Any) -> InputError:
    return InputError(f"{what} is {given!r}. Write a finite, real expression in the model's names, with ** for powers.")
