"""Correlated shocks, as sums of independent ones: by Cholesky, in the order in which the shocks are declared."""

from collections.abc import Mapping, Sequence
from numbers import Real

import numpy as np
import sympy

from bondpremia.errors import InputError, SolutionError, unknown_name
from bondpremia.parameters import Parameter, by_name
from bondpremia.perturbation.language.symbols import Equation, Expression, symbol

type Correlations = Mapping[tuple[str, str], float | str]  # by pair of shocks, a number or a parameter's name


def declared(given: Correlations, shocks: Sequence[str], parameters: Sequence[Parameter]) -> Correlations:
    """Checked, with the later shock of each pair first, and with parameters by name."""
    if not isinstance(given, Mapping) or not all(isinstance(pair, tuple) and len(pair) == 2 for pair in given):
        raise InputError(f'`correlations` is {given!r}. Give a dict such as {{("demand", "supply"): 0.3}}.')
    result: dict[tuple[str, str], float | str] = {}
    for pair, size in given.items():
        for name in pair:
            if name not in shocks:
                raise unknown_name("shock", name, shocks)
        earlier, later = sorted(pair, key=shocks.index)
        if earlier == later or (later, earlier) in result:
            raise InputError(f"The correlation of '{earlier}' and '{later}' is known already. Give each pair once.")
        if isinstance(size, str):
            (result[later, earlier],) = by_name(parameters, {size: None})
        elif isinstance(size, Real) and not isinstance(size, bool) and -1 <= float(size) <= 1:
            result[later, earlier] = float(size)
        else:
            raise InputError(
                f"The correlation of '{earlier}' and '{later}' is {size!r}. Give a number from -1 to 1, or the name "
                "of a parameter."
            )
    return result


def require_possible(correlations: Correlations, parameters: Mapping[str, float]) -> None:
    names = sorted({name for pair in correlations for name in pair})
    matrix = np.eye(len(names))
    for pair, size in correlations.items():
        i, j = map(names.index, pair)
        matrix[i, j] = matrix[j, i] = parameters[size] if isinstance(size, str) else size
    if names and np.linalg.eigvalsh(matrix)[0] < -1e-12:
        raise SolutionError(
            f"No shocks can have the correlations given for {', '.join(names)}: their matrix is not positive "
            "semidefinite. Bring them nearer to zero."
        )


def in_independent_shocks(
    equations: Sequence[Equation], correlations: Correlations, shocks: Sequence[str]
) -> tuple[Equation, ...]:
    """Each shock's name passes to the part of it that the shocks before it do not explain."""
    if not correlations:
        return tuple(equations)
    names = [name for name in shocks if any(name in pair for pair in correlations)]
    factor: dict[str, dict[str, Expression]] = {}
    for name in names:
        row: dict[str, Expression] = {}
        for earlier, above in factor.items():
            size = correlations.get((name, earlier), 0)
            rest = symbol("p", size) if isinstance(size, str) else sympy.sympify(size or 0)
            rest -= sum(weight * above[other] for other, weight in row.items())
            row[earlier] = sympy.S.Zero if above[earlier] == 0 else rest / above[earlier]
        unexplained = sympy.S.One - sum(weight**2 for weight in row.values())
        spent = unexplained.is_number and unexplained < 1e-14
        factor[name] = row | {name: sympy.S.Zero if spent else sympy.sqrt(unexplained)}
    sums = {
        symbol("shock", name): sympy.Add(*(weight * symbol("shock", other) for other, weight in row.items()))
        for name, row in factor.items()
    }
    return tuple(Equation(e.name, e.left.xreplace(sums), e.right.xreplace(sums)) for e in equations)
