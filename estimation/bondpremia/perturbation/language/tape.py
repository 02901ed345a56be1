"""Expressions as a straight-line program of a few operations, and the kernels that run it forward and in reverse.

Because a model becomes data and not source code, the kernels are compiled once for all models.
"""

import math
from collections.abc import Sequence
from functools import reduce

import numpy as np
import sympy

from bondpremia.errors import InputError
from bondpremia.kernels.compilation import kernel
from bondpremia.perturbation.language.functions import WRITTEN_WITH, Grouped, NormalCdf, SignedLog, normal_density
from bondpremia.perturbation.language.symbols import DATED, Expression, parse

LOAD, ADD, MULTIPLY, POWER, EXP, LOG, INVERT, NORMAL, SIGN = range(9)
_UNARY = {sympy.exp: EXP, sympy.log: LOG, NormalCdf: NORMAL}


class Recorder:
    """Builds a tape. Slot i holds the result of operation i; inputs come first; equal operations share a slot."""

    def __init__(self, inputs: Sequence[sympy.Symbol]) -> None:
        self._operations = [(LOAD, slot, slot) for slot in range(len(inputs))]
        self._start = [0.0] * len(inputs)
        self._slots: dict[Expression, int] = {atom: slot for slot, atom in enumerate(inputs)}
        self._results: dict[tuple[int, int, int], int] = {}
        self._numbers: dict[float, int] = {}
        self._gradients: dict[Expression, dict[sympy.Symbol, int]] = {}
        self.zero, self.one = self.number(0), self.number(1)

    def finish(self) -> tuple[np.ndarray, np.ndarray]:
        """The operations (slots x 3: code and two operands) and the slots' starting values, with inputs at zero."""
        return np.array(self._operations, dtype=np.int64), np.array(self._start)

    def bind(self, atom: sympy.Symbol, slot: int) -> None:
        self._slots[atom] = slot

    def number(self, value: float) -> int:
        if value not in self._numbers:
            self._numbers[value] = self._append(LOAD, len(self._start), len(self._start), value)
        return self._numbers[value]

    def record(self, expression: Expression) -> int:
        """The slot that holds the value of `expression`."""
        if expression not in self._slots:
            self._slots[expression] = self._translate(expression)
        return self._slots[expression]

    def gradient(self, expression: Expression) -> dict[sympy.Symbol, int]:
        """The slots of the derivatives with respect to the dated variables and shocks that `expression` holds.

        The chain rule is applied on the tape: SymPy's own `diff` would take longer than all the rest of a command.
        """
        if expression not in self._gradients:
            total: dict[sympy.Symbol, int] = {}
            if expression.is_Symbol and parse(expression)[0] in (*DATED, "shock"):
                total[expression] = self.one
            for position, argument in enumerate(expression.args):
                if inner := self.gradient(argument):
                    outer = self._partial(expression, position)
                    for atom, slot in inner.items():
                        total[atom] = self.add(total.get(atom, self.zero), self.multiply(outer, slot))
            self._gradients[expression] = total
        return self._gradients[expression]

    def add(self, a: int, b: int) -> int:
        return a if b == self.zero else b if a == self.zero else self._apply(ADD, min(a, b), max(a, b))

    def subtract(self, a: int, b: int) -> int:
        return self.add(a, self.multiply(self.number(-1), b))

    def multiply(self, a: int, b: int) -> int:
        if self.zero in (a, b):
            return self.zero
        return a if b == self.one else b if a == self.one else self._apply(MULTIPLY, min(a, b), max(a, b))

    def _power(self, base: int, exponent: int) -> int:
        if self.one in (base, exponent):
            return base
        return self._apply(INVERT, base, base) if exponent == self.number(-1) else self._apply(POWER, base, exponent)

    def _translate(self, expression: Expression) -> int:
        if expression.is_Number or expression.is_NumberSymbol:
            return self.number(float(expression))
        slots = [self.record(argument) for argument in expression.args]
        if expression.is_Add or expression.func is Grouped:
            return reduce(self.add, slots)
        if expression.is_Mul:
            return reduce(self.multiply, slots)
        if expression.is_Pow and self._is_constant(expression.exp):
            return self._power(*slots)
        if expression.is_Pow:
            exponent = self.multiply(slots[1], self._apply(LOG, slots[0], slots[0]))
            return self._apply(EXP, exponent, exponent)
        if expression.func in _UNARY:
            return self._apply(_UNARY[expression.func], slots[0], slots[0])
        if expression.func is SignedLog:
            size = self.multiply(slots[0], self._apply(SIGN, slots[1], slots[1]))
            return self._apply(LOG, size, size)
        if expression.func is sympy.erf:
            return self.record(2 * NormalCdf(math.sqrt(2) * expression.args[0]) - 1)
        raise InputError(f"'{expression}' cannot be used here. {WRITTEN_WITH}")

    @staticmethod
    def _is_constant(expression: Expression) -> bool:
        return all(parse(atom)[0] in ("p", "steady") for atom in expression.free_symbols)

    def _partial(self, expression: Expression, position: int) -> int:
        result = self.record(expression)
        slots = [self.record(argument) for argument in expression.args]
        if expression.is_Add or expression.func is Grouped:
            return self.one
        if expression.is_Mul:
            return reduce(self.multiply, slots[:position] + slots[position + 1 :])
        if expression.is_Pow and position == 0:
            return self.multiply(slots[1], self._power(slots[0], self.record(expression.exp - 1)))
        if expression.is_Pow:
            return self.multiply(result, self._apply(LOG, slots[0], slots[0]))
        if expression.func is NormalCdf:
            return self.record(normal_density(expression.args[0]))
        if expression.func is sympy.erf:
            return self.record(expression.fdiff())
        if position:  # the reference of a signed log
            return self.zero
        return result if expression.func is sympy.exp else self._apply(INVERT, slots[0], slots[0])

    def _apply(self, code: int, a: int, b: int) -> int:
        if (code, a) in ((EXP, self.zero), (LOG, self.one)):
            return self.one if code == EXP else self.zero
        if (code, a, b) not in self._results:
            self._results[code, a, b] = self._append(code, a, b, 0.0)
        return self._results[code, a, b]

    def _append(self, code: int, a: int, b: int, start: float) -> int:
        self._operations.append((code, a, b))
        self._start.append(start)
        return len(self._start) - 1


