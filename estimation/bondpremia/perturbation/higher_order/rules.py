"""Decision rules to second and third order.

With the terms of order k set to zero, the equations leave a residual R of that order. The missing terms g then solve
g = C + K g'[forward], where C = -inv(impact) R and g' is g one period on. That is a Sylvester equation in the block of
forward variables and states, after which all the rest follows by substitution.
"""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from bondpremia.errors import InputError, SolutionError
from bondpremia.kernels.balancing import eliminate_balanced
from bondpremia.perturbation.first_order.rules import FirstOrder
from bondpremia.perturbation.higher_order.fewer_arguments import Folding
from bondpremia.perturbation.higher_order.formulas import Formulas
from bondpremia.perturbation.higher_order.next_period import next_period
from bondpremia.perturbation.higher_order.sylvester import sylvester, with_padding
from bondpremia.perturbation.higher_order.taylor import Taylor, shock_trace, substitute
from bondpremia.perturbation.language.model import Model
from bondpremia.perturbation.language.symbols import Expression

MAX_COEFFICIENTS = 40_000_000  # in all decision rules together; solving takes about ten times their 320 MB


def decision_rules(model: Model, parameters: Mapping[str, float], linear: FirstOrder, order: int) -> Taylor:
    (n, n_z), n_x, forward = linear.rules.shape, len(linear.states), linear.forward
    if n * n_z**order > MAX_COEFFICIENTS:
        raise InputError(f"{n} variables and {n_x} states are too many for order {order}. Use a lower order.")
    rules = Taylor.constant(linear.levels, n_z, len(model.shocks), 1)
    rules.z[:] = linear.rules
    if order == 1:
        return rules
    slope, anticipation = linear.of_states(linear.rules), linear.anticipation
    folding = Folding.of(model, linear)
    kept = list(folding.kept)

    def complete(forcing: np.ndarray) -> np.ndarray:
        expected = sylvester(anticipation[forward], folding.unfold(forcing[forward], n_x), slope[:, :n_x])
        return folding.unfold(forcing + substitute(expected, slope[:, kept], anticipation))

    for degree in range(2, order + 1):
        lower, rules = rules, Taylor.constant(linear.levels, n_z, len(model.shocks), degree)
        rules.coefficients[:, : lower.coefficients.shape[1]] = lower.coefficients
        residual = evaluate(model, "equations", lambda: _residuals(model), parameters, rules, linear, folding)
        require_finite(residual, [f"Equation '{equation.name}'" for equation in model.equations])
        residual.coefficients[:] = _corrections(linear, residual.coefficients)
        if degree == 2:
            rules.zz[:] = complete(residual.zz)
            risk = residual.s + anticipation @ shock_trace(rules.zz[forward], n_x)
            permanent = np.linalg.solve(np.eye(len(forward)) - anticipation[forward], risk[forward])
            rules.s[:] = risk + anticipation @ permanent
        else:
            rules.zzz[:] = complete(residual.zzz)
            rules.zs[:] = complete(residual.zs + anticipation @ shock_trace(rules.zzz[forward], n_x) @ slope[:, kept])
    return rules


def state_rules(rules: Taylor, linear: FirstOrder) -> Taylor:
    return rules.like(linear.of_states(rules.level), linear.of_states(rules.coefficients))


def _corrections(linear: FirstOrder, residuals: np.ndarray) -> np.ndarray:
    """-inv(impact) residuals"""
    solved = with_padding(residuals)
    eliminate_balanced(with_padding(linear.impact), solved)
    return solved[:, : residuals.shape[1]]


def evaluate(
    model: Model,
    label: str,
    expressions: Callable[[], Sequence[Expression]],
    parameters: Mapping[str, float],
    rules: Taylor,
    linear: FirstOrder,
    folding: Folding | None = None,
) -> Taylor:
    """The expansion of some expressions when the variables follow `rules`, in the arguments that `folding` keeps.

    Their tape is kept under `label`.
    """
    if label not in model.derived:
        model.derived[label] = Formulas(expressions())
    formulas: Formulas = model.derived[label]
    levels = dict(zip(model.variables, rules.level.tolist(), strict=True))
    numbers = {"p": parameters, "shock": dict.fromkeys(model.shocks, 0.0)}

    now = folding.restrict(rules) if folding else rules
    arguments = Taylor.constant(np.zeros(rules.n_z), now.n_z, rules.n_e, rules.order)
    arguments.z[list(folding.kept) if folding else range(now.n_z), range(now.n_z)] = 1
    if linear.basis is not None:
        arguments.z[: len(linear.basis), : len(linear.basis)] = linear.basis
    keys = [("before", model.variables[i]) for i in linear.states] + [("shock", name) for name in model.shocks]
    polynomials = dict(zip(keys, arguments.coefficients, strict=True))
    polynomials |= {("now", name): row for name, row in zip(model.variables, now.coefficients, strict=True)}
    if leads := [name for role, name in formulas.inputs if role == "ahead"]:
        ahead = next_period(rules[[model.variables.index(name) for name in leads]], state_rules(rules, linear))
        ahead = folding.restrict(ahead) if folding else ahead
        polynomials |= {("ahead", name): row for name, row in zip(leads, ahead.coefficients, strict=True)}
    values = [numbers.get(role, levels)[name] for role, name in formulas.inputs]
    return formulas(values, [polynomials.get(key) for key in formulas.inputs], now)


def require_finite(expansion: Taylor, subjects: Sequence[str]) -> None:
    finite = np.isfinite(expansion.level + expansion.coefficients.sum(axis=1))
    if not finite.all():
        raise SolutionError(
            f"{subjects[int(np.argmin(finite))]} cannot be expanded to order {expansion.order} at this steady state. "
            "Look for a log, root or ratio of a number that is zero or negative."
        )


def _residuals(model: Model) -> list[Expression]:
    return [equation.left - equation.right for equation in model.equations]
