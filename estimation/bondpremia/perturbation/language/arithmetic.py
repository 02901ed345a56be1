"""What a model's functions compute with: a thin cover on SymPy that names misuse and avoids its one slow path."""

import operator
from collections.abc import Callable
from typing import Any, NoReturn

import sympy

from bondpremia.errors import InputError


def power(base: sympy.Expr, exponent: sympy.Expr) -> sympy.Expr:
    """Under an exponent such as 1 / (1 - alpha), SymPy expands the base in search of an imaginary part.

    A few such powers within each other, as most steady states have, take it minutes.
    """
    if base.args and any(part.base.is_Add and part.exp.is_negative for part in exponent.atoms(sympy.Pow)):
        return sympy.exp(exponent * sympy.log(base))
    return base**exponent


def _binary(operation: Callable[[Any, Any], Any], reflected: bool = False) -> Callable[["Term", Any], Any]:
    def method(self: "Term", other: Any) -> Any:
        try:
            operands = self.expression, sympy.sympify(other, strict=True)
        except sympy.SympifyError:
            return NotImplemented
        if not isinstance(operands[1], sympy.Expr):
            return NotImplemented
        return Term(operation(*(operands[::-1] if reflected else operands)))

    return method


def _refused(advice: str) -> Callable[..., NoReturn]:
    def method(self: "Term", *_: Any) -> NoReturn:
        text = str(self)
        raise InputError(f"'{text if len(text) < 60 else text[:56] + ' ...'}' {advice}")

    return method


class Term:
    def __init__(self, expression: sympy.Expr) -> None:
        self.expression = expression

    def _sympy_(self) -> sympy.Expr:
        return self.expression

    def __repr__(self) -> str:
        return str(self.expression)

    def __neg__(self) -> "Term":
        return Term(-self.expression)

    def __pos__(self) -> "Term":
        return self

    __add__, __radd__ = _binary(operator.add), _binary(operator.add, reflected=True)
    __sub__, __rsub__ = _binary(operator.sub), _binary(operator.sub, reflected=True)
    __mul__, __rmul__ = _binary(operator.mul), _binary(operator.mul, reflected=True)
    __truediv__, __rtruediv__ = _binary(operator.truediv), _binary(operator.truediv, reflected=True)
    __pow__, __rpow__ = _binary(power), _binary(power, reflected=True)

    def __float__(self) -> float:
        return float(self.expression) if self.expression.is_number else self.exp()

    __xor__ = __rxor__ = _refused("stands beside ^. Write a power as **.")
    __call__ = _refused(
        "takes no date in brackets. Write before.x, now.x or ahead.x; a longer lag or lead needs a variable of its own."
    )
    # NumPy's exp, log and sqrt look for methods of these names.
    __index__ = exp = log = sqrt = _refused(
        "is a symbol, not a number. Use bondpremia's exp and log, sqrt or normcdf in place of math's or NumPy's."
    )
    __bool__ = __lt__ = __le__ = __gt__ = __ge__ = __abs__ = _refused(
        "is a symbol, so if, min, max and abs cannot be used on it. Perturbation needs smooth equations."
    )
    __eq__ = __ne__ = _refused("is a symbol, so it cannot be compared. Write Equation(name, left, right).")
