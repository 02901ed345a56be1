"""A model's expressions and their slopes in plain NumPy: for what is done once, before any kernel is compiled."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import sympy

from bondpremia.perturbation.language.functions import Grouped, NormalCdf, SignedLog
from bondpremia.perturbation.language.model import Model
from bondpremia.perturbation.language.symbols import Expression, parse

type Columns = Mapping[tuple[str, str], int]  # where the slope by each (role, name) goes; all else stays at rest

_FUNCTIONS: dict[Any, tuple[Any, Any]] = {  # the value, and the slope in the first argument
    sympy.exp: (np.exp, np.exp),
    sympy.log: (np.log, np.reciprocal),
    Grouped: (lambda x: x, lambda x: 1.0),
    SignedLog: (lambda x, reference: np.log(x * np.copysign(1, reference)), np.reciprocal),
    sympy.erf: (math.erf, lambda x: 2 * np.exp(-x * x) / math.sqrt(math.pi)),
    NormalCdf: (lambda x: math.erfc(-x / math.sqrt(2)) / 2, lambda x: np.exp(-x * x / 2) / math.sqrt(2 * math.pi)),
}


def interpret(
    model: Model,
    expressions: Iterable[Expression],
    parameters: Mapping[str, float],
    levels: Iterable[float] = (),
    columns: Columns | None = None,
) -> tuple[np.ndarray, np.ndarray]:
    """Values and Jacobian where the variables rest at `levels`."""
    moving = columns or {}
    width = max(moving.values(), default=-1) + 1
    at_rest = dict(zip(model.variables, levels, strict=False))
    numbers = {"p": parameters, "shock": dict.fromkeys(model.shocks, 0.0)}
    known: dict[Expression, tuple[Any, dict[int, Any]]] = {}

    def visit(node: Expression) -> tuple[Any, dict[int, Any]]:
        if node in known:
            return known[node]
        if node.is_Symbol:
            role, name = key = parse(node)
            known[node] = np.float64(numbers.get(role, at_rest)[name]), {moving[key]: 1.0} if key in moving else {}
        elif not node.args:
            known[node] = np.float64(float(node)), {}
        else:
            operands, inner = zip(*map(visit, node.args), strict=True)
            value, slopes = _operate(node, operands), dict[int, Any]()
            for position, slope in enumerate(inner):
                outer = _partial(node, operands, value, position) if slope else 0.0
                for column, size in slope.items():
                    slopes[column] = slopes.get(column, 0.0) + outer * size
            known[node] = value, slopes
        return known[node]

    with np.errstate(all="ignore"):
        results = [visit(expression) for expression in expressions]
    jacobian = np.zeros((len(results), width))
    for row, (_, slopes) in zip(jacobian, results, strict=True):
        row[list(slopes)] = list(slopes.values())
    return np.array([value for value, _ in results]), jacobian


def residuals(
    model: Model,
    parameters: Mapping[str, float],
    levels: Iterable[float],
    columns: Columns | None = None,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Of each equation: left less right, the left side, and the slopes of the former."""
    sides = [side for equation in model.equations for side in (equation.left, equation.right)]
    values, slopes = interpret(model, sides, parameters, levels, columns)
    with np.errstate(all="ignore"):
        return values[::2] - values[1::2], values[::2], slopes[::2] - slopes[1::2]


def _operate(node: Expression, operands: tuple[Any, ...]) -> Any:
    if node.is_Add:
        return sum(operands)
    if node.is_Mul:
        return math.prod(operands)
    if node.is_Pow:
        return operands[0] ** operands[1]
    return np.float64(_FUNCTIONS[node.func][0](*operands))


def _partial(node: Expression, operands: tuple[Any, ...], value: Any, position: int) -> Any:
    if node.is_Add:
        return 1.0
    if node.is_Mul:
        return math.prod(operands[:position] + operands[position + 1 :])
    if node.is_Pow:
        base, power = operands
        return value * np.log(base) if position else power * base ** (power - 1)
    return 0.0 if position else _FUNCTIONS[node.func][1](operands[0])
