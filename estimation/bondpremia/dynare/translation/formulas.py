"""The grammar's trees as expressions of the model language."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
import sympy

from bondpremia.dynare.reading.arrays import FUNCTIONS
from bondpremia.dynare.reading.grammar import Node, children, kind, number
from bondpremia.dynare.reading.source import MAX_NESTING, MAX_TERMS, TokenError
from bondpremia.dynare.translation.timing import Timing, is_moving
from bondpremia.errors import InputError
from bondpremia.perturbation.language.functions import Grouped
from bondpremia.perturbation.language.symbols import Expression, erf, normcdf, normpdf

type Lookup = Callable[[Node, int], Expression | None]  # a name's meaning at a lead or lag, if it has one


def _size(x: Expression) -> Expression:
    """|x|, which away from zero is as smooth as the square root."""
    return sympy.Pow(sympy.Pow(x, 2), 0.5)


_KINKED: dict[str, Callable[..., Expression]] = {
    "abs": _size,
    "sign": lambda x: x / _size(x),
    "max": lambda a, b: (a + b + _size(a - b)) / 2,
    "min": lambda a, b: (a + b - _size(a - b)) / 2,
}
_FUNCTIONS: dict[str, Callable[..., Expression]] = {
    "exp": sympy.exp,
    "log": sympy.log,
    "ln": sympy.log,
    "log10": lambda x: sympy.log(x) / math.log(10),
    "sqrt": lambda x: _power(x, constant(0.5)),
    "cbrt": lambda x: x * _power(_power(x, constant(2)), constant(-1 / 3)),
    "erf": erf,
    "erfc": lambda x: 2 * normcdf(-math.sqrt(2) * x),
    "normcdf": normcdf,
    "normpdf": normpdf,
    **_KINKED,
}
_ARGUMENTS = {"max": (2,), "min": (2,), "normcdf": (1, 3), "normpdf": (1, 3)}
_COMPARISONS = {"<": np.less, ">": np.greater, "<=": np.less_equal, ">=": np.greater_equal, "==": np.equal}
_NO_NUMBER = "This divides by zero, overflows, or takes the log or root of a negative number. Check its numbers."


class Formulas:
    """`kinks` collects the functions whose kink perturbation cannot see."""

    def __init__(self, timing: Timing) -> None:
        self.kinks: list[str] = []
        self._timing, self._terms = timing, 0
        self._measures: dict[Expression, tuple[int, int]] = {}

    def translated(self, node: Node, lookup: Lookup) -> Expression:
        expression = self._expression(node, lookup)
        self._terms += self._measure(expression)[0]
        return self._checked(expression)

    def named(self, node: Node, lookup: Lookup) -> Expression:
        """A local variable or a steady state, which later formulas build on."""
        expression = self.translated(node, lookup)
        return expression if is_moving(expression) else Grouped(expression)

    def _expression(self, node: Node, lookup: Lookup) -> Expression:
        match kind(node), children(node):
            case "NUMBER", _:
                return constant(number(node))
            case "NAME", _:
                if (meaning := lookup(node, 0)) is None:
                    raise TokenError(f"'{node}' is not declared. Declare it, or check its spelling.", node.line)
                return meaning
            case "signed", [sign, operand] if sign in ("+", "-"):
                return self._expression(operand, lookup) * int(f"{sign}1")
            case "call", [name, *arguments] if kind(name) == "NAME":
                return self._checked(self._call(name, arguments, lookup))
            case "call", [inner, operand] if kind(inner) == "call" and str(inner.children[0]).lower() == "expectation":
                shift = _shift(inner.children[0], inner.children[1:])
                return self._timing.expected(self._expression(operand, lookup), shift)
            case "sum" | "product" | "power" | "equality" | "comparison", parts:
                signs = [sign.lstrip(".") for sign in parts[1::2]]  # as in 1./x
                return self._checked(_operated(signs, [self._expression(part, lookup) for part in parts[::2]]))
        raise InputError("This is not an expression of Dynare's models. Use numbers, names, + - * / ^ and functions.")

    def _call(self, name: Node, arguments: list[Node], lookup: Lookup) -> Expression:
        if lookup(name, 0) is not None:
            return lookup(name, _shift(name, arguments))
        function, values = name.lower(), [self._expression(argument, lookup) for argument in arguments]
        is_numeric = function in FUNCTIONS and all(value.is_Number for value in values)
        if function not in (*_FUNCTIONS, "steady_state", "diff") and not is_numeric:
            raise TokenError(
                f"'{name}' is neither declared nor a function that is read, and no MATLAB function is run. Declare "
                f"it, or write it with {', '.join(_FUNCTIONS)}.",
                name.line,
            )
        if len(values) not in (counts := _ARGUMENTS.get(function, (1,))):
            raise TokenError(
                f"'{name}' has {len(values)} arguments. Give it {' or '.join(map(str, counts))}.", name.line
            )
        if function == "steady_state":
            return self._timing.at_rest(values[0])
        if function == "diff":
            return values[0] - self._timing.shifted(values[0], -1)
        if is_numeric:
            return _folded(FUNCTIONS[function], *values)
        if function in _KINKED and any(map(is_moving, values)):
            self.kinks.append(function)
        return _FUNCTIONS[function](*map(_whole, values))

    def _checked(self, expression: Expression) -> Expression:
        terms, depth = self._measure(expression)
        if self._terms + terms > MAX_TERMS or depth > MAX_NESTING:
            raise InputError(
                f"With its local variables written out, the model has over {MAX_TERMS:,} terms, or nests them over "
                f"{MAX_NESTING} deep. Make some of them variables, or use `initval` for the steady state."
            )
        return expression

    def _measure(self, expression: Expression) -> tuple[int, int]:
        """The terms and depth that it has when shared parts are written out, as SymPy's own walks do."""
        if expression not in self._measures:
            if not (expression.args or expression.is_Symbol):
                constant(float(expression) if expression.is_real else math.nan)
            parts = [self._measure(part) for part in expression.args]
            self._measures[expression] = 1 + sum(n for n, _ in parts), 1 + max((d for _, d in parts), default=0)
        return self._measures[expression]


