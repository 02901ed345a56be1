"""What each shock contributes to a mean, and to a path of the nonlinear solution."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from bondpremia.errors import InputError, unknown_name
from bondpremia.parameters import by_name
from bondpremia.perturbation.results.pruned_terms import state_names
from bondpremia.perturbation.solution import Solution, solve

# Shocks' names have no spaces, so these cannot be taken for one.
NO_SHOCKS, INITIAL_STATE, INTERACTION = "no shocks", "initial state", "interaction term"


def mean_by_shock(solution: Solution, variable: str, sizes: Mapping[str, str]) -> pd.Series:
    """Split a variable's mean by shock, at second order, where the parts sum to the whole.

    Args:
        solution: Of order 2 or 3.
        variable: A reported variable.
        sizes: For every shock, the name of the parameter that is its standard deviation.

    Returns:
        By shock, what it adds to the variable's steady state.
    """
    model = solution.model
    if solution.order == 1:
        raise InputError("At first order a mean is the steady state. Solve at order 2 or 3 to split it by shock.")
    if set(sizes) != set(model.shocks):
        raise InputError(f"Name one parameter as the size of each shock: {', '.join(model.shocks)}.")
    names = list(by_name(model.parameters, dict.fromkeys(sizes[shock] for shock in model.shocks)))

    def shift(solved: Solution) -> float:
        process = solved.process([variable])
        return process.mean().iloc[0] - process.rules.level[0]

    silent = solution.parameters | dict.fromkeys(names, 0.0)
    parts = [shift(solve(model, silent | {name: solution.parameters[name]}, 2, warn=False)) for name in names]
    whole, rounding = shift(solution), 1e-10 * (1 + abs(solution.process([variable]).rules.level[0]))
    if len(parts) != len(model.shocks) or abs(sum(parts) - whole) > 1e-4 * np.abs(parts).sum() + rounding:
        raise InputError(
            f"The parts of the mean of '{variable}' sum to {sum(parts):.6g}, not {whole:.6g}, so one of "
            f"{', '.join(names)} does not scale one shock alone. Name each shock's own standard deviation."
        )
    return pd.Series(parts, index=pd.Index(model.shocks, name="shock"))


def path_by_shock(
    solution: Solution,
    shocks: pd.DataFrame | np.ndarray,
    variables: Sequence[str] | None = None,
    initial_state: Mapping[str, float] | pd.Series | None = None,
) -> pd.DataFrame:
    """Split pruned paths from the ergodic mean by the shocks that caused them.

    Args:
        solution: Of any order.
        shocks: In standard deviations, with a row for each quarter and a column for each shock.
        variables: Which reported variables; by default all.
        initial_state: First-order deviations by state, before the first quarter. A state left out is at its mean.

    Returns:
        Columns by (variable, source) that sum to each variable's path. `no shocks` is the path when nothing happens.
        Each shock, and the `initial state`, has what it alone adds to that. The `interaction term` is the rest.
    """
    process, states = solution.process(variables), state_names(solution)
    draws, simulator = process._draws(shocks), process.simulator()
    given = {} if initial_state is None else dict(initial_state)
    for name, value in given.items():
        if name not in solution.model.variables:
            raise unknown_name("variable in the initial state", name, states)
        if not np.isfinite(value):
            raise InputError(f"The initial state of '{name}' is {value}. Give a finite deviation, or leave it out.")
    start, at_mean = np.array([given.get(name, 0.0) for name in states]), np.zeros_like(simulator.state)
    if solution._linear.coordinates is not None:
        start = solution._linear.coordinates @ start
    if solution.order > 1:
        at_mean[1] = process.mean_state()

    def path(active: np.ndarray) -> np.ndarray:
        """`active` switches each shock, and last the initial state, on or off."""
        simulator.state[:] = at_mean
        simulator.state[0] = active[-1] * start
        return simulator.run(draws * active[:-1])

    count = len(process.shocks) + 1
    quiet = path(np.zeros(count))
    alone = [path(only) - quiet for only in np.eye(count)]
    parts = np.stack([quiet, *alone, path(np.ones(count)) - quiet - sum(alone)], axis=2)
    sources = [NO_SHOCKS, *process.shocks, INITIAL_STATE, INTERACTION]
    columns = pd.MultiIndex.from_product([process.names, sources], names=["variable", "source"])
    index = shocks.index if isinstance(shocks, pd.DataFrame) else None
    return pd.DataFrame(parts.reshape(len(draws), len(columns)), index, columns)


def movement_shares(parts: pd.DataFrame) -> pd.Series:
    """For columns (series, source): each part's covariance with its series, in percent of that series' variance.

    A series' shares sum to 100. One is negative where the part moved against the whole.
    """
    centred, series = (
        parts.to_numpy() - parts.to_numpy().mean(axis=0),
        pd.factorize(parts.columns.get_level_values(0))[0],
    )
    wholes = centred @ (series[:, None] == series)
    variances = (wholes**2).sum(axis=0)
    return pd.Series(100 * (centred * wholes).sum(axis=0) / np.where(variances > 0, variances, np.nan), parts.columns)
