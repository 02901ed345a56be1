"""A model of any size, for the benchmarks."""

from dataclasses import replace
from inspect import getmodule

import bondpremia as bp

symbols = getmodule(bp.Equation)  # wherever the commit that is timed keeps it


def economies(count: int) -> bp.Model:
    """So many fiscal economies side by side, with the same shocks. Their average is observed."""
    one = bp.fiscal_model()

    def moved(expression, k):
        atoms = {atom: symbols.parse(atom) for atom in expression.free_symbols}
        names = {atom: (role, f"{name}_{k}") for atom, (role, name) in atoms.items() if role not in ("p", "shock")}
        return expression.xreplace({atom: symbols.symbol(*name) for atom, name in names.items()})

    def total(expression):
        return sum(moved(expression, k) for k in range(count)) / count

    return bp.Model(
        name=f"{count} economies",
        variables=[f"{name}_{k}" for k in range(count) for name in one.variables],
        shocks=one.shocks,
        parameters=one.parameters,
        equations=lambda *_: [
            replace(e, left=moved(e.left, k), right=moved(e.right, k)) for k in range(count) for e in one.equations
        ],
        steady_state=lambda p: {f"{name}_{k}": level for k in range(count) for name, level in one.steady_state.items()},
        observables=lambda *_: {name: total(expression) for name, expression in one.observables.items()},
    )