@kernel
def run(operations: np.ndarray, values: np.ndarray) -> None:
    """Fill `values`, which holds the inputs and numbers, with the result of every operation."""
    for slot in range(len(operations)):
        code, a, b = operations[slot, 0], values[operations[slot, 1]], values[operations[slot, 2]]
        if code == MULTIPLY:
            values[slot] = a * b
        elif code == ADD:
            values[slot] = a + b
        elif code == INVERT:
            values[slot] = 1 / a
        elif code == POWER:
            values[slot] = a**b
        elif code == EXP:
            values[slot] = math.exp(a)
        elif code == LOG:
            values[slot] = math.log(a)
        elif code == NORMAL:
            values[slot] = math.erfc(-a / math.sqrt(2)) / 2
        elif code == SIGN:
            values[slot] = math.copysign(1, a)


@kernel
def pull_back(operations: np.ndarray, values: np.ndarray, adjoints: np.ndarray) -> None:
    """Move the derivatives in `adjoints` from the results of operations to the inputs, leaving zeros behind."""
    for slot in range(len(operations) - 1, -1, -1):
        code, a, b, weight = operations[slot, 0], operations[slot, 1], operations[slot, 2], adjoints[slot]
        if code == LOAD or weight == 0:
            continue
        adjoints[slot] = 0
        if code == MULTIPLY:
            adjoints[a] += weight * values[b]
            adjoints[b] += weight * values[a]
        elif code == ADD:
            adjoints[a] += weight
            adjoints[b] += weight
        elif code == INVERT:
            adjoints[a] -= weight * values[slot] * values[slot]
        elif code == POWER:
            if values[b] != 0:
                adjoints[a] += weight * values[b] * values[a] ** (values[b] - 1)
            if values[a] > 0:
                adjoints[b] += weight * values[slot] * math.log(values[a])
        elif code == EXP:
            adjoints[a] += weight * values[slot]
        elif code == LOG:
            adjoints[a] += weight / values[a]
        elif code == NORMAL:
            adjoints[a] += weight * math.exp(-values[a] * values[a] / 2) / math.sqrt(2 * math.pi)