def constant(value: float) -> Expression:
    """Floats throughout, since SymPy would work out 9^9^9 exactly."""
    if not math.isfinite(value):
        raise InputError(_NO_NUMBER)
    return sympy.Integer(int(value)) if value in (-1, 0, 1) else sympy.Float(value)


def _folded(function: Callable[..., Any], *numbers: Expression) -> Expression:
    with np.errstate(all="ignore"):
        result = np.asarray(function(*(np.full((1, 1), float(x)) for x in numbers)), dtype=float)
    return constant(result.item() if result.size == 1 else math.nan)


def _operated(signs: list[str], values: list[Expression]) -> Expression:
    first, rest = values[0], list(zip(signs, values[1:], strict=True))
    if set(signs) <= {"+", "-"}:
        return sympy.Add(first, *(x if sign == "+" else -x for sign, x in rest))
    if set(signs) <= {"*", "/"}:
        return sympy.Mul(first, *(x if sign == "*" else _power(x, constant(-1)) for sign, x in rest))
    if signs == ["^"]:
        return _power(*values)
    if set(signs) == {"^"}:
        raise InputError("a^b^c can be read in two ways. Add brackets.")
    if len(signs) == 1 and signs[0] in (*_COMPARISONS, "!=") and all(value.is_Number for value in values):
        return _folded(_COMPARISONS.get(signs[0], np.not_equal), *values)
    raise InputError(f"A model cannot hold `{signs[-1]}`. Use + - * / ^, and `@#if` to choose between equations.")


def _power(base: Expression, exponent: Expression) -> Expression:
    if base.is_Number and exponent.is_Number:
        return _folded(np.power, base, exponent)
    if exponent.is_Number and float(exponent).is_integer() and abs(exponent) <= 100:
        exponent = sympy.Integer(int(exponent))
    return sympy.Pow(_whole(base), _whole(exponent))


def _whole(operand: Expression) -> Expression:
    """SymPy asks questions of what it raises to a power or takes a function of, at a cost that explodes with depth."""
    is_deep = any(inner.args for part in operand.args if part.func is not Grouped for inner in part.args)
    return Grouped(operand) if is_deep else operand


def _shift(name: Node, arguments: list[Node]) -> int:
    parts = [part for node in arguments for part in (node.children if kind(node) == "signed" else [node])]
    digits = parts[-1] if len(arguments) == 1 and kind(parts[-1]) == "NUMBER" else ""
    if not (digits.isdigit() and len(digits) < 10 and parts[0] in ("+", "-", digits)):
        raise TokenError(
            f"A lead or lag is a whole number, as in {name}(-1). For a product, write {name}*(...).", name.line
        )
    return int("".join(parts))
