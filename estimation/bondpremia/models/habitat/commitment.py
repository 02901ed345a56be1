"""Optimal policy under full commitment (Theorem 2), with one risk factor and rigid prices.

The state is Y = (v, b, x, c): the bank's past promises make x and c predetermined between shocks. Its controls are
w = F Y. The moments of bond risk, m = (eta_s, beta_s, q_s, Sig), are a fixed point, because policy shapes them.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import solve_continuous_are

from bondpremia.errors import InputError, SolutionError
from bondpremia.models.habitat.bonds import Exposure, exposure
from bondpremia.models.habitat.calibration import Calibration
from bondpremia.models.habitat.economy import Variables, drift, risk_prices
from bondpremia.models.habitat.equilibrium import Equilibrium
from bondpremia.models.habitat.fixed_point import NoFixedPoint, fixed_point, lyapunov
from bondpremia.models.habitat.policy import require_one_factor, taylor_only
from bondpremia.models.habitat.search import EVALUATIONS, Optimum, minimise_loss
from bondpremia.models.habitat.solve import solve

_STATES = ("natural_rate", "wealth_natural_rate", "output_gap", "consumption_natural_rate")
_TOOLS = ("short_rate", "qe")


@dataclass(frozen=True)
class Commitment:
    """Stage 1 takes the riskiness of bonds as given. Stage 2, the theorem's optimum, knows that policy changes it."""

    stage_one: Equilibrium
    stage_two: Optimum


@dataclass(frozen=True)
class _Problem:
    """E dY = (J Y + N w) dt with flow loss Y'R Y + w'C w, apart from what depends on m."""

    p: Calibration
    variables: Variables  # on the basis (Y, w)
    costs: np.ndarray  # C


# Gives F from J - rho/2 I, N and R.
_Feedback = Callable[[np.ndarray, np.ndarray, np.ndarray], np.ndarray]


def commit(p: Calibration, tools: Sequence[str] = _TOOLS, evaluations: int = EVALUATIONS) -> Commitment:
    """The optimal plan for `tools`, each of which needs a positive cost. Without the short rate, i = chi_bar v."""
    problem = _problem(p, tools)

    def riccati(shifted: np.ndarray, controls: np.ndarray, weights: np.ndarray) -> np.ndarray:
        try:
            value = solve_continuous_are(shifted, controls, weights, problem.costs)
        except ValueError as error:
            raise NoFixedPoint from error
        return -np.linalg.solve(problem.costs, controls.T @ value)

    first = _stage_one(problem, riccati)
    now = first.variables
    controls = {"short_rate": now.short_rate - p.rate_target * now.natural_rate, "qe": now.qe}
    start = np.array([controls[tool] for tool in tools])

    def trial(feedback: np.ndarray, near: Equilibrium) -> Equilibrium:
        try:
            return _converge(problem, lambda *_: feedback.reshape(start.shape), near.exposure)
        except NoFixedPoint:
            raise SolutionError("This plan has no equilibrium with a finite loss.") from None

    return Commitment(first, minimise_loss(trial, first, start.ravel(), np.abs(start.ravel()) + 1e-3, evaluations))


def _problem(p: Calibration, tools: Sequence[str]) -> _Problem:
    require_one_factor(p, "Full commitment")
    costs = {"short_rate": p.rate_cost, "qe": p.qe_cost}
    if not tools or len(set(tools) & set(_TOOLS)) != len(tools):
        raise InputError(f"The tools of a plan are one or both of {_TOOLS}, not {tools!r}.")
    if not all(costs[tool] > 0 for tool in tools):
        raise InputError(
            "Under full commitment each tool needs a cost. Set rate_cost (psi_i) or qe_cost (psi_q) above 0."
        )
    if "short_rate" not in tools and not p.rate_target:
        raise InputError(
            "QE does nothing if the short rate never moves: bonds are riskless. Set rate_target (chi_bar)."
        )
    v, b, x, c, *controls = np.eye(4 + len(tools))
    absent, used = 0 * v, dict(zip(tools, controls, strict=True))
    rate = p.rate_target * v + used.get("short_rate", absent)
    variables = Variables(v, absent, absent, b[None], x, absent, c[None], rate, used.get("qe", absent))
    return _Problem(taylor_only(p), variables, np.diag([costs[tool] for tool in tools]))


