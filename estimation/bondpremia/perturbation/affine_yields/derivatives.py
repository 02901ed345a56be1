"""The first and second derivatives of a model's equations and of its log discount factor, on a tape of their own."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import sympy

from bondpremia.perturbation.language.model import Model
from bondpremia.perturbation.language.symbols import DATED, Expression, parse, symbol
from bondpremia.perturbation.language.tape import Recorder

type Gradient = dict[sympy.Symbol, Expression]


class Derivatives(NamedTuple):
    """The tape's inputs are the parameters, then the steady state.

    The rows are the equations and one more, log M' - m = 0, which makes the expected log discount factor m a variable.
    The arguments are z, the variables, m, and next period's `leads`.
    """

    operations: np.ndarray
    first: np.ndarray  # entries x 3: slot, row, argument
    second: np.ndarray  # entries x 4: slot, row and two arguments, in both orders
    states: np.ndarray
    leads: np.ndarray


def derivatives(model: Model, states: Sequence[str]) -> tuple[Derivatives, np.ndarray]:
    """With the tape's starting values. `states` are those of the first-order solution that it will be used with."""
    key = ("second derivatives", tuple(states))
    if key not in model.derived:
        model.derived[key] = _record(model, states)
    return model.derived[key]


def _record(model: Model, states: Sequence[str]) -> tuple[Derivatives, np.ndarray]:
    at_rest = [symbol("steady", name) for name in model.variables]
    tape = Recorder([symbol("p", q.name) for q in model.parameters] + at_rest)
    for name, level in zip(model.variables, at_rest, strict=True):
        for role in DATED:
            tape.bind(symbol(role, name), tape.record(level))
    for name in model.shocks:
        tape.bind(symbol("shock", name), tape.zero)

    leads, m = model.dated("ahead", [model.discount]), sympy.Dummy()
    arguments = [*(symbol("before", name) for name in states), *(symbol("shock", name) for name in model.shocks)]
    arguments += [*(symbol("now", name) for name in model.variables), m, *(symbol("ahead", name) for name in leads)]
    column = {atom: i for i, atom in enumerate(arguments)}

    rows = [sympy.Add(e.left, sympy.Mul(-1, e.right, evaluate=False), evaluate=False) for e in model.equations]
    rows.append(sympy.log(model.discount, evaluate=False))
    first, second, known = [(tape.number(-1), len(model.variables), column[m])], [], dict[Expression, Gradient]()
    for row, expression in enumerate(rows):
        for a, slope in _gradient(expression, known).items():
            first.append((tape.record(slope), row, column[a]))
            for b, slot in tape.gradient(slope).items():
                if slot != tape.zero and column[a] <= column[b]:
                    second += [(slot, row, *pair) for pair in sorted({(column[a], column[b]), (column[b], column[a])})]
    operations, start = tape.finish()
    positions = ([model.variables.index(name) for name in names] for names in (states, leads))
    parts = np.reshape(first, (-1, 3)), np.reshape(second, (-1, 4)), *positions
    return Derivatives(operations, *(np.array(part, dtype=np.int64) for part in parts)), start


def _gradient(expression: Expression, known: dict[Expression, Gradient]) -> Gradient:
    """By dated variable and shock. Nothing is simplified: that is where SymPy's own `diff` spends its time."""
    if expression not in known:
        terms: dict[sympy.Symbol, list[Expression]] = {}
        if expression.is_Symbol and parse(expression)[0] in (*DATED, "shock"):
            terms[expression] = [sympy.S.One]
        for position, argument in enumerate(expression.args):
            if inner := _gradient(argument, known):
                outer = _partial(expression, position)
                for atom, slope in inner.items():
                    terms.setdefault(atom, []).append(sympy.Mul(outer, slope, evaluate=False))
        known[expression] = {atom: sympy.Add(*parts, evaluate=False) for atom, parts in terms.items()}
    return known[expression]


def _partial(expression: Expression, position: int) -> Expression:
    arguments = expression.args
    if expression.is_Add:
        return sympy.S.One
    if expression.is_Mul:
        return sympy.Mul(*arguments[:position], *arguments[position + 1 :], evaluate=False)
    if expression.is_Pow and position == 0:
        return sympy.Mul(expression.exp, expression.base ** (expression.exp - 1), evaluate=False)
    if expression.is_Pow:
        return sympy.Mul(expression, sympy.log(expression.base, evaluate=False), evaluate=False)
    return expression.fdiff(position + 1)
