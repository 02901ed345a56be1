"""The first-order solution at one parameter point."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from bondpremia.kernels.small_matrices import padded
from bondpremia.perturbation.first_order.diagnosis import diagnose
from bondpremia.perturbation.first_order.doubling import solve_linear
from bondpremia.perturbation.first_order.linear_system import LinearSystem, assemble
from bondpremia.perturbation.first_order.steady_state import settled_values
from bondpremia.perturbation.first_order.unit_roots import schur_form
from bondpremia.perturbation.language.model import Model

_CANCELLING = 100  # a stable transition with a loop through two states whose gain is over this, a period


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
    basis: np.ndarray | None = None  # (x, x): if given, z holds the states' coordinates in these columns
    coordinates: np.ndarray | None = None  # its inverse

    def of_states(self, rows: np.ndarray) -> np.ndarray:
        """From a row for each variable, one for each state of z."""
        return rows[self.states] if self.coordinates is None else self.coordinates @ rows[self.states]

    def well_conditioned(self) -> "FirstOrder":
        """Itself, or in the Schur basis of its transition if that has large terms which cancel.

        Higher orders would be products of such terms, and lose all their digits when they cancel too.
        """
        n_x = len(self.states)
        transition = self.rules[self.states, :n_x]
        if np.abs(transition * transition.T).sum() < _CANCELLING**2:
            return self
        # Roots of zero go last: they belong to the identities among the states, which the states never leave.
        _, basis, coordinates, _ = schur_form(transition, first=1e-3)
        rules = np.hstack([self.rules[:, :n_x] @ basis, self.rules[:, n_x:]])
        return replace(self, rules=rules, basis=basis, coordinates=coordinates)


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