def _stage_one(problem: _Problem, riccati: _Feedback) -> Equilibrium:
    """Iterate on m from its value under the default Taylor rule."""
    p = problem.p
    risk = solve(replace(p, rate_on_output=Calibration.rate_on_output)).exposure
    moments = _pack(p, risk)
    with suppress(NoFixedPoint, np.linalg.LinAlgError), np.errstate(all="ignore"):
        for _ in range(20):
            # Plain half steps bring the accelerated iteration within reach.
            for _ in range(5):
                moments = (moments + _step(problem, riccati, moments)[0]) / 2
            with suppress(NoFixedPoint):
                return _converge(problem, riccati, _unpack(p, moments))
    raise SolutionError(
        f"The fixed point of the plan under full commitment does not converge at risk aversion {p.risk_aversion:g}. "
        "Lower risk_aversion (a), or raise the cost of the tools."
    )


def _pack(p: Calibration, risk: Exposure) -> np.ndarray:
    """m in units of order one. Sig enters by its root, so that no extrapolation can make it negative."""
    return (
        np.concatenate([risk.households, risk.firms, risk.purchases, np.sqrt(risk.dispersion[0])]) / p.natural_rate_sd
    )


def _unpack(p: Calibration, moments: np.ndarray) -> Exposure:
    households, firms, purchases, spread = moments[:, None] * p.natural_rate_sd
    return Exposure(households, firms, purchases, spread[None] ** 2, np.zeros((1, 4)))


def _step(problem: _Problem, choose: _Feedback, moments: np.ndarray) -> tuple[np.ndarray, tuple]:
    """One pass from m to the plan, to bond prices, and back to m."""
    p, risk = problem.p, _unpack(problem.p, moments)
    prices = risk_prices(p, risk, problem.variables)
    wealth_and_jumps = drift(p, risk, problem.variables, prices)
    motion = np.concatenate([[-p.natural_rate_decay * problem.variables.natural_rate], wealth_and_jumps])
    discount = p.discount_rate / 2 * np.eye(4)
    weights = np.diag([0, 0, p.gap_weight, p.dispersion_weight / risk.dispersion[0, 0]])
    feedback = choose(motion[:, :4] - discount, motion[:, 4:], weights)
    basis = np.concatenate([np.eye(4), feedback])
    decay = -motion @ basis
    value = lyapunov((decay + discount).T, weights + feedback.T @ problem.costs @ feedback)
    # When v jumps, x and c jump to where the loss is smallest: new shocks come with no past promises.
    jump = np.concatenate([[1, 0], -np.linalg.solve(value[2:, 2:], value[2:, 0])])
    diffusion = p.natural_rate_sd * jump[:, None]
    pricing = (decay - diffusion @ prices @ basis).T
    new = exposure(p, pricing, problem.variables.short_rate @ basis, diffusion)
    return _pack(p, new), (decay, diffusion, pricing, basis, new, jump)


def _converge(problem: _Problem, choose: _Feedback, start: Exposure) -> Equilibrium:
    p = problem.p
    decay, diffusion, pricing, basis, risk, jump = fixed_point(
        lambda moments: _step(problem, choose, moments), _pack(p, start), 1e-10
    )
    roots = np.sort_complex(np.linalg.eigvals(-decay[1:, 1:]))
    # The search can be drawn to a root of rho/2, where the loss is 0/0. A margin keeps it computable.
    if roots[-1].real >= 0.99 * p.discount_rate / 2:
        raise NoFixedPoint
    variables = problem.variables.on(basis)
    return Equilibrium(p, _STATES, decay, diffusion, pricing, variables, risk, {"natural_rate": jump}, roots, True)
