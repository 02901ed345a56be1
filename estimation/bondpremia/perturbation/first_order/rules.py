"""The first-order solution at one parameter point."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from bondpremia.kernels.small_matrices import padded
from bondpremia.perturbation.first_order.diagnosis import diagnose
from bondpremia.perturbation.first_order.doubling import solve_linear
from bondpremia.perturbation.first_order.linear_system import LinearSystem, assemble
from bondpremia.perturbation.first_order.steady_state import settled_values
from bondpremia.perturbation.language.model import Model


@dataclass(frozen=True)
class FirstOrder:
    """y_t = levels + rules z_t, with z_t = (states' deviations at t - 1, shocks at t)."""

    levels: np.ndarray  # (n,)
    rules: np.ndarray  # (n, z)
    anticipation: np.ndarray  # (n, forward): the response to expected changes that the states do not predict
    impact: np.ndarray  # (n, n): the Jacobian in y_t, with the expectations that follow from y_t substituted in
    states: np.ndarray
    forward: np.ndarray
    noise: np.ndarray


def first_order(model: Model, system: LinearSystem, parameters: Mapping[str, float]) -> FirstOrder:
    program = system.program
    values = settled_values(model, system, parameters)
    now, others = assemble(program, values)
    solved, rules, impact = solve_linear(now, others, program.states, program.forward)
    n, n_z = len(now), len(program.states) + len(model.shocks)
    leads = slice(padded(n_z), padded(n_z) + len(program.forward))
    if not solved:
        m = len(model.variables)
        lag, lead = np.zeros((m, m)), np.zeros((m, m))
        lag[:, program.states], lead[:, program.forward] = others[:m, : len(program.states)], others[:m, leads]
        raise diagnose(model, lag, now[:m, :m], lead)
    return FirstOrder(
        levels=values[program.levels],
        rules=rules[:, :n_z],
        anticipation=rules[:, leads],
        impact=impact[:, :n],
        states=program.states,
        forward=program.forward,
        noise=values[program.noise],
    )
