"""How far a pruned solution is from meeting one of its equations along a path, with expectations by quadrature."""

from collections.abc import Callable
from functools import lru_cache
from itertools import combinations, product

import numpy as np
import pandas as pd
import sympy
from scipy.special import erf, ndtr

from bondpremia.errors import SolutionError, unknown_name
from bondpremia.perturbation.higher_order.taylor import Taylor
from bondpremia.perturbation.language.symbols import Equation, parse
from bondpremia.perturbation.results.pruned_terms import cubic_slope, own_variables, quadratic_slope
from bondpremia.perturbation.results.simulation import Simulator
from bondpremia.perturbation.solution import Solution

_BLOCK_ENTRIES = 40_000  # periods times nodes at a time
_FUNCTIONS = {
    "erf": erf,
    "Grouped": lambda x: x,
    "NormalCdf": ndtr,
    "SignedLog": lambda x, reference: np.log(x * np.sign(reference)),
}


def equation_errors(solution: Solution, equation: str, shocks: pd.DataFrame | np.ndarray) -> pd.DataFrame:
    """How well an equation holds along the path of `solution.simulate(shocks)`.

    Args:
        solution: At the order to be judged. Next period's variables follow the same pruned rules.
        equation: The equation's name.
        shocks: Standard normal draws, with a row for each quarter and a column for each shock.

    Returns:
        By quarter, the expected `left` and `right` side, and the `error`, left less right.
    """
    model, process = solution.model, own_variables(solution)
    equations = {each.name: each for each in model.equations}
    if equation not in equations:
        raise unknown_name("equation", equation, equations)
    inputs, sides = _compiled(equations[equation])
    leads = [name for role, name in inputs if role == "ahead"]
    draws, (nodes, weights) = process._draws(shocks), normal_quadrature(len(model.shocks))
    lower = (process.states.to_order(order) for order in range(1, solution.order))
    by_order = [Simulator(states, states) for states in (*lower, process.states)]
    simulator, levels = process.simulator(), process.rules.level
    rules_ahead = process.rules[[model.variables.index(name) for name in leads]]

    expected, last, step = np.empty((len(draws), 2)), levels, max(_BLOCK_ENTRIES // len(nodes), 1)
    with np.errstate(all="ignore"):
        for start in range(0, len(draws), step):
            block = draws[start : start + step]
            path = np.vstack([last, simulator.run(block)])
            states = [each.run(block) - process.states.level for each in by_order]
            values = {
                "p": solution.parameters,
                "steady": dict(zip(model.variables, levels, strict=True)),
                "shock": dict(zip(model.shocks, block.T[:, :, None], strict=True)),
                "before": dict(zip(model.variables, path[:-1].T[:, :, None], strict=True)),
                "now": dict(zip(model.variables, path[1:].T[:, :, None], strict=True)),
                "ahead": dict(zip(leads, _at_nodes(rules_ahead, states, nodes) if leads else (), strict=True)),
            }
            for column, side in enumerate(sides(*(values[role][name] for role, name in inputs))):
                expected[start : start + step, column] = np.broadcast_to(side, (len(block), len(nodes))) @ weights
            last = path[-1]
    if not np.isfinite(expected).all():
        raise SolutionError(
            f"Equation '{equation}' has no value in period {np.argwhere(~np.isfinite(expected))[0, 0] + 1}: the "
            "approximation leaves the range of a log, root or ratio in it. Use smaller shocks."
        )
    left, right = expected.T
    index = shocks.index if isinstance(shocks, pd.DataFrame) else None
    return pd.DataFrame({"left": left, "right": right, "error": left - right}, index=index)


def normal_quadrature(n: int) -> tuple[np.ndarray, np.ndarray]:
    """The 2 n^2 + 1 nodes, and their weights, that integrate polynomials of degree five in n standard normals exactly.

    Along each axis they are the three nodes of Gauss and Hermite, whose product rule would need 3^n.
    """
    axes, signs = np.sqrt(3) * np.eye(n), (1, -1)
    singles = [sign * axis for axis in axes for sign in signs]
    pairs = [s * a + t * b for a, b in combinations(axes, 2) for s, t in product(signs, signs)]
    weights = [1 + n * (n - 7) / 18, *[(4 - n) / 18] * len(singles), *[1 / 36] * len(pairs)]
    return np.array([np.zeros(n), *singles, *pairs]), np.array(weights)


def _at_nodes(rules: Taylor, states: list[np.ndarray], nodes: np.ndarray) -> np.ndarray:
    """Next period's (variables, periods, nodes). `states` are today's (periods x states), summed up to each order."""
    x1, n_x = states[0], states[0].shape[1]
    x, e = slice(None, n_x), slice(n_x, None)

    def term(tensors: np.ndarray, *arguments: np.ndarray) -> np.ndarray:
        """(variables, ..., a, b) on arguments (points, a) and (points, b) -> (variables, points, ...)"""
        products = arguments[0]
        for argument in arguments[1:]:
            products = (products[:, :, None] * argument[:, None, :]).reshape(len(products), -1)
        flat = tensors.reshape(*tensors.shape[: -len(arguments)], products.shape[1])
        return np.moveaxis(flat @ products.T, -1, 1)

    by_period, by_node = rules.level[:, None] + term(rules.z[:, x], states[-1]), term(rules.z[:, e], nodes)
    if rules.order == 1:
        return by_period[:, :, None] + by_node[:, None]
    slope = quadratic_slope(rules)
    by_period += term(rules.zz[:, x, x], x1, x1) + rules.s[:, None]
    by_node += term(rules.zz[:, e, e], nodes, nodes)
    crossed = term(slope[:, e, x], x1) @ nodes.T
    if rules.order == 3:
        x2, cubic = states[1] - x1, cubic_slope(rules)
        on_x1 = term(rules.zzz[:, x, x, x], x1, x1) + term(slope[:, x, x], x2) + rules.zs[:, None, x]
        by_period += (on_x1 * x1).sum(axis=2)
        by_node += term(rules.zzz[:, e, e, e], nodes, nodes, nodes) + term(rules.zs[:, e], nodes)
        crossed += (term(slope[:, e, x], x2) + term(cubic[:, e, x, x], x1, x1)) @ nodes.T
        crossed += x1 @ term(cubic[:, x, e, e], nodes, nodes).transpose(0, 2, 1)
    return by_period[:, :, None] + by_node[:, None] + crossed


@lru_cache(maxsize=32)
def _compiled(equation: Equation) -> tuple[list[tuple[str, str]], Callable[..., list[np.ndarray]]]:
    """The role and name of each argument, and both sides as a function of arrays."""
    atoms = sorted(equation.left.free_symbols | equation.right.free_symbols, key=str)
    plain = {atom: sympy.Symbol(f"a{number}") for number, atom in enumerate(atoms)}
    sides = [side.xreplace(plain) for side in (equation.left, equation.right)]
    return [parse(atom) for atom in atoms], sympy.lambdify(list(plain.values()), sides, [_FUNCTIONS, np])
