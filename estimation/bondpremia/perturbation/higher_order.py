"""Decision rules to second and third order.

With the terms of order k set to zero, the equations leave a residual R of that order. The missing terms g then solve
g = C + K g'[forward], where C = -inv(impact) R and g' is g one period on. That is a Sylvester equation in the block of
forward variables and states, after which all the rest follows by substitution.
"""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from bondpremia.errors import InputError, SolutionError
from bondpremia.perturbation.first_order import FirstOrder
from bondpremia.perturbation.formulas import Formulas
from bondpremia.perturbation.model import Model
from bondpremia.perturbation.next_period import next_period
from bondpremia.perturbation.small_matrices import MAX_DOUBLINGS
from bondpremia.perturbation.symbols import Expression
from bondpremia.perturbation.taylor import Taylor, shock_trace, substitute

MAX_COEFFICIENTS = 40_000_000  # in all decision rules together; solving takes about ten times their 320 MB


def decision_rules(model: Model, parameters: Mapping[str, float], linear: FirstOrder, order: int) -> Taylor:
    (n, n_z), n_x, forward = linear.rules.shape, len(linear.states), linear.forward
    if n * n_z**order > MAX_COEFFICIENTS:
        raise InputError(f"{n} variables and {n_x} states are too many for order {order}. Use a lower order.")
    rules = Taylor.constant(linear.levels, n_z, len(model.shocks), 1)
    rules.z[:] = linear.rules
    if order == 1:
        return rules
    slope, anticipation, correction = linear.rules[linear.states], linear.anticipation, -np.linalg.inv(linear.impact)

    def complete(forcing: np.ndarray) -> np.ndarray:
        on_states = forcing[forward][(slice(None), *[slice(n_x)] * (forcing.ndim - 1))]
        expected = _sylvester(anticipation[forward], on_states, slope[:, :n_x])
        return forcing + substitute(expected, slope, anticipation)

    for degree in range(2, order + 1):
        lower, rules = rules, Taylor.constant(linear.levels, n_z, len(model.shocks), degree)
        known = lower.coefficients.shape[1]
        rules.coefficients[:, :known] = lower.coefficients
        residual = evaluate(model, "equations", lambda: _residuals(model), parameters, rules, linear)
        require_finite(residual, [f"Equation '{equation.name}'" for equation in model.equations])
        residual.coefficients[:, known:] = correction @ residual.coefficients[:, known:]
        if degree == 2:
            rules.zz[:] = complete(residual.zz)
            risk = residual.s + anticipation @ shock_trace(rules.zz[forward], n_x)
            permanent = np.linalg.solve(np.eye(len(forward)) - anticipation[forward], risk[forward])
            rules.s[:] = risk + anticipation @ permanent
        else:
            rules.zzz[:] = complete(residual.zzz)
            rules.zs[:] = complete(residual.zs + anticipation @ shock_trace(rules.zzz[forward], n_x) @ slope)
    return rules


def evaluate(
    model: Model,
    label: str,
    expressions: Callable[[], Sequence[Expression]],
    parameters: Mapping[str, float],
    rules: Taylor,
    linear: FirstOrder,
) -> Taylor:
    """The expansion of some expressions when the variables follow `rules`. Their tape is kept under `label`."""
    if label not in model.derived:
        model.derived[label] = Formulas(expressions())
    formulas: Formulas = model.derived[label]
    levels = dict(zip(model.variables, rules.level.tolist(), strict=True))
    numbers = {"p": parameters, "shock": dict.fromkeys(model.shocks, 0.0)}

    arguments = Taylor.constant(np.zeros(rules.n_z), rules.n_z, rules.n_e, rules.order)
    arguments.z[:] = np.eye(rules.n_z)
    keys = [("before", model.variables[i]) for i in linear.states] + [("shock", name) for name in model.shocks]
    polynomials = dict(zip(keys, arguments.coefficients, strict=True))
    polynomials |= {("now", name): row for name, row in zip(model.variables, rules.coefficients, strict=True)}
    if leads := [name for role, name in formulas.inputs if role == "ahead"]:
        ahead = next_period(rules[[model.variables.index(name) for name in leads]], rules[linear.states])
        polynomials |= {("ahead", name): row for name, row in zip(leads, ahead.coefficients, strict=True)}
    values = [numbers.get(role, levels)[name] for role, name in formulas.inputs]
    return formulas(values, [polynomials.get(key) for key in formulas.inputs], rules)


def require_finite(expansion: Taylor, subjects: Sequence[str]) -> None:
    finite = np.isfinite(expansion.level + expansion.coefficients.sum(axis=1))
    if not finite.all():
        raise SolutionError(
            f"{subjects[np.argmin(finite)]} cannot be expanded to order {expansion.order} at this steady state. "
            "Look for a log, root or ratio of a number that is zero or negative."
        )


def _residuals(model: Model) -> list[Expression]:
    return [equation.left - equation.right for equation in model.equations]


def _sylvester(anticipation: np.ndarray, forcing: np.ndarray, transition: np.ndarray) -> np.ndarray:
    """X = forcing + K X[T, ..., T], summed by doubling: K and T are both stable."""
    total = forcing
    for _ in range(MAX_DOUBLINGS + 2):
        total = total + substitute(total, transition, anticipation)
        anticipation, transition = anticipation @ anticipation, transition @ transition
        if np.abs(anticipation).sum() * np.abs(transition).sum() ** (forcing.ndim - 1) < 1e-15:
            return total
    raise SolutionError(
        "The higher-order terms do not converge: a root is too near one. Make the model less persistent."
    )
